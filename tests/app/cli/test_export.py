import pytest

from app.cli.export import FormatName
from app.cli.output import print_table
from physio_motif.export import FORMATS, export_bytes
from physio_motif.review import Workspace
from tests.app.cli.running import run
from tests.physio_motif.export.clinic import GREEK, analysed, build_clinic


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    return build_clinic(tmp_path_factory.mktemp("clinic") / "clinic.sqlite")


def test_every_format_is_on_offer_and_in_the_help():
    assert list(FormatName) == list(FORMATS)
    listed = [line.split()[0] for line in run("export", "--help").out.splitlines() if line.strip()]
    assert set(FORMATS) <= set(listed)


def test_the_command_writes_what_python_gives_and_never_overwrites_unasked(clinic, tmp_path):
    path = tmp_path / "a.csv"
    command = ("export", path, "--workspace", clinic.path)
    assert run(*command, "--patient", GREEK).status == 0
    refused = run(*command)
    assert refused.status == 1 and "--overwrite" in refused.err
    assert path.read_bytes() == export_bytes(clinic, "csv", patient=GREEK).data
    assert run(*command, "--format", "sets", "--session", 2, "--anonymous", "--overwrite")[0] == 0
    assert path.read_bytes() == export_bytes(clinic, "sets", session=2, anonymous=True).data


def test_list(clinic):
    ran = run("export", "--list", "--workspace", clinic.path, "--patient", GREEK)
    _, row = ran.out.splitlines()
    assert row.split()[0] == "3" and GREEK in row
    assert row.split()[-2:] == ["3", "0"]  # without the three that are no exercise


def test_columns_stay_aligned_beside_wide_letters_and_accents(capsys):
    print_table(("Patient", "N"), [("模拟", 1), ("e\u0301", 2)])
    assert capsys.readouterr().out.splitlines() == ["Patient  N", "模拟     1", "e\u0301        2"]


def test_mistakes(clinic, tmp_path):
    for arguments in ([], ["a"], ["a.pdf", "--format", "csv"], ["a", "--format", "doc"]):
        assert run("export", *arguments, "--workspace", clinic.path).status == 2
    assert run("export", tmp_path / "a.csv", "--workspace", tmp_path / "typo.sqlite").status == 1
    assert run("export", tmp_path / "a.csv", "--workspace", clinic.path, "--session", 9).status == 1
    mistyped = run("export", tmp_path / "a.csv", "--workspace", clinic.path, "--without", 9)
    assert mistyped.status == 1 and "no session 9 to leave out" in mistyped.err
    assert list(tmp_path.iterdir()) == []


def test_import_goes_on_after_a_bad_bundle(clinic, tmp_path):
    good, other = tmp_path / "good.zip", tmp_path / "other.sqlite"
    run("export", good, "--format", "bundle", "--workspace", clinic.path)
    ran = run("import", clinic.path, good, good, "--workspace", other)
    assert ran.status == 1
    assert all(part in ran.err for part in ("not a session bundle", "4 sessions added", "4 there"))
    assert Workspace(other).sessions() == clinic.sessions()


def test_memory_that_runs_out_is_no_traceback(clinic, tmp_path, monkeypatch):
    def session(*_):
        raise MemoryError

    monkeypatch.setattr(Workspace, "session", session)
    ran = run("export", tmp_path / "a.csv", "--workspace", clinic.path)
    assert ran.status == 1 and "memory ran out" in ran.err
    assert list(tmp_path.iterdir()) == []


def test_letters_that_no_font_has_are_told_before_the_file_is_written(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    workspace.add(*analysed(), patient="Simulated \U0010fffd")
    ran = run("export", tmp_path / "a.pdf", "--workspace", workspace.path)
    warning, wrote = ran.err.splitlines()
    assert ran.status == 0 and warning.startswith("Check: No font") and wrote.startswith("Wrote")


def test_a_backup_is_a_workspace_and_replaces_nothing_unasked(clinic, tmp_path):
    command = ("backup", tmp_path / "copy.sqlite", "--workspace", clinic.path)
    assert [run(*command).status, run(*command).status] == [0, 1]
    assert run(*command, "--overwrite").status == 0
    assert Workspace(tmp_path / "copy.sqlite").sessions() == clinic.sessions()
    assert run("backup", tmp_path, "--workspace", clinic.path).status == 0
    assert run("backup", f"{tmp_path}/new/", "--workspace", clinic.path).status == 0
    assert {one.parent.name for one in tmp_path.rglob("clinic-2*.sqlite")} == {tmp_path.name, "new"}
    assert run("backup", tmp_path / "b", "--workspace", tmp_path / "typo.sqlite").status == 1
