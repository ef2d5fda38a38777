"""Which columns of a table are the three axes of what, and of which sensor."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from data_loaders.errors import (
    LoadError,
    MissingOptionError,
    NoAccelerometerError,
    listed,
)
from data_loaders.naming.names import MOTION, Meaning, quantity_of_unit, read_name
from data_loaders.naming.units import parse_unit
from data_loaders.naming.vocabulary import fold
from data_loaders.tables.cells import to_number
from data_loaders.tables.layout import Layout, Row
from data_loaders.tables.table import Table
from physio_motif._runtime.types import FloatArray

COLUMNS_HINT = 'Name the acceleration columns: --columns X,Y,Z (columns="X,Y,Z" in Python).'


@dataclass(frozen=True)
class Triplet:
    """The x, y and z columns of one quantity."""

    columns: tuple[int, ...]
    quantity: str | None
    """None where only the values can tell."""
    unit: str | None = None
    owner: str = ""
    roles: frozenset[str] = frozenset()


def read_meanings(layout: Layout, names: list[str]) -> list[Meaning]:
    """The meaning of each column, from its name and the header rows around it."""
    groups = [_filled_forward(row) for row in layout.above]
    meanings = []
    for index, name in enumerate(names):
        meaning = read_name(name or next((row[index] for row in layout.above[:1]), ""))
        units = (parse_unit(row[index]) for row in (*layout.below, *layout.above[:1]))
        meaning = replace(meaning, unit=meaning.unit or next(filter(None, units), None))
        if meaning.axis and any("second choice" in read_name(r[index]).roles for r in layout.below):
            meaning = replace(meaning, roles=meaning.roles | {"second choice"})  # "RAW" below
        if meaning.axis and not meaning.quantity and not meaning.owner:
            for row, filled in zip(layout.above, groups, strict=True):
                group = read_name(filled[index])
                if group.quantity and any(row[1:]):  # a title has only its first cell
                    unit = meaning.unit or group.unit
                    meaning = replace(group, axis=meaning.axis, unit=unit)
                    break
        meanings.append(meaning)
    return meanings


def named_triplets(table: Table, meanings: list[Meaning]) -> list[Triplet]:
    """Every set of three columns whose names differ only in the axis."""
    by_kind: dict[Meaning, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, meaning in enumerate(meanings):
        if meaning.axis:
            kind = replace(meaning, axis=None, owner=fold(meaning.owner))
            kind = replace(kind, unit=None) if kind.quantity else kind
            by_kind[kind][meaning.axis].append(index)
    triplets = []
    for kind, axes in by_kind.items():
        for columns in zip(axes["x"], axes["y"], axes["z"], strict=False):
            unit = _common_unit(table, meanings, columns)
            by_unit = quantity_of_unit(unit)
            contradicted = kind.quantity in ("acc", "gyr") and by_unit in ("acc", "gyr")
            quantity = by_unit if contradicted else kind.quantity or by_unit
            if quantity is None and "speed" in kind.roles:
                quantity = "other signals"
            owner = meanings[columns[0]].owner
            triplets.append(Triplet(columns, quantity, unit, owner, kind.roles))
    triplets.sort(key=lambda triplet: min(triplet.columns))
    return _with_owners([t for t in triplets if t.quantity in (*MOTION, None)], table.layout)


def chosen_triplets(
    table: Table, meanings: list[Meaning], chosen: Sequence[str]
) -> tuple[list[Triplet], int | None]:
    """The triplets and the time column that the caller names."""
    indices = [_find_column(table, name) for name in chosen]
    if len(set(indices)) < len(indices):
        raise ask_columns(table, f"was given the same column twice in {listed(chosen)}.")
    time = indices.pop(0) if len(indices) % 3 else None
    triplets = [
        Triplet(tuple(columns), quantity, _common_unit(table, meanings, columns))
        for quantity, columns in (("acc", indices[:3]), ("gyr", indices[3:]))
        if columns
    ]
    return triplets, time


def unnamed_triplets(table: Table, taken: Sequence[int]) -> list[Triplet]:
    """The numbers of a table with no header, three by three, after the `taken` clocks."""
    layout = table.layout
    columns = [i for i, kind in enumerate(layout.kinds) if kind == "number" and i not in taken]
    while len(columns) % 3 and len(np.unique(head_numbers(layout, columns[0]))) == 1:
        columns.pop(0)  # the number of a subject or a device
    triplets = [tuple(columns[i : i + 3]) for i in range(0, len(columns) - 2, 3)]
    if any(last - first != 2 for first, _, last in triplets):
        raise ask_columns(table, "has no header, and its numbers do not stand in threes.")
    if len(columns) % 3 and triplets:
        values = np.column_stack([head_numbers(layout, index) for index in columns])
        values = values[np.isfinite(values).all(axis=1)]
        norms = [np.linalg.norm(values[:, i : i + 3], axis=1) for i in range(len(columns) % 3 + 1)]
        steadiness = [np.std(norm) if len(norm) else np.nan for norm in norms]
        if not steadiness[0] <= min(steadiness):  # else the spare columns may be at the front
            raise ask_columns(table, "has no header, and its columns do not come in threes.")
    return [Triplet(columns, None) for columns in triplets]


def head_numbers(layout: Layout, index: int) -> FloatArray:
    cells = (row[index] if index < len(row) else "" for row in layout.head)
    return np.array([to_number(cell, layout.decimal_comma) for cell in cells], dtype=float)


def ask_columns(table: Table, cause: str) -> MissingOptionError:
    choices = tuple(name or str(i + 1) for i, name in enumerate(table.layout.names))
    return MissingOptionError(f"{table.name} {cause} {COLUMNS_HINT}", "columns", choices)


def no_accelerometer(table: Table, meanings: list[Meaning], hint: Meaning) -> LoadError:
    """The error that says what a table holds instead, or asks for columns that may be there."""
    words = {"gyr": "angular velocity (gyroscope)", "gravity": "the direction of gravity"}
    held: dict[str, list[str]] = defaultdict(list)
    for index, meaning in enumerate(meanings):
        if table.layout.kinds[index] == "number" and not (meaning.is_time or meaning.is_counter):
            quantity = meaning.quantity or quantity_of_unit(meaning.unit)
            if meaning.axis and not meaning.quantity and quantity in (None, "acc"):
                quantity = hint.quantity or quantity
            held[quantity or "unknown"].append(table.label(index))
    partial = held.pop("acc", [])
    unknown = [*partial, *held.pop("unknown", [])]
    parts = [f"{words.get(name, name)} in {listed(labels, 3)}" for name, labels in held.items()]
    holds = "; ".join([*parts, listed(unknown)] if unknown else parts) or "no measurements"
    if len(unknown) >= 3:
        return ask_columns(table, f"has no columns named as an accelerometer's. It holds {holds}.")
    if partial:
        return LoadError(
            f"{table.name} lacks an axis of the accelerometer. It holds {holds}. "
            "Export acceleration in x, y and z."
        )
    return NoAccelerometerError(
        f"{table.name} has no accelerometer. It holds {holds}. "
        "Give the accelerometer's file with it, or export the acceleration too."
    )


def _find_column(table: Table, wanted: str) -> int:
    names = [fold(name) for name in table.layout.names]
    for spellings in (names, [name.split("(")[0].split("[")[0].strip() for name in names]):
        if fold(wanted) in spellings:
            return spellings.index(fold(wanted))
    number = wanted.lower().removeprefix("column").removeprefix("col").strip()
    if number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(names):
        return int(number) - 1
    labels = listed(map(table.label, range(len(names))), 12)
    raise ask_columns(table, f"has no column {wanted!r}. It has {labels}.")


def _common_unit(table: Table, meanings: list[Meaning], columns: Sequence[int]) -> str | None:
    units = {meanings[index].unit for index in columns} - {None}
    if len(units) > 1 and any(quantity_of_unit(unit) in MOTION for unit in units):
        labels = listed(map(table.label, columns))
        raise LoadError(f"{table.name} has different units in {labels}. Export them in one unit.")
    return units.pop() if units else None


def _with_owners(triplets: list[Triplet], layout: Layout) -> list[Triplet]:
    """Sensors side by side may repeat the same names. Then a row above may tell them apart."""
    lead = next((t for t in triplets if t.quantity in ("acc", None)), None)
    twins = [t for t in triplets if lead and replace(t, columns=lead.columns) == lead]
    if len(twins) < 2:
        return triplets
    starts = [min(twin.columns) for twin in twins]
    names = [f"sensor {number + 1}" for number in range(len(twins))]
    for row in layout.above:
        labels = [_label_at(row, start) for start in starts]
        if len(set(labels)) == len(labels) and all(labels):
            names = labels  # the topmost such row wins

    def owner(triplet: Triplet) -> str:
        before = sum(start <= min(triplet.columns) for start in starts)
        acc_comes_first = triplets[0] is twins[0] or triplet in twins
        return names[before - 1 if acc_comes_first else min(before, len(names) - 1)]

    return [replace(t, owner=owner(t)) if t.owner == twins[0].owner else t for t in triplets]


def _label_at(row: Row, index: int) -> str:
    """The label over a column. A serial number yields to a name that follows it."""
    label = _filled_forward(row)[index]
    following = next(filter(None, row[index + 1 :]), "")
    return following if label.isdecimal() and following and not following.isdecimal() else label


def _filled_forward(row: Row) -> list[str]:
    filled = [""]
    for cell in row:
        filled.append(cell or filled[-1])
    return filled[1:]
