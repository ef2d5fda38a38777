"""Tables whose rows come from several sensors, told apart by a column."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from data_loaders.errors import LoadError
from data_loaders.limits import MAX_SENSORS
from data_loaders.naming.vocabulary import fold
from data_loaders.tables.columns import Triplet, head_numbers
from data_loaders.tables.layout import Layout
from data_loaders.tables.table import BLANKS

Rows = slice | NDArray[np.intp]

_FEWEST_ROWS = 10
_TRIAL_ROWS = 1_000
_MOST_TURNS = 6
_SENSOR_COLUMN = re.compile(
    r"(device|sensor|imu|node)[ _.]?(name|id|tag|number|type|location|address)?"
    r"|(mac[ _]?)?address|mac|placement|body[ _]?(part|location)|设备(名称|编号|地址)"
)


def find_label_columns(layout: Layout, triplet: Triplet, taken: Collection[int]) -> list[int]:
    """Columns that name a sensor, or whose labels take turns and explain the values' jumps."""
    free = [i for i, kind in enumerate(layout.kinds) if i not in taken and kind != "empty"]
    named = [i for i in free if _SENSOR_COLUMN.fullmatch(fold(layout.names[i]).strip(" ()"))]
    if named or not free:
        return named
    for index in free:
        first_cells = ("".join(row[index : index + 1]) for row in layout.head[:3])
        if layout.kinds[index] == "number" and any("." in cell for cell in first_cells):
            continue
        labels = np.array([row[index].strip() if index < len(row) else "" for row in layout.head])
        distinct = np.unique(labels)
        turns = (labels[1:] != labels[:-1]).sum()
        if 2 <= len(distinct) <= min(MAX_SENSORS, len(labels) / 4) and turns > 2 * len(distinct):
            values = np.column_stack([head_numbers(layout, axis) for axis in triplet.columns])
            within = np.concatenate([_jumps(values[labels == label]) for label in distinct])
            across = _jumps(values)
            if len(within) and len(across) and within.mean() < 0.5 * across.mean():
                return [index]
    return []


def split_rows(columns: list[NDArray[np.bytes_]], name: str) -> dict[str, Rows]:
    """The rows of each label. With no label columns, all rows go under the empty label."""
    if not columns or not len(columns[0]):
        return {"": slice(None)}
    joined = columns[0]
    for column in columns[1:]:
        if (column != column[0]).any():
            joined = np.strings.add(np.strings.add(joined, b" "), column)
    labels, firsts, codes, counts = np.unique(joined, True, True, True)
    usual = counts >= min(_FEWEST_ROWS, counts.max() / _FEWEST_ROWS)  # Rare labels are garbled.
    kept = [code for code in np.argsort(firsts) if usual[code] and labels[code] not in BLANKS]
    if len(kept) > 4 * MAX_SENSORS:  # Each sensor may log several quantities.
        raise too_many_sensors(name, len(kept))
    texts = [labels[code].decode(errors="replace").strip() for code in kept]
    if len(kept) <= 1:
        return {"".join(texts): slice(None)}
    return {text: np.flatnonzero(codes == code) for text, code in zip(texts, kept, strict=True)}


def too_many_sensors(name: str, count: int) -> LoadError:
    return LoadError(
        f"{name} has {count:,} sensors; the limit is {MAX_SENSORS}. Export those that you need."
    )


def refuse_mixed_rows(values: np.ndarray, name: str) -> None:
    """Rows that resemble the row some turns before, not the row just before, are mixed sensors."""
    values = values[:_TRIAL_ROWS]
    if len(values) < 8 * _MOST_TURNS or not np.isfinite(values).all():
        return
    next_row = np.median(_jumps(values))
    next_turn = min(np.median(_jumps(values, turn)) for turn in range(2, _MOST_TURNS + 1))
    if next_row > max(5 * next_turn, 0.1 * np.abs(values).sum(axis=1).mean()) and next_turn > 0:
        raise LoadError(
            f"{name} seems to hold rows of several sensors in turn, with no column that says "
            'which. Export it with a column named "sensor", or one file for each.'
        )


def _jumps(values: np.ndarray, rows: int = 1) -> np.ndarray:
    """How much each row differs from an earlier one."""
    jumps = np.abs(values[rows:] - values[:-rows]).sum(axis=1)
    return jumps[np.isfinite(jumps)]
