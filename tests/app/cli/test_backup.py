"""The `backup` and `restore` commands."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from physio_motif.review import Workspace
from tests.app.cli.running import run
from tests.physio_motif.review.crashing import VERSION_1, crash, files_in, sql
from tests.physio_motif.review.reviewing import add

# Permissions do not bind root, so the process gives that up once a first run has loaded the code.
WITHOUT_PRIVILEGES = """
import contextlib, os, sys
from app.cli import main
*_, copy, flag, path = sys.argv
with contextlib.suppress(SystemExit):
    main(["backup", copy + ".first", flag, path])
if os.getuid() == 0:
    os.setuid(65534)
assert not os.access(path, os.W_OK) and not os.access(os.path.dirname(path), os.W_OK)
main()
"""


@pytest.mark.parametrize("has_crashed", [False, True])
def test_a_backup_leaves_an_old_workspace_as_it_is(tmp_path, has_crashed):
    (folder := tmp_path / "clinic").mkdir()
    path = Path(shutil.copy(VERSION_1, folder))
    if has_crashed:
        crash(path)
    before, copy = files_in(folder), tmp_path / "copy.sqlite"
    ran = run("backup", copy, "--workspace", path)
    assert ran.status == 0 and "same disk as the workspace" in ran.err
    assert files_in(folder) == before
    assert sql(copy, "PRAGMA user_version") == [(1,)]
    assert Workspace(copy).patients() == ["Simulated patient A"]


def test_a_newer_workspace_can_be_backed_up_too(tmp_path):
    path = Workspace(tmp_path / "clinic.sqlite").path
    sql(path, "PRAGMA user_version = 99")
    assert run("backup", tmp_path / "copy.sqlite", "--workspace", path).status == 0
    assert sql(tmp_path / "copy.sqlite", "PRAGMA user_version") == [(99,)]


@pytest.mark.skipif(os.name == "nt", reason="it needs POSIX permissions")
def test_a_workspace_that_cannot_be_written_to_is_backed_up():
    with tempfile.TemporaryDirectory() as name:  # Other accounts cannot reach pytest's folders.
        (media := Path(name, "media")).mkdir()
        path, copy = Path(shutil.copy(VERSION_1, media)), Path(name, "copy.sqlite")
        modes = {media.parent: 0o777, crash(path): 0o444, path: 0o444, media: 0o555}
        for one, mode in modes.items():
            one.chmod(mode)
        command = [sys.executable, "-c", WITHOUT_PRIVILEGES, "backup", copy, "--workspace", path]
        ran = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3])
        assert ran.returncode == 0, ran.stderr
        assert sql(copy, "SELECT name FROM patients") == [("Simulated patient A",)]


def test_no_backup_lands_in_an_unexpected_place_silently(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    place = ("--workspace", Workspace("clinic.sqlite").path)
    Path("usb").mkdir()
    assert run("backup", "", *place).status == 2
    unplugged = run("backup", "usb/backups/", *place)
    assert unplugged.status == 1 and "plug that in" in unplugged.err
    assert {one.name for one in tmp_path.rglob("*")} == {"clinic.sqlite", "usb"}
    assert "was not there, and has been made" in run("backup", "backups/", *place).err


def test_restore_is_named_by_the_error_and_says_what_it_did(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    place = ("--workspace", workspace.path)
    add(workspace)
    backup = workspace.backup(tmp_path / "backup.sqlite")
    add(workspace, 1, patient="P02")
    os.truncate(workspace.path, workspace.path.stat().st_size - 4096)
    assert "physio-motif restore BACKUP" in run("export", "--list", *place).err
    ran = run("restore", backup, *place)
    assert ran.status == 0 and "now has 1 patient and 1 visit" in ran.err
    assert workspace.kept_copies[0].name in ran.err and "deletes that copy" in ran.err
    itself = run("restore", workspace.path, *place)
    assert itself.status == 1 and "the workspace itself" in itself.err
    assert run("restore", backup, "--workspace", tmp_path / "new" / "clinic.sqlite").status == 0
