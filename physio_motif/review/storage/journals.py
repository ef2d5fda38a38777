"""The rollback journal that an interrupted write leaves beside a file.

SQLite replays it into whichever file has that name, without checking that the two belong
together.
"""

import sqlite3
import struct
from contextlib import suppress
from pathlib import Path

from physio_motif.review.storage.files import connect

SQLITE_HEADER = b"SQLite format 3\0"
_COUNTER = struct.Struct(">24xI")  # The first page counts the commits at this place.
_JOURNAL_HEADER = struct.Struct(">8xI8xII")  # It has the number of pages, and two sizes.


def beside(path: Path) -> Path:
    return Path(f"{path.resolve()}-journal")


def is_hot(path: Path) -> bool:
    """Whether a writer died and left a journal that the next one will replay."""
    if beside(path).exists():
        try:
            with connect(path, "ro") as db:
                db.execute("PRAGMA user_version")
        except sqlite3.Error as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_READONLY_ROLLBACK
    return False


def is_stale(path: Path) -> bool:
    """Whether a hot journal is surely of another file, which `path` was copied over.

    A file has had as many commits as its own journal remembers, or one more.
    """
    if is_hot(path):  # Nobody holds a lock then, so reading the file here drops none.
        with suppress(OSError, struct.error), path.open("rb") as file:
            header, before = file.read(_COUNTER.size), _commits_before(beside(path))
            if header.startswith(SQLITE_HEADER) and before is not None:
                return (_COUNTER.unpack(header)[0] - before) % 2**32 > 1
    return False


def _commits_before(journal: Path) -> int | None:
    """The count in the journal's copy of the first page, which nearly every journal has."""
    with journal.open("rb") as file:
        pages, header_size, page_size = _JOURNAL_HEADER.unpack(file.read(_JOURNAL_HEADER.size))
        for index in range(pages):
            file.seek(header_size + index * (page_size + 8))  # A number and a checksum frame each.
            if struct.unpack(">I", file.read(4)) == (1,):
                page = file.read(_COUNTER.size)
                return _COUNTER.unpack(page)[0] if page.startswith(SQLITE_HEADER) else None
    return None
