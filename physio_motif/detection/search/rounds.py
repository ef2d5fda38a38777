"""Tracked strokes cut into rounds of the cycle, at any of its turning points."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.bounds import AWAY
from physio_motif.detection.search.scales import squared_distance
from physio_motif.detection.search.tracking import OUTSIDE, Cycle, Track
from physio_motif.movement.filters import runs

SLOWER = 0.6  # A dip in pace to above this share of the fastest is part of a stroke, and no turn.
SAME_PLACE = 1 / 12  # Two cuts within this share of the cycle give the same executions.
LEAST_COMPLETE = 0.7  # This lets in a round that the recording or the tracker clipped.
EDGE = 0.1  # Past this share of the way from the cut, the movement has surely begun.
ROOM = 0.35  # The movement goes on past either bound for at most this share of the cycle.


@dataclass(frozen=True, eq=False)
class Rounds:
    """Passes through a cycle from one place back to it. Each array has one entry per round."""

    cut: IntArray
    """Which of the cuts it starts from."""
    strokes: IntArray
    """Its (first, last) strokes, with its share of the pauses."""
    segments: IntArray
    """The (start, stop) of its movement, in samples of the scale."""
    fit: FloatArray
    """Its correlation with the cycle, once the two are aligned."""

    def __len__(self) -> int:
        return len(self.cut)

    def __getitem__(self, rows: BoolArray | slice) -> "Rounds":
        return Rounds(self.cut[rows], self.strokes[rows], self.segments[rows], self.fit[rows])


def cuts_of(tracked: Track) -> IntArray:
    """The places in the cycle at which its executions may start."""
    cuts, size = _turning_points(tracked.cycle), len(tracked.cycle.pose)
    if (tracked.places == OUTSIDE).all():
        return cuts
    place = _starting_place(tracked)
    apart = np.abs((cuts - place + size // 2) % size - size // 2).min()
    return np.append(cuts, place) if apart > SAME_PLACE * size else cuts


def _turning_points(cycle: Cycle) -> IntArray:
    """The places at which the cycle is slowest."""
    pace = np.square(cycle.directions).sum(axis=1)
    pace = np.concatenate([pace[-2:], pace, pace[:1]])
    pace = pace[1:] + pace[:-1]
    places = np.flatnonzero((pace[1:-1] <= pace[:-2]) & (pace[1:-1] <= pace[2:]))
    return places[pace[places + 1] <= pace.min() + SLOWER * pace.max()]


def _starting_place(tracked: Track) -> int:
    """The place at which the longest tracked stretch joins the cycle, and leaves it again.

    Where the sensor is pushed and not tilted, that is no turning point of the signal.
    """
    start, stop = max(runs(tracked.places != OUTSIDE), key=lambda run: run[1] - run[0])
    size, joins, leaves = len(tracked.cycle.pose), tracked.places[start], tracked.places[stop - 1]
    missed = (joins - leaves + size // 3) % size - size // 3
    return int(joins - missed // 2) % size


def cut_rounds(tracked: Track, cuts: IntArray | None = None) -> Rounds:
    """The rounds from each place in `cuts`, or else the first, back to it: cut by cut, in order."""
    scale, kept, places, cycle = tracked.scale, tracked.strokes.kept, tracked.places, tracked.cycle
    cuts = np.zeros(1, np.int64) if cuts is None else cuts
    size, most = len(cycle.pose), len(cuts) * (len(places) // 2 + 1)
    cut, strokes, segments = np.empty(most, np.int64), *np.empty((2, most, 2), np.int64)
    progress, moving = np.zeros(size + 1), np.empty(size, bool)
    count = _cut(
        cycle.pose, cycle.directions, places, cuts, progress, moving, cut, strokes, segments
    )
    rounds = Rounds(cut[:count], strokes[:count], segments[:count], np.empty(count))
    _widen(kept, rounds.strokes, max(2, int(ROOM * size)), rounds.segments)
    _fit(scale.pose, scale.detail, kept, places, cycle.pose, rounds.strokes, rounds.fit)
    return rounds


@kernel(
    "i8(f8[:, ::1], f8[:, ::1], i8[::1], i8[::1], f8[::1], b1[::1], i8[::1], i8[:, ::1],"
    " i8[:, ::1])"
)
def _cut(
    pose: FloatArray,
    directions: FloatArray,
    places: IntArray,
    cuts: IntArray,
    progress: FloatArray,
    moving: BoolArray,
    cut: IntArray,
    strokes: IntArray,
    segments: IntArray,
) -> int:
    """The segments are left in strokes, and hold only what is surely movement."""
    count, size = 0, len(pose)
    for number in range(len(cuts)):
        furthest = 0.0
        for step in range(size):
            place = (cuts[number] + step) % size
            way = np.sqrt(squared_distance(pose, (place + 1) % size, (place - 1) % size))
            pace = 0.0
            for channel in range(pose.shape[1]):
                pace += directions[place, channel] ** 2
            progress[step + 1] = progress[step] + way * pace + 1e-9
            furthest = max(furthest, squared_distance(pose, place, cuts[number]))
        whole = progress[size]
        for step in range(size):
            away = squared_distance(pose, (cuts[number] + step) % size, cuts[number])
            midway = progress[step + 1] > EDGE * whole and progress[step] < (1 - EDGE) * whole
            moving[step] = midway or away > AWAY**2 * furthest

        first = entry = start = end = previous = OUTSIDE
        for at in range(len(places) + 1):
            inside = at < len(places) and places[at] != OUTSIDE
            place = (places[at] - cuts[number]) % size if inside else OUTSIDE
            if place < previous:
                share = (progress[size if inside else previous + 1] - progress[entry]) / whole
                if share >= LEAST_COMPLETE and end > start + 1:
                    cut[count] = number
                    strokes[count, 0], strokes[count, 1] = first, at
                    segments[count, 0], segments[count, 1] = start, end
                    count += 1
            if place < previous or previous == OUTSIDE:
                first, entry, start, end = at, place if previous == OUTSIDE else 0, at, at
            if inside and moving[place]:
                start, end = at if end == first else start, at + 1
            previous = place
    return count


@kernel("void(i8[::1], i8[:, ::1], i8, i8[:, ::1])")
def _widen(kept: IntArray, strokes: IntArray, room: int, segments: IntArray) -> None:
    """Widen each segment until its movement stops, and turn it into samples of the scale."""
    for row in range(len(segments)):
        for side in range(2):
            outward, at = 2 * side - 1, segments[row, side] - side
            for _ in range(min(room, abs(strokes[row, side] - side - at))):
                if kept[at + outward] == kept[at] + outward:
                    at += outward
            segments[row, side] = kept[at] + side


@kernel("void(f8[:, ::1], f8[::1], i8[::1], i8[::1], f8[:, ::1], i8[:, ::1], f8[::1])")
def _fit(
    pose: FloatArray,
    detail: FloatArray,
    kept: IntArray,
    places: IntArray,
    model: FloatArray,
    strokes: IntArray,
    fit: FloatArray,
) -> None:
    for row in range(len(fit)):
        first, last = strokes[row, 0], strokes[row, 1]
        own = other = shared = 0.0
        for channel in range(pose.shape[1]):
            sum_x = sum_y = 0.0
            for at in range(first, last):
                x, y = pose[kept[at], channel], model[places[at], channel]
                sum_x, sum_y = sum_x + x, sum_y + y
                own, other, shared = own + x * x, other + y * y, shared + x * y
            own -= sum_x * sum_x / (last - first)
            other -= sum_y * sum_y / (last - first)
            shared -= sum_x * sum_y / (last - first)
        for at in range(first, last):
            own += detail[kept[at]]
        fit[row] = shared / np.sqrt(max(own, 0.0) * max(other, 0.0) + 1e-12)
