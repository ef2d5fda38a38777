"""Tracked strokes cut into rounds of the cycle, each described by a row of numbers."""

from typing import TypeAlias

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.finder.tracking import OUTSIDE, Track
from physio_motif.movement.filters import middle

Rounds: TypeAlias = FloatArray
"""One row a round, with these columns. Times count in samples of the scale."""
(
    PHASE,  # which of the cuts it comes from
    FIRST,  # its samples of the strokes, pauses included
    LAST,
    START,  # where its movement starts and ends
    END,
    CLAIM_FROM,  # what no other execution can share: that, and the short pauses around it
    CLAIM_TO,
    COMPLETE,  # the share of the cycle that it went through
    FIT,  # its correlation with the cycle, once aligned
    SIZE,  # its root-mean-square distance from its mean pose: about 0.4 of its range
    OPEN,  # how far apart its ends are, from 0 to 2 for a straight way
    STILL_FROM,  # since when its first pose had been kept, and until when
    STILL_TO,
    REST_FROM,  # the same for its last pose
    REST_TO,
    VOTES,  # for its cut being the rest pose; filled in later
    EVIDENCE,  # that it is an execution; filled in later
) = range(17)

LEAST_COMPLETE = 0.7  # lets in a round that the recording or the tracker clipped
EDGE = 0.1  # of the cycle's way, at each end: beyond it, the movement has surely begun
AWAY = 0.3  # of the cycle's range from the cut: there, too
ROOM = 0.35  # of the cycle's length: the most by which the movement goes on past that
SAME_POSE = 0.9  # of the size

LOOSEST_FIT = 0.6
SMALLEST_SIZE = 0.25  # m/s², or a range of about 4°: above breathing and sway
SMALLEST_SHARE = 0.3  # of the usual size; half of that will do with a CLOSE_FIT
CLOSE_FIT = 0.9
MOST_OPEN = 1.2  # a round with its ends further apart has not come back


def cut_rounds(tracked: Track, cuts: IntArray | None = None) -> Rounds:
    """The rounds from each place in `cuts`, or the first, back to it: cut by cut, in order."""
    scale, kept, places, cycle = tracked.scale, tracked.strokes.kept, tracked.places, tracked.cycle
    cuts = np.zeros(1, np.int64) if cuts is None else cuts
    size = len(cycle.pose)
    order = (cuts[:, None] + np.arange(size)) % size
    around = np.concatenate([cycle.pose[-1:], cycle.pose, cycle.pose[:1]])
    way = np.sqrt(np.square(around[2:] - around[:-2]).sum(axis=1))
    way = way * np.square(cycle.directions).sum(axis=1) + 1e-9
    progress = np.zeros((len(cuts), size + 1))
    progress[:, 1:] = np.cumsum(way[order], axis=1) / way.sum()
    away = np.square(cycle.pose[order] - cycle.pose[cuts, None]).sum(axis=2)
    moving = (progress[:, 1:] > EDGE) & (progress[:, :-1] < 1 - EDGE)
    moving |= away > AWAY**2 * away.max(axis=1, keepdims=True)

    rounds = np.zeros((len(cuts) * (len(places) // 2 + 1), EVIDENCE + 1))
    rounds = rounds[: _cut(places, cuts, progress, moving, LEAST_COMPLETE, rounds)].copy()
    _fit(scale.pose, scale.detail, kept, places, cycle.pose, rounds)
    _bound(scale.calm_pose, kept, max(2, int(ROOM * size)), SAME_POSE, rounds)
    return rounds


def plausible(rounds: Rounds, least_fit: float = LOOSEST_FIT) -> Rounds:
    """The rounds that have the cycle's shape, are large enough, and come back."""
    good = (rounds[:, FIT] > least_fit) & (rounds[:, SIZE] > SMALLEST_SIZE)
    if not good.any():
        return rounds[good]
    share = np.where(rounds[:, FIT] > CLOSE_FIT, SMALLEST_SHARE / 2, SMALLEST_SHARE)
    good &= (rounds[:, SIZE] > share * middle(rounds[good, SIZE])) & (rounds[:, OPEN] < MOST_OPEN)
    return rounds[good]


def segments_of(rounds: Rounds) -> IntArray:
    """The (first, last) samples of the strokes."""
    return rounds[:, FIRST : LAST + 1].astype(np.int64)


@kernel("i8(i8[::1], i8[::1], f8[:, ::1], b1[:, ::1], f8, f8[:, ::1])")
def _cut(
    places: IntArray,
    cuts: IntArray,
    progress: FloatArray,
    moving: FloatArray,
    least_complete: float,
    rounds: Rounds,
) -> int:
    """START and END are left in samples of the strokes, for `_bound`."""
    count, size = 0, moving.shape[1]
    for phase in range(len(cuts)):
        first = entry = start = end = previous = OUTSIDE
        for at in range(len(places) + 1):
            inside = at < len(places) and places[at] != OUTSIDE
            place = (places[at] - cuts[phase]) % size if inside else OUTSIDE
            if place < previous:
                reached = progress[phase, size if inside else previous + 1]
                complete = reached - progress[phase, entry]
                if complete >= least_complete and end > start + 1:
                    rounds[count, PHASE], rounds[count, COMPLETE] = phase, complete
                    rounds[count, FIRST], rounds[count, LAST] = first, at
                    rounds[count, START], rounds[count, END] = start, end
                    count += 1
            if place < previous or previous == OUTSIDE:
                first, entry, start, end = at, place if previous == OUTSIDE else 0, at, at
            if inside and moving[phase, place]:
                start, end = at if end == first else start, at + 1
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


@kernel("void(f8[:, ::1], i8[::1], i8, f8, f8[:, ::1])")
def _bound(pose: FloatArray, kept: IntArray, room: int, same_pose: float, rounds: Rounds) -> None:
    """Widen each round until its movement stops, and see how long the pose stays there."""
    for row in range(len(rounds)):
        tolerance = (same_pose * rounds[row, SIZE]) ** 2
        for side in range(2):
            outward, limit = 2 * side - 1, int(rounds[row, FIRST + side]) - side
            at = int(rounds[row, START + side]) - side
            for _ in range(min(room, abs(limit - at))):
                if kept[at + outward] == kept[at] + outward:
                    at += outward
            edge = kept[at]
            pause = min(abs(kept[limit] - edge), 2 * room)
            rounds[row, START + side] = edge + side
            rounds[row, CLAIM_FROM + side] = edge + side + outward * pause
            for way in range(2):
                at = edge + 2 * way - 1
                while 0 <= at < len(pose) and _squared_distance(pose, at, edge) < tolerance:
                    at += 2 * way - 1
                rounds[row, STILL_FROM + 2 * side + way] = at + 1 - way


@inline
def _squared_distance(pose: FloatArray, first: int, second: int) -> float:
    total = 0.0
    for channel in range(pose.shape[1]):
        total += (pose[first, channel] - pose[second, channel]) ** 2
    return total
