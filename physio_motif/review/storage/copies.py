"""The copies that a workspace keeps beside itself, from before a migration or a restore.

They hold patients, so they go when anything is erased. A name alone does not tell whose a copy
is, since workspaces get renamed. A workspace therefore lists its copies in its preferences, and
knows those of a release that kept no list by the visits in them.
"""

import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from sqlite3 import Connection
from typing import TypeVar

from physio_motif._runtime.drafts import sweep, sweep_temporary
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.storage import files, journals, store
from physio_motif.review.storage.document import MALFORMED

Value = TypeVar("Value")

_NAME = re.compile(
    r"(?P<stem>.+)\.before-(?:v(?P<version>\d+)|restore-\d{4}-\d\d-\d\d-\d{6})(?:-\d+)?"
    r"(?P<suffix>\.[^.]*(?<!-journal))?"
)


def free_name(workspace: Path, event: str) -> Path:
    """Where to keep the workspace as it is before `event`: "v2", or "restore-" and the time."""
    endings = (f"-{number}" * (number > 1) for number in count(1))
    names = (f"{workspace.stem}.before-{event}{ending}{workspace.suffix}" for ending in endings)
    return next(path for path in map(workspace.with_name, names) if not path.exists())


def is_copy(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.name))


def version_after(copy: Path) -> int | None:
    """The version that the migration led to, or None if the copy is from before a restore."""
    parts = _NAME.fullmatch(copy.name)
    return int(parts["version"]) if parts and parts["version"] else None


def owned(db: Connection, workspace: Path, *, list_is_lost: bool = False) -> list[Path]:
    """The copies of the workspace that `db` has open.

    Without a complete list, a copy in which no visit can be read is judged by its name alone.
    """
    origins = _origins(workspace)
    listed = store.preference(db, "copies", None)
    by_name = list_is_lost or listed is None
    own = [
        copy
        for copy, origin in origins.items()
        if _is_same(origin, workspace)
        if copy.name in (listed or ())
        or _precedes(db, copy)
        or (by_name and not peek(copy, _visits))
    ]
    lacking = set(range(_version(db) + 1)) - set(map(version_after, own))
    for copy, origin in origins.items():
        if copy in own:
            continue
        if listed is None:  # A workspace has only one copy from before each migration.
            claimed = version_after(copy) in lacking and _precedes(db, copy)
        else:
            claimed = copy.name in listed
        # A copy that somebody opened as a workspace may have copies of its own.
        if origin in own or (claimed and not _belongs_to(origin, copy)):
            own.append(copy)
    return own


def record(db: Connection, copies: Iterable[Path]) -> None:
    store.set_preference(db, "copies", sorted({copy.name for copy in copies}))


def drop(workspace: Path, copies: Iterable[Path]) -> None:
    """Delete these copies, and whatever an interrupted backup or restore left behind."""
    sweep(workspace.parent)
    sweep_temporary()
    failures = []
    for copy in copies:
        try:
            journals.beside(copy).unlink(missing_ok=True)
            copy.unlink(missing_ok=True)
        except OSError as error:
            failures.append(
                f"The copy {copy} may still hold them, and cannot be deleted ({error.strerror}). "
                "Delete it yourself."
            )
    if failures:
        raise WorkspaceError(" ".join(["The records were erased.", *failures]))


def peek(path: Path, read: Callable[[Connection], Value]) -> Value | None:
    """Read from another file without changing it. The answer is None if that is impossible."""
    with suppress(sqlite3.Error, *MALFORMED), files.connect(path, "ro", wait_s=1.0) as db:
        db.row_factory = sqlite3.Row
        db.execute("PRAGMA writable_schema = ON")  # SQLite then reads a file that is cut short.
        return read(db)
    return None


def _origins(workspace: Path) -> dict[Path, Path]:
    """Each copy in the folder, with the file that it is named after. Short names come first."""
    found = {}
    with suppress(OSError):
        for path in sorted(workspace.parent.iterdir(), key=lambda one: (len(one.name), one.name)):
            if (parts := _NAME.fullmatch(path.name)) and path.is_file():
                found[path] = path.with_name(parts["stem"] + (parts["suffix"] or ""))
    return {copy: origin for copy, origin in found.items() if not _is_same(copy, workspace)}


def _is_same(one: Path, other: Path) -> bool:
    """On Windows and macOS, names that differ in case are one file."""
    return one == other or (one.exists() and other.exists() and one.samefile(other))


def _belongs_to(origin: Path, copy: Path) -> bool:
    """Whether the file that a copy is named after is its workspace, or may be."""

    def claims(db: Connection) -> bool:
        return copy.name in store.preference(db, "copies", ()) or _precedes(db, copy)

    return origin.exists() and peek(origin, claims) is not False


def _precedes(db: Connection, copy: Path) -> bool:
    """Whether a copy is an earlier state of this workspace, and of the age that its name says."""
    after = version_after(copy)
    if after and (peek(copy, _version) or 0) >= after:
        return False  # It is a backup, to which its maker gave such a name.
    ours, theirs = _visits(db), peek(copy, _visits) or {}
    shared = ours.keys() & theirs.keys()
    return bool(shared) and all(ours[number] == theirs[number] for number in shared)


def _visits(db: Connection) -> dict[int, tuple[str, str | None]]:
    """What never changes of each session: the hash of its signal, and the moment it was added."""
    query = """SELECT id, fingerprint, at FROM sessions
        LEFT JOIN history ON session = id AND number = 0"""
    return {row[0]: (row[1], row[2]) for row in db.execute(query)}


def _version(db: Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])
