"""Putting streams from several files or devices on one clock."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from data_loaders.clock.stamps import DAY_S
from data_loaders.errors import warning
from data_loaders.tables.stream import Stream

SAME_START_S = 10.0  # The sensors of one app start within this time of each other.
# The counters of the Movella DOT, and of the older and newer Xsens MTi, wrap after these times.
_COUNTER_PERIODS_S = (2**32 / 1e6, DAY_S, 2**32 / 1e4)
_COUNTER_SAMPLES = 2**16


def on_one_clock(streams: Sequence[Stream]) -> tuple[list[Stream], list[str]]:
    """Shift each stream by the best evidence that all of them have."""
    offsets, how = _offsets(streams)
    shifted = [
        replace(stream, times=stream.times + offset) if offset else stream
        for stream, offset in zip(streams, offsets, strict=True)
    ]
    several = len({stream.file for stream in streams}) > 1 or len(set(offsets)) > 1
    return shifted, [how] * several


def _offsets(streams: Sequence[Stream]) -> tuple[list[float], str]:
    walls = [stream.clock.wall_offset_s for stream in streams]
    one_device = len({(stream.file, stream.owner) for stream in streams}) == 1
    if one_device and overlap_s([s.span for s in streams]) > 0:
        return [0.0] * len(streams), ""
    if None not in walls:
        offsets = [wall or 0.0 for wall in walls]
        if not all(stream.clock.dated for stream in streams):
            offsets = _nearest_turn(streams, offsets, DAY_S)
        return _relative(offsets), "The files were aligned by the time of day on their rows."
    counters = shared_counter_offsets(streams)
    from_zero = [stream.starts_at_zero for stream in streams]
    starts = [_stated_start_s(stream) for stream in streams]
    stated = [
        (start, start + s.times[-1] - s.times[0] + SAME_START_S)
        for start, s in zip(starts, streams, strict=True)
        if start
    ]
    apart = len(stated) > 1 and overlap_s(stated) < 0  # If so, counters agree only by chance.
    if counters and not all(from_zero) and not apart:
        return counters, "The sensors were aligned by the clock that they share."
    if None not in starts and len({stream.file for stream in streams}) > 1:
        offsets = [(start or 0) - s.times[0] for start, s in zip(starts, streams, strict=True)]
        return _relative(offsets), warning(
            "The sensors share no clock. They were aligned by their start times, "
            "which may be off by a second or more."
        )
    if all(from_zero) or (all(wall is None for wall in walls) and not any(from_zero)):
        return [0.0] * len(streams), "The files were taken to count time from the same moment."
    offsets = [-stream.times[0] for stream in streams]
    return offsets, warning("The files share no clock; they were taken to start together.")


def shared_counter_offsets(streams: Sequence[Stream]) -> list[float] | None:
    """Offsets for device clocks that overlap, allowing for a wrap between their starts."""
    if any(stream.titles.unsynced for stream in streams):
        return None
    seen = [stream.clock.period_s for stream in streams if stream.clock.period_s]
    zeros = [0.0] * len(streams)
    for period_s in (None, *seen, *_COUNTER_PERIODS_S, _COUNTER_SAMPLES * streams[0].step_s):
        offsets = _nearest_turn(streams, zeros, period_s) if period_s else zeros
        in_range = not period_s or all(stream.times[0] < period_s for stream in streams)
        spans = [(s.times[0] + o, s.times[-1] + o) for s, o in zip(streams, offsets, strict=True)]
        if in_range and overlap_s(spans) > 0:
            return offsets
    return None


def overlap_s(spans: Sequence[tuple[float, float]]) -> float:
    return min(end for _, end in spans) - max(start for start, _ in spans)


def wall_seconds(moment: datetime) -> float:
    """Seconds since 1970 that do not depend on this computer's time zone."""
    offset = moment.utcoffset()
    local = (moment.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
    return local - (offset.total_seconds() if offset else 0)


def _stated_start_s(stream: Stream) -> float | None:
    if stream.clock.dated:
        return stream.times[0] + (stream.clock.wall_offset_s or 0)
    return wall_seconds(stream.titles.started_at) if stream.titles.started_at else None


def _relative(offsets: list[float]) -> list[float]:
    return [offset - offsets[0] for offset in offsets]


def _nearest_turn(streams: Sequence[Stream], offsets: list[float], period_s: float) -> list[float]:
    """Add whole periods, so that every stream starts as near to the first as it can."""
    starts = [stream.times[0] + offset for stream, offset in zip(streams, offsets, strict=True)]
    return [
        offset + period_s * round((starts[0] - start) / period_s)
        for start, offset in zip(starts, offsets, strict=True)
    ]
