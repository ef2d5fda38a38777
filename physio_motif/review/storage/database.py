"""The workspace's SQLite file: its schema, its migrations and its transactions.

The file uses SQLite's rollback journal rather than a write-ahead log, so that it is one whole
file whenever no write is under way: it can be copied, and erased rows linger in no second file.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from physio_motif.errors import PhysioMotifError

APPLICATION_ID = 0x50484D46  # "PHMF" in the file's header tells a workspace from other databases
WAIT_S = 60.0  # for another writer; erasing a patient from a large file is the longest write


class WorkspaceError(PhysioMotifError):
    """A workspace cannot be used, or does not hold what was asked for."""


def _session_rows(table: str, columns: str) -> tuple[str, ...]:
    """A table of rows numbered from 0 in each session, which only the session's end removes."""
    refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    return (
        f"""CREATE TABLE {table} (
            session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
            number INTEGER NOT NULL,
            {columns},
            PRIMARY KEY (session, number))""",
        f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}",
        f"""CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table}
            WHEN EXISTS (SELECT 1 FROM sessions WHERE id = OLD.session) {refuse}""",
    )


# Step n takes a file from version n to n + 1. A released step is never edited: append another.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        "CREATE TABLE patients (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE)",
        """CREATE TABLE sessions (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
            exercise TEXT NOT NULL,
            side TEXT,
            date TEXT,
            fingerprint TEXT NOT NULL UNIQUE,
            recording TEXT NOT NULL)""",
        "CREATE INDEX sessions_by_patient ON sessions (patient_id)",
        *_session_rows("signals", "acc BLOB NOT NULL, gyr BLOB"),
        *_session_rows("analyses", "version TEXT NOT NULL, analysis TEXT NOT NULL"),
        *_session_rows("layouts", "sets TEXT NOT NULL"),
        *_session_rows(
            "states",
            "parent INTEGER, analysis INTEGER NOT NULL, layout INTEGER NOT NULL, "
            "marks TEXT NOT NULL, figures TEXT NOT NULL",
        ),
        *_session_rows(
            "history",
            "at TEXT, author TEXT NOT NULL, action TEXT NOT NULL, text TEXT NOT NULL, "
            "state INTEGER NOT NULL",
        ),
    ),
)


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
            yield db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """The only writer until the block ends. All of it is then on disk, or none of it."""
        with self._transaction("BEGIN IMMEDIATE") as db:
            self._version(db)  # a newer release may have migrated the file since it was opened
            yield db

    def compact(self) -> None:
        """Rewrite the file without its free space, where traces of erased rows could lie."""
        try:
            with self._transaction("VACUUM"):
                pass
        except WorkspaceError as error:  # it takes free room of twice the file's size
            raise WorkspaceError(
                f"The records were erased, but the file was not rewritten afterwards. {error}"
            ) from error

    def damaged(self) -> WorkspaceError:
        return WorkspaceError(
            f"{self.path} is damaged or is not a physio-motif workspace. It was left untouched. "
            "Restore it from a backup, or name another file with --workspace."
        )

    def _create(self) -> None:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Only a new file may be opened here: on POSIX, closing any descriptor of a file
            # drops the locks that SQLite holds on it in this process.
            os.close(os.open(self.path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
        except OSError as error:
            if not self.path.is_file():  # else another process made it first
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
                with suppress(OSError):  # some file systems have no permissions
                    self.path.chmod(0o600)
            for step in MIGRATIONS[version:]:
                for statement in step:
                    db.execute(statement)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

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
                db.execute("PRAGMA synchronous = EXTRA")  # a commit outlives a power cut
                db.execute("PRAGMA fullfsync = ON")  # the same on macOS
                db.execute(begin)
                yield db
                db.commit()
        except sqlite3.Error as error:
            raise self._explained(error) from error
        except UnicodeDecodeError as error:  # SQLite's message quotes a damaged schema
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
