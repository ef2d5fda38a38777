"""Files and folders that hold patients' data only for a while, and must not outlive a kill.

A draft is guarded by a lock, which the system releases when its process ends in whatever way. So a
draft whose lock can be taken is nobody's, also on a drive that several computers share.
"""

import os
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

HIDDEN, TEMPORARY = ".", "physio-motif-"
"""How a draft's name begins: beside a user's files, and in the system's temporary folder."""
_ENDING = r"[0-9a-f]{8}\.partial"
LONGEST_UPLOAD_S = 24 * 3600  # Version 1.0 took no lock, so only age shows its uploads are dead.


@contextmanager
def draft(folder: Path, prefix: str = HIDDEN) -> Iterator[Path]:
    """A free name in `folder`, which must exist. What has that name at the end is removed."""
    folder.stat()  # The lock would make a missing folder, which may be that of an unplugged disk.
    path = folder / f"{prefix}{secrets.token_hex(4)}.partial"
    with ExitStack() as stack:
        with suppress(NotImplementedError):  # Some network drives have no locks.
            stack.enter_context(_locked(path))
        stack.callback(_remove, path)
        yield path


def is_draft(name: str) -> bool:
    """Whether this is the name of a hidden draft or of its lock."""
    return bool(re.fullmatch(rf"\.{_ENDING}(\.lock)?", name))


def sweep(folder: Path, prefix: str = HIDDEN) -> None:
    """Remove the drafts that this account's dead processes left in `folder`."""
    for path in _own_entries(folder, re.escape(prefix) + _ENDING):
        with suppress(OSError, NotImplementedError), _locked(path):
            _remove(path)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """An empty folder that only this account can read, for the length of the block."""
    sweep_temporary()
    with draft(Path(tempfile.gettempdir()).resolve(), TEMPORARY) as folder:
        folder.mkdir(mode=0o700)
        yield folder


def sweep_temporary() -> None:
    """Remove what dead processes left in the system's temporary folder."""
    parent = Path(tempfile.gettempdir())
    sweep(parent, TEMPORARY)
    for folder in _own_entries(parent, rf"{TEMPORARY}\w{{8}}"):
        with suppress(OSError):
            is_old = time.time() - folder.stat().st_mtime > LONGEST_UPLOAD_S
            if is_old and [entry.name for entry in folder.iterdir()] == ["upload"]:
                _remove(folder)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a draft's lock. If another holds it, raise `TimeoutError`, which is an `OSError`."""
    from filelock import FileLock  # It is imported late, since it loads asyncio.

    file = path.with_name(f"{path.name}.lock")
    lock = FileLock(file, thread_local=False)
    lock.acquire(timeout=0)
    try:
        yield
    finally:
        lock.release()
        _remove(file)


def _own_entries(folder: Path, pattern: str) -> list[Path]:
    found = []
    with suppress(OSError):
        for path in folder.iterdir():
            if re.fullmatch(pattern, path.name):
                with suppress(OSError):
                    if not hasattr(os, "getuid") or path.lstat().st_uid == os.getuid():
                        found.append(path)
    return found


def _remove(path: Path) -> None:
    """Remove what can be. On Windows a virus scanner may hold a file, until the next sweep."""
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
