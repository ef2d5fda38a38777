"""Tables whose rows come from several sensors, told apart by a column."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from data_loaders.errors import LoadError
from data_loaders.limits import MAX_SENSORS
from data_loaders.tables.columns import Triplet, head_numbers
from data_loaders.tables.layout import Layout
from data_loaders.words.vocabulary import fold

Rows = slice | NDArray[np.intp]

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
        if layout.kinds[index] == "number" and any(
            "." in "".join(r[index : index + 1]) for r in layout.head[:3]
        ):
            continue
        labels = np.array([row[index].strip() if index < len(row) else "" for row in layout.head])
        distinct = np.unique(labels)
        turns = (labels[1:] != labels[:-1]).sum()
        if 2 <= len(distinct) <= min(MAX_SENSORS, len(labels) / 4) and turns > 2 * len(distinct):
            values = np.column_stack([head_numbers(layout, axis) for axis in triplet.columns])
            within = np.concatenate([_jumps(values[labels == label]) for label in distinct])
            if np.nanmean(within) < 0.5 * np.nanmean(_jumps(values)):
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
    labels, firsts, codes = np.unique(joined, return_index=True, return_inverse=True)
    if len(labels) > 4 * MAX_SENSORS:  # each sensor may log several quantities
        raise too_many_sensors(name, len(labels))
    texts = [label.decode(errors="replace").strip() for label in labels]
    if sum(text not in ("", "nan") for text in texts) <= 1:
        return {next((text for text in texts if text not in ("", "nan")), ""): slice(None)}
    return {
        texts[code]: np.flatnonzero(codes == code)
        for code in np.argsort(firsts)
        if texts[code] not in ("", "nan")
    }


def too_many_sensors(name: str, count: int) -> LoadError:
    return LoadError(
        f"{name} has {count:,} sensors; the limit is {MAX_SENSORS}. Export those that you need."
    )


def _jumps(values: np.ndarray) -> np.ndarray:
    return np.abs(np.diff(values, axis=0)).sum(axis=1)
