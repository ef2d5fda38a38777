"""Opening and copying SQLite files, whatever they hold."""

import os
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from physio_motif._runtime.drafts import draft, sweep
from physio_motif.review.errors import WorkspaceError


def connect(path: Path, mode: str, wait_s: float = 0.0) -> closing[sqlite3.Connection]:
    """Neither mode, "rw" or "ro", makes a file: one that has gone must not come back empty."""
    address = f"file:{quote(os.fsencode(path), safe='')}?mode={mode}"
    return closing(sqlite3.connect(address, timeout=wait_s, isolation_level=None, uri=True))


def create_private(path: Path) -> None:
    # Only a new file may be opened here: on POSIX, closing any descriptor of a file drops the
    # locks that SQLite holds on it in this process.
    os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


def copy_pages(db: sqlite3.Connection, new: Path) -> None:
    """Copy an open database to a new file, without waiting for the disk."""
    create_private(new)
    try:
        with connect(new, "rw") as copy:
            copy.execute("PRAGMA journal_mode = OFF")  # A failed copy is just removed.
            copy.execute("PRAGMA synchronous = OFF")
            db.backup(copy)
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from error


def copy_bytes(path: Path, new: Path) -> None:
    """Copy a file that no connection of this process is using."""
    create_private(new)
    shutil.copyfile(path, new)


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """A name to write to. The file becomes `path` only once all of it is on the disk."""
    sweep(path.parent)
    with draft(path.parent) as new:
        yield new
        with new.open("r+b") as file:
            flush(file.fileno())
        new.replace(path)
    with suppress(OSError):  # Windows cannot open a folder, and some drives cannot flush one.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def flush(descriptor: int) -> None:
    """Make what was written outlive a power cut."""
    os.fsync(descriptor)
    if sys.platform == "darwin":  # There, fsync leaves the data in the drive's own cache.
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


@contextmanager
def explained(failure: str) -> Iterator[None]:
    """Turn the system's refusal to write a copy into our own error."""
    try:
        yield
    except OSError as error:
        raise WorkspaceError(
            f"{failure} ({error.strerror or error}). Check that the folder is there, has room, "
            "and may be written to."
        ) from error
