"""Choosing which column of a table is the clock."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np

from data_loaders.clock.stamps import DAY_S
from data_loaders.clock.ticks import typical_step
from data_loaders.clock.time_column import Clock, Rate, TimeColumn
from data_loaders.errors import LoadError, MissingOptionError, warning
from data_loaders.limits import MAX_RATE_HZ
from data_loaders.naming.names import Meaning
from data_loaders.tables.columns import Triplet, head_numbers
from data_loaders.tables.layout import Layout
from physio_motif._runtime.types import FloatArray

_SAME_RATE = 0.05


def find_time_columns(layout: Layout, meanings: list[Meaning]) -> list[int]:
    """The columns that may be clocks or counters."""
    headerless = not any(layout.names)
    found: list[int] = []
    for index, (meaning, kind) in enumerate(zip(meanings, layout.kinds, strict=True)):
        if meaning.axis or meaning.quantity in ("position", "magnetic field", "orientation"):
            continue
        if meaning.is_time or meaning.is_counter:
            # A channel's own time column may be empty at first, if that channel starts late.
            starts_late = kind == "empty" and meanings.count(meaning) > 1
            fits = kind == "number" or starts_late
        else:
            leading = headerless and kind == "number" and index - len(found) < 3
            fits = leading and _runs_one_way(head_numbers(layout, index), len(layout.kinds))
        if fits or kind == "stamp":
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
        if rate and column.meaning.is_counter and not clock.dated:
            clock = replace(clock, counted_hz=rate.hz)
        return _with_wall_clock(clock, usable)
    for column in columns:
        if hz := column.rate_past_limit():
            raise too_fast(name, hz)
    if rate is None:
        labels = [c.label for c in columns if not c.meaning.is_counter and len(c.cells) > 1]
        lack = f"no usable times in {labels[0]}" if labels else "no time column"
        raise MissingOptionError(
            f"{name} has {lack} and no sampling rate in its header. "
            "Give the rate: --rate 100 (rate_hz=100 in Python).",
            "rate_hz",
        )
    if rate.hz > MAX_RATE_HZ:
        raise too_fast(name, rate.hz)
    note = f"There is no usable time column; the rate, {rate.hz:g} Hz, is {rate.origin}."
    return Clock(np.arange(n_rows) / rate.hz, notes=[note])


def too_fast(name: str, rate_hz: float) -> LoadError:
    return LoadError(
        f"{name} has {rate_hz:,.0f} samples a second; the limit is {MAX_RATE_HZ:,.0f}. "
        "Export it at a lower rate: 100 a second is plenty for exercises."
    )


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
    note = (
        f"The rate of {rate.hz:g} Hz, {rate.origin}, was not used: "
        f"the times in {column.label} give {measured_hz:.3g} Hz."
    )
    return [warning(note)]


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
    if dated:  # Local time is preferred, since it says more to people than UTC.
        started_at, source = min(dated, key=lambda pair: pair[0].tzinfo is UTC)
        lead_s = np.nanmin(clock.seconds[: len(source.seconds)]) - np.nanmin(clock.seconds)
        started_at -= timedelta(seconds=min(float(lead_s), DAY_S))
    return replace(clock, wall_offset_s=offset_s, dated=wall.dated, started_at=started_at)
