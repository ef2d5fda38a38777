"""Tracked strokes cut into rounds of the cycle, each described by a row of numbers."""

import numpy as np
from numpy.typing import NDArray

from physio_motif._types import FloatArray, IntArray
from physio_motif.finder.scales import Scale, Strokes
from physio_motif.finder.tracking import OUTSIDE, Cycle
from physio_motif.kernels import inline, kernel

Rounds = NDArray[np.floating]
"""One row a round, with these columns. Times count in samples of the scale."""
(
    PHASE,  # which of the cuts it comes from
    FIRST,  # its samples of the strokes, pauses included
    LAST,
    START,  # where its movement starts and ends
    END,
    COMPLETE,  # the share of the cycle that it went through
    FIT,  # its correlation with the cycle, once aligned
    SIZE,  # its root-mean-square distance from its mean pose
    OPEN,  # how far from its first pose it ends, against how far it went
    STILL_FROM,  # since when its first pose had been kept, and until when
    STILL_TO,
    REST_FROM,  # the same for its last pose
    REST_TO,
    LIKENESS,  # to its neighbours; filled in by the caller
) = range(14)

LEAST_COMPLETE = 0.75  # lets in a round that the recording or the tracker clipped
EDGE = 0.1  # of the cycle's way: surely inside the movement
ONSET = 0.15  # of the peak speed
MARGIN_S = 0.2  # added to each end: the first and last degrees are too slow to detect
SAME_POSE = 0.7  # of the size, which is about a quarter of the range


def cut_rounds(
    scale: Scale, strokes: Strokes, cycle: Cycle, places: IntArray, cuts: IntArray
) -> Rounds:
    """The rounds from each of the places in `cuts` back to it, cut by cut and in order of time."""
    around = np.concatenate([cycle.pose[-1:], cycle.pose, cycle.pose[:1]])
    way = np.sqrt(np.square(around[2:] - around[:-2]).sum(axis=1))
    way = way * np.square(cycle.directions).sum(axis=1) + 1e-9
    progress = np.zeros((len(cuts), len(way) + 1))
    progress[:, 1:] = (
        np.cumsum(way[(cuts[:, None] + np.arange(len(way))) % len(way)], axis=1) / way.sum()
    )
    rounds = np.zeros((len(cuts) * (len(places) // 2 + 1), LIKENESS + 1))
    count = _cut(places, strokes.kept, cuts, progress, LEAST_COMPLETE, EDGE, rounds)
    rounds = rounds[:count].copy()
    _fit(scale.pose, scale.detail, strokes.kept, places, cycle.pose, rounds)
    _bound(scale.calm_pose, scale.speed, strokes.kept, len(way), ONSET, SAME_POSE, rounds)
    return rounds


def segments_of(rounds: Rounds) -> IntArray:
    """The (first, last) samples of the strokes."""
    return rounds[:, FIRST : LAST + 1].astype(np.int64)


@kernel("i8(i8[::1], i8[::1], i8[::1], f8[:, ::1], f8, f8, f8[:, ::1])")
def _cut(
    places: IntArray,
    kept: IntArray,
    cuts: IntArray,
    progress: FloatArray,
    least_complete: float,
    edge: float,
    rounds: Rounds,
) -> int:
    count, size = 0, progress.shape[1] - 1
    for phase in range(len(cuts)):
        first = entry = start = end = previous = OUTSIDE
        for at in range(len(places) + 1):
            inside = at < len(places) and places[at] != OUTSIDE
            place = (places[at] - cuts[phase]) % size if inside else OUTSIDE
            if place < previous:
                complete = (
                    progress[phase, size if inside else previous + 1] - progress[phase, entry]
                )
                if complete >= least_complete and end > start and at - first > 1:
                    rounds[count, PHASE], rounds[count, COMPLETE] = phase, complete
                    rounds[count, FIRST], rounds[count, LAST] = first, at
                    rounds[count, START], rounds[count, END] = kept[start], kept[end - 1] + 1
                    count += 1
            if place < previous or previous == OUTSIDE:
                first, start, entry = at, at, place if previous == OUTSIDE else 0
            if inside and progress[phase, place + 1] <= edge:
                start = at + 1
            if inside and progress[phase, place] < 1 - edge:
                end = at + 1
            previous = place
    return count


@kernel("void(f8[:, ::1], f8[::1], i8[::1], i8[::1], f8[:, ::1], f8[:, ::1])")
def _fit(
    pose: FloatArray,
    detail: FloatArray,
    kept: IntArray,
    places: IntArray,
    model: FloatArray,
    rounds: Rounds,
) -> None:
    for row in range(len(rounds)):
        first, last = int(rounds[row, FIRST]), int(rounds[row, LAST])
        own = other = shared = unexplained = furthest = 0.0
        for channel in range(pose.shape[1]):
            sum_x = sum_y = 0.0
            for at in range(first, last):
                x, y = pose[kept[at], channel], model[places[at], channel]
                sum_x, sum_y = sum_x + x, sum_y + y
                own, other, shared = own + x * x, other + y * y, shared + x * y
            own -= sum_x * sum_x / (last - first)
            other -= sum_y * sum_y / (last - first)
            shared -= sum_x * sum_y / (last - first)
        apart = _squared_distance(pose, kept[first], kept[last - 1])
        for at in range(first, last):
            unexplained += detail[kept[at]]
            away = _squared_distance(pose, kept[at], kept[first])
            away += _squared_distance(pose, kept[at], kept[last - 1])
            furthest = max(furthest, away / 2 - apart / 4)  # from halfway between the ends
        own, other = max(own, 0.0), max(other, 0.0)
        rounds[row, FIT] = shared / np.sqrt((own + unexplained) * other + 1e-12)
        rounds[row, SIZE] = np.sqrt(own / (last - first))
        rounds[row, OPEN] = np.sqrt(apart / (furthest + 1e-12))


@kernel("void(f8[:, ::1], f8[::1], i8[::1], i8, f8, f8, f8[:, ::1])")
def _bound(
    pose: FloatArray,
    speed: FloatArray,
    kept: IntArray,
    places: int,
    onset: float,
    same_pose: float,
    rounds: Rounds,
) -> None:
    """Widen each round to where its movement dies down, and see how long the pose stays there."""
    for row in range(len(rounds)):
        peak = 0.0
        for at in range(int(rounds[row, START]), int(rounds[row, END])):
            peak = max(peak, speed[at])
        tolerance = (same_pose * rounds[row, SIZE]) ** 2
        for side in range(2):
            outward = 2 * side - 1
            at = int(rounds[row, START + side]) - side
            room = abs(kept[int(rounds[row, FIRST + side]) - side] - at)
            probe = at + outward * min(room, places // 6 + side)
            for _ in range(min(room, max(2, places // 4))):
                if speed[at + outward] > onset * peak:
                    at += outward
            rounds[row, START + side] = at + side
            for way in range(2):
                at, step = probe, 2 * way - 1
                while (
                    0 <= at + step < len(pose)
                    and _squared_distance(pose, at + step, probe) < tolerance
                ):
                    at += step
                rounds[row, STILL_FROM + 2 * side + way] = at + way


@inline
def _squared_distance(pose: FloatArray, first: int, second: int) -> float:
    total = 0.0
    for channel in range(pose.shape[1]):
        total += (pose[first, channel] - pose[second, channel]) ** 2
    return total
