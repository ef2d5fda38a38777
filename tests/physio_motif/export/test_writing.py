import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from physio_motif import PhysioMotifError
from physio_motif._runtime.drafts import draft
from physio_motif.export import FORMATS, ExportError, export, export_bytes, tables
from physio_motif.export.files import CONTENTS, safe_name, whole_file, write_folder
from tests.physio_motif.export.clinic import GREEK, LATIN, loose_session, unzipped


def content(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != CONTENTS)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def test_one_session_a_patient_or_all(clinic):
    def chosen(**options):
        return tables(clinic, **options)[0].session.unique().tolist()

    assert (chosen(session=2), chosen(patient=LATIN), chosen()) == ([2], [1, 2], [1, 2, 3, 4])
    with pytest.raises(ExportError, match="no session 1 of Προ"):
        chosen(patient=GREEK, session=1)
    with pytest.raises(PhysioMotifError, match=r"Session\.of"):
        tables("clinic.sqlite")


def test_a_download_is_the_same_as_the_file_or_folder(clinic, tmp_path):
    download = export_bytes(clinic, "csv", session=3)
    assert download.file_name == "Προσομοιωμένη_ασθενής_session_3_executions.csv"
    assert export(clinic.session(3), tmp_path / "new" / "a.CSV").read_bytes() == download.data
    packed = export_bytes(clinic, "bids").data
    assert content(export(clinic, tmp_path / "bids", "bids")) == unzipped(packed)
    assert export(clinic, tmp_path / "bids.zip", "bids").read_bytes() == packed


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [("a", None, "--format"), ("a.csv", "pdf", r"in \.pdf"), ("a", "doc", "no format 'doc'")],
)
def test_a_format_that_is_unclear_is_refused(clinic, tmp_path, name, format, message):
    with pytest.raises(PhysioMotifError, match=message):
        export(clinic, tmp_path / name, format)


def test_a_file_is_replaced_only_when_told(clinic, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("mine")
    with pytest.raises(ExportError, match="--overwrite"):
        export(clinic, path)
    assert path.read_text() == "mine"
    assert b"start_s" in export(clinic, path, overwrite=True).read_bytes()


def test_a_folder_is_replaced_whole_and_only_if_it_holds_nothing_else(clinic, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    export(clinic, folder, "intervals")
    with pytest.raises(ExportError, match="--overwrite"):
        export(clinic, folder, "intervals")
    export(clinic, folder, "intervals", session=1, anonymous=True, overwrite=True)
    assert set(content(tmp_path)) == {
        f"out/{name}.csv" for name in ("index", "types", "recording1_session1")
    }
    (folder / "thesis.txt").write_text("mine")
    with pytest.raises(ExportError, match=r"thesis\.txt"):
        export(clinic, folder, "intervals", overwrite=True)


def test_the_workspace_and_impossible_places_are_refused(clinic, tmp_path):
    (tmp_path / "file").write_text("mine")
    for path, format, message in [
        (clinic.path, "bundle", "the workspace itself"),
        (tmp_path, "csv", "is a folder"),
        (tmp_path / "file", "bids", "is a file"),
        (tmp_path / "file" / "a.csv", "csv", "cannot be written"),
    ]:
        with pytest.raises(ExportError, match=message):
            export(clinic, path, format, overwrite=True)


def test_an_interrupted_export_leaves_what_was_there(tmp_path):
    def files():
        yield "a", [b"new"]
        raise KeyboardInterrupt

    write_folder([("a", [b"old"])], tmp_path / "out")
    with pytest.raises(KeyboardInterrupt):
        write_folder(files(), tmp_path / "out")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "out" / "a") as stream:
        stream.writelines(chunks[0] for _, chunks in files())
    assert content(tmp_path) == {"out/a": b"old"}


@pytest.mark.parametrize("format", [name for name in FORMATS if FORMATS[name].folder])
def test_a_name_cannot_steer_a_path(tmp_path, format):
    names = ["../../out", "/etc/x", "C:\\x", "NUL", "nul", "..", "é" * 200]
    session = loose_session()
    sessions = [
        replace(
            session, patient=name, exercise=name, recording=replace(session.recording, name=name)
        )
        for name in names
    ]
    export(sessions, tmp_path / "a" / "b" / "out", format)
    written = content(tmp_path)
    assert len(written) > len(names)
    assert all(re.fullmatch(r"a/b/out(/\w[\w-]*)+(\.\w+)?", name) for name in written)


@given(st.text(st.characters(exclude_categories=())))
@example("Com1")
def test_any_text_gives_a_name_that_every_system_takes(text):
    name = safe_name(text)
    assert re.fullmatch(r"\w+", name) and len(name.encode()) <= 60
    assert name.lower() not in ("con", "nul", "com1")


def test_a_folder_with_a_file_that_cannot_be_moved_stays_as_it_was(tmp_path, monkeypatch):
    def rename(source, target, plain=Path.rename):
        if source.name == "new":
            raise PermissionError(13, "in use")
        return plain(source, target)

    write_folder([("a", [b"old"]), ("b", [b"old"])], tmp_path)
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(ExportError, match="Close any program"):
        write_folder([("a", [b"new"]), ("new", [b"new"])], tmp_path)
    assert content(tmp_path) == {"a": b"old", "b": b"old"}


@pytest.mark.parametrize(("name", "format"), [("", "intervals"), ("new", "bids"), ("a.csv", "csv")])
def test_an_export_sweeps_what_a_killed_one_left_and_spares_a_living_one(
    clinic, tmp_path, name, format
):
    dead = tmp_path / ".0123abcd.partial"
    dead.mkdir()
    (dead / "index.csv").write_text(LATIN, encoding="utf-8")
    with draft(tmp_path) as living:
        living.write_text("being written")
        export(clinic, tmp_path / name, format, session=1, anonymous=True)
        assert living.exists() and not dead.exists()
    assert not list(tmp_path.rglob("*.partial*"))


@pytest.mark.parametrize("format", FORMATS)
def test_a_full_disk_is_explained_and_nothing_is_left(clinic, tmp_path, format):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    session = clinic.session(1)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(ExportError, match="the disk has room"):
            export(session, tmp_path / f"a{FORMATS[format].suffix}", format)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(tmp_path.iterdir()) == []
