"""Aligned movement cut into cycles, at any turning point of its template."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.bounds import AWAY
from physio_motif.detection.repetitions.outlines import CHANNELS, squared_distance
from physio_motif.detection.repetitions.scales import Scale
from physio_motif.detection.repetitions.templates import OUTSIDE, Alignment
from physio_motif.motion.filters import runs
from physio_motif.motion.vectors import dot

SLOWER = 0.6  # A dip in pace that stays above this share of the fastest is no turning point.
SAME_CUT = 1 / 12  # Two cuts within this share of the template give the same executions.
LEAST_COMPLETE = 0.7  # This lets in a cycle that the recording or the alignment clipped.
EDGE = 0.1  # Past this share of the way from the cut, the movement has surely begun.
ROOM = 0.35  # The movement goes on past either bound for at most this share of the template.
FIRST_POINT = np.zeros(1, np.int64)  # As the only cut, this starts cycles where the template does.


class Cycles(NamedTuple):
    """Passes through a template from one point back to it. Each array has one entry per cycle."""

    cut: IntArray
    """Which of the cuts it starts from."""
    moving: IntArray
    """Its (start, stop) in the moving samples, with its share of the pauses."""
    segments: IntArray
    """The (start, stop) of its movement, in samples of the scale."""
    fit: FloatArray
    """Its correlation with the template, once the two are aligned."""


def cuts_of(aligned: Alignment) -> IntArray:
    """The points of the template at which its executions may start.

    These are where it is slowest, and where the longest aligned stretch joins it and leaves it
    again. For a sensor that is pushed and not tilted, the latter is no turning point of the signal.
    """
    energy = dot(aligned.template.directions, aligned.template.directions).tolist()
    pace, size = [own + energy[point - 1] for point, own in enumerate(energy)], len(energy)
    limit = min(pace) + SLOWER * max(pace)
    cuts = [at for at in range(size) if pace[at] <= min(pace[at - 1], pace[at + 1 - size], limit)]
    if stretches := runs(aligned.points != OUTSIDE):
        first, stop = max(stretches, key=lambda run: run[1] - run[0])
        joins, leaves = int(aligned.points[first]), int(aligned.points[stop - 1])
        start = (joins - ((joins - leaves + size // 3) % size - size // 3) // 2) % size
        if all(abs((cut - start + size // 2) % size - size // 2) > SAME_CUT * size for cut in cuts):
            cuts.append(start)
    return np.array(cuts, np.int64)


def cut_cycles(scale: Scale, aligned: Alignment, cuts: IntArray, least_fit: float) -> Cycles:
    """The cycles from each point in `cuts` back to it that fit better than `least_fit`.

    They come cut by cut, and in order.
    """
    (samples, _), (directions, model), points = aligned
    energy = dot(directions, directions)
    rows, fit = _cut(samples, scale.pose, scale.detail, model, energy, points, cuts, least_fit)
    return Cycles(rows[:, 0], rows[:, 1:3].copy(), rows[:, 3:], fit)


@kernel(
    "Tuple((i8[:, ::1], f8[::1]))"
    "(i8[::1], f8[:, ::1], f8[::1], f8[:, ::1], f8[::1], i8[::1], i8[::1], f8)"
)
def _cut(
    samples: IntArray,
    pose: FloatArray,
    detail: FloatArray,
    model: FloatArray,
    energy: FloatArray,
    points: IntArray,
    cuts: IntArray,
    least_fit: float,
) -> tuple[IntArray, FloatArray]:
    """The whole numbers of `Cycles` as the rows of a table, and the fits."""
    count, size, most = 0, len(model), len(cuts) * (len(points) // 2 + 1)
    rows, fit, room = np.empty((most, 5), np.int64), np.empty(most), max(2, int(ROOM * size))
    # For each step from the cut on, these hold the way up to it, and whether it surely moves.
    way, moves = np.zeros(size + 1), np.empty(size, np.bool_)
    for number, cut in enumerate(cuts):
        furthest = 0.0
        for step in range(size):
            point = (cut + step) % size
            stride = np.sqrt(squared_distance(model, (point + 1) % size, model, point - 1))
            way[step + 1] = way[step] + stride * energy[point] + 1e-9
            furthest = max(furthest, squared_distance(model, point, model, cut))
        for step in range(size):
            away = squared_distance(model, (cut + step) % size, model, cut) > AWAY**2 * furthest
            moves[step] = away or (
                way[step + 1] > EDGE * way[-1] and way[step] < (1 - EDGE) * way[-1]
            )

        first = entry = start = end = previous = OUTSIDE
        for at in range(len(points) + 1):
            inside = at < len(points) and points[at] != OUTSIDE
            step = points[at] - cut + size * (points[at] < cut) if inside else OUTSIDE
            if step < previous and end > start + 1:
                done = way[size if inside else previous + 1] - way[entry]
                if done / way[size] >= LEAST_COMPLETE:
                    rows[count, 0], rows[count, 1], rows[count, 2] = number, first, at
                    rows[count, 3] = _stops(samples, start, -1, min(room, start - first))
                    rows[count, 4] = _stops(samples, end - 1, 1, min(room, at - end)) + 1
                    fit[count] = _correlation(samples, pose, detail, model, points, first, at)
                    count += fit[count] > least_fit
            if step < previous or previous == OUTSIDE:
                first, entry, start, end = at, step if previous == OUTSIDE else 0, at, at
            if inside and moves[step]:
                start, end = at if end == first else start, at + 1
            previous = step
    return rows[:count], fit[:count]


@inline
def _stops(samples: IntArray, at: int, way: int, reach: int) -> int:
    """The sample at which the movement stops, up to `reach` earlier (-1) or later (1)."""
    for _ in range(reach):
        at += way * (samples[at + way] == samples[at] + way)
    return samples[at]


@inline
def _correlation(
    samples: IntArray,
    pose: FloatArray,
    detail: FloatArray,
    model: FloatArray,
    points: IntArray,
    first: int,
    last: int,
) -> float:
    """Between the pose and the template's, over these moving samples."""
    own = other = shared = 0.0
    for channel in range(CHANNELS):
        sum_x = sum_y = 0.0
        for at in range(np.uint64(first), np.uint64(last)):
            x, y = pose[np.uint64(samples[at]), channel], model[np.uint64(points[at]), channel]
            sum_x, sum_y = sum_x + x, sum_y + y
            own, other, shared = own + x * x, other + y * y, shared + x * y
        own, other = own - sum_x**2 / (last - first), other - sum_y**2 / (last - first)
        shared -= sum_x * sum_y / (last - first)
    for at in range(first, last):
        own += detail[samples[at]]
    return shared / np.sqrt(max(own, 0.0) * max(other, 0.0) + 1e-12)
