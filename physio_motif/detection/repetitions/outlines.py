"""Outlines: stretches of poses, each reduced to a few points so that any two can be compared."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel, record, summing
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.motion.resampling import running_sums, value_at
from physio_motif.motion.vectors import dot

CHANNELS = 6  # Every pose has this many. Further principal components add time and no accuracy.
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
    return running_sums(np.column_stack([values, dot(values, values)]))


def even_outlines(
    sums: FloatArray, start: FloatArray | IntArray, stop: FloatArray | IntArray, steps: int
) -> Outlines:
    """One outline of equal steps for each stretch."""
    shares = np.arange(steps + 1) / steps
    return outlines_between(sums, start[:, None] + (stop - start)[:, None] * shares)


@kernel("Outlines(f8[:, ::1], f8[:, ::1])")
def outlines_between(sums: FloatArray, edges: FloatArray) -> Outlines:
    """One outline for each row of the edges of its steps. The signal's ends are held."""
    samples, count, steps = len(sums) - 1, len(edges), edges.shape[1] - 1
    points, mean = np.empty((count, steps * CHANNELS), np.float32), np.empty((count, CHANNELS))
    variance, whole_variance = np.empty(count), np.empty(count)
    means, before = np.empty((steps + 1, CHANNELS + 1)), np.zeros(CHANNELS + 1)
    for row in range(count):
        start = -1e-3
        for step in range(steps + 1):
            # Every step keeps a little width, also beyond the ends of the signal.
            stop = min(max(edges[row, step], start + 1e-3), samples - 1e-3 * (steps + 1 - step))
            for channel in range(CHANNELS + 1):
                after = value_at(sums, stop, channel)
                means[step, channel] = (after - before[channel]) * (1 / (stop - start))
                before[channel] = after
            start = stop
        spread = whole = 0.0
        for step in range(steps):
            whole += means[step + 1, CHANNELS] / steps
        for channel in range(CHANNELS):
            total = squares = 0.0
            for step in range(steps):
                total += means[step + 1, channel]
            mean[row, channel] = centre = total / steps
            for step in range(steps):
                points[row, step * CHANNELS + channel] = point = means[step + 1, channel] - centre
                squares += point * point
            spread, whole = spread + squares / steps, whole - centre * centre
        variance[row], whole_variance[row] = spread + 1e-6, max(whole, spread) + 1e-6
    return Outlines(points, np.arange(count), mean, variance, whole_variance)


@inline
def squared_distance(first: FloatArray, row: int, second: FloatArray, other_row: int) -> float:
    """Between two rows of channels. Only kernels call this."""
    total = 0.0
    for channel in range(CHANNELS):
        total += (first[row, channel] - second[other_row, channel]) ** 2
    return total


@summing
def covariance(first: FloatArray, row: int, second: FloatArray, other_row: int) -> float:
    """Between two rows of `Outlines.points`. Only kernels call this."""
    total = np.float32(0)
    for at in range(first.shape[1]):
        total += first[row, at] * second[other_row, at]
    return float(total) * CHANNELS / first.shape[1]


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
