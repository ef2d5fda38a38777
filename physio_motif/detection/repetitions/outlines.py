"""Outlines: stretches of poses, each reduced to a few points so that any two can be compared."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel, record, summing
from physio_motif._runtime.lanes import Lanes, load, spread, store, total
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.motion.resampling import running_sums
from physio_motif.motion.vectors import dot

CHANNELS = 6  # Every pose has this many. Further principal components add time and no accuracy.
SUMS = 8  # A row of running sums has the channels, their squared length, and a zero as filling.
POSTURE_WEIGHT = 0.3  # A difference in mean pose counts less, since the pose drifts in a real set.


@record("f4[:, ::1], i8[::1], f8[:, ::1], f8[::1], f8[::1]")
class Outlines(NamedTuple):
    """Each array but the first has one entry per stretch."""

    points: FloatArray
    """The mean of each step of the stretch, less the mean of all: one step after another."""
    row: IntArray
    """Its row of `points`. Equal stretches may share one."""
    mean: FloatArray
    variance: FloatArray
    """The variance of the points."""
    whole_variance: FloatArray
    """The same with the detail that is lost within the steps, which no other outline can match."""

    def of(self, stretches: IntArray) -> "Outlines":
        """The outlines of these stretches, which may come more than once."""
        return Outlines._make((self.points, *(own.take(stretches, axis=0) for own in self[1:])))

    @property
    def steps(self) -> FloatArray:
        """The points with the shape (rows, steps, CHANNELS)."""
        return self.points.reshape(len(self.points), self.points.shape[1] // CHANNELS, CHANNELS)


def outline_sums(values: FloatArray) -> FloatArray:
    """The running sums of the channels and of their squared length, from which outlines come."""
    return running_sums(np.column_stack([values, dot(values, values), np.zeros(len(values))]))


def even_outlines(
    sums: FloatArray, start: FloatArray | IntArray, stop: FloatArray | IntArray, steps: int
) -> Outlines:
    """One outline of equal steps for each stretch."""
    bounds = np.empty((len(start), 2))
    bounds[:, 0], bounds[:, 1] = start, stop
    return outlines_between(sums, bounds, steps)


@kernel("Outlines(f8[:, ::1], f8[:, ::1], i8)")
def outlines_between(sums: FloatArray, edges: FloatArray, steps: int) -> Outlines:
    """One outline for each row of `edges`, which count samples. The signal's ends are held.

    A row holds the edges of all the steps, or else only the first and the last of equal steps.
    This works on all channels at once, because a loop over them is far slower here.
    """
    samples, count, means = len(sums) - 1, len(edges), np.empty((steps + 1, SUMS))
    points, mean = np.empty((count, steps * CHANNELS), np.float32), np.empty((count, CHANNELS))
    variance, whole_variance, rows = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for row in range(count):
        first, size = edges[row, 0], (edges[row, -1] - edges[row, 0]) / steps
        # Every step keeps a little width, also beyond the ends of the signal.
        start = min(max(first, 0.0), samples - 1e-3 * (steps + 1))
        before, centre = _sum_to(sums, start), spread(0.0, SUMS)
        for step in range(steps):
            stop = first + size * (step + 1) if edges.shape[1] == 2 else edges[row, step + 1]
            stop = min(max(stop, start + 1e-3), samples - 1e-3 * (steps - step))
            after = _sum_to(sums, stop)
            own = (after - before) * (1 / (stop - start))
            store(means, (step, 0), own)
            before, start, centre = after, stop, centre + own
        store(means, (steps, 0), centre / steps)
        pose, squares = load(means, (steps, 0), CHANNELS), spread(0.0, CHANNELS)
        for step in range(steps):
            point = load(means, (step, 0), CHANNELS) - pose
            store(points, (row, step * CHANNELS), point)
            squares += point * point
        store(mean, (row, 0), pose)
        rows[row], variance[row] = row, total(squares) / steps + 1e-6
        whole_variance[row] = max(means[steps, CHANNELS] - total(pose * pose) + 1e-6, variance[row])
    return Outlines(points, rows, mean, variance, whole_variance)


@inline
def _sum_to(sums: FloatArray, position: float) -> Lanes:
    below = np.int64(position)
    low = load(sums, (below, 0), SUMS)
    return low + (position - below) * (load(sums, (below + 1, 0), SUMS) - low)


@inline
def squared_distance(first: FloatArray, row: int, second: FloatArray, other_row: int) -> float:
    """Between two rows of channels. Only kernels call this."""
    summed = 0.0
    for channel in range(CHANNELS):
        summed += (first[row, channel] - second[other_row, channel]) ** 2
    return summed


@summing
def covariance(first: FloatArray, row: int, second: FloatArray, other_row: int) -> float:
    """Between two rows of `Outlines.points`. Only kernels call this."""
    summed = np.float32(0)
    for at in range(first.shape[1]):
        summed += first[row, at] * second[other_row, at]
    return float(summed) * CHANNELS / first.shape[1]


@kernel("f8[:, ::1](Outlines, i8[::1], Outlines, i8[::1])")
def compare(one: Outlines, rows: IntArray, other: Outlines, other_rows: IntArray) -> FloatArray:
    """The `likeness` of pairs of outlines, and their correlation, which ignores size and pose."""
    points, own_row, mean, _, variance = one
    other_points, other_row, other_mean, _, other_variance = other
    scores = np.empty((2, len(rows)))
    for pair in range(len(rows)):
        a, b = rows[pair], other_rows[pair]
        shared = covariance(points, own_row[a], other_points, other_row[b])
        apart = POSTURE_WEIGHT * squared_distance(mean, a, other_mean, b)
        scores[0, pair] = max((2 * shared - apart) / (variance[a] + other_variance[b]), -1.0)
        scores[1, pair] = shared / np.sqrt(variance[a] * other_variance[b])
    return scores


def likeness(one: Outlines, rows: IntArray, other: Outlines, other_rows: IntArray) -> FloatArray:
    """The share of their variance that pairs of outlines have in common: 1 if they are equal.

    Unrelated outlines score 0 or less, and so do those of very different sizes or postures.
    """
    return compare(one, rows, other, other_rows)[0]


@kernel("f8[::1](f4[:, :, ::1], f8[:, ::1])")
def furthest_from(steps: FloatArray, poses: FloatArray) -> FloatArray:
    """How far each row of `Outlines.steps` gets from its own row of `poses`."""
    found = np.zeros(len(poses))
    for row in range(len(poses)):
        for step in range(steps.shape[1]):
            found[row] = max(found[row], squared_distance(steps[row], step, poses, row))
    return np.sqrt(found)
