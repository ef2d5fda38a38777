"""A motif set's template, and its alignment with the movement around it.

LoCoMotif's members begin wherever its representative does, and a few are lost where a path
breaks. Aligning the movement with the template, round and round, gives every sample its point.
"""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.outlines import CHANNELS
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import Moving, Scale
from physio_motif.motion.filters import mean, upper_median
from physio_motif.motion.vectors import dot

OUTSIDE = -1  # This is the point of a sample that is no part of the exercise.
OPENING_SHARE = 0.3  # Joining costs less at the first sample, as that may lie in mid-exercise.
FEWEST_POINTS = 6
PRIOR = 0.3  # The rough template has this weight in the refined one, to fill points that all skip.


class Template(NamedTuple):
    """The mean cycle of a movement, point by point."""

    directions: FloatArray
    pose: FloatArray
    """About its own mean."""


class Alignment(NamedTuple):
    """Moving samples, laid over a template."""

    moving: Moving
    template: Template
    points: IntArray
    """The point of the template that each of the samples is at, or OUTSIDE."""


def mean_template(scale: Scale, moving: Moving, segments: IntArray) -> Template:
    """The mean of segments that count in the moving samples, stretched to one length."""
    count = max(FEWEST_POINTS, int(upper_median(segments[:, 1] - segments[:, 0])))
    directions, pose = _stretched_means(*moving, scale.pose, segments, count)
    return Template(directions, pose - mean(pose))


def refined_template(
    scale: Scale, aligned: Alignment, segments: IntArray, weights: FloatArray
) -> Template:
    """The weighted mean of aligned segments, which is sharper than that of stretched ones."""
    moving, rough, points = aligned
    sums = PRIOR * np.column_stack([*rough, np.ones(len(rough.pose))])
    _add_segments(sums, *moving, scale.pose, points, segments, weights)
    return Template(sums[:, :CHANNELS] / sums[:, -1:], sums[:, CHANNELS:-1] / sums[:, -1:])


def align(moving: Moving, template: Template, search: Search) -> Alignment:
    """Give each moving sample its best point of the template."""
    energy = dot(template.directions, template.directions)
    entry_cost = search.entry_cost * (whole := sum(energy.tolist()))
    warp_cost = (search.warp_cost if search.warping else 1.0) * whole / len(energy)
    costs = search.unexplained, entry_cost, warp_cost
    points = _best_points(moving.directions, template.directions.T.copy(), energy, *costs)
    return Alignment(moving, template, points)


@kernel("f8[:, :, ::1](i8[::1], f8[:, ::1], f8[:, ::1], i8[:, ::1], i8)")
def _stretched_means(
    samples: IntArray, directions: FloatArray, pose: FloatArray, segments: IntArray, count: int
) -> FloatArray:
    means = np.zeros((2, count, CHANNELS))
    for row in range(len(segments)):
        step = (segments[row, 1] - segments[row, 0]) / count
        for point in range(count):
            start = segments[row, 0] + point * step
            for at in range(int(start), min(int(np.ceil(start + step)), segments[row, 1])):
                share = (min(start + step, at + 1.0) - max(start, 1.0 * at)) / step / len(segments)
                for channel in range(CHANNELS):
                    means[0, point, channel] += share * directions[at, channel]
                    means[1, point, channel] += share * pose[samples[at], channel]
    return means


@kernel("void(f8[:, ::1], i8[::1], f8[:, ::1], f8[:, ::1], i8[::1], i8[:, ::1], f8[::1])")
def _add_segments(
    sums: FloatArray,
    samples: IntArray,
    directions: FloatArray,
    pose: FloatArray,
    points: IntArray,
    segments: IntArray,
    weights: FloatArray,
) -> None:
    """Add each sample's direction, its pose about the segment's mean, and its weight."""
    for row in range(len(segments)):
        start, stop, weight = segments[row, 0], segments[row, 1], weights[row]
        for channel in range(CHANNELS):
            centre = 0.0
            for at in range(start, stop):
                centre += pose[samples[at], channel] / (stop - start)
            for at in range(start, stop):
                sums[points[at], channel] += weight * directions[at, channel]
                sums[points[at], CHANNELS + channel] += weight * (
                    pose[samples[at], channel] - centre
                )
        for at in range(start, stop):
            sums[points[at], -1] += weight


@kernel("i8[::1](f8[:, ::1], f8[:, ::1], f8[::1], f8, f8, f8)")
def _best_points(
    directions: FloatArray,
    model: FloatArray,
    energy: FloatArray,
    unexplained: float,
    entry_cost: float,
    warp_cost: float,
) -> IntArray:
    """Viterbi's algorithm. The `model` has the template's directions, one channel in each row."""
    samples, count = len(directions), len(energy)
    # Row `at + 1` holds the most that can be gained up to sample `at`, for each point. It repeats
    # the last two points before the first, to close the circle. `most` is the best so far.
    totals, most = np.empty((samples + 1, count + 2)), np.zeros(samples + 2)
    for point in range(count + 2):
        totals[0, point] = -OPENING_SHARE * entry_cost
    for at in range(samples):
        best, entry, cost = most[at + 1], most[at] - entry_cost, 0.0
        for channel in range(CHANNELS):
            cost += unexplained * directions[at, channel] ** 2
        for point in range(count):
            gain = -cost - energy[point]
            for channel in range(CHANNELS):
                gain += 2 * directions[at, channel] * model[channel, point]
            warped = max(totals[at, point + 2], totals[at, point]) - warp_cost
            totals[at + 1, point + 2] = max(warped, totals[at, point + 1], entry) + gain
        for point in range(count):
            best = max(best, totals[at + 1, point + 2])
        totals[at + 1, 0], totals[at + 1, 1] = totals[at + 1, count], totals[at + 1, count + 1]
        most[at + 2] = best

    points, point, entered = np.empty(samples, np.int64), OUTSIDE, False
    for at in range(samples - 1, -1, -1):
        if point == OUTSIDE and not entered and most[at + 2] > most[at + 1]:
            point = 0
            while totals[at + 1, point + 2] < most[at + 2]:
                point += 1
        points[at], entered = point, False
        if point != OUTSIDE:
            gained, came_from = most[at] - entry_cost, OUTSIDE
            for step in range(3):
                own = totals[at, point + 2 - step] - (0.0 if step == 1 else warp_cost)
                if own > gained:
                    gained, came_from = own, point - step + (count if point < step else 0)
            point, entered = came_from, came_from == OUTSIDE
    return points
