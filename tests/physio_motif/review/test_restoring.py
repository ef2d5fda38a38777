"""Going back to a backup, whatever state the workspace is in."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from physio_motif.review import Workspace, WorkspaceError
from physio_motif.review.storage import database, restoring
from physio_motif.review.storage.restoring import restore_backup
from tests.physio_motif.review.crashing import VERSION_1, crash, files_in, sql
from tests.physio_motif.review.reviewing import add


@pytest.fixture
def backup(workspace, tmp_path):
    """It has P01. The workspace has since gained a label and P02."""
    add(workspace, patient="P01")
    (tmp_path / "disk").mkdir()
    path = workspace.backup(tmp_path / "disk" / "backup.sqlite")
    workspace.label_set(1, "A", "Later")
    add(workspace, 1, patient="P02")
    return path


def overwrite(path, start, content):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(content)


def cut_short(path):
    os.truncate(path, path.stat().st_size - 8192)


def spoil_a_signal(path):
    sample = Workspace(path).session(1).recording.sensors["shin"].acc[5].tobytes()
    path.write_bytes(path.read_bytes().replace(sample, bytes(len(sample))))


def spoil_a_table(path):
    ((page,),) = sql(path, "SELECT rootpage FROM sqlite_master WHERE name = 'states'")
    overwrite(path, (page - 1) * 4096, b"\xff" * 4096)


def make_foreign(path):
    path.unlink()
    sql(path, "CREATE TABLE theirs (x)")


def make_newer(path):
    sql(path, "PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("mishap", "next_session"),
    [
        (lambda path: None, 3),
        (crash, 3),
        (cut_short, 3),
        (spoil_a_table, 3),
        (lambda path: overwrite(path, 0, b"\xff" * 4096), 2),
        (lambda path: overwrite(path, 100, b"\xff" * 3000), 2),
        (lambda path: path.write_bytes(b""), 2),
        (lambda path: (crash(path), path.unlink()), 2),
    ],
    ids=["sound", "crashed", "short", "table", "header", "schema", "empty", "missing"],
)
def test_the_workspace_becomes_the_backup(workspace, backup, monkeypatch, mishap, next_session):
    mishap(workspace.path)
    was_there, saved, replace = workspace.path.exists(), files_in(backup.parent), os.replace

    def replace_as_on_windows(source, target):
        if workspace.path in (Path(source), Path(target)) and was_there:
            raise PermissionError("The file is open in another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_as_on_windows)
    kept = restore_backup(backup, workspace.path)
    assert files_in(backup.parent) == saved
    assert workspace.kept_copies == [kept] * was_there
    assert len(files_in(workspace.path.parent)) == 1 + was_there
    assert Workspace(workspace.path).patients() == ["P01"]
    assert workspace.session(1).set_labels == {}
    assert add(workspace, 2, patient="P03").id == next_session
    workspace.delete_patient("P01")
    assert list(files_in(workspace.path.parent)) == ["clinic.sqlite"]


def test_a_restore_can_be_taken_back_and_a_damaged_file_is_kept_as_it_was(workspace, backup):
    visits = workspace.sessions()
    crash(workspace.path)
    first = restore_backup(backup, workspace.path)
    cut_short(workspace.path)
    damaged = workspace.path.read_bytes()
    second = restore_backup(first, workspace.path)
    assert (workspace.sessions(), second.read_bytes()) == (visits, damaged)
    assert set(workspace.kept_copies) == {first, second}
    assert os.name == "nt" or {one.stat().st_mode & 0o777 for one in (first, second)} == {0o600}


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (make_newer, "newer"),
        (make_foreign, "not a physio-motif workspace"),
        (cut_short, "damaged"),
        (spoil_a_table, "damaged"),
        (spoil_a_signal, "signal of session 1 is damaged"),
        (lambda path: path.write_bytes(b""), "not a physio-motif workspace"),
        (Path.unlink, "no backup file"),
    ],
)
def test_an_unfit_backup_is_refused_and_nothing_is_touched(workspace, backup, spoil, words):
    spoil(backup)
    crash(workspace.path)
    before = files_in(backup.parent), files_in(workspace.path.parent)
    with pytest.raises(WorkspaceError, match=words) as caught:
        restore_backup(backup, workspace.path)
    assert str(backup) in str(caught.value)
    assert (files_in(backup.parent), files_in(workspace.path.parent)) == before


@pytest.mark.parametrize(("spoil", "words"), [(make_newer, "newer"), (make_foreign, "another")])
def test_a_newer_or_foreign_file_is_not_replaced(workspace, backup, spoil, words):
    spoil(workspace.path)
    before = files_in(workspace.path.parent)
    with pytest.raises(WorkspaceError, match=words):
        restore_backup(backup, workspace.path)
    assert files_in(workspace.path.parent) == before


def test_an_old_backup_is_upgraded_on_its_way_in(workspace, backup):
    shutil.copy(VERSION_1, backup)
    restore_backup(backup, workspace.path)
    assert workspace.session(1).notes == "Tired"
    assert files_in(backup.parent) == {backup.name: VERSION_1.read_bytes()}


def test_a_journal_is_not_replayed_into_a_backup_that_was_copied_over_by_hand(workspace, backup):
    crash(workspace.path)
    shutil.copy(backup, workspace.path)
    before = files_in(workspace.path.parent)
    with pytest.raises(WorkspaceError, match=r"clinic\.sqlite-journal is left from another file"):
        Workspace(workspace.path)
    assert files_in(workspace.path.parent) == before
    restore_backup(backup, workspace.path)
    assert Workspace(workspace.path).session(1).set_labels == {}
    workspace.delete_session(1)
    assert list(files_in(workspace.path.parent)) == ["clinic.sqlite"]


def test_no_step_can_come_between_the_copy_and_the_restore(workspace, backup, monkeypatch):
    monkeypatch.setattr(database, "WAIT_S", 0)
    carry_over = restoring._carry_over

    def step_meanwhile(*arguments):
        carry_over(*arguments)
        code = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN IMMEDIATE')"
        other = subprocess.run([sys.executable, "-c", code, workspace.path], capture_output=True)
        assert b"locked" in other.stderr
        with pytest.raises(WorkspaceError, match="Another program is holding it"):
            workspace.annotate(1, pain=3)

    monkeypatch.setattr(restoring, "_carry_over", step_meanwhile)
    restore_backup(backup, workspace.path)


def test_suggestions_do_not_come_from_the_replaced_labels(workspace, tmp_path):
    def suggested_after(label):
        for name in "ABC":
            Workspace(workspace.path).label_set(1, name, label if name == "A" else "Correct")
        return {group.suggestion.label for group in workspace.session(2).sets if group.suggestion}

    add(workspace)
    add(workspace, 1)
    backup = workspace.backup(tmp_path / "backup.sqlite")
    assert "Replaced" in suggested_after("Replaced")
    restore_backup(backup, workspace.path)
    assert "Anew" in suggested_after("Anew")  # The session is at the same revision again.


def killed_at_line(count, work):
    """Whether a child that does `work` died before it had run that many lines of the restore."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, 9)
        return status == 9
    lines = iter(range(count))

    def trace(frame, event, _):
        if frame.f_code.co_name.startswith(("_install", "_replace_in", "_overwrite_un")):
            return trace if event != "line" or next(lines, None) is not None else os._exit(9)
        return None

    try:
        sys.settrace(trace)
        work()
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_kill_at_any_line_loses_nothing(workspace, backup, tmp_path_factory, is_damaged):
    if is_damaged:
        cut_short(workspace.path)
    original = workspace.path.read_bytes()
    for count in range(100):
        path = Path(shutil.copy(workspace.path, tmp_path_factory.mktemp("killed")))
        was_killed = killed_at_line(count, lambda path=path: restore_backup(backup, path))
        if is_damaged:
            assert original in files_in(path.parent).values()
            restore_backup(backup, path)
        else:
            states = [Workspace(one).patients() for one in sorted(path.parent.glob("*.sqlite"))]
            assert states[0] == ["P01", "P02"] and states[-1] in (["P01"], states[0])
        assert add(Workspace(path), 2).id == 3
        Workspace(path).delete_patient("P01")
        assert [one for one in path.parent.iterdir() if one.suffix != ".lock"] == [path]
        if not was_killed:
            break
    assert 10 < count < 99
