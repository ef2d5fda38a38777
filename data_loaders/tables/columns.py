"""Which columns of a table are the three axes of what, and of which sensor."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from data_loaders.errors import (
    LoadError,
    MissingOptionError,
    NoAccelerometerError,
    listed,
    warning,
)
from data_loaders.naming.names import MOTION, Meaning, quantity_of_unit
from data_loaders.naming.vocabulary import fold
from data_loaders.tables.cells import to_number
from data_loaders.tables.headers import label_at, sensor_row
from data_loaders.tables.layout import Layout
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
        if kind.quantity in ("acc", "gyr") and len(axes) == 2:
            labels = listed(table.label(index) for columns in axes.values() for index in columns)
            table.notes.append(warning(f"Left out {labels}, which lack their third axis."))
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


def _with_owners(triplets: list[Triplet], layout: Layout) -> list[Triplet]:
    """Sensors side by side may repeat the same names. Then another row may tell them apart."""
    kinds: dict[Triplet, list[Triplet]] = defaultdict(list)
    for triplet in triplets:
        kinds[replace(triplet, columns=())].append(triplet)
    twins = next((same for kind, same in kinds.items() if kind.quantity in ("acc", None)), [])
    if len(twins) < 2:
        return triplets
    starts = [min(twin.columns) for twin in twins]
    row = sensor_row(layout, starts)
    names = [label_at(row, s) if row else f"sensor {n + 1}" for n, s in enumerate(starts)]
    owners: dict[Triplet, str] = {}
    for kind, same in kinds.items():
        if kind.owner != twins[0].owner:
            continue
        labels = [label_at(row, min(one.columns)) for one in same] if row else []
        if len(set(labels) & set(names)) < len(same):
            # With one for each sensor they come in the same order; else each is beside its own.
            after = triplets[0] is twins[0]
            places = [sum(start <= min(one.columns) for start in starts) - after for one in same]
            beside = [names[min(place, len(names) - 1)] for place in places]
            labels = names if len(same) == len(names) else beside
        owners.update(zip(same, labels, strict=True))
    return [replace(t, owner=owners.get(t, t.owner)) for t in triplets]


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
    columns = _without_flags(layout, columns)
    while len(columns) % 3 and len(np.unique(head_numbers(layout, columns[0]))) == 1:
        columns.pop(0)  # A constant first column is the number of a subject or a device.
    triplets = [tuple(columns[i : i + 3]) for i in range(0, len(columns) - 2, 3)]
    if any(last - first != 2 for first, _, last in triplets):
        raise ask_columns(table, "has no header, and its numbers do not stand in threes.")
    if triplets and _ends_in_number(layout, triplets[0][0] - 1):
        raise ask_columns(table, "has no header, and text is mixed with its first numbers.")
    if len(columns) % 3 and triplets:
        values = np.column_stack([head_numbers(layout, index) for index in columns])
        values = values[np.isfinite(values).all(axis=1)]
        norms = [np.linalg.norm(values[:, i : i + 3], axis=1) for i in range(len(columns) % 3 + 1)]
        steadiness = [np.std(norm) if len(norm) else np.nan for norm in norms]
        if not steadiness[0] <= min(steadiness):  # The spare columns may be at the front.
            raise ask_columns(table, "has no header, and its columns do not come in threes.")
    return [Triplet(columns, None) for columns in triplets]


def _without_flags(layout: Layout, columns: list[int]) -> list[int]:
    """Counters, and digital inputs side by side, are no axes."""
    numbers = {index: head_numbers(layout, index) for index in columns}
    flags = {
        index
        for index, values in numbers.items()
        if np.isin(values, (0, 1)).all() and "." not in "".join(layout.head[0][index : index + 1])
    }
    return [
        index
        for index in columns
        if not (index in flags and flags & {index - 1, index + 1})
        and not (len(numbers[index]) > 9 and np.mean(np.diff(numbers[index]) == 1) > 0.7)
    ]


def _ends_in_number(layout: Layout, index: int) -> bool:
    """Whether a column of text holds a measurement after a prefix, as in "T12 > -0.25"."""
    cells = [row[index] for row in layout.head[:20] if 0 <= index < len(row)]
    numbers = [re.search(r"[\s:=>]-?\d+[.,]\d+\s*$", cell[-40:]) for cell in cells]
    return bool(cells) and layout.kinds[index] == "text" and all(numbers)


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
