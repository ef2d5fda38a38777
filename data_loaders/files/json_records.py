"""JSON Lines, and JSON documents that hold a list of records."""

import json
import math
import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from data_loaders import limits
from data_loaders.errors import LoadError, counted
from data_loaders.limits import MAX_COLUMNS
from data_loaders.tables.cells import column_kind
from data_loaders.tables.layout import HEAD_ROWS, Layout, NoTableError, Row
from data_loaders.tables.table import Columns, RowReader, Table, table_of_cells

_DEEPEST = 8
_DAMAGED_SHARE = 0.05
_LIST_START, _BETWEEN_ITEMS = re.compile(r"\s*\[\s*"), re.compile(r"\s*,\s*")
_RECORD_START = re.compile(r'\{"|\[(?![-\d T]+:)')  # "[10:00:00]" begins a line of a log.

Fields = dict[str, Any]


def is_json_lines(head: str) -> bool:
    """Whether most of the first lines are records by themselves, unlike those of one document."""
    lines = [line.strip() for line in head[:50_000].splitlines()[:20] if line.strip()]
    whole = [line for line in lines if _RECORD_START.match(line) and line[-1] in "}]"]
    return len(whole) >= max(2, len(lines) / 2)


def is_json_document(head: str) -> bool:
    start = "".join(head[:200].split())
    return start.startswith(('{"', '[{"', "[[", "{}")) and not is_json_lines(head)


def read_json_lines(name: str, blocks: Iterable[str]) -> Table:
    damaged = 0

    def records() -> Iterator[Any]:
        nonlocal damaged
        for block in blocks:
            for line in filter(str.strip, block.split("\n")):
                try:
                    yield json.loads(line.rstrip(", "))
                except (ValueError, RecursionError):
                    damaged += 1

    table, n_records = _tabulate(name, records())
    if damaged > max(2, _DAMAGED_SHARE * n_records):
        raise LoadError(f"{name} has {damaged:,} lines that are not JSON. Export it again.")
    if damaged:
        table.notes.append(f"Left out {counted(damaged, 'line')} of incomplete JSON.")
    return table


def read_json_document(name: str, text: str) -> Table:
    try:
        is_list = _LIST_START.match(text)
        records = _items_of_list(text) if is_list else _records_in(json.loads(text), _DEEPEST)
        return _tabulate(name, records)[0]
    except LoadError:
        raise
    except (ValueError, RecursionError):
        raise LoadError(f"{name} is damaged or incomplete JSON. Export it again.") from None


def _items_of_list(text: str) -> Iterator[Any]:
    """One at a time, since all of them at once take much more memory than their values."""
    decoder, place = json.JSONDecoder(), 0
    while before := (_BETWEEN_ITEMS if place else _LIST_START).match(text, place):
        item, place = decoder.raw_decode(text, before.end())
        yield item
    if text[place:].strip() != "]":
        raise ValueError("the list has no end")


def _records_in(value: Any, depth: int) -> Iterator[Any]:
    """The items of a list; or those of every list of records in an object, under their keys."""
    if isinstance(value, list):
        yield from value
    elif isinstance(value, dict) and depth:
        columns = [v for v in value.values() if isinstance(v, list) and v and _is_plain(v[0])]
        if len(columns) >= 3:
            yield value
            return
        for key, inner in value.items():
            yield from ({key: record} for record in _records_in(inner, depth - 1))


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _flatten(value: Any, path: str, rows: list[Fields], row: int, depth: int) -> None:
    """Lay a record out as rows. A list is a packet of samples, which go in successive rows."""
    if isinstance(value, dict) and depth:
        for key, inner in value.items():
            _flatten(inner, f"{path}.{key}" if path else key, rows, row, depth - 1)
    elif isinstance(value, list) and depth:
        if not path:
            rows[row].update({f"#{index}": cell for index, cell in enumerate(value)})
        elif len(value) == 3 and all(map(_is_plain, value)) and path[-1] not in "xyzXYZ":
            _flatten(dict(zip("xyz", value, strict=True)), path, rows, row, depth - 1)
        else:
            rows.extend({} for _ in range(row + len(value) - len(rows)))
            for offset, inner in enumerate(value):
                _flatten(inner, path, rows, row + offset, depth - 1)
    else:
        rows[row][path] = value


def _tabulate(name: str, records: Iterable[Any]) -> tuple[Table, int]:
    cells: dict[str, tuple[array[int], list[Any]]] = {}  # Each column has its rows and values.
    n_rows = n_records = n_cells = 0
    for record in records:
        rows: list[Fields] = [{}]
        _flatten(record, "", rows, 0, _DEEPEST)
        shared = {key: value for key, value in rows[0].items() if _is_label(value)}
        n_cells += len(rows) * (1 + len(shared)) + sum(map(len, rows[1:])) + len(rows[0])
        if n_cells > limits.MAX_JSON_CELLS:
            raise LoadError(
                f"{name} has more values than the limit of {limits.MAX_JSON_CELLS:,} for JSON. "
                "Export it as CSV."
            )
        for row in rows:
            for key, value in (shared | row).items():
                places, values = cells.get(key) or cells.setdefault(key, (array("i"), []))
                places.append(n_rows)
                values.append(value)
            n_rows += 1
        n_records += 1
        if len(cells) > MAX_COLUMNS:
            raise LoadError(
                f"{name} has more fields than the limit of {MAX_COLUMNS:,}. Export it as CSV."
            )
    columns = list(cells.values())
    kinds = [column_kind(map(_as_text, values[:50])) for _, values in columns]
    if "number" not in kinds:
        raise NoTableError(f"{name} holds no records of measurements. Export the recording again.")
    firsts = [dict(islice(zip(*column, strict=True), HEAD_ROWS)) for column in columns]
    head: list[Row] = [
        [_as_text(first.get(row)) for first in firsts] for row in range(min(n_rows, HEAD_ROWS))
    ]
    layout = Layout(["" if key.startswith("#") else key for key in cells], kinds, head)

    def read(reader: RowReader) -> Columns:
        found = {}
        for index in (*reader.numbers, *reader.texts):
            places, values = columns[index]
            if index in reader.numbers and all(type(value) is float for value in values):
                part = np.array(values)
            else:
                part = reader.read_column(index, [_as_text(value) for value in values])
            found[index] = np.full(n_rows, math.nan if index in reader.numbers else b"", part.dtype)
            found[index][np.asarray(places)] = part
        return found

    return table_of_cells(name, layout, n_rows, read), n_records


def _is_label(value: Any) -> bool:
    """Words, such as a sensor's name, hold for a whole packet; a time only for its first row."""
    return isinstance(value, str) and any(map(str.isalpha, value[:4]))


def _as_text(value: Any) -> str:
    return str(value) if value is not None and _is_plain(value) else ""
