"""Headers of several rows: sensor over quantity over axis over unit, in any order."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from data_loaders.naming.names import Meaning, read_name
from data_loaders.naming.units import TIME_UNITS, parse_unit
from data_loaders.tables.layout import Layout, Row
from data_loaders.tables.titles import rate_in_cell


def read_meanings(layout: Layout, names: list[str]) -> list[Meaning]:
    """The meaning of each column, from its name and the header rows around it."""
    # A row with only its first cell filled is a title, and heads no columns.
    rows = [row for row in (*layout.above, *layout.below) if any(row[1:])]
    groups = [_filled_forward(row) for row in rows]
    meanings = []
    for index, name in enumerate(names):
        meaning = read_name(name or next((row[index] for row in layout.above[:1]), ""))
        if not name or parse_unit(name) in TIME_UNITS:
            around = (read_name(row[index]) for row in rows)
            if time := next((one for one in around if "time" in one.roles), None):
                meaning = replace(time, unit=time.unit or parse_unit(name))
        units = (parse_unit(row[index]) for row in (*layout.below, *layout.above[:1]))
        meaning = replace(meaning, unit=meaning.unit or next(filter(None, units), None))
        if meaning.axis and not meaning.quantity and not meaning.owner:
            above = (read_name(group[index]) for group in groups)
            if group := next((g for g in above if g.quantity or "second choice" in g.roles), None):
                meaning = replace(group, axis=meaning.axis, unit=meaning.unit or group.unit)
        # A row below the names may mark a column as raw.
        if meaning.axis and any("second choice" in read_name(r[index]).roles for r in layout.below):
            meaning = replace(meaning, roles=meaning.roles | {"second choice"})
        meanings.append(meaning)
    return meanings


def sensor_row(layout: Layout, starts: Sequence[int]) -> Row | None:
    """The topmost header row that has another label at each of the columns `starts`."""
    for row in (*layout.above[::-1], *layout.below):
        labels = [label_at(row, start) for start in starts]
        names = [
            text for text in labels if text and not parse_unit(text) and not rate_in_cell(text)
        ]
        if len(set(names if row in layout.below else filter(None, labels))) == len(starts):
            return row
    return None


def label_at(row: Row, index: int) -> str:
    """The label over a column. A lone serial number yields to a name that follows it."""
    label = _filled_forward(row)[index]
    following = next(filter(None, row[index + 1 :]), "")
    return following if label.isdecimal() and following and not following.isdecimal() else label


def _filled_forward(row: Row) -> list[str]:
    return list(accumulate(row, lambda before, cell: cell or before, initial=""))[1:]
