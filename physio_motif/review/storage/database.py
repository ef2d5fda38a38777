"""The workspace's SQLite file: its transactions, its migration and its copies.

The file uses SQLite's rollback journal rather than a write-ahead log, so that it is one whole
file whenever no write is under way: it can be copied, and erased rows linger in no second file.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from physio_motif._runtime.drafts import draft, sweep
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.storage.document import MALFORMED
from physio_motif.review.storage.schema import MIGRATIONS
from physio_motif.review.storage.upgrading import upgrade_rows

APPLICATION_ID = 0x50484D46  # This is "PHMF", and tells a workspace from other databases.
# A writer waits this long for another, which may be erasing a patient from a large file.
WAIT_S = 60.0


class Database:
    """Opens a connection for each transaction, so any thread or process may use it."""

    def __init__(self, path: Path, *, create: bool) -> None:
        self.path = path
        if path.is_dir():
            raise WorkspaceError(f"{path} is a folder. Name a file, such as clinic.sqlite.")
        if create and not path.exists():
            self._create()
        absent = WorkspaceError(f"There is no workspace at {path}. Check the path.")
        if not path.exists():
            raise absent
        with self._transaction("BEGIN") as db:
            version = self._version(db)
            if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise self.damaged()
        if version == 0 and not create:
            raise absent
        if version < len(MIGRATIONS):
            self._migrate()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view of the file."""
        with self._transaction("BEGIN") as db:
            self._version(db)
            try:
                yield db
            except MALFORMED as error:  # Damage inside a value shows only when it is decoded.
                raise self.damaged() from error

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """The only writer until the block ends. All of it is then on disk, or none of it."""
        with self._transaction("BEGIN IMMEDIATE") as db:
            self._version(db)  # A newer release may have migrated the file since it was opened.
            yield db

    def compact(self) -> None:
        """Rewrite the file without its free space, where traces of erased rows could lie."""
        try:
            with self._transaction("VACUUM"):
                pass
        except WorkspaceError as error:  # Rewriting needs free room of twice the file's size.
            raise WorkspaceError(
                f"The records were erased, but the file was not rewritten afterwards. {error}"
            ) from error

    def backup(self, path: Path) -> None:
        """Copy the file as it is between two writes. The copy is whole, or it is not there."""
        try:
            sweep(path.parent)
            with draft(path.parent) as new:
                _create_private(new)
                with self.reading() as db, closing(sqlite3.connect(new)) as copy:
                    try:
                        copy.execute("PRAGMA journal_mode = OFF")  # A failed copy is just removed.
                        copy.execute("PRAGMA fullfsync = ON")
                        db.backup(copy)
                    except sqlite3.OperationalError as error:
                        raise OSError(str(error)) from error
                new.replace(path)
        except OSError as error:
            raise WorkspaceError(
                f"The workspace cannot be copied to {path} ({error.strerror or error}). Check "
                "that the folder is there, has room, and may be written to."
            ) from error

    def upgrade_copies(self) -> list[Path]:
        """The copies that were made before migrations, oldest first."""
        paths = map(self._upgrade_copy, range(2, len(MIGRATIONS) + 1))
        return [path for path in paths if path.is_file()]

    def drop_upgrade_copies(self) -> None:
        sweep(self.path.parent)
        for path in self.upgrade_copies():
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise WorkspaceError(
                    f"The records were erased, but the copy {path} still holds them and cannot "
                    f"be deleted ({error.strerror}). Delete it yourself."
                ) from error

    def damaged(self) -> WorkspaceError:
        return WorkspaceError(
            f"{self.path} is damaged or is not a physio-motif workspace. It was left untouched. "
            "Restore it from a backup, or name another file with --workspace."
        )

    def _create(self) -> None:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            _create_private(self.path)
        except OSError as error:
            if not self.path.is_file():  # If it is there, another process made it first.
                raise WorkspaceError(
                    f"The workspace {self.path} cannot be made: {error.strerror}. "
                    "Name another file with --workspace."
                ) from None

    def _version(self, db: sqlite3.Connection) -> int:
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
        if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            # SQLite takes a file of one byte for an empty database.
            if version or db.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise self.damaged()
            if self.path.stat().st_size == 1:
                raise self.damaged()
        if version > len(MIGRATIONS):
            raise WorkspaceError(
                f"{self.path} was written by a newer physio-motif (format {version}; this one "
                f"reads up to {len(MIGRATIONS)}). It was left untouched. Update physio-motif."
            )
        return version

    def _migrate(self) -> None:
        with self._transaction("BEGIN IMMEDIATE") as db:
            version = self._version(db)
            if version == 0:
                with suppress(OSError):  # Some file systems have no permissions.
                    self.path.chmod(0o600)
            elif version < len(MIGRATIONS):  # Otherwise another process has migrated it.
                self.backup(self._upgrade_copy(len(MIGRATIONS)))
            for step in MIGRATIONS[version:]:
                for statement in step:
                    db.execute(statement)
            if version < len(MIGRATIONS):
                upgrade_rows(db, version)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def _upgrade_copy(self, version: int) -> Path:
        return self.path.with_name(f"{self.path.stem}.before-v{version}{self.path.suffix}")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            # mode=rw: a file that has gone missing must not come back empty.
            address = f"file:{quote(os.fsencode(self.path), safe='')}?mode=rw"
            connection = sqlite3.connect(address, timeout=WAIT_S, isolation_level=None, uri=True)
            with closing(connection) as db:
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
        return WorkspaceError(f"The workspace {self.path} cannot be used ({error}). {advice}")


def _create_private(path: Path) -> None:
    # Only a new file may be opened here: on POSIX, closing any descriptor of a file drops the
    # locks that SQLite holds on it in this process.
    os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
