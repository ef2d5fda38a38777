"""One column of clock readings → seconds."""

import math
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np

from data_loaders.clock.stamps import DAY_S, parse_stamps
from data_loaders.clock.ticks import mend_ticks, typical_step
from data_loaders.limits import MAX_RATE_HZ, MIN_RATE_HZ
from data_loaders.naming.names import Meaning
from data_loaders.naming.units import TIME_UNITS
from physio_motif._runtime.types import FloatArray

_TRIAL_ROWS = 2_000  # Clocks are compared on this many rows.
_EPOCH_S = (9.4e8, 4.2e9)  # These are roughly the years 2000 and 2100.
_UNIT_NAMES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
# A clock in seconds has fractions and is hard to mistake, so a wider range of rates is believed.
_RATES_IN_SECONDS_HZ = (1.9, 2_000.0)
_RATES_IN_TICKS_HZ = (3.9, 1_050.0)
_USUAL_RATE_HZ = 250.0
_FASTEST_CONVERTER_HZ = 5e5  # Steps that are shorter still are in days, or in a mistaken unit.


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
    counted_hz: float | None = None
    """The stated rate, where the clock only counts."""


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
        ticks = None if _goes_round(self.cells) else mend_ticks(self.cells)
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

    def rate_past_limit(self) -> float | None:
        """The rate, where the times plainly show one that is too high to be read."""
        if self.cells.dtype.kind == "S":
            step_s = typical_step(parse_stamps(self.cells[:_TRIAL_ROWS], self.day_first).seconds)
        else:
            step = typical_step(self.cells[:_TRIAL_ROWS])
            fractions = not self.meaning.is_counter and self.trial is None and step < 1e-3
            step_s = step * TIME_UNITS.get(self.meaning.unit or "", 1 if fractions else math.nan)
        return 1 / step_s if 1 / _FASTEST_CONVERTER_HZ < step_s < 0.95 / MAX_RATE_HZ else None

    def _from_stamps(self) -> Clock | None:
        stamps = parse_stamps(self.cells, self.day_first)
        ticks = mend_ticks(stamps.seconds)
        if ticks is None or not 1 / MAX_RATE_HZ <= typical_step(ticks.values) <= 1.05 / MIN_RATE_HZ:
            return None
        seconds = ticks.values
        notes = [*stamps.notes, *ticks.notes]
        steps = np.diff(seconds, prepend=np.nan)
        if np.nanmin(np.abs(steps[steps != 0])) > 2:
            return None  # A spreadsheet has cut the times to whole minutes.
        if (changes := np.abs(np.abs(steps) - 3600) < 1).any():
            seconds = seconds - 3600 * np.cumsum(np.where(changes, np.sign(steps), 0))
            notes.append("The clock jumps by one hour, as for daylight saving, and was continued.")
        started_at = stamps.first
        if started_at:  # It is the first row's time, and that row may be the last in time, or wild.
            lead_s = stamps.seconds[np.isfinite(stamps.seconds)][0] - np.nanmin(seconds)
            started_at -= timedelta(seconds=lead_s)
        return Clock(seconds, ticks.descending, None, 0.0, stamps.dated, started_at, notes)

    def _unit(self, ticks: FloatArray, step: float, first: float) -> tuple[float | None, list[str]]:
        """The seconds in one tick, with a note where that is inferred."""
        stated = TIME_UNITS.get(self.meaning.unit or "")
        if stated and step * stated >= 0.95 / MAX_RATE_HZ:
            return stated, []
        steps = np.abs(np.diff(ticks))
        # A counter stands still where rows are repeated.
        steps = steps[steps != 0] if self.meaning.is_counter else steps
        counts_rows = not stated and np.mean(steps == 1) > 0.8
        for unit_s, name in _UNIT_NAMES.items():
            if _EPOCH_S[0] < first * unit_s < _EPOCH_S[1] and step * unit_s < 1:
                return unit_s, [f"The times in {self.label} were read as {name} since 1970."]
        if self.meaning.is_counter or counts_rows:
            return (1 / self.rate.hz if self.rate and counts_rows else None), []
        if stated:
            return None, []
        may_be_days = first > 20_000 or step < 1 / _FASTEST_CONVERTER_HZ
        units = [*self.ticks_s, *_UNIT_NAMES, *([DAY_S] if may_be_days else [])]
        if self.rate:
            fits = [u for u in [*units, 1e-4] if abs(math.log(step * u * self.rate.hz)) < 0.25]
            units = fits or units
        no_unit = f"The times in {self.label} have no unit"
        for unit_s in units:
            fractional = unit_s >= 1 or unit_s in self.ticks_s
            low, high = _RATES_IN_SECONDS_HZ if fractional else _RATES_IN_TICKS_HZ
            if self.rate and not fractional:  # A stated rate beats an unusual guess.
                high = max(_USUAL_RATE_HZ, 1.3 * self.rate.hz)
            if low <= 1 / (step * unit_s) <= high or len(units) == 1:
                other = "days" if unit_s > 1 else f"{unit_s * 1e3:g} ms ticks"
                name = _UNIT_NAMES.get(unit_s, other)
                return unit_s, [f"{no_unit}; their steps suggest {name}."]
        if not self.rate:
            return None, []
        return 1 / (step * self.rate.hz), [f"{no_unit}; they were scaled to {self.rate.hz:g} Hz."]


def _goes_round(cells: FloatArray) -> bool:
    """Whether a column counts the same few values again and again, as sub frames do."""
    cells = cells[:_TRIAL_ROWS]
    steps = np.diff(cells)
    turns = min((steps < 0).sum(), (steps > 0).sum())
    return bool(turns > max(3, len(cells) / 50) and len(np.unique(cells)) < len(cells) / 4)
