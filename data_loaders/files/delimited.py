"""Delimited text. A block that the fast parsers reject is read cell by cell."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from data_loaders.errors import LoadError, counted
from data_loaders.tables.cells import kind_of
from data_loaders.tables.layout import HEAD_ROWS, Layout, Row, find_layout, spread
from data_loaders.tables.table import TEXT_BYTES, Columns, RowReader, Table, join_blocks

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)
_TEXT = f"S{TEXT_BYTES}"
_LARGE_TEXT = 4_000_000  # Beyond this many characters, Arrow is worth its slow import.
_RAGGED_SHARE = 0.05  # If more rows than this differ in length, that is the format, not damage.
_WORD_WITH_UNIT = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')


def read_delimited(name: str, head: str, blocks: Callable[[], Iterable[str]]) -> Table:
    """The table in a text that begins with `head`. `blocks` gives all of the text."""
    lines = head.split("\n", HEAD_ROWS)[:HEAD_ROWS]
    delimiter = find_delimiter(lines)
    layout = find_layout([_split(line, delimiter) for line in lines], name)
    layout = _checked_header(layout, delimiter, name)

    def read(numbers: Collection[int], texts: Collection[int]) -> Columns:
        reader = _BlockReader(layout, numbers, texts, delimiter)
        columns = join_blocks([reader.read_block(b) for b in _data(blocks(), layout.start)])
        reader.report(name, notes, len(next(iter(columns.values()))))
        return columns

    notes: list[str] = []
    return Table(name, layout, read, notes)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACES:
        return [word.strip('"') for word in _WORD_WITH_UNIT.findall(line)]
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(delimiter)


def find_delimiter(lines: list[str]) -> str:
    """The one that gives most values. Commas and spaces also occur in values, so they yield."""
    filled = [line[:2000] for line in lines if line.strip()]
    sample = [*spread(filled, 8), *filled[-3:]]

    def values(delimiter: str) -> float:
        rows = [_split(line, delimiter) for line in sample if delimiter in line]
        if delimiter == _SPACES:  # Spaces around another delimiter only pad it.
            rows = [row for row in rows if not any(cell[-1:] in _DELIMITERS for cell in row)]
        count = sum(kind_of(cell) in ("number", "stamp") for row in rows for cell in row)
        return count * (1 if delimiter in (",", _SPACES) else 2)

    return max(_DELIMITERS, key=values)


def _checked_header(layout: Layout, delimiter: str, name: str) -> Layout:
    """Names that do not line up with the cells below them would put values in wrong columns."""
    named = max((index + 1 for index, cell in enumerate(layout.names) if cell), default=0)
    used = max(index + 1 for index, kind in enumerate(layout.kinds) if kind != "empty")
    if delimiter == _SPACES and named != used:
        titles = [*layout.titles, layout.names]
        return replace(layout, names=[""] * used, kinds=layout.kinds[:used], titles=titles)
    no_points = not any("." in cell for row in layout.head[:20] for cell in row[1:])
    if delimiter == "," and 0 < named <= used - 3 and no_points:
        raise LoadError(
            f"{name} has {named} column names but {used} cells a row: commas seem to serve as both "
            "separator and decimal mark. Export it with decimal points, or with semicolons."
        )
    return layout


def _data(blocks: Iterable[str], start: int) -> Iterator[str]:
    """The blocks without the first `start` lines."""
    for block in blocks:
        if start:
            *skipped, block = block.split("\n", start)
            start -= len(skipped)
        yield "" if start else block


class _BlockReader(RowReader):
    def __init__(
        self, layout: Layout, numbers: Collection[int], texts: Collection[int], delimiter: str
    ) -> None:
        super().__init__(layout, numbers, texts)
        self.delimiter = delimiter
        self.width = Counter(map(len, layout.head)).most_common(1)[0][0]
        self.damaged = self.characters = 0
        self.cut_short = False

    def read_block(self, block: str) -> Columns:
        if not block.endswith("\n"):
            block = self._without_half_row(block)
        self.characters += len(block)
        parsers = [self._parse_with_numpy, self._parse_with_arrow]
        for parse in parsers[::-1] if self.characters > _LARGE_TEXT else parsers:
            if columns := parse(block):
                return columns
        rows = [_split(line, self.delimiter) for line in block.split("\n") if line.strip()]
        return self.read(self._without_damage(rows))

    def report(self, name: str, notes: list[str], n_rows: int) -> None:
        super().report(name, notes, n_rows)
        if self.cut_short:
            notes.append("Left out the last row, which is only half written.")
        if self.damaged:
            rows = counted(self.damaged, "row")
            notes.append(f"Took {rows} with too few or too many cells as missing.")

    def _parse_with_numpy(self, block: str) -> Columns | None:
        """For a block of whole rows of plain numbers."""
        spaced = self.delimiter == _SPACES
        lines = block.count("\n")
        cells = len(block.split()) if spaced else block.count(self.delimiter) + lines
        if not block.strip() or cells != self.width * lines or block.count('"') % 2:
            return None
        if self.layout.decimal_comma:
            block = block.replace(",", ".")
        if not block.isascii():
            block = block.encode().decode("latin-1")  # NumPy stores text as Latin-1 bytes.
        wanted = [*self.numbers, *self.texts]
        types = [(str(i), "f8" if i in self.numbers else _TEXT) for i in wanted]
        try:
            records = np.loadtxt(
                block.split("\n"),
                dtype=types,
                delimiter=None if spaced else self.delimiter,
                usecols=wanted,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return None
        if len(records) != lines:
            return None
        return {i: _compact(records[str(i)]) for i in wanted}

    def _parse_with_arrow(self, block: str) -> Columns | None:
        """Several times faster, and it takes empty cells; but it is slow to import."""
        if self.delimiter == _SPACES or block.count('"') % 2:
            return None
        import pyarrow as pa
        from pyarrow import csv as arrow_csv

        empty_row = re.compile(rf"\n[ {re.escape(self.delimiter)}]+(?=\n)")
        content = empty_row.sub("", f"\n{block}").encode()
        wanted = [*self.numbers, *self.texts]
        types = {str(i): pa.float64() if i in self.numbers else pa.binary() for i in wanted}
        names = [str(index) for index in range(self.width)]
        try:
            parsed = arrow_csv.read_csv(
                pa.BufferReader(content),
                arrow_csv.ReadOptions(column_names=names, use_threads=False),
                arrow_csv.ParseOptions(delimiter=self.delimiter),
                arrow_csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=["", " ", "n/a"],
                    decimal_point="," if self.layout.decimal_comma else ".",
                ),
            )
        except pa.ArrowException:
            return None
        if not parsed.num_rows:
            return None
        return {
            i: _compact(parsed[str(i)].to_numpy().astype(float if i in self.numbers else _TEXT))
            for i in wanted
        }

    def _without_half_row(self, block: str) -> str:
        """A last row with no line end is cut if it lacks cells, or digits in its last cell."""
        *before, last = (_split(line, self.delimiter) for line in block.rsplit("\n", 50)[-50:])
        if before and any(map(str.strip, last)):
            digits = min(_decimals(row[-1]) if row else 0 for row in before)
            short = len(last) < min(map(len, before))
            if short or (len(before) > 10 and _decimals(last[-1]) < min(digits, 7)):
                self.cut_short = True
                return block[: block.rfind("\n") + 1]
        return block + "\n"

    def _without_damage(self, rows: list[list[str]]) -> list[Row]:
        """A row that lost or gained a cell has values in wrong columns. It keeps only its place."""

        def is_odd(row: Row) -> bool:
            if len(row) >= self.width:
                return any(kind_of(cell) == "number" for cell in row[self.width :])
            lacking = self.layout.kinds[len(row) : self.width]
            return "number" in lacking and any(kind_of(cell) == "number" for cell in row[1:])

        odd = [is_odd(row) for row in rows]
        if sum(odd) > max(2, _RAGGED_SHARE * len(rows)):
            return [*rows]
        self.damaged += sum(odd)
        return [["nan"] if damaged else row for row, damaged in zip(rows, odd, strict=True)]


def _decimals(cell: str) -> int:
    match = re.fullmatch(r"\s*[-+]?\d*[.,](\d*)([eE][-+]?\d+)?\s*", cell)
    return len(match[1]) + len(match[2] or "") if match else 0


def _compact(column: np.ndarray) -> np.ndarray:
    if column.dtype.kind != "S":
        return column.copy()
    column = np.strings.strip(column, b' \t"')
    return column.astype(f"S{max(1, np.strings.str_len(column).max())}")
