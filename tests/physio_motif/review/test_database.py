"""The file: its versions, its damage, and writers that compete or die."""

import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from physio_motif.review import DamagedSignalError, Workspace, WorkspaceError
from physio_motif.review.storage import database
from tests.physio_motif.review.reviewing import add, labels

ROOT = Path(__file__).parents[3]
VERSION_1 = ROOT / "tests" / "kept" / "simulated-workspace-v1.sqlite"


@pytest.fixture
def path(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    add(workspace)
    return workspace.path


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def python(code, path):
    start = "import sys\nfrom physio_motif.review import Workspace\nw = Workspace(sys.argv[1])\n"
    command = [sys.executable, "-u", "-c", start + code, str(path)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)


@pytest.mark.skipif(os.name == "nt", reason="Windows guards the user's folder instead")
def test_only_the_owner_may_read_it(path):
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("later_steps", [(), (("ALTER TABLE patients ADD COLUMN born TEXT",),)])
def test_a_version_1_file_opens_and_migrates(tmp_path, monkeypatch, later_steps):
    monkeypatch.setattr(database, "MIGRATIONS", database.MIGRATIONS + later_steps)
    path = shutil.copy(VERSION_1, tmp_path)
    session = Workspace(path).session(1)
    assert labels(session) == ["Knee bent", "Correct", "Too fast", None, None]
    assert (session.patient, session.notes, session.pain) == ("Simulated patient A", "Tired", 2)
    assert sql(path, "PRAGMA user_version") == [(len(database.MIGRATIONS),)]
    assert Workspace(path).undo(1).pain is None


def test_a_failing_migration_leaves_the_file_as_it_was(path, monkeypatch):
    before = path.read_bytes()
    step = ("ALTER TABLE patients ADD COLUMN born TEXT", "ALTER TABLE nothing ADD COLUMN x")
    monkeypatch.setattr(database, "MIGRATIONS", (*database.MIGRATIONS, step))
    with pytest.raises(WorkspaceError):
        Workspace(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: sql(path, "PRAGMA user_version = 99"), "newer"),
        (lambda path: path.write_bytes(path.read_bytes()[:70_000]), "damaged"),
        (lambda path: path.write_text("time,x,y,z\n" * 99), "damaged"),
        (lambda path: path.write_text("x"), "damaged"),
        (lambda path: (path.unlink(), sql(path, "CREATE TABLE theirs (x)")), "not a physio-motif"),
    ],
)
def test_a_newer_damaged_or_foreign_file_is_refused_untouched(path, spoil, words):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(WorkspaceError, match=words) as caught:
        Workspace(path)
    assert str(path) in str(caught.value)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_a_damaged_signal_names_its_session_and_spares_the_next(path):
    Workspace(path).accept_suggestions(1)
    add(Workspace(path), seed=1)
    sample = Workspace(path).session(1).recording.sensors["shin"].acc[5].tobytes()
    path.write_bytes(path.read_bytes().replace(sample, bytes(len(sample))))
    workspace = Workspace(path)
    with pytest.raises(DamagedSignalError, match=r"session 1 \(Simulated patient A"):
        workspace.session(1)
    assert workspace.damaged_sessions([1, 2]) == [1]
    assert len(workspace.session(2).executions) == 12
    workspace.delete_session(1)


def test_a_backup_made_while_another_process_writes_is_whole(path, tmp_path):
    code = """
for step in range(10**6):
    w.annotate(1, notes=str(step) * 999)
    print(step)
"""
    workspace = Workspace(path)
    with python(code, path) as writer:
        try:
            for _ in range(5):
                done = int(writer.stdout.readline())
                copy = workspace.backup(tmp_path / "backup.sqlite", overwrite=True)
                session = Workspace(copy, create=False).session(1)
                assert session.revision >= done + 2
                assert session.notes == str(session.revision - 2) * 999
        finally:
            writer.kill()
    assert os.name == "nt" or copy.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "overwrite", "words"),
    [
        ("clinic.sqlite", True, "the workspace itself"),
        ("clinic.sqlite-journal", True, "the workspace itself"),
        ("letter.txt", False, "there already"),
        (".", True, "is a folder"),
        ("letter.txt/backup.sqlite", False, "cannot be copied"),
    ],
)
def test_a_backup_that_cannot_be_made_harms_nothing(path, name, overwrite, words):
    path.with_name("letter.txt").write_text("Dear doctor")
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(WorkspaceError, match=words):
        Workspace(path).backup(path.parent / name, overwrite=overwrite)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


def test_a_missing_file_does_not_come_back_empty(path):
    workspace = Workspace(path)
    path.unlink()
    for attempt in (workspace.sessions, lambda: Workspace(path, create=False)):
        with pytest.raises(WorkspaceError):
            attempt()
    assert not path.exists()


@pytest.mark.parametrize("statement", ["DELETE FROM history", "UPDATE history SET author = 'x'"])
def test_the_history_is_append_only(path, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(path, statement)


def test_a_kill_in_mid_write_loses_no_finished_step(path):
    code = """
from physio_motif.review.storage import store
w.label_set(1, "A", "Correct")
with w._database.writing() as db:
    db.execute("PRAGMA cache_size = 1")  # the half-made change reaches the file
    store.append(db, "signals", 1, acc=bytes(1_000_000))
    print("writing")
    import threading; threading.Event().wait()
"""
    with python(code, path) as process:
        assert process.stdout.readline() == "writing\n"
        process.kill()
    assert path.with_name("clinic.sqlite-journal").exists()
    assert Workspace(path).session(1).set_labels == {"A": "Correct"}
    assert sql(path, "SELECT count(*) FROM signals") == [(1,)]


def test_tabs_and_a_batch_run_at_once_lose_nothing(path):
    code = """
from tests.physio_motif.review.reviewing import add
for seed in range(1, 9):
    print(add(w, seed).id)
    w.annotate(1, pain=seed)
"""
    executions = [one.execution for one in Workspace(path).session(1).executions]
    with python(code, path) as batch, ThreadPoolExecutor(4) as tabs:
        batch.stdout.readline()
        label = lambda n: Workspace(path).label_execution(1, executions[n], f"No. {n}")  # noqa: E731
        list(tabs.map(label, range(12)))
        batch.communicate()
    workspace = Workspace(path)
    session = workspace.session(1)
    assert (batch.returncode, len(workspace.sessions())) == (0, 9)
    assert labels(session) == [f"No. {n}" for n in range(12)]
    assert (session.pain, len(session.history)) == (8, 1 + 12 + 8)


def test_an_empty_file_becomes_a_workspace_only_where_one_may_be_made(tmp_path):
    (path := tmp_path / "empty.sqlite").touch()
    with pytest.raises(WorkspaceError, match="no workspace"):
        Workspace(path, create=False)
    assert path.read_bytes() == b""
