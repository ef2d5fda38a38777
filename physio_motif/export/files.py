"""Writing files whole or not at all, under names that a user's text cannot steer."""

import os
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from physio_motif._runtime.drafts import draft, is_draft
from physio_motif.errors import PhysioMotifError

Files: TypeAlias = Iterable[tuple[str, Iterable[bytes]]]
"""Relative names with their content. Each content is used up before the next name is taken."""

# This file lists an exported folder's files. Only those may be replaced.
CONTENTS = ".physio-motif-export"
LONGEST_NAME_BYTES = 60  # This keeps whole paths within Windows' 260 characters.

# Windows takes these names for devices, and allows no file to have one.
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)
_CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini"}  # File managers leave these in a folder.


class ExportError(PhysioMotifError):
    """Something cannot be exported or imported."""


def safe_name(text: str) -> str:
    """The letters and digits of `text`, as a name that every file system takes."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", text))
    name = name.encode()[:LONGEST_NAME_BYTES].decode(errors="ignore").strip("_") or "unnamed"
    return f"{name}_" if _DEVICES.fullmatch(name) else name


class UniqueNames:
    """Hands out names that differ even where the file system ignores letter case."""

    def __init__(self, separator: str = "-") -> None:
        self._separator = separator
        self._taken: set[str] = set()

    def claim(self, name: str) -> str:
        free, number = name, 1
        while free.casefold() in self._taken:
            number += 1
            free = f"{name}{self._separator}{number}"
        self._taken.add(free.casefold())
        return free


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into our own error."""
    try:
        yield
    except OSError as error:
        raise ExportError(
            f"{path} cannot be written ({error.strerror or error}). Close any program that has "
            "it open, check that the disk has room, or choose another place."
        ) from error


@contextmanager
def whole_file(path: Path, *, scratch: Path | None = None) -> Iterator[BinaryIO]:
    """Write in `scratch`, or else beside `path`, and give the file its name once it is complete."""
    with explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft(scratch or path.parent) as new:
            with _flushed(new) as stream:
                yield stream
            new.replace(path)


def check_free(path: Path, *, folder: bool, overwrite: bool) -> None:
    """Refuse a place where writing would destroy something unasked."""
    with explained(path):
        if not path.exists():
            return
        if path.is_dir() != folder:
            is_a, needs = ("file", "folder") if folder else ("folder", "file")
            raise ExportError(f"{path} is a {is_a}, and this format needs the name of a {needs}.")
        if folder:
            present = {
                file.relative_to(path).as_posix()
                for file in path.rglob("*")
                if not file.is_dir() and file.name not in _CLUTTER
            }
            present = {name for name in present if not is_draft(name.split("/")[0])}
            if not present:
                return
            if foreign := present - _exported(path):
                raise ExportError(
                    f"{path} holds files that are no part of an export, such as {min(foreign)}. "
                    "Name a new or empty folder."
                )
    if not overwrite:
        raise ExportError(f"{path} exists. Choose another name, or replace it with --overwrite.")


def write_folder(files: Files, path: Path) -> None:
    """Make `path` a folder of `files` alone. What it held is kept until they are all written."""
    with explained(path):
        # A folder that exists stays: it may be the current one, a drive, or have permissions.
        scratch = path if path.exists() else path.parent
        scratch.mkdir(parents=True, exist_ok=True)
        with draft(scratch) as new:
            new.mkdir()
            names = []
            for name, chunks in files:
                names.append(name)
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                with _flushed(new / name) as stream:
                    stream.writelines(chunks)
            (new / CONTENTS).write_text("\n".join(names), encoding="utf-8")
            if scratch == path:
                _exchange(path, new)
            else:
                new.rename(path)


def write_zip(files: Files, stream: BinaryIO) -> None:
    """Pack `files`. The members carry no date, so the same content gives the same bytes."""
    with zipfile.ZipFile(stream, "w") as archive:
        for name, chunks in files:
            member = zipfile.ZipInfo(name)
            member.compress_type = zipfile.ZIP_DEFLATED
            member.external_attr = 0o644 << 16
            with archive.open(member, "w", force_zip64=True) as content:
                content.writelines(chunks)


@contextmanager
def _flushed(path: Path) -> Iterator[BinaryIO]:
    """A new file that is on the disk when the block ends."""
    with path.open("xb") as stream:
        yield stream
        stream.flush()
        os.fsync(stream.fileno())


def _exchange(folder: Path, new: Path) -> None:
    """Swap a folder's entries for those of `new`, or none: Windows will not move an open file."""
    with draft(folder) as old, ExitStack() as undo:
        old.mkdir()
        moves = [(one, old / one.name) for one in folder.iterdir() if not is_draft(one.name)]
        moves += [(one, folder / one.name) for one in new.iterdir()]
        for source, target in moves:
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()


def _exported(folder: Path) -> set[str]:
    if not (folder / CONTENTS).is_file():
        return set()
    return {CONTENTS, *(folder / CONTENTS).read_text("utf-8", errors="replace").splitlines()}
