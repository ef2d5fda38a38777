"""Erasing deletes the copies that a workspace keeps, and no other file."""

import shutil

import pytest

from physio_motif.review import Workspace
from physio_motif.review.storage import database
from physio_motif.review.storage.restoring import restore_backup
from tests.physio_motif.review.crashing import VERSION_1, files_in, sql
from tests.physio_motif.review.reviewing import add

PATIENT = "Simulated patient A"


@pytest.fixture(params=["with a list", "by an earlier release"])
def upgraded(request, tmp_path):
    """Make a workspace that was migrated, and give its copy."""

    def make(name):
        path = shutil.copy(VERSION_1, tmp_path / name)
        copy = Workspace(path).upgrade_copy
        if request.param != "with a list":
            sql(path, "DELETE FROM preferences WHERE name = 'copies'")
        return path, copy

    return make


@pytest.mark.parametrize("later_steps", [(), (("ALTER TABLE patients ADD COLUMN born TEXT",),)])
def test_the_copies_follow_a_renamed_workspace(upgraded, tmp_path, monkeypatch, later_steps):
    path, copy = upgraded("old.sqlite")
    monkeypatch.setattr(database, "MIGRATIONS", database.MIGRATIONS + later_steps)
    path = path.rename(tmp_path / "between.db")
    assert copy in Workspace(path).kept_copies
    workspace = Workspace(path.rename(tmp_path / "new.sqlite"))
    assert len(workspace.kept_copies) == 1 + len(later_steps)
    workspace.delete_patient(PATIENT)
    assert list(files_in(tmp_path)) == ["new.sqlite"]


@pytest.mark.parametrize("renamed", ["", "ours", "theirs"])
def test_a_twin_keeps_its_copy_and_a_backup_stays(upgraded, tmp_path, renamed):
    (ours, our_copy), (theirs, _) = upgraded("ours.sqlite"), upgraded("theirs.sqlite")
    if renamed == "ours":
        ours = ours.rename(tmp_path / "new.sqlite")
    elif renamed:
        theirs.rename(tmp_path / "new.sqlite")
    workspace, version = Workspace(ours), len(database.MIGRATIONS)
    for name in ("backup", f"mine.before-v{version}", f"mine.before-v{version + 1}"):
        workspace.backup(tmp_path / f"{name}.sqlite")
    add(workspace, 5, patient="P05")
    others = files_in(tmp_path).keys() - {our_copy.name}
    for patient in ("P05", PATIENT):
        workspace.delete_patient(patient)
        assert files_in(tmp_path).keys() == others


def test_a_new_workspace_under_the_old_name_does_not_take_the_copy(upgraded, tmp_path):
    path, copy = upgraded("clinic.sqlite")
    renamed = path.rename(tmp_path / "archive.sqlite")
    newcomer = Workspace(path)
    newcomer.delete_session(add(newcomer).id)
    assert copy.exists() and newcomer.upgrade_copy is None
    Workspace(renamed).delete_patient(PATIENT)
    assert not copy.exists()


def test_erasing_in_a_backup_spares_the_copy_of_its_workspace(upgraded, tmp_path):
    path, copy = upgraded("clinic.sqlite")
    Workspace(Workspace(path).backup(tmp_path / "backup.sqlite")).delete_patient(PATIENT)
    assert copy.exists()


def test_the_copies_outlast_a_restore_and_a_rename_until_something_is_erased(upgraded, tmp_path):
    path, copy = upgraded("clinic.sqlite")
    add(unrelated := Workspace(tmp_path / "other.sqlite"), patient="P01")
    kept = restore_backup(unrelated.path, path)
    workspace = Workspace(path.rename(tmp_path / "new.sqlite"))
    assert (set(workspace.kept_copies), workspace.upgrade_copy) == ({copy, kept}, copy)
    Workspace(copy)  # Looking into it migrates it, which makes a copy of the copy.
    workspace.delete_patient("P01")
    assert files_in(tmp_path).keys() == {"new.sqlite", "other.sqlite"}
