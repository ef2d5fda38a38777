"""Choosing a table's clock, and turning its readings into seconds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np

from data_loaders.clock.stamps import DAY_S, parse_stamps
from data_loaders.clock.ticks import mend_ticks, typical_step
from data_loaders.errors import MissingOptionError
from data_loaders.limits import MAX_RATE_HZ, MIN_RATE_HZ
from data_loaders.tables.columns import Triplet, head_numbers
from data_loaders.tables.layout import Layout
from data_loaders.words.names import Meaning
from data_loaders.words.units import TIME_UNITS
from physio_motif._types import FloatArray

_TRIAL_ROWS = 2_000  # clocks are compared on this many rows
_EPOCH_S = (9.4e8, 4.2e9)  # the years 2000 to 2100
_UNIT_NAMES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_RATES_IN_SECONDS_HZ = (1.9, 2_000.0)  # a clock in seconds has fractions, so it is hard to mistake
_RATES_IN_TICKS_HZ = (3.9, 1_050.0)
_USUAL_RATE_HZ = 250.0
_SAME_RATE = 0.05


@dataclass(frozen=True)
class Clock:
    seconds: FloatArray
    """One for each row, NaN where a row cannot be placed."""
    descending: bool = False
    period_s: float | None = None
    """After how long the device's counter starts again, where it was seen to."""
    wall_offset_s: float | None = None
    """Add this to get the time on a wall clock, which other devices share."""
    dated: bool = False
    """Whether the wall clock counts from 1970 rather than from midnight."""
    started_at: datetime | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Rate:
    """A rate that is stated somewhere."""

    hz: float
    origin: str


@dataclass(frozen=True)
class TimeColumn:
    label: str
    meaning: Meaning
    cells: np.ndarray
    """Numbers, or stamps as bytes."""
    day_first: bool | None
    ticks_s: tuple[float, ...]
    rate: Rate | None

    @cached_property
    def trial(self) -> "Clock | None":
        """The clock of the first rows alone."""
        return replace(self, cells=self.cells[:_TRIAL_ROWS]).clock()

    def clock(self) -> Clock | None:
        if self.cells.dtype.kind == "S":
            return self._from_stamps()
        ticks = mend_ticks(self.cells)
        if ticks is None or not (step := typical_step(ticks.values)) > 0:
            return None
        first = float(np.nanmin(ticks.values))
        unit_s, note = self._unit(ticks.values, step, first)
        if unit_s is None or not MIN_RATE_HZ * 0.95 <= 1 / (step * unit_s) <= MAX_RATE_HZ * 1.05:
            return None
        period_s = ticks.period and ticks.period * unit_s
        clock = Clock(ticks.values * unit_s, ticks.descending, period_s, notes=note + ticks.notes)
        if not _EPOCH_S[0] < first * unit_s < _EPOCH_S[1] or unit_s == DAY_S:
            return clock
        started_at = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=first * unit_s)
        return replace(clock, wall_offset_s=0.0, dated=True, started_at=started_at)

    def _from_stamps(self) -> Clock | None:
        stamps = parse_stamps(self.cells, self.day_first)
        ticks = mend_ticks(stamps.seconds)
        if ticks is None or not 1 / MAX_RATE_HZ <= typical_step(ticks.values) <= 1.05 / MIN_RATE_HZ:
            return None
        seconds = ticks.values
        notes = [*stamps.notes, *ticks.notes]
        steps = np.diff(seconds, prepend=np.nan)
        if np.nanmin(np.abs(steps[steps != 0])) > 2:
            return None  # minutes alone, as a spreadsheet leaves them
        if (changes := np.abs(np.abs(steps) - 3600) < 1).any():
            seconds = seconds - 3600 * np.cumsum(np.where(changes, np.sign(steps), 0))
            notes.append("The clock jumps by one hour, as for daylight saving, and was continued.")
        started_at = stamps.first
        if started_at:  # that of the first row, which may be the last in time, or wild
            lead_s = stamps.seconds[np.isfinite(stamps.seconds)][0] - np.nanmin(seconds)
            started_at -= timedelta(seconds=lead_s)
        return Clock(seconds, ticks.descending, None, 0.0, stamps.dated, started_at, notes)

    def _unit(self, ticks: FloatArray, step: float, first: float) -> tuple[float | None, list[str]]:
        """The seconds in one tick, with a note where that is inferred."""
        stated = TIME_UNITS.get(self.meaning.unit or "")
        if stated and step * stated >= 0.95 / MAX_RATE_HZ:
            return stated, []
        counts_rows = not stated and np.mean(np.abs(np.diff(ticks)) == 1) > 0.8
        for unit_s, name in _UNIT_NAMES.items():
            if _EPOCH_S[0] < first * unit_s < _EPOCH_S[1] and step * unit_s < 1:
                return unit_s, [f"The times in {self.label} were read as {name} since 1970."]
        if self.meaning.is_counter or counts_rows:
            return (1 / self.rate.hz if self.rate and counts_rows else None), []
        if stated:
            return None, []
        units = [*self.ticks_s, *_UNIT_NAMES, *([DAY_S] * (first > 20_000))]
        if self.rate:
            fits = [u for u in [*units, 1e-4] if abs(math.log(step * u * self.rate.hz)) < 0.25]
            units = fits or units
        for unit_s in units:
            fractional = unit_s >= 1 or unit_s in self.ticks_s
            low, high = _RATES_IN_SECONDS_HZ if fractional else _RATES_IN_TICKS_HZ
            if self.rate and not fractional:  # then a stated rate beats an unusual guess
                high = max(_USUAL_RATE_HZ, 1.3 * self.rate.hz)
            if low <= 1 / (step * unit_s) <= high or len(units) == 1:
                name = _UNIT_NAMES.get(
                    unit_s, "days" if unit_s > 1 else f"{unit_s * 1e3:g} ms ticks"
                )
                return unit_s, [
                    f"The times in {self.label} have no unit; their steps suggest {name}."
                ]
        if not self.rate:
            return None, []
        note = f"The times in {self.label} have no known unit; they were scaled to {self.rate.hz:g} Hz."
        return 1 / (step * self.rate.hz), [note]


def find_time_columns(layout: Layout, meanings: list[Meaning]) -> list[int]:
    """The columns that may be clocks or counters."""
    headerless = not any(layout.names)
    found: list[int] = []
    for index, (meaning, kind) in enumerate(zip(meanings, layout.kinds, strict=True)):
        if meaning.axis or meaning.quantity in ("position", "magnetic field", "orientation"):
            continue
        named = meaning.is_time or meaning.is_counter
        if (
            kind == "stamp"
            or (kind == "number" and named)
            or (
                kind == "number"
                and (headerless and index - len(found) < 3)
                and _runs_one_way(head_numbers(layout, index), len(layout.kinds))
            )
        ):
            found.append(index)
    return found


def _runs_one_way(values: FloatArray, width: int) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    moves = steps[steps != 0]
    return width > 3 and len(moves) > 0 and abs(np.sign(moves).mean()) > 0.93


def clocks_for(triplet: Triplet, indices: list[int], meanings: list[Meaning]) -> list[int]:
    """Of the time columns, those that may time a triplet. Its own, if it has one, is first."""
    fitting = [
        index
        for index in indices
        if meanings[index].quantity in (None, triplet.quantity)
        and not any(
            meanings[index].owner == other.owner != triplet.owner and other.owner
            for other in meanings
            if other.axis
        )
    ] or indices
    # Of columns with the same name, the nearest on the side where this table has its times.
    side = -1 if indices and indices[0] > 0 and indices[-1] == len(meanings) - 1 else 1
    nearest: dict[Meaning, int] = {}
    for index in fitting[::side]:
        if side * index < side * triplet.columns[1] or meanings[index] not in nearest:
            nearest[meanings[index]] = index
    return sorted(nearest.values(), key=lambda index: meanings[index].quantity is None)


def read_clock(name: str, columns: Sequence[TimeColumn], n_rows: int, rate: Rate | None) -> Clock:
    """The steadiest clock among the columns; or the row numbers at the stated rate."""
    usable = [column for column in columns if column.trial] or list(columns)
    for column in sorted(usable, key=_merit, reverse=True):
        clock = column.clock()
        if clock is None or np.isfinite(clock.seconds).mean() < 0.5:
            continue
        notes = [f"The time was taken from {column.label}."] if len(usable) > 1 else []
        clock = replace(clock, notes=notes + clock.notes + _rate_notes(clock, column, rate))
        return _with_wall_clock(clock, usable)
    if rate is None:
        labels = [c.label for c in columns if not c.meaning.is_counter and len(c.cells) > 1]
        lack = f"no usable times in {labels[0]}" if labels else "no time column"
        raise MissingOptionError(
            f"{name} has {lack} and no sampling rate in its header. "
            "Give the rate: --rate 100 (rate_hz=100 in Python).",
            "rate_hz",
        )
    note = f"There is no usable time column; the rate, {rate.hz:g} Hz, is {rate.origin}."
    return Clock(np.arange(n_rows) / rate.hz, notes=[note])


def _merit(column: TimeColumn) -> tuple[bool, float, bool, bool, bool]:
    if column.trial is None:
        return False, 0.0, False, False, False
    steps = np.abs(np.diff(column.trial.seconds))
    usual = np.nanmedian(steps)
    steady = round(float(np.mean(np.abs(steps - usual) < 0.2 * usual)), 1)
    meaning = column.meaning
    numeric = column.cells.dtype.kind != "S"
    return not meaning.is_counter, steady, bool(meaning.quantity), numeric, column.trial.dated


def _rate_notes(clock: Clock, column: TimeColumn, rate: Rate | None) -> list[str]:
    if rate is None:
        return []
    if column.meaning.is_counter and not clock.dated:
        return [f"The rate, {rate.hz:g} Hz, is {rate.origin}; {column.label} counts the samples."]
    measured_hz = 1 / typical_step(clock.seconds)
    if abs(measured_hz / rate.hz - 1) <= _SAME_RATE:
        return []
    return [
        f"The rate of {rate.hz:g} Hz, {rate.origin}, was not used: "
        f"the times in {column.label} give {measured_hz:.3g} Hz."
    ]


def _with_wall_clock(clock: Clock, columns: Sequence[TimeColumn]) -> Clock:
    """Tie a clock to the first wall clock in the table, which devices have in common."""
    walls = [c.trial for c in columns if c.trial and c.trial.wall_offset_s is not None]
    if len(columns) < 2 or not walls:
        return clock
    wall = walls[0]
    offset_s = float(np.nanmedian(wall.seconds - clock.seconds[: len(wall.seconds)]))
    if not math.isfinite(offset_s):
        return clock
    dated = [(w.started_at, w) for w in walls if w.started_at]
    started_at = None
    if dated:  # local time says more to people than UTC
        started_at, source = min(dated, key=lambda pair: pair[0].tzinfo is UTC)
        lead_s = np.nanmin(clock.seconds[: len(source.seconds)]) - np.nanmin(clock.seconds)
        started_at -= timedelta(seconds=min(float(lead_s), DAY_S))
    return replace(clock, wall_offset_s=offset_s, dated=wall.dated, started_at=started_at)
