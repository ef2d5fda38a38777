"""Finding the sensors among named arrays.

Arrays of one length in one group make a table, with the clock and the rate that stand nearest to
them. Each table is listed like a file, so the usual evidence tells which are one recording.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from data_loaders.binary.array_files import Place, Tree
from data_loaders.binary.book import Request, check_length, parsing, table_of_arrays
from data_loaders.clock.stamps import parse_moment
from data_loaders.clock.time_column import Rate, TimeColumn
from data_loaders.errors import NoAccelerometerError, listed
from data_loaders.limits import MAX_COLUMNS
from data_loaders.naming.names import MOTION, read_name
from data_loaders.naming.paths import names_a_sensor
from data_loaders.naming.units import parse_unit
from data_loaders.tables.table import Description, Table
from data_loaders.tables.titles import ZONE_KEY, Titles, rate_in_cell, zone_named
from physio_motif._runtime.types import FloatArray

_FEWEST_SAMPLES = 10
_TRIAL_ROWS = 2_000
_RATE_KEY = r"fs|sf|sr|hz|(?:sampl(?:e|ing)[ _]?|s)?(?:rate|freq(?:uency)?)(?:[ _]?hz)?"
_NAMES_KEY = r"(?:col(?:umn)?|channel|variable)?[ _]?(?:names|labels|headers?)|columns|channels"
_STAGES = ("calibrated", "raw")  # In APDM's older files, these groups hold the same sensor.


@dataclass(frozen=True)
class _Array:
    place: Place
    group: Place
    """Where the sensor's arrays are. The rest of the place names this one."""
    values: Any

    @property
    def name(self) -> str:
        return " ".join(self.place[len(self.group) :]).strip()

    @property
    def length(self) -> int:
        """Samples may run down or across: MATLAB stores a matrix transposed."""
        return max(self.values.shape)

    @property
    def width(self) -> int:
        return self.values.size // self.length

    @property
    def is_motion(self) -> bool:
        meaning = read_name(f"{self.name} x" if self.width == 3 else self.name)
        return meaning.quantity in MOTION and bool(meaning.axis) and self.width in (1, 3)

    @property
    def is_clock(self) -> bool:
        return self.width == 1 and read_name(self.name).is_time

    def read(self, rows: slice) -> FloatArray:
        down = self.values.shape[0] == self.length
        part = np.array(self.values[rows] if down else self.values[:, rows].T, dtype=float)
        return part.reshape(len(part), self.width)


class ArrayTree:
    def __init__(self, tree: Tree, name: str, kind: str) -> None:
        self._tree, self._kind = tree, kind
        self._facts: dict[Place, dict[str, Any]] = defaultdict(dict)
        for place, value in tree.items():
            if isinstance(value, str | float | list):
                self._facts[place[:-1]][place[-1]] = value
        self._by_group: dict[tuple[Place, int], list[_Array]] = defaultdict(list)
        for place, values in tree.items():
            shape = getattr(values, "shape", ())
            if 1 <= len(shape) <= 2 and max(shape) >= _FEWEST_SAMPLES and min(shape):
                array = _Array(place, _group_of(place), values)
                if array.width <= MAX_COLUMNS:
                    self._by_group[array.group, array.length].append(array)
        self._sheets = dict(self._named_tables()) or dict(self._unnamed_tables())
        self.sheet_names = [*self._sheets] if len(self._sheets) > 1 else []

    def table(self, sheet: str | None, name: str, request: Request) -> Table:
        if not self._sheets:
            raise self._nothing_to_read(name)
        arrays = self._sheets[sheet] if sheet else next(iter(self._sheets.values()))
        lead = arrays[0]
        clocks = self._clocks_for(lead)
        with parsing(name, self._kind):
            titles = self._titles(lead)
            rows, share, titles, is_stretch = _rows_for(name, lead, clocks, titles, request)
            check_length(name, len(range(lead.length)[rows]) * max(1, lead.width // 9))
            names = [column for array in arrays for column in self._column_names(array)]
            # With no names, only a clock that comes first is told from the measurements. But a
            # caller who numbers the columns counts those of the matrix.
            blank = not any(names) and not request.columns
            ordered = [*clocks[:1], *arrays] if blank else [*arrays, *clocks]
            columns = [column for array in ordered for column in array.read(rows).T]
        names = [""] * len(columns) if blank else names + [clock.name for clock in clocks]
        described = Description(titles, maker="APDM" if self._is_apdm() else None)
        return table_of_arrays(name, names, columns, described, share=share, is_stretch=is_stretch)

    def _named_tables(self) -> Iterator[tuple[str, list[_Array]]]:
        found = {
            key: motion
            for key, arrays in self._by_group.items()
            if (motion := [array for array in arrays if array.is_motion])
        }
        for (group, _), arrays in found.items():
            alone = sum(other == group for other, _ in found) == 1
            place = [*group] if alone else [*group[:-1], " ".join([*group[-1:], arrays[0].name])]
            yield "/".join(place) or "top", arrays

    def _unnamed_tables(self) -> Iterator[tuple[str, list[_Array]]]:
        """Each wide matrix; or else all narrow arrays of a group, side by side."""
        for (group, length), arrays in self._by_group.items():
            arrays = [array for array in arrays if not array.is_clock]
            if wide := [array for array in arrays if array.width > 3]:
                yield from (("/".join(array.place), [array]) for array in wide)
            elif sum(array.width for array in arrays) >= 3:
                yield "/".join([*group, arrays[0].name or str(length)]), arrays

    def _clocks_for(self, lead: _Array) -> list[_Array]:
        for depth in range(len(lead.group), -1, -1):
            near = self._by_group.get((lead.group[:depth], lead.length), [])
            clocks = [array for array in near if array.is_clock]
            if own := [c for c in clocks if read_name(c.name).quantity in (None, *MOTION)]:
                return own
        return []

    def _column_names(self, array: _Array) -> list[str]:
        lists = [self._fact(_NAMES_KEY, array.place, list)]
        lists.append(self._facts[array.place[:-1]].get(array.place[-1].replace("values", "items")))
        for names in lists:  # The second is where pandas keeps them.
            if isinstance(names, list) and len(names) == array.width > 1 and not array.is_motion:
                return names
        if array.width not in (1, 3) or not array.name:
            return [""] * array.width
        unit = self._fact("units?", array.place, str, levels=len(array.place) - len(array.group))
        ending = f" ({unit})" if unit and parse_unit(unit) else ""
        axes = [""] if array.width == 1 else [" x", " y", " z"]
        return [f"{array.name}{axis}{ending}" for axis in axes]

    def _fact(self, key: str, place: Place, kind: type, levels: int = 99) -> Any:
        """The nearest value of that name: on the array itself, then in the groups around it."""
        for depth in range(len(place), -1, -1)[:levels]:
            for holder in (place[:depth], (*place[:depth], "Configuration")):
                for name, value in self._facts.get(holder, {}).items():
                    if isinstance(value, kind) and re.fullmatch(key, name, re.IGNORECASE):
                        return value
        return None

    def _titles(self, lead: _Array) -> Titles:
        place, group = lead.place, lead.group
        # Mobilise-D files keep a rate for each quantity, in a group named "Fs".
        by_quantity = self._facts.get((*group, "Fs"), {}).get(place[-1])
        step_s = self._fact("dt", place, float)
        rate = by_quantity or self._fact(_RATE_KEY, place, float) or (step_s and 1 / step_s)
        start = self._fact(r"start[ _]?(date)?[ _]?time", place, str)
        label = self._fact("label 0", place, str)
        ids, labels = (self._tree.get((key,), []) for key in ("CaseIdList", "MonitorLabelList"))
        if not label and isinstance(ids, str | list) and isinstance(labels, type(ids)):
            pairs = [(ids, labels)] if isinstance(ids, str) else zip(ids, labels, strict=False)
            label = dict(pairs).get("".join(group[-1:]))
        own = group[-1] if group and (self._is_apdm() or names_a_sensor(group[-1])) else None
        return Titles(
            rate_in_cell(f"{rate} Hz"),
            parse_moment(start) if start else None,
            sensor=label or own,
            zone=zone_named(self._fact(ZONE_KEY, place, str) or ""),
        )

    def _is_apdm(self) -> bool:
        return ("FileFormatVersion",) in self._tree or ("CaseIdList",) in self._tree

    def _nothing_to_read(self, name: str) -> NoAccelerometerError:
        held = listed(
            f"{'/'.join(place) or 'an array'} of shape {values.shape}"
            for place, values in self._tree.items()
            if hasattr(values, "shape")
        )
        advice = " MATLAB's tables and timetables cannot be read." * (self._kind == "MATLAB")
        return NoAccelerometerError(
            f"{name} has no plain array with a row for each sample and three axes"
            f"{f'. It holds {held}' if held else ''}.{advice} Save such an array, or a CSV file."
        )


def _group_of(place: Place) -> Place:
    """Leave out the last parts while they name a quantity, as in "shin/accelerometer/x"."""
    depth = len(place) - 1
    while depth and (_is_quantity(place[depth - 1]) or place[depth - 1].lower() in _STAGES):
        depth -= 1
    return place[:depth]


def _is_quantity(word: str) -> bool:
    meaning = read_name(word)
    return bool(meaning.quantity and not meaning.owner)


def _rows_for(
    name: str, lead: _Array, clocks: list[_Array], titles: Titles, request: Request
) -> tuple[slice, float, Titles, bool]:
    """The rows to read, their share of all, the titles for them, and whether they are a stretch."""
    began, rate_hz = titles.started_at, titles.rate_hz
    unit_s = 1 / rate_hz if rate_hz else 0.0

    def tick(row: int) -> float:
        return float(clocks[0].read(slice(row, row + 1))[0, 0]) if clocks else row

    if clocks:
        unit_s, on_rows = _unit_and_start(clocks[0], titles)
        began = began or on_rows
    first, last = tick(0), tick(lead.length - 1)
    duration_s = (last - first) * unit_s * lead.length / (lead.length - 1)
    if not 0 < duration_s < np.inf:  # The clock needs mending first, so all rows are needed.
        return slice(None), 1.0, titles, False
    start_s, end_s = request.span(name, began, duration_s)
    start, end = (
        bisect_left(range(lead.length), first + (seconds - 1e-6) / unit_s, key=tick)
        for seconds in (start_s, end_s)
    )
    rows = slice(start if start_s else 0, end if end_s < duration_s else lead.length)
    if titles.started_at and start_s and start < lead.length:
        late = timedelta(seconds=(tick(start) - first) * unit_s)
        titles = Titles(started_at=titles.started_at + late).over(titles)
    return rows, request.share(duration_s), titles, True


def _unit_and_start(clock: _Array, titles: Titles) -> tuple[float, datetime | None]:
    """The seconds in one tick, or 0 if the clock does not simply rise; and its first moment."""
    ticks = clock.read(slice(_TRIAL_ROWS))[:, 0]
    spread = clock.read(slice(None, None, max(1, clock.length // 200)))[:, 0]
    rate = Rate(titles.rate_hz, "") if titles.rate_hz else None
    read = TimeColumn("", read_name(clock.name), ticks, None, (), rate).clock()
    if read is None or not (np.diff(spread) >= 0).all() or not ticks[-1] > ticks[0]:
        return 0.0, None
    began = read.started_at
    if began and titles.zone:
        began = began.astimezone(titles.zone)
    return float(read.seconds[-1] - read.seconds[0]) / float(ticks[-1] - ticks[0]), began
