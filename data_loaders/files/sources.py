"""Files, members of zips and sheets of workbooks: listing and opening them within the limits."""

import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from data_loaders import limits
from data_loaders.errors import LoadError
from data_loaders.files.workbooks import Workbook, is_workbook
from data_loaders.limits import size_text

_RESULTS_MARK = ".physio-motif"  # a folder of our own results holds no recordings
_ZIP_MARK = b"PK\x03\x04"
_EMPTY_ZIP_MARK = b"PK\x05\x06"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
_UNUSUAL_ZIP = (RuntimeError, NotImplementedError, ValueError, OverflowError)


@dataclass(frozen=True)
class Source:
    """Where one table is: a file, then the members of the zips around it, then a sheet."""

    path: Path
    members: tuple[str, ...] = ()
    sheet: str | None = None

    @property
    def parts(self) -> tuple[str, ...]:
        """The folders and the name, with each zip or workbook as a folder and no suffixes."""
        parts = [*self.path.parent.parts, self.path.stem]
        for member in self.members:
            inner = PurePosixPath(member.replace("\\", "/"))
            parts += [*(p for p in inner.parent.parts if p not in ("/", "..")), inner.stem]
        return (*parts, self.sheet) if self.sheet else tuple(parts)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.members[-1] if self.members else self.path.name).suffix.lower()

    def __str__(self) -> str:
        inside = [*self.members, *([f"sheet {self.sheet}"] if self.sheet else [])]
        return self.path.name + (f" ({', '.join(inside)})" if inside else "")


def is_hidden(name: str) -> bool:
    """Files that systems and office programs leave beside the real ones."""
    return name.startswith((".", "~$", "__MACOSX", "__pycache__")) and name not in (".", "..")


def files_below(folder: Path) -> Iterator[Path]:
    """Every file in a folder tree. A folder that cannot be listed comes too, to fail by name."""
    closed: list[OSError] = []
    seen = set()
    for parent, folders, names in os.walk(folder, onerror=closed.append, followlinks=True):
        seen.add(Path(parent).resolve())
        if _RESULTS_MARK in folders and Path(parent) != folder:
            folders.clear()
            continue
        folders[:] = sorted(
            name
            for name in folders
            if not is_hidden(name) and Path(parent, name).resolve() not in seen
        )
        yield from (Path(parent, name) for name in sorted(names) if not is_hidden(name))
    yield from (Path(error.filename) for error in closed)


class Shelf:
    """Opens sources. It keeps the latest zips and workbook open, so each is parsed once."""

    def __init__(self) -> None:
        self._zips: dict[int, tuple[Source, zipfile.ZipFile]] = {}  # by depth
        self._workbook: tuple[Source, Workbook] | None = None

    def __enter__(self) -> "Shelf":
        return self

    def __exit__(self, *_: object) -> None:
        for _source, archive in self._zips.values():
            archive.close()

    def contents(self, source: Source) -> list[Source]:
        """The tables that a source may hold: its members, its sheets, or itself."""
        return self._contents(source, _Allowance(source))

    def _contents(self, source: Source, allowance: "_Allowance") -> list[Source]:
        mark = self._mark(source)
        if mark in (_ZIP_MARK, _EMPTY_ZIP_MARK):
            archive = self._zip(source)
            allowance.spend(archive.infolist())
            if not is_workbook(archive):
                return self._members(source, archive.namelist(), allowance)
        elif mark != _XLS_MARK:
            return [source]
        return [replace(source, sheet=name) for name in self.workbook(source).sheet_names]

    def _members(self, source: Source, names: list[str], allowance: "_Allowance") -> list[Source]:
        if len(source.members) >= limits.MAX_ZIP_DEPTH:
            raise LoadError(f"{source} is a zip in a zip in a zip. Unpack it first.")
        found = []
        for name in sorted(set(names)):
            if name.endswith("/") or any(map(is_hidden, name.split("/"))):
                continue
            member = replace(source, members=(*source.members, name))
            try:
                found += self._contents(member, allowance)
            except LoadError:
                allowance.spend([])  # past a limit, the whole zip is refused
                found.append(member)  # it fails again, by name, when it is read
        return found

    def size(self, source: Source) -> int:
        if source.members:
            return self._zip(_container(source)).getinfo(source.members[-1]).file_size
        return source.path.stat().st_size

    @contextmanager
    def open(self, source: Source) -> Iterator[IO[bytes]]:
        """The bytes of a source. Faults of the disk or the zip become LoadErrors."""
        with _reading(source):
            if source.members:
                stream = self._open_member(source)
            elif source.path.exists() and not (source.path.is_file() or source.path.is_dir()):
                raise LoadError(f"{source} is not an ordinary file. Save its content to one.")
            else:
                _check_size(source, self.size(source), limits.MAX_FILE_BYTES)
                stream = source.path.open("rb")
            with stream:
                yield stream

    def whole(self, source: Source) -> bytes:
        with self.open(source) as stream:
            self.check_fits_memory(source)
            return stream.read()

    def check_fits_memory(self, source: Source) -> None:
        _check_size(source, self.size(source), limits.MAX_IN_MEMORY_BYTES)

    def workbook(self, source: Source) -> Workbook:
        file = replace(source, sheet=None)
        if self._workbook is None or self._workbook[0] != file:
            content = self.whole(file)
            with _reading(file):
                self._workbook = file, Workbook(content, str(file))
        return self._workbook[1]

    def _mark(self, source: Source) -> bytes:
        with self.open(source) as stream:
            return stream.read(4)

    def _open_member(self, source: Source) -> IO[bytes]:
        try:
            return self._zip(_container(source)).open(source.members[-1])
        except KeyError:
            raise LoadError(f"{source} is no longer in its zip. Search the zip again.") from None
        except _UNUSUAL_ZIP:
            raise LoadError(
                f"{source} has a password or is packed in an unusual way. Unpack the zip first."
            ) from None

    def _zip(self, source: Source) -> zipfile.ZipFile:
        depth = len(source.members)
        if depth not in self._zips or self._zips[depth][0] != source:
            with _reading(source):
                try:
                    file = io.BytesIO(self.whole(source)) if depth else source.path
                    archive = zipfile.ZipFile(file)
                except _UNUSUAL_ZIP as error:
                    raise zipfile.BadZipFile from error
            if depth in self._zips:
                self._zips[depth][1].close()
            self._zips[depth] = source, archive
        return self._zips[depth][1]


class _Allowance:
    """What one zip, with the zips in it, unpacks to."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.members = self.unpacked = 0

    def spend(self, members: list[zipfile.ZipInfo]) -> None:
        self.members += len(members)
        self.unpacked += sum(member.file_size for member in members)
        believable = limits.MAX_PACKING_RATIO * self.source.path.stat().st_size
        most = min(limits.MAX_UNPACKED_BYTES, max(limits.SMALL_ZIP_BYTES, believable))
        if self.members > limits.MAX_ZIP_MEMBERS:
            excess = f"holds {self.members:,} files; the limit is {limits.MAX_ZIP_MEMBERS:,}"
        elif self.unpacked > most:
            excess = (
                f"unpacks to {size_text(self.unpacked)}; "
                f"the limit for a zip of its size is {size_text(most)}"
            )
        else:
            return
        raise LoadError(f"{self.source} {excess}. Unpack the recordings that you need.")


def _container(source: Source) -> Source:
    return Source(source.path, source.members[:-1])


def _check_size(source: Source, size: int, most: int) -> None:
    if size > most:
        raise LoadError(
            f"{source} is {size_text(size)}; the limit is {size_text(most)}. "
            "Export a shorter stretch, or fewer columns, as CSV."
        )


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        yield
    except _ZIP_FAULTS:
        raise LoadError(f"{source} is damaged or cut short. Copy or export it again.") from None
    except OSError as error:
        raise LoadError(
            f"{source} cannot be read: {error.strerror or error}. "
            "Check that it is there, and that no other program holds it."
        ) from None
