"""Backups: where they land, and whom they hold up."""

import shutil
import tempfile
from types import SimpleNamespace

import pytest

from physio_motif._runtime.drafts import draft
from physio_motif.review import Workspace, WorkspaceError
from physio_motif.review.storage import database, files
from tests.physio_motif.review.crashing import crash, files_in
from tests.physio_motif.review.reviewing import add


def test_a_step_is_stored_while_the_backup_is_written_to_its_disk(workspace, tmp_path, monkeypatch):
    add(workspace)
    (disk := tmp_path / "disk").mkdir()
    monkeypatch.setattr(database, "WAIT_S", 0)  # A writer that had to wait would fail.
    create = files.create_private

    def create_slowly(path):
        if disk in path.parents:
            workspace.annotate(1, pain=3)
        create(path)

    monkeypatch.setattr(files, "create_private", create_slowly)
    copy = workspace.backup(disk / "copy.sqlite")
    assert (workspace.session(1).pain, Workspace(copy).session(1).pain) == (3, None)


@pytest.mark.parametrize("free", [0, 10**12])
def test_a_backup_needs_no_room_in_the_temporary_folder_and_leaves_nothing_there(
    workspace, tmp_path, monkeypatch, free
):
    add(workspace)
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    assert Workspace(workspace.backup(tmp_path / "copy.sqlite")).sessions() == workspace.sessions()
    assert {one.stem for one in tmp_path.rglob("*")} == {"clinic", "copy", "temporary"}


def test_an_unplugged_disk_is_refused_and_any_other_new_folder_is_named(workspace, tmp_path):
    (mount_point := tmp_path / "usb").mkdir()
    with pytest.raises(WorkspaceError, match="plug that in"):
        workspace.backup(mount_point / "backups" / "copy.sqlite")
    assert not any(mount_point.iterdir())
    with pytest.warns(UserWarning, match="was not there, and has been made"):
        assert workspace.backup(tmp_path / "backups" / "march" / "copy.sqlite").exists()


def test_a_draft_makes_no_folder(tmp_path):
    with pytest.raises(FileNotFoundError), draft(tmp_path / "missing"):
        pass
    assert not any(tmp_path.iterdir())


def test_a_good_backup_is_not_replaced_by_a_damaged_or_doomed_one(workspace, tmp_path):
    add(workspace)
    copy = workspace.backup(tmp_path / "copy.sqlite")
    journal = crash(copy)
    with pytest.raises(WorkspaceError, match="would spoil a backup"):
        workspace.backup(copy, overwrite=True)
    journal.unlink()
    with workspace.path.open("r+b") as file:
        file.seek(-4096, 2)
        file.write(b"\xff" * 4096)
    before = files_in(tmp_path)
    with pytest.raises(WorkspaceError, match=r"clinic\.sqlite is damaged.*physio-motif restore"):
        workspace.backup(copy, overwrite=True)
    assert files_in(tmp_path) == before
