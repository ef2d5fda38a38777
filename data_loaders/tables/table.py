"""Table: the one form that every container takes before its columns get a meaning."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from data_loaders.errors import LoadError, counted
from data_loaders.naming.names import Meaning
from data_loaders.tables.cells import to_number
from data_loaders.tables.layout import Layout, Row
from data_loaders.tables.titles import Titles

TEXT_BYTES = 64  # A time stamp or a sensor's name is cut to this many bytes.
BLANKS = (b"", b"nan")  # In a column that is read as text, these are empty cells.
_UNREADABLE_SHARE = 0.05  # If a larger share of cells is no number, the column is refused.
_SUMMARY = re.compile(r"(?i)\s*(totals?|sum(me)?|mean|average|median|min|max|gesamt)\b")

Columns = dict[int, np.ndarray]
"""By index: float64 with NaN where a cell is missing, or UTF-8 bytes."""


@dataclass(frozen=True)
class Description:
    """What a binary file's header, or a file beside the table, says of it."""

    titles: Titles = field(default_factory=Titles)
    meanings: list[Meaning] | None = None
    """One for each column, in place of what their names suggest."""
    usual_acc_unit: str | None = None
    pauses: tuple[tuple[float, float], ...] = ()
    """Where the clock stood still: its reading then, and for how many seconds."""
    maker: str | None = None
    """The name of one of the `DEVICES`."""


@dataclass(frozen=True)
class Table:
    name: str
    """What errors call it."""
    layout: Layout
    read: Callable[[Collection[int], Collection[int]], Columns]
    """Read some columns as numbers and others as text. It adds to `notes`."""
    notes: list[str] = field(default_factory=list)
    share: float = 1.0
    """How much of the source this is; below 1 when only its beginning was asked for."""
    described: Description = field(default_factory=Description)
    is_stretch: bool = False
    """Whether it holds only the stretch of time that the caller asked for."""

    def label(self, index: int) -> str:
        return self.layout.label(index)


class RowReader:
    """Turns rows of any cells into columns, one cell at a time, and counts what was wrong."""

    def __init__(self, layout: Layout, numbers: Collection[int], texts: Collection[int]) -> None:
        self.layout, self.numbers, self.texts = layout, numbers, texts
        self.skipped = 0
        self.unreadable: Counter[int] = Counter()
        self.examples: dict[int, str] = {}

    def read(self, rows: Sequence[Row]) -> Columns:
        rows = [row for row in rows if self._is_data(row)]
        return {
            index: self.read_column(index, [row[index] if index < len(row) else "" for row in rows])
            for index in (*self.numbers, *self.texts)
        }

    def read_column(self, index: int, cells: Sequence[str]) -> np.ndarray:
        if index in self.numbers:
            return np.array([self._number(index, cell) for cell in cells], dtype=float)
        encoded = [cell.strip().encode(errors="replace")[:TEXT_BYTES] for cell in cells]
        return np.array(encoded, dtype=np.bytes_)

    def report(self, name: str, notes: list[str], n_rows: int) -> None:
        """Add notes on what was passed over, or refuse a column that is not numbers."""
        if self.layout.decimal_comma:
            notes.append("Commas in numbers were read as decimal marks.")
        if self.skipped:
            notes.append(f"Left out {counted(self.skipped, 'row')} of text or totals.")
        for index, count in self.unreadable.items():
            cells = (
                f"{counted(count, 'cell')} in {self.layout.label(index)}, "
                f"such as {self.examples[index][:40]!r}"
            )
            if count > max(3, _UNREADABLE_SHARE * n_rows):
                raise LoadError(
                    f"{name} has no plain number in {cells}. "
                    "Save the column as plain numbers, such as -1.25."
                )
            notes.append(f"There is no number in {cells}; taken as missing.")

    def _is_data(self, row: Row) -> bool:
        first = next((cell for cell in row if cell.strip()), None)
        if first is None:
            return False
        if to_number(first) is None:
            no_values = all(to_number(cell) is None for cell in row if cell.strip())
            if no_values or (self.layout.kinds[0] != "text" and _SUMMARY.match(first)):
                self.skipped += 1
                return False
        return True

    def _number(self, index: int, cell: str) -> float:
        number = to_number(cell, self.layout.decimal_comma)
        if number is None:
            self.unreadable[index] += 1
            self.examples.setdefault(index, cell)
            return math.nan
        return number


def table_of_cells(
    name: str, layout: Layout, n_rows: int, read_with: Callable[[RowReader], Columns]
) -> Table:
    """A table whose cells are all in memory. `read_with` gives the columns that a reader wants."""

    def read(numbers: Collection[int], texts: Collection[int]) -> Columns:
        reader = RowReader(layout, numbers, texts)
        columns = read_with(reader)
        reader.report(name, notes, n_rows)
        return columns

    notes: list[str] = []
    return Table(name, layout, read, notes)


def join_blocks(blocks: list[Columns]) -> Columns:
    """Join pieces of the same columns, freeing each piece as it goes."""
    return {i: np.concatenate([block.pop(i) for block in blocks]) for i in list(blocks[0])}
