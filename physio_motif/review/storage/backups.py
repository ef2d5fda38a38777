"""Backups: whole copies of a workspace, which leave it as it is and hardly hold up its writers."""

import datetime as dt
import filecmp
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from physio_motif._runtime.drafts import HIDDEN, TEMPORARY, draft, sweep
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.storage import files, journals
from physio_motif.review.storage.database import Database

# macOS and Linux show each disk that is plugged in as a folder in one of these.
_HOMES_OF_DISKS = re.compile(r"/Volumes|/mnt|(/run)?/media(/[^/]+)?")


def dated_name(workspace: Path) -> str:
    return f"{workspace.stem}-{dt.datetime.now():%Y-%m-%d-%H%M%S}.sqlite"


def back_up(
    source: Database, target: Path, *, overwrite: bool, warn: Callable[[str], None]
) -> None:
    """Copy the file as it is between two writes. The copy is whole and sound, or is not there."""
    source.require()
    with files.explained(f"The workspace cannot be copied to {target}"):
        _check_target(source.path, target, overwrite=overwrite)
        if not target.parent.exists():
            _make_folder(target.parent)
            warn(f"The folder {target.parent} was not there, and has been made.")
        # Writers wait while the file is read, so it goes to the computer's own disk first.
        temporary = Path(tempfile.gettempdir())
        if shutil.disk_usage(temporary).free > 2 * source.path.stat().st_size:
            with snapshot(source, temporary, TEMPORARY) as copy, files.whole(target) as new:
                files.copy_bytes(copy.path, new)
        else:
            with snapshot(source, target.parent) as copy, files.whole(target) as new:
                copy.path.replace(new)


def disk_warning(workspace: Path, backup: Path) -> str | None:
    """What to say of a backup that would be lost together with its workspace."""
    with suppress(OSError):
        if workspace.stat().st_dev == backup.stat().st_dev:
            return "It is on the same disk as the workspace."
    return None


@contextmanager
def snapshot(source: Database, folder: Path, prefix: str = HIDDEN) -> Iterator[Database]:
    """A checked copy in `folder` for the length of the block. Its errors name the source."""
    source.require()
    sweep(folder, prefix)
    with draft(folder, prefix) as scratch:
        scratch.mkdir(mode=0o700)
        copy = Database(scratch / "interrupted", name=source.path)
        if not (source.read_only and _copy_with_hot_journal(source.path, copy.path)):
            copy = Database(scratch / "copy", name=source.path)
            source.copy_to(copy.path)
        if not copy.checked_version(may_be_newer=True):
            raise source.absent()
        yield copy


def _copy_with_hot_journal(path: Path, new: Path) -> bool:
    """Copy an interrupted file with its journal, so that the write is rolled back in the copy."""
    journal, new_journal = journals.beside(path), journals.beside(new)
    with suppress(FileNotFoundError):  # Another program may roll the write back meanwhile.
        if journals.is_hot(path):
            files.copy_bytes(journal, new_journal)
            files.copy_bytes(path, new)
            return filecmp.cmp(journal, new_journal, shallow=False)
    return False


def _check_target(workspace: Path, target: Path, *, overwrite: bool) -> None:
    if target.is_dir():
        raise WorkspaceError(f"{target} is a folder. Name a file, such as backup.sqlite.")
    # A backup with the name of the workspace's journal would be deleted by SQLite.
    twin = target.with_name(target.name.removesuffix("-journal"))
    if twin.exists() and twin.samefile(workspace):
        raise WorkspaceError(f"{target} is the workspace itself. Name another file.")
    if target.exists() and not overwrite:
        raise WorkspaceError(f"{target} is there already. Name another file, or overwrite it.")
    if journals.beside(target).exists():
        raise WorkspaceError(
            f"{journals.beside(target)} is left from a write to {target.name}, and would spoil a "
            "backup of that name. Name another file."
        )


def _make_folder(folder: Path) -> None:
    """Make a folder, unless it seems to lie on a disk that is not plugged in."""
    above = next((one for one in folder.parents if one.exists()), None)
    if above is None or _lacks_its_disk(above):
        raise WorkspaceError(
            f"The folder {folder} is not there, so no backup was made. If it is on another disk, "
            "plug that in. Otherwise make the folder first."
        )
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


def _lacks_its_disk(folder: Path) -> bool:
    """A disk that is unplugged leaves no folder of its own, or an empty one."""
    if folder.stat().st_dev != folder.parent.stat().st_dev:
        return False
    return bool(_HOMES_OF_DISKS.fullmatch(folder.as_posix())) or not any(folder.iterdir())
