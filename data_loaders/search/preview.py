"""A quick look at the beginning of a source: enough to tell which recording it belongs to."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto

import numpy as np

from data_loaders.clock.stamps import parse_moment
from data_loaders.devices import UNKNOWN
from data_loaders.errors import LoadError, MissingOptionError, NoAccelerometerError
from data_loaders.files.containers import HEAD_SIZE, open_table
from data_loaders.files.side_files import BIDS_PAPERWORK
from data_loaders.files.sources import Shelf, Source
from data_loaders.files.unread_formats import RECORDING_SUFFIXES
from data_loaders.naming.paths import PathFacts, read_path
from data_loaders.options import Options
from data_loaders.tables.layout import NoTableError
from data_loaders.tables.reader import TableReader
from data_loaders.tables.stream import Stream
from data_loaders.tables.table import Table

_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".json", ".jsonl", ".xls", ".xlsx", ".zip"}
_BINARY_SUFFIXES = {".cwa", ".gt3x", ".bin", ".edf", ".bdf", ".h5", ".hdf5", ".mat", ".npy", ".npz"}
_EXPECTED_SUFFIXES = _DATA_SUFFIXES | _BINARY_SUFFIXES | RECORDING_SUFFIXES
_PAPERWORK = re.compile(
    r"(?i)(?<![a-z])(read.?me|licen[cs]e|notes?|meta(data)?|annotations?|labels?|changelog|info"
    r"|settings|config|requirements|template.times)(?![a-z])"
)
_MAIN_FILE = re.compile(r"(?i)sensors|inertial")  # x-io's software names its motion files so.
_BEGINNING_SIZE = 2**21
_ANY_RATE_HZ = 100.0  # Files that state no rate get this one, so that their counters compare.


class Content(Enum):
    ACCELERATION = auto()
    COMPANION = auto()
    """Angular velocity or gravity, of use beside acceleration."""
    OTHER_SIGNAL = auto()
    UNREADABLE = auto()
    PAPERWORK = auto()
    """No signal, and never meant to be one."""


@dataclass(frozen=True, eq=False)
class Preview:
    source: Source
    facts: PathFacts
    content: Content
    stream: Stream | None = None
    """Its first stream, with only the first and the estimated last time, and a few values."""
    moment: datetime | None = None
    """The first date and time in a table of paperwork."""
    header_rows: int | None = None
    """The lines above the data, if the file is too long to have been seen whole."""


def preview_of(shelf: Shelf, source: Source, options: Options, *, named: bool) -> Preview:
    """A file that the caller `named` is paperwork only if its name says so."""
    facts = read_path(source.parts)
    paperwork = bool(_PAPERWORK.search(source.parts[-1])) or source.parts[-2:-1] == ("meta",)
    if BIDS_PAPERWORK.fullmatch(source.parts[-1]):
        return Preview(source, facts, Content.PAPERWORK)
    reader = None
    try:
        table = open_table(shelf, source, options, head_size=HEAD_SIZE)
        reader = TableReader(table, source.parts[-1], options)
        streams = _read_at_any_rate(reader)
    except MemoryError:
        return Preview(source, facts, Content.UNREADABLE)
    except LoadError as error:
        content = _failed_content(source, error, reader, paperwork)
        if facts.device_folder and not _MAIN_FILE.search(source.parts[-1]):
            content = Content.PAPERWORK
        if named and not paperwork and content is Content.PAPERWORK:
            content = Content.UNREADABLE
        moment = _first_moment(reader.table) if reader and paperwork else None
        return Preview(source, facts, content, moment=moment)
    accs = [stream for stream in streams if stream.quantity == "acc"]
    stream = (accs or streams)[0]
    unread_s = len(stream.times) * stream.step_s * (1 / table.share - 1)
    span = stream.times[[0, -1]] + ([-unread_s, 0] if stream.clock.descending else [0, unread_s])
    clock = replace(stream.clock, seconds=span)
    brief = replace(stream, times=span, values=stream.values[:20].copy(), clock=clock)
    facts = facts.for_sensor(stream.owner)
    if stream.titles.subject:
        facts = replace(facts, occasion=(*facts.occasion, stream.titles.subject))
    header_rows = table.layout.start if table.share < 1 and not shelf.book(source) else None
    content = Content.ACCELERATION if accs else Content.COMPANION
    return Preview(source, facts, content, brief, header_rows=header_rows)


def count_rows(shelf: Shelf, preview: Preview) -> int:
    """The rows of data in a file that has motion data."""
    assert preview.stream
    if preview.header_rows is None:
        return round(np.ptp(preview.stream.times) / preview.stream.step_s) + 1
    line_ends, block = 0, b""
    try:
        with shelf.open(preview.source) as stream:
            end = b"\n" if b"\n" in (block := stream.read(_BEGINNING_SIZE)) else b"\r"
            while following := stream.read(_BEGINNING_SIZE):
                line_ends, block = line_ends + block.count(end), following
    except LoadError:
        return 0  # It fails again, by name, when it is read.
    return line_ends + block.rstrip(b"\0\r\n ,;\t").count(end) + 1 - preview.header_rows


def beginning(shelf: Shelf, options: Options, preview: Preview) -> Stream | None:
    """The acceleration of the first minutes."""
    try:
        table = open_table(shelf, preview.source, options, head_size=_BEGINNING_SIZE)
        streams = _read_at_any_rate(TableReader(table, preview.source.parts[-1], options))
    except LoadError:
        return None
    return next((stream for stream in streams if stream.quantity == "acc"), None)


def _read_at_any_rate(reader: TableReader) -> list[Stream]:
    try:
        return reader.read()
    except MissingOptionError as error:
        if error.option != "rate_hz":
            raise
    reader.options = replace(reader.options, rate_hz=_ANY_RATE_HZ)
    return reader.read()


def _failed_content(
    source: Source, error: LoadError, reader: TableReader | None, paperwork: bool
) -> Content:
    if reader is None:
        expected = source.suffix in _EXPECTED_SUFFIXES or source.path.is_dir()
        no_table = isinstance(error, NoTableError) and (source.sheet or source.suffix == ".json")
        return Content.UNREADABLE if expected and not (paperwork or no_table) else Content.PAPERWORK
    no_axes = not any(meaning.axis for meaning in reader.meanings)
    if no_axes and (paperwork or source.suffix == ".json"):
        return Content.PAPERWORK
    unnamed = isinstance(error, MissingOptionError) and error.option == "columns"
    if not unnamed and not isinstance(error, NoAccelerometerError):
        return Content.UNREADABLE
    if reader.is_list or source.suffix not in {*_EXPECTED_SUFFIXES, ""}:
        return Content.PAPERWORK
    says_otherwise = reader.device is not UNKNOWN or reader.hint.quantity not in (None, "acc")
    return Content.UNREADABLE if unnamed and not says_otherwise else Content.OTHER_SIGNAL


def _first_moment(table: Table) -> datetime | None:
    cells = (cell for cell in table.layout.head[0] if ":" in cell)
    return next(filter(None, map(parse_moment, cells)), None)
