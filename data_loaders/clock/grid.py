"""Resampling sensors to one even grid, with short dropouts bridged and long ones kept as gaps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from data_loaders import limits
from data_loaders.clock.alignment import overlap_s
from data_loaders.clock.timing import LONGEST_BRIDGE_S, longest_step_s, space_evenly
from data_loaders.errors import LoadError, counted, listed, warning
from data_loaders.sensors.sensor_streams import SensorStreams
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import FloatArray, Span
from physio_motif.recording import Sensor

_ON_GRID = 0.25  # A sample within this share of a step is off the grid only by rounding.
_MUCH_LEFT_OUT_S = 10.0
_GYROSCOPE_COVER = 0.8  # A gyroscope that covers a smaller share of the time is left out.


@dataclass(frozen=True)
class Grid:
    sensors: dict[str, Sensor]
    rate_hz: float
    gaps: tuple[Span, ...]
    late_s: float
    """How long after the first sensor's first row the grid begins."""


def resample(name: str, sensors: Mapping[str, SensorStreams], notes: list[str]) -> Grid:
    """The grid has the fastest accelerometer's rate, and spans the time that all sensors share.

    Notes on one stream go to that stream, and notes on the whole to `notes`.
    """
    first_key, first = next(iter(sensors.items()))
    origin = first.acc.times[0]
    alone = len(sensors) == 1 and (first.gyr is None or first.gyr.clock is first.acc.clock)
    accs = {key: _evenly_timed(sensor.acc, origin, alone) for key, sensor in sensors.items()}
    gyrs = {
        key: gyr
        for key, sensor in sensors.items()
        if sensor.gyr and (gyr := _if_covering(_evenly_timed(sensor.gyr, origin, alone), accs[key]))
    }
    streams = [*accs.values(), *gyrs.values()]
    start, end = _shared_span(name, list(accs.values()), list(gyrs.values()), notes)
    lead = min(
        accs.values(), key=lambda stream: round(np.log(stream.step_s / accs[first_key].step_s), 1)
    )
    start = _nearest_sample(lead, start)
    rate_hz = _rounded_rate(1 / lead.step_s, end - start)
    count = int((end - start) * rate_hz + 1 + _ON_GRID)
    _check_size(name, count, rate_hz, list(accs.values()))
    gaps = _merged([gap for s in streams for gap in _gaps(s, start, count / rate_hz)])
    if gaps:
        total_s = sum(end - start for start, end in gaps)
        missing = f"No data in {counted(len(gaps), 'gap')}, {total_s:.1f} s in all."
        notes.append(warning(f"{missing} No execution spans a gap."))
    gridded = {
        key: Sensor(
            _on_grid(accs[key], start, rate_hz, count),
            _on_grid(gyrs[key], start, rate_hz, count) if key in gyrs else None,
            sensor.has_gravity,
        )
        for key, sensor in sensors.items()
    }
    return Grid(gridded, rate_hz, gaps, float(start))


def _evenly_timed(stream: Stream, origin: float, alone: bool) -> Stream:
    """Its readings alone, at the times when they were taken, counted from `origin`."""
    times, step_s, notes = space_evenly(stream.times - origin, alone=alone)
    stream.notes.extend(notes)
    times, values = replace(stream, times=times).readings()
    step_s = step_s if step_s > 0 else stream.step_s
    return replace(stream, times=times, values=values, step_s=step_s)


def _if_covering(gyr: Stream, acc: Stream) -> Stream | None:
    shared_s = overlap_s([acc.span, gyr.span])
    shared_s -= _missing_s(gyr) - _missing_s(acc)
    if shared_s + 2 * LONGEST_BRIDGE_S >= _GYROSCOPE_COVER * (acc.times[-1] - acc.times[0]):
        return gyr
    note = "Left out the gyroscope, which misses much of the accelerometer's time."
    gyr.notes[:] = [warning(note)]
    return None


def _missing_s(stream: Stream) -> float:
    steps = np.diff(stream.times)
    return float(steps[steps > longest_step_s(stream.step_s)].sum())


def _shared_span(name: str, accs: list[Stream], gyrs: list[Stream], notes: list[str]) -> Span:
    start, end = max(s.times[0] for s in accs), min(s.times[-1] for s in accs)
    if end <= start:
        which = listed(f"{s.owner} in {s.file}" if s.owner else s.file for s in accs)
        raise LoadError(
            f"{name} is not one recording: {which} share no stretch of time. "
            "Load them one at a time, or let find_recordings sort them."
            if len(accs) > 1
            else f"{name} has only one moment of data. Export it again."
        )
    lead = accs[0]  # No sample is cut where sensors take turns, or start one sample apart.
    start = min(start, lead.times[0]) if start - lead.times[0] < 1.5 * lead.step_s else start
    for gyr in gyrs:  # A gyroscope that is only a little short keeps its first or last value.
        slack_s = longest_step_s(gyr.step_s)
        start = gyr.times[0] if start + slack_s < gyr.times[0] < end else start
        end = gyr.times[-1] if start < gyr.times[-1] < end - slack_s else end
    before_s = start - min(s.times[0] for s in accs)
    after_s = max(s.times[-1] for s in accs) - end
    if max(before_s, after_s) > 0.05:
        note = (
            f"Kept the time that all sensors share, which leaves out {before_s:.2f} s "
            f"at the start and {after_s:.2f} s at the end."
        )
        notes.append(warning(note) if max(before_s, after_s) > _MUCH_LEFT_OUT_S else note)
    return start, end


def _nearest_sample(stream: Stream, time: float) -> float:
    """A grid that starts on a sample keeps that stream's values as they are."""
    sample = stream.times[np.searchsorted(stream.times, time - _ON_GRID * stream.step_s)]
    return float(sample) if sample - time < stream.step_s else time


def _rounded_rate(rate_hz: float, duration_s: float) -> float:
    """The roundest rate that stays within a tenth of a sample of the measured one."""
    slack_hz = min(0.1 / max(duration_s, 1e-9), 1e-4 * rate_hz)
    rounded = (round(rate_hz, digits) for digits in range(6))
    return next((hz for hz in rounded if abs(hz - rate_hz) <= slack_hz), rate_hz)


def _check_size(name: str, count: int, rate_hz: float, accs: list[Stream]) -> None:
    size, read = count * len(accs), max(len(s.times) for s in accs) * len(accs)
    most = max(limits.SMALL_GRID_SAMPLES, limits.MAX_GRID_PER_SAMPLE * read)
    if not 0.9 * limits.MIN_RATE_HZ <= rate_hz <= 1.1 * limits.MAX_RATE_HZ:
        raise LoadError(
            f"{name} has {rate_hz:.3g} samples a second; the limits are {limits.MIN_RATE_HZ:g} "
            f"and {limits.MAX_RATE_HZ:,g}. Check its time column, or export it at another rate."
        )
    if size > min(most, limits.MAX_GRID_SAMPLES):
        steps = np.diff(accs[0].times)
        jump = (
            f" Its clock jumps by {steps.max():,.0f} s after sample {steps.argmax() + 1:,}."
            if size > most
            else ""
        )
        raise LoadError(
            f"{name} spans {count / rate_hz / 3600:,.1f} hours, or {size:,} samples; the limit for "
            f"it is {min(most, limits.MAX_GRID_SAMPLES):,}.{jump} "
            "Read a shorter stretch of it, with --start and --end."
        )


def _gaps(stream: Stream, start: float, duration_s: float) -> list[Span]:
    """The long dropouts, in the grid's time. The short ones go into the stream's notes."""
    steps = np.diff(stream.times)
    long = steps > longest_step_s(stream.step_s)
    if (short := steps[(steps > 1.75 * stream.step_s) & ~long]).size:
        stream.notes.append(
            f"Bridged {counted(len(short), 'short dropout')}, "
            f"the longest {short.max() - stream.step_s:.2g} s."
        )
    begins = np.maximum(stream.times[:-1][long] + stream.step_s - start, 0).round(6)
    ends = np.minimum(stream.times[1:][long] - start, duration_s).round(6)
    return [(float(a), float(b)) for a, b in zip(begins, ends, strict=True) if a < b]


def _merged(gaps: list[Span]) -> tuple[Span, ...]:
    merged: list[Span] = []
    for start, end in sorted(gaps):
        if merged and start <= merged[-1][1]:
            start, last_end = merged.pop()
            end = max(end, last_end)
        merged.append((start, end))
    return tuple(merged)


def _on_grid(stream: Stream, start: float, rate_hz: float, count: int) -> FloatArray:
    places = (stream.times - start) * rate_hz
    nearest = np.round(places)
    off = places - nearest
    if np.abs(off).max() < _ON_GRID and abs(off.mean()) < _ON_GRID / 2:
        places = nearest  # Every reading then keeps its exact value.
    else:
        stream.notes.append(f"Resampled from about {1 / stream.step_s:.3g} Hz to an even grid.")
    grid = np.arange(count, dtype=float)
    if np.array_equal(places, grid):
        stream.values.flags.writeable = False  # The Sensor then needs no copy.
        return stream.values
    values = np.empty((count, 3))
    for axis in range(3):
        values[:, axis] = np.interp(grid, places, stream.values[:, axis])
    values.flags.writeable = False
    return values
