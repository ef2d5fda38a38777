"""Where a movement comes back to a pose: midway through a segment, or once more beside it."""

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.bounds import AWAY, ONSET
from physio_motif.detection.repetitions.outlines import squared_distance
from physio_motif.detection.repetitions.scales import Scale

OFF_CENTRE = 12.0  # With this weight, a cut at a quarter must be nearer by 3/4 of the range.
REACH_S = 16.0  # The next movement is looked for this far from a segment.


def halved(scale: Scale, segments: IntArray) -> tuple[IntArray, FloatArray]:
    """Cut each segment in two where it comes nearest to its starting pose, around its middle.

    Returns the (segments, 2, 2) halves, and how far that pose is as a share of the range.
    """
    middles, away = np.empty(len(segments), np.int64), np.empty(len(segments))
    _halve(scale.pose, segments, middles, away)
    halves = np.column_stack([segments[:, 0], middles, middles, segments[:, 1]])
    return halves.reshape(-1, 2, 2), away


def beside(scale: Scale, segments: IntArray, way: int) -> IntArray:
    """For each segment, the next movement away from its pose and back, later (1) or earlier (-1).

    A movement that does not come back gets the segment's length. Without any, the row is (0, 0).
    """
    found = np.zeros_like(segments)
    _beside(scale.pose, segments, way, round(REACH_S * scale.rate_hz), found)
    return found


@kernel("void(f8[:, ::1], i8[:, ::1], i8[::1], f8[::1])")
def _halve(pose: FloatArray, segments: IntArray, middles: IntArray, away: FloatArray) -> None:
    for row in range(len(segments)):
        first, length = segments[row, 0], segments[row, 1] - segments[row, 0]
        furthest, best = 1e-12, np.inf
        for at in range(first, first + length, 1 + length // 32):
            furthest = max(furthest, squared_distance(pose, at, pose, first))
        for at in range(first + length // 4, first + length - length // 4):
            share = np.sqrt(squared_distance(pose, at, pose, first) / furthest)
            cost = share + OFF_CENTRE * ((at - first) / length - 0.5) ** 2
            if cost < best:
                best, middles[row], away[row] = cost, at, share


@kernel("void(f8[:, ::1], i8[:, ::1], i8, i8, i8[:, ::1])")
def _beside(pose: FloatArray, segments: IntArray, way: int, reach: int, found: IntArray) -> None:
    """Steps count from `home`, the segment's end on that side. All distances are squared."""
    for row in range(len(segments)):
        first, length = segments[row, 0], segments[row, 1] - segments[row, 0]
        home = first + length - 1 if way > 0 else first
        room = len(pose) - 1 - home if way > 0 else home
        extent = 0.0
        for at in range(first, first + length, 1 + length // 32):
            extent = max(extent, squared_distance(pose, at, pose, home))
        start = left = 0
        last = 0.0
        for step in range(min(room, reach)):
            away = squared_distance(pose, home + way * step, pose, home)
            if away > AWAY**2 * extent:
                left = step
                break
            if away < ONSET**2 * extent or away <= last:
                start = step
            last = away
        if left:
            stop, furthest, last = min(start + length, room), 0.0, np.inf
            for step in range(left, min(room, left + max(3 * length, reach))):
                away = squared_distance(pose, home + way * step, pose, home)
                furthest = max(furthest, away)
                if last < AWAY**2 * furthest and (away >= last or last < ONSET**2 * furthest):
                    stop = step
                    break
                last = away
            found[row, 0] = home + min(way * start, way * stop)
            found[row, 1] = home + max(way * start, way * stop) + 1
