"""The workspace's SQLite file: its transactions, its checks and its migration.

The file uses SQLite's rollback journal rather than a write-ahead log, so that it is one whole
file whenever no write is under way: it can be copied, and erased rows linger in no second file.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from physio_motif.review.errors import WorkspaceError
from physio_motif.review.storage import copies, files, journals
from physio_motif.review.storage.document import MALFORMED
from physio_motif.review.storage.schema import MIGRATIONS
from physio_motif.review.storage.upgrading import upgrade_rows

APPLICATION_ID = 0x50484D46  # This is "PHMF", and tells a workspace from other databases.
# A writer waits this long for another, which may be erasing a patient from a large file.
WAIT_S = 60.0
# Each restore sets this preference anew, so that every process can tell that one took place.
LAST_RESTORE = "last_restore"


class UnreadableError(WorkspaceError):
    """The file is damaged, or is no workspace."""


class Database:
    """Opens a connection for each transaction, so any thread or process may use it."""

    def __init__(self, path: Path, *, read_only: bool = False, name: Path | None = None) -> None:
        self.path = path
        self.read_only = read_only
        self.name = name or path
        """What errors call the file. A passing copy goes by the name of its original."""
        self.last_restore: str | None = None
        """The mark of the last restore, as of the latest transaction."""
        self.after_restore: Callable[[], None] = lambda: None
        """Called before the first transaction that sees a restored file."""

    def open(self, *, create: bool) -> None:
        """Check the file, and bring it to the present version."""
        if create and not self.path.exists():
            self._create()
        self.require()
        version = self.checked_version()
        if version == 0 and not create:
            raise self.absent()
        if version < len(MIGRATIONS):
            self.migrate()

    def require(self) -> None:
        """Refuse a file that is not there, or that the journal beside it would spoil."""
        if self.path.is_dir():
            raise WorkspaceError(f"{self.name} is a folder. Name a file, such as clinic.sqlite.")
        if not self.path.exists():
            raise self.absent()
        if journals.is_stale(self.path):
            raise WorkspaceError(
                f"{journals.beside(self.path)} is left from another file of that name, and would "
                f"spoil {self.path.name}. Both were left untouched. If you copied a backup here, "
                f"delete that journal, or run {self._restore_command()}."
            )

    def checked_version(self, *, may_be_newer: bool = False) -> int:
        """Look through the whole file for damage. The version of an empty one is 0."""
        with self._transaction("BEGIN") as db:
            version = self.version(db, may_be_newer=may_be_newer)
            if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise self.damaged()
        return version

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view of the file."""
        with self._transaction("BEGIN") as db:
            self._notice_changes(db)
            try:
                yield db
            except MALFORMED as error:  # Damage inside a value shows only when it is decoded.
                raise self.damaged() from error

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """The only writer until the block ends. All of it is then on disk, or none of it."""
        with self._transaction("BEGIN IMMEDIATE") as db:
            self._notice_changes(db)
            yield db

    @contextmanager
    def alone(self) -> Iterator[sqlite3.Connection]:
        """Keep out all readers and writers until the block ends, over several transactions."""
        with self._transaction("BEGIN EXCLUSIVE") as db:
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            db.rollback()
            yield db

    def can_be_locked(self) -> bool:
        """Whether transactions can begin. If they cannot, no other program is writing either."""
        with suppress(UnreadableError):
            if not journals.is_stale(self.path):
                with self._transaction("BEGIN"):
                    return True
        return False

    def copy_to(self, new: Path) -> None:
        """Copy the file, of whatever version, as it is between two writes. Writers wait."""
        with self._transaction("BEGIN") as db:
            self.version(db, may_be_newer=True)
            files.copy_pages(db, new)

    def compact(self) -> None:
        """Rewrite the file without its free space, where traces of erased rows could lie."""
        try:
            with self._transaction("VACUUM"):
                pass
        except WorkspaceError as error:  # Rewriting needs free room of twice the file's size.
            raise WorkspaceError(
                f"The records were erased, but the file was not rewritten afterwards. {error}"
            ) from error

    def absent(self) -> WorkspaceError:
        return WorkspaceError(f"There is no workspace at {self.name}. Check the path.")

    def damaged(self) -> WorkspaceError:
        return UnreadableError(
            f"{self.name} is damaged or is not a physio-motif workspace. It was left untouched. "
            f"Name another file, or restore it from a backup with {self._restore_command()}."
        )

    def version(self, db: sqlite3.Connection, *, may_be_newer: bool = False) -> int:
        """Refuse a file that is foreign, or newer than this release."""
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
        if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            # SQLite takes a file of one byte for an empty database.
            if version or db.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise self.damaged()
            if self.path.stat().st_size == 1:
                raise self.damaged()
        if version > len(MIGRATIONS) and not may_be_newer:
            raise WorkspaceError(
                f"{self.name} was written by a newer physio-motif (format {version}; this one "
                f"reads up to {len(MIGRATIONS)}). It was left untouched. Update physio-motif."
            )
        return version

    def migrate(self, *, keep_copy: bool = True) -> None:
        with self._transaction("BEGIN IMMEDIATE") as db:
            version, kept = self.version(db), []
            if version == len(MIGRATIONS):  # Another process may have come first.
                return
            if version == 0:
                with suppress(OSError):  # Some file systems have no permissions.
                    self.path.chmod(0o600)
            elif keep_copy:
                kept = self._keep_copy(db)
            for step in MIGRATIONS[version:]:
                for statement in step:
                    db.execute(statement)
            upgrade_rows(db, version)
            if keep_copy:
                copies.record(db, kept)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def _keep_copy(self, db: sqlite3.Connection) -> list[Path]:
        """Copy the file before its migration, and return all the copies that it then has."""
        own, version = copies.owned(db, self.path), len(MIGRATIONS)
        # A migration that failed has left a copy already, which this one replaces.
        earlier = (copy for copy in own if copies.version_after(copy) == version)
        path = next(earlier, copies.free_name(self.path, f"v{version}"))
        with (
            files.explained(f"The workspace cannot be copied to {path} before its upgrade"),
            files.whole(path) as new,
        ):
            self.copy_to(new)
        return [*own, path]

    def _notice_changes(self, db: sqlite3.Connection) -> None:
        """Another process may have migrated or restored the file since the last transaction."""
        if self.version(db):
            query = "SELECT value FROM preferences WHERE name = ?"
            (mark,) = db.execute(query, (LAST_RESTORE,)).fetchone() or (None,)
            if mark != self.last_restore:
                self.after_restore()
                self.last_restore = mark

    def _restore_command(self) -> str:
        return f'`physio-motif restore BACKUP --workspace "{self.name}"`'

    def _create(self) -> None:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            files.create_private(self.path)
        except OSError as error:
            if not self.path.is_file():  # If it is there, another process made it first.
                raise WorkspaceError(
                    f"The workspace {self.path} cannot be made: {error.strerror}. "
                    "Name another file with --workspace."
                ) from None

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            with files.connect(self.path, "ro" if self.read_only else "rw", WAIT_S) as db:
                db.row_factory = sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                db.execute("PRAGMA secure_delete = ON")
                db.execute("PRAGMA synchronous = EXTRA")  # A commit outlives a power cut.
                db.execute("PRAGMA fullfsync = ON")  # macOS needs this too for that.
                db.execute(begin)
                yield db
                db.commit()
        except sqlite3.Error as error:
            raise self._explained(error) from error
        except UnicodeDecodeError as error:  # SQLite's message quotes a damaged schema.
            raise self.damaged() from error

    def _explained(self, error: sqlite3.Error) -> WorkspaceError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            return self.damaged()
        advice = {
            sqlite3.SQLITE_BUSY: "Another program is holding it. Close that and try again.",
            sqlite3.SQLITE_FULL: "Free some disk space and try again.",
            sqlite3.SQLITE_TOOBIG: "The recording is too long to store. Cut it into parts.",
        }.get(code, "Check that it is there and that you may write to it and to its folder.")
        return WorkspaceError(f"The workspace {self.name} cannot be used ({error}). {advice}")
