"""Put a backup in the place of a workspace, and keep what it replaces.

The workspace's file is written to and never renamed. Other programs may therefore have it open,
also on Windows, and they wait for the restore as for any other write.
"""

import datetime as dt
import secrets
import shutil
from contextlib import ExitStack
from pathlib import Path
from sqlite3 import Connection

from physio_motif.review.errors import DamagedSignalError, WorkspaceError
from physio_motif.review.storage import copies, files, journals, store
from physio_motif.review.storage.backups import snapshot
from physio_motif.review.storage.database import (
    APPLICATION_ID,
    LAST_RESTORE,
    Database,
    UnreadableError,
)

HEADER_SIZE = 100  # SQLite takes a file for a database only if it begins with a valid header.


def counts(path: Path) -> tuple[int, ...] | None:
    """How many patients and visits a file has, or None if it cannot be read as it is."""
    query = "SELECT (SELECT count(*) FROM patients), (SELECT count(*) FROM sessions)"
    return copies.peek(path, lambda db: tuple(db.execute(query).fetchone()))


def check_backup(backup: Path, workspace: Path) -> None:
    """Refuse what is plainly no backup to restore. `restore_backup` also checks every signal."""
    if not backup.is_file():
        raise WorkspaceError(
            f"There is no backup file at {backup}. Check the path, and that its disk is plugged in."
        )
    if workspace.exists() and backup.samefile(workspace):
        raise WorkspaceError(f"{backup} is the workspace itself. Name a backup of it.")
    try:
        if not (journals.is_hot(backup) or Database(backup, read_only=True).checked_version()):
            raise _unfit(backup)
    except UnreadableError as error:
        raise _unfit(backup) from error


def restore_backup(backup: Path, workspace: Path) -> Path | None:
    """Return where the replaced file is kept, or None if there was none."""
    check_backup(backup, workspace)
    if workspace.is_dir():
        raise WorkspaceError(f"{workspace} is a folder. Name a file, such as clinic.sqlite.")
    with files.explained(f"{backup} cannot be restored to {workspace}"), ExitStack() as stack:
        workspace.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            new = stack.enter_context(snapshot(Database(backup, read_only=True), workspace.parent))
            new.migrate(keep_copy=False)
            with new.reading() as db:
                for (session_id,) in db.execute("SELECT id FROM sessions").fetchall():
                    store.recording(db, session_id)
        except UnreadableError as error:
            raise _unfit(backup) from error
        except DamagedSignalError as error:
            raise WorkspaceError(
                f"In {backup}, the signal of session {error.session_id} is damaged. Nothing was "
                "changed. Name another backup, or open this one as a workspace and delete that "
                "session first."
            ) from error
        return _install(new, workspace)


def _install(new: Database, workspace: Path) -> Path | None:
    if not workspace.exists():
        _carry_over(new, workspace, None)
        journals.beside(workspace).unlink(missing_ok=True)
        with files.whole(workspace.resolve()) as file:
            files.copy_bytes(new.path, file)
        return None
    kept = copies.free_name(workspace, f"restore-{dt.datetime.now():%Y-%m-%d-%H%M%S}")
    present = Database(workspace)
    if present.can_be_locked():
        _replace_in_one_write(new, present, kept)
    else:
        _overwrite_unreadable(new, workspace, kept)
    return kept


def _replace_in_one_write(new: Database, present: Database, kept: Path) -> None:
    """The lock is held from the copy to the commit, so that every step is in one of the files."""
    with present.alone() as db:
        if db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID:
            present.version(db)  # A newer release's workspace is refused here too.
        elif db.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise WorkspaceError(
                f"{present.path} is another program's database. It was left untouched. Name "
                "another file with --workspace."
            )
        with files.whole(kept) as file:
            files.copy_pages(db, file)
        _carry_over(new, present.path, kept)
        with files.connect(new.path, "ro") as source:
            source.backup(db)


def _overwrite_unreadable(new: Database, workspace: Path, kept: Path) -> None:
    """Nobody can use the file until it has its header, which is written last."""
    with files.whole(kept) as file:
        files.copy_bytes(workspace, file)
    _carry_over(new, workspace, kept)
    if (journal := journals.beside(workspace)).exists():
        shutil.move(journal, journals.beside(kept))
    with new.path.open("rb") as source, workspace.open("r+b") as target:
        header = source.read(HEADER_SIZE)
        target.write(bytes(HEADER_SIZE))
        shutil.copyfileobj(source, target)
        target.truncate()
        target.flush()
        files.flush(target.fileno())
        target.seek(0)
        target.write(header)
        target.flush()
        files.flush(target.fileno())


def _carry_over(new: Database, workspace: Path, kept: Path | None) -> None:
    """Tell the restored file what must outlast a restore: its copies, and the numbers in use."""
    with new.writing() as db:
        own = copies.peek(kept, lambda old: copies.owned(old, workspace)) if kept else None
        if own is None:
            own = copies.owned(db, workspace, list_is_lost=True)
        own += [kept] if kept else []
        copies.record(db, own)
        # An old link names a session by its number, and must never open another patient's.
        numbers = _last_numbers(db)
        for copy in own:
            for table, last in (copies.peek(copy, _last_numbers) or {}).items():
                numbers[table] = max(last, numbers.get(table, 0))
        db.execute("DELETE FROM sqlite_sequence")
        db.executemany("INSERT INTO sqlite_sequence VALUES (?, ?)", numbers.items())
        store.set_preference(db, LAST_RESTORE, secrets.token_hex(8))


def _last_numbers(db: Connection) -> dict[str, int]:
    return {table: int(last) for table, last in db.execute("SELECT * FROM sqlite_sequence")}


def _unfit(backup: Path) -> WorkspaceError:
    return WorkspaceError(
        f"{backup} is damaged or is not a physio-motif workspace. Nothing was changed. "
        "Name another backup."
    )
