"""Finding the table among rows of cells: title lines, header rows, then data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from data_loaders.errors import LoadError
from data_loaders.limits import MAX_COLUMNS
from data_loaders.naming.names import read_name
from data_loaders.naming.units import parse_unit
from data_loaders.tables.cells import Kind, column_kind, kind_of, uses_decimal_comma

HEAD_ROWS = 600  # A table must begin within this many rows.
_SAMPLE_ROWS = 24
_MOST_HEADER_ROWS = 5
# Such a caption may stand before the names, and heads no column.
_NAMES_CAPTION = re.compile(r"(?i)[#;%/]+|\W*(headers?|columns|fields)\W*")
_VALUES: tuple[Kind, ...] = ("number", "stamp")

Row = Sequence[str]


class NoTableError(LoadError):
    """The text has no rows of numbers."""


@dataclass(frozen=True)
class Layout:
    names: list[str]
    """One for each column; empty strings where there is no header."""
    kinds: list[Kind]
    head: list[Row]
    """The first rows of data."""
    start: int = 0
    """The index of the first row of data."""
    titles: list[Row] = field(default_factory=list)
    """All rows above the names."""
    above: list[Row] = field(default_factory=list)
    """The title rows that touch the names, nearest first. They may name groups of columns."""
    below: list[Row] = field(default_factory=list)
    """Rows between the names and the data, such as units."""
    decimal_comma: bool = False

    def label(self, index: int) -> str:
        return self.names[index] or f"column {index + 1}"


def find_layout(rows: Sequence[Row], name: str) -> Layout:
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise LoadError(
            f"{name} has more columns than the limit of {MAX_COLUMNS:,}. "
            "Export one row for each sample, with only the motion columns."
        )
    start = _first_data_row(rows)
    if start is None:
        raise NoTableError(
            f"{name} holds no rows of measurements. Export the recording again, as CSV."
        )
    header = _names_row(rows, start)
    body = [row for row in rows[start:] if any(map(str.strip, row))]
    columns = list(zip_longest(*body[:_SAMPLE_ROWS], *spread(body), fillvalue=""))
    names = [] if header is None else [cell.strip() for cell in rows[header]]
    width = max(len(names), len(columns))
    kinds = [column_kind(column) for column in columns] + ["empty"] * (width - len(columns))
    if _has_row_numbers(names, columns, kinds):
        names.insert(0, "")
    elif len(names) > len(columns) and _NAMES_CAPTION.fullmatch(names[0]):
        del names[0]
        width, kinds = width - 1, kinds[:-1]

    def padded(row: Row) -> list[str]:
        return [cell.strip() for cell in row[:width]] + [""] * (width - len(row))

    titles = rows[: start if header is None else header]
    above = []
    # Bare axes need the rows above them, even if an empty row comes between.
    bare = sum(name.lower() in ("x", "y", "z") for name in names) >= 6
    near = [row for row in titles if _filled(row) or not bare][:-_MOST_HEADER_ROWS:-1]
    for row in [] if header is None else near:
        if not _filled(row):
            break
        above.append(padded(row))
    return Layout(
        padded(names),
        kinds,
        body,
        start,
        [row for row in titles if _filled(row)],
        [*above],
        [] if header is None else [padded(row) for row in rows[header + 1 : start]],
        uses_decimal_comma(columns),
    )


def spread(rows: Sequence, count: int = _SAMPLE_ROWS) -> Sequence:
    """About `count` rows from all over, the last among them."""
    return rows[:: -max(1, len(rows) // count)][::-1]


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _first_data_row(rows: Sequence[Row]) -> int | None:
    filled = [index for index, row in enumerate(rows) if any(map(str.strip, row))]
    sample = [[kind_of(cell) for cell in rows[i]] for i in (*spread(filled), *filled[-3:])]
    sample = [kinds for kinds in sample if any(kind in _VALUES for kind in kinds)]
    if not sample:
        return None
    # The fullest rows with the least text show which columns hold values.
    model = max(reversed(sample), key=lambda k: sum(map(k.count, _VALUES)) - k.count("text") / 2)
    value_columns = [index for index, kind in enumerate(model) if kind in _VALUES]

    def count(row: Row, wanted: tuple[str, ...]) -> int:
        return sum(index < len(row) and kind_of(row[index]) in wanted for index in value_columns)

    def is_data(row: Row) -> bool:
        values = count(row, _VALUES)
        return values >= min(2, len(value_columns)) and values >= 2 * count(row, ("text",))

    for place, index in enumerate(filled):
        if is_data(rows[index]) and not _numbers_the_columns(rows[index]):
            following = [rows[later] for later in filled[place + 1 : place + 4]]
            ends_file = len(following) < 3  # Words in the last rows are a footer, not a header.
            if ends_file or not any(_is_header(row) for row in following):
                return _with_sparse_rows(rows, index)
    return None


def _is_header(row: Row) -> bool:
    kinds = [kind_of(cell) for cell in row]
    return kinds.count("text") >= 2 and not any(kind in _VALUES for kind in kinds)


def _numbers_the_columns(row: Row) -> bool:
    """The header that a table with no names gets from a script: 0, 1, 2..."""
    return len(row) > 2 and [cell.strip() for cell in row] == [str(i) for i in range(len(row))]


def _with_sparse_rows(rows: Sequence[Row], start: int) -> int:
    """Move the start up over rows that hold no words, such as a time alone."""
    while start and not _numbers_the_columns(rows[start - 1]):
        if any(kind_of(cell) == "text" for cell in rows[start - 1]):
            break
        start -= 1
    while not _filled(rows[start]):
        start += 1
    return start


def _names_row(rows: Sequence[Row], start: int) -> int | None:
    """Of the rows just above the data, the one that names most columns."""
    width = max(map(_filled, rows[start : start + _SAMPLE_ROWS]))

    def merit(index: int) -> tuple[int, int, int]:
        words = [cell.strip() for cell in rows[index] if kind_of(cell) == "text"]
        names = [word for word in words if not parse_unit(word)]
        meanings = [read_name(word) for word in names]
        return sum(bool(m.axis) for m in meanings) // 3, len(set(names)), index

    def is_wide(index: int) -> bool:
        words = sum(kind_of(cell) == "text" for cell in rows[index])
        return 2 * words > width or merit(index)[0] > 0

    near = [index for index in range(start) if _filled(rows[index])][-_MOST_HEADER_ROWS:]
    return max(filter(is_wide, near), key=merit, default=None)


def _has_row_numbers(names: list[str], columns: Sequence[Row], kinds: list[Kind]) -> bool:
    """R writes row numbers with no name above them, which shifts the header by one."""
    first = [cell.strip() for cell in columns[0][:3]]
    shifted = len(names) == len(columns) - 1 and kinds[-1] != "empty"
    return shifted and first == ["1", "2", "3"] and not read_name(names[0]).is_counter
