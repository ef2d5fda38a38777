"""Tracked strokes cut into rounds of the cycle, at any of its turning points."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel, record, subroutine
from physio_motif._runtime.lanes import spread, total
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.bounds import AWAY
from physio_motif.detection.curves import CHANNELS, row_of, squared
from physio_motif.detection.search.scales import Scale, squared_distance
from physio_motif.detection.search.tracking import OUTSIDE, Cycle, Track

SLOWER = 0.6  # A dip in pace to above this share of the fastest is part of a stroke, and no turn.
SAME_PLACE = 1 / 12  # Two cuts within this share of the cycle give the same executions.
LEAST_COMPLETE = 0.7  # This lets in a round that the recording or the tracker clipped.
EDGE = 0.1  # Past this share of the way from the cut, the movement has surely begun.
ROOM = 0.35  # The movement goes on past either bound for at most this share of the cycle.
FIRST_PLACE = np.zeros(1, np.int64)  # As the only cut, this starts rounds where the cycle does.


@record("i8[::1], i8[:, ::1], i8[:, ::1], f8[::1]")
class Rounds(NamedTuple):
    """Passes through a cycle from one place back to it. Each array has one entry per round."""

    cut: IntArray
    """Which of the cuts it starts from."""
    strokes: IntArray
    """Its (first, last) strokes, with its share of the pauses."""
    segments: IntArray
    """The (start, stop) of its movement, in samples of the scale."""
    fit: FloatArray
    """Its correlation with the cycle, once the two are aligned."""


@kernel("i8[::1](Track)")
def cuts_of(tracked: Track) -> IntArray:
    """The places in the cycle at which its executions may start.

    These are where it is slowest, and where the tracked strokes join it.
    """
    directions, size = tracked.cycle.directions, len(tracked.cycle.pose)
    pace, cuts, least, most = np.empty(size), np.empty(size + 1, np.int64), np.inf, 0.0
    for place in range(size):
        pace[place] = squared(row_of(directions, place))
        pace[place] += squared(row_of(directions, place - 1 if place else size - 1))
        least, most = min(least, pace[place]), max(most, pace[place])
    start, count, apart = _starting_place(tracked.places, size), 0, size
    for place in range(size):
        if pace[place] <= min(pace[place - 1], pace[place + 1 - size], least + SLOWER * most):
            cuts[count], count = place, count + 1
            apart = min(apart, abs((place - start + size // 2) % size - size // 2))
    cuts[count] = start
    return cuts[: count + (start != OUTSIDE and apart > SAME_PLACE * size)]


@inline
def _starting_place(places: IntArray, size: int) -> int:
    """The place at which the longest tracked stretch joins the cycle, and leaves it again.

    Where the sensor is pushed and not tilted, that is no turning point of the signal.
    """
    length = longest = last = 0
    for at in range(len(places)):
        length = 0 if places[at] == OUTSIDE else length + 1
        if length > longest:
            longest, last = length, at
    if not longest:
        return OUTSIDE
    joins = places[last + 1 - longest]
    missed = (joins - places[last] + size // 3) % size - size // 3
    return (joins - missed // 2) % size


@kernel("Rounds(Scale, Track, i8[::1], f8)")
def cut_rounds(scale: Scale, tracked: Track, cuts: IntArray, least_fit: float) -> Rounds:
    """The rounds from each place in `cuts` back to it that fit better than `least_fit`.

    They come cut by cut, and in order.
    """
    (kept, _), cycle, places = tracked
    count, size, most = 0, len(cycle.pose), len(cuts) * (len(places) // 2 + 1)
    cut, fit, room = np.empty(most, np.int64), np.empty(most), max(2, int(ROOM * size))
    strokes, segments = np.empty((most, 2), np.int64), np.empty((most, 2), np.int64)
    for number in range(len(cuts)):
        progress, moving = _course(cycle, cuts[number])
        first = entry = start = end = previous = OUTSIDE
        for at in range(len(places) + 1):
            inside = at < len(places) and places[at] != OUTSIDE
            place = places[at] - cuts[number] if inside else OUTSIDE
            place += size * (inside and place < 0)
            if place < previous and end > start + 1:
                done = progress[size if inside else previous + 1] - progress[entry]
                if done / progress[size] >= LEAST_COMPLETE:
                    cut[count], strokes[count, 0], strokes[count, 1] = number, first, at
                    segments[count, 0] = _stops(kept, start, -1, min(room, start - first))
                    segments[count, 1] = _stops(kept, end - 1, 1, min(room, at - end)) + 1
                    fit[count] = _fit(scale, kept, places, cycle.pose, first, at)
                    count += fit[count] > least_fit
            if place < previous or previous == OUTSIDE:
                first, entry, start, end = at, place if previous == OUTSIDE else 0, at, at
            if inside and moving[place]:
                start, end = at if end == first else start, at + 1
            previous = place
    return Rounds(cut[:count], strokes[:count], segments[:count], fit[:count])


@subroutine
def _course(cycle: Cycle, cut: int) -> tuple[FloatArray, BoolArray]:
    """For each step from the cut on: the way up to it, and whether it is surely movement."""
    (directions, pose), size, furthest = cycle, len(cycle.pose), 0.0
    progress, moving = np.zeros(size + 1), np.empty(size, np.bool_)
    for step in range(size):
        place = (cut + step) % size
        way = np.sqrt(squared_distance(pose, (place + 1) % size, (place - 1) % size))
        progress[step + 1] = progress[step] + way * squared(row_of(directions, place)) + 1e-9
        furthest = max(furthest, squared_distance(pose, place, cut))
    whole = progress[size]
    for step in range(size):
        midway = progress[step + 1] > EDGE * whole and progress[step] < (1 - EDGE) * whole
        moving[step] = (
            midway or squared_distance(pose, (cut + step) % size, cut) > AWAY**2 * furthest
        )
    return progress, moving


@inline
def _stops(kept: IntArray, stroke: int, way: int, reach: int) -> int:
    """The sample at which the movement stops, up to `reach` strokes earlier (-1) or later (1)."""
    for _ in range(reach):
        stroke += way * (kept[stroke + way] == kept[stroke] + way)
    return kept[stroke]


@inline
def _fit(
    scale: Scale, kept: IntArray, places: IntArray, model: FloatArray, first: int, last: int
) -> float:
    """The correlation of the pose with the cycle's, over these strokes."""
    sum_x = sum_y = xx = yy = xy = spread(0.0, CHANNELS)
    detail, count = 0.0, last - first
    for at in range(np.uint64(first), np.uint64(last)):
        x, y = row_of(scale.pose, kept[at]), row_of(model, places[at])
        sum_x, sum_y, xx, yy, xy = sum_x + x, sum_y + y, xx + x * x, yy + y * y, xy + x * y
        detail += scale.detail[np.uint64(kept[at])]
    own, other = total(xx) - squared(sum_x) / count + detail, total(yy) - squared(sum_y) / count
    shared = total(xy) - total(sum_x * sum_y) / count
    return shared / np.sqrt(max(own, 0.0) * max(other, 0.0) + 1e-12)
