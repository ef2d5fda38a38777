"""Files, members of zips and sheets of books: listing and opening them within the limits."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

from data_loaders import binary, limits
from data_loaders.binary.book import Book
from data_loaders.errors import LoadError
from data_loaders.files import gzipped
from data_loaders.files.unread_formats import refuse_by_members
from data_loaders.files.workbooks import Workbook
from data_loaders.limits import size_text

_RESULTS_MARK = ".physio-motif"  # A folder that holds this has our own results, and no recordings.
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # The second is an empty zip.
_WORKBOOK = "workbook"
_PIECE = 2**24
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_ZIP_FAULTS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError)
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
        parts = [*self.path.parent.parts, _unpacked(self.path.name).stem]
        for member in self.members:
            inner = PurePosixPath(member.replace("\\", "/"))
            parts += [*(p for p in inner.parent.parts if p not in ("/", ".."))]
            parts.append(_unpacked(inner.name).stem)
        return (*parts, *self.sheet.split("/")) if self.sheet else tuple(parts)

    @property
    def suffix(self) -> str:
        return _unpacked(self.members[-1] if self.members else self.path.name).suffix.lower()

    def __str__(self) -> str:
        kind = "sheet " * self.suffix.startswith(".xls")
        inside = [*self.members, *([f"{kind}{self.sheet}"] if self.sheet else [])]
        return self.path.name + (f" ({', '.join(inside)})" if inside else "")


def _unpacked(name: str) -> PurePosixPath:
    return PurePosixPath(name[:-3] if name.lower().endswith(".gz") and name[:-3] else name)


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
    """Opens sources. It keeps the latest zips and book open, so each is parsed once."""

    def __init__(self) -> None:
        self._zips: dict[int, tuple[Source, zipfile.ZipFile]] = {}  # The key is the zip's depth.
        self._book: tuple[Source, Book] | None = None
        self._book_file = ExitStack()

    def __enter__(self) -> "Shelf":
        return self

    def __exit__(self, *_: object) -> None:
        self._close_book()
        for _source, archive in self._zips.values():
            archive.close()

    def contents(self, source: Source) -> list[Source]:
        """The tables that a source may hold: its members, its sheets, or itself."""
        return self._contents(source, _Allowance(source))

    def _contents(self, source: Source, allowance: "_Allowance") -> list[Source]:
        if self._mark(source)[:4] in _ZIP_MARKS:
            archive = self._zip(source)
            allowance.spend(archive.infolist())
            if not self._format(source):
                return self._members(source, archive.namelist(), allowance)
        book = self.book(source)
        sheets = book.sheet_names if book else []
        return [replace(source, sheet=name) for name in sheets] or [source]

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
                allowance.spend([])  # If the fault was a limit, this refuses the whole zip.
                found.append(member)  # It fails again, by name, when it is read.
        return found

    def in_folder_of(self, source: Source, levels_up: int = 0) -> list[Source]:
        """The files in the source's folder, or in one above it. In a zip, they are its members."""
        if source.members:
            folders = PurePosixPath(source.members[-1]).parents[levels_up : levels_up + 1]
            container = _container(source)
            return [
                replace(container, members=(*container.members, name))
                for name in self._zip(container).namelist()
                if PurePosixPath(name).parent in folders
            ]
        try:
            return [Source(path) for path in source.path.parents[levels_up].iterdir()]
        except (OSError, IndexError):
            return []

    def beside(self, source: Source, name: str) -> Source | None:
        """The sheet, member or file with that name or relative path, if there is one."""
        if source.sheet:
            book = self.book(source)
            return replace(source, sheet=name) if book and name in book.sheet_names else None
        if not source.members:
            path = source.path.parent / name
            return Source(path) if os.path.isfile(path) else None  # noqa: PTH113
        member = str(PurePosixPath(source.members[-1]).parent / name)
        found = member in self._zip(_container(source)).NameToInfo
        return replace(source, members=(*source.members[:-1], member)) if found else None

    def size(self, source: Source) -> int:
        with self._open_packed(source) as (stream, size, is_gzip):
            return gzipped.stated_size(stream, size) if is_gzip else size

    @contextmanager
    def open(self, source: Source) -> Iterator[IO[bytes]]:
        """The bytes of a source, unpacked. Faults of the disk or the zip become LoadErrors."""
        with self._open_packed(source) as (stream, size, is_gzip):
            yield gzipped.unpacked(stream, str(source), size) if is_gzip else stream

    @contextmanager
    def _open_packed(self, source: Source) -> Iterator[tuple[IO[bytes], int, bool]]:
        """The bytes as they are stored, their number, and whether gzip packed them."""
        stream: Any
        with _reading(source):
            if source.members:
                stream = self._open_member(source)
                size = self._zip(_container(source)).getinfo(source.members[-1]).file_size
            elif source.path.exists() and not (source.path.is_file() or source.path.is_dir()):
                raise LoadError(f"{source} is not an ordinary file. Save its content to one.")
            else:
                size = source.path.stat().st_size
                _check_size(source, size, limits.MAX_FILE_BYTES)
                stream = source.path.open("rb")
            with stream:
                yield stream, size, stream.peek(2)[:2] == gzipped.MARK

    def whole(self, source: Source, most: int | None = None) -> bytes:
        most = most or limits.MAX_IN_MEMORY_BYTES
        with self.open(source) as stream:
            if stream.seekable():  # Otherwise its size is known only when it has been unpacked.
                self.check_size(source, most)
            content = b"".join(islice(iter(partial(stream.read, _PIECE), b""), most // _PIECE + 1))
        _check_size(source, len(content), most)
        return content

    def check_size(self, source: Source, most: int) -> None:
        _check_size(source, self.size(source), most)

    def book(self, source: Source) -> Book | None:
        """The workbook or binary file that the source is, or is a sheet of. None for text."""
        file = replace(source, sheet=None)
        if self._book and self._book[0] == file:
            return self._book[1]
        if (kind := self._format(file)) is None:
            return None
        self._close_book()
        with _reading(file):
            if kind == _WORKBOOK:
                book: Book = Workbook(self.whole(file), str(file))
            else:
                book = binary.open_book(kind, self._seekable(file), str(file))
        self._book = file, book
        return book

    def _close_book(self) -> None:
        self._book = None
        self._book_file.close()

    def _seekable(self, source: Source) -> IO[bytes]:
        if self._is_plain_file(source):
            return self._book_file.enter_context(source.path.open("rb"))
        return io.BytesIO(self.whole(source))

    def _is_plain_file(self, source: Source) -> bool:
        with self._open_packed(source) as (_, _, is_gzip):
            return not (source.members or is_gzip)

    def _format(self, source: Source) -> str | None:
        mark = self._mark(source)
        if mark[:4] in _ZIP_MARKS:
            names = self._zip(source).namelist()
            refuse_by_members(names, str(source))
            return _WORKBOOK if "xl/workbook.xml" in names else binary.format_of_zip(names)
        return _WORKBOOK if mark.startswith(_XLS_MARK) else binary.format_of(mark)

    def _mark(self, source: Source) -> bytes:
        with self.open(source) as stream:
            return stream.read(binary.MARK_SIZE)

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
                    plain = self._is_plain_file(source)
                    file = source.path if plain else io.BytesIO(self.whole(source))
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
        most = limits.most_unpacked(self.source.path.stat().st_size)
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
