"""Stretches of movement as curves of a few points each, which can be compared with each other."""

from typing import NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from physio_motif._runtime.kernels import inline, kernel, record
from physio_motif._runtime.lanes import Lanes, convert, load, spread, store, total
from physio_motif._runtime.types import FloatArray, IntArray

CHANNELS = 6  # Every pose has this many. Further principal components add time and no accuracy.
FOUR_STEPS = 4 * CHANNELS
SUMS = 8  # A row of running sums holds the channels, their squares, and a zero to fill a vector.
POSTURE_WEIGHT = 0.3  # A difference in mean pose counts less, since the pose drifts in a real set.

Points = NDArray[np.float32]


@record("f4[:, ::1], i8[::1], f8[:, ::1], f8[::1], f8[::1]")
class Curves(NamedTuple):
    """Each array but the first has one entry per stretch."""

    points: Points
    """The mean of each step of the stretch, less the mean of all: one step after another."""
    row: IntArray
    """Its row of `points`. Equal stretches may share one."""
    mean: FloatArray
    variance: FloatArray
    """The variance of the points."""
    whole_variance: FloatArray
    """The same with the detail that is lost within the steps, which no other curve can match."""

    def of(self, stretches: IntArray) -> "Curves":
        """The curves of these stretches, which may come more than once."""
        each = self.row, self.mean, self.variance, self.whole_variance
        return Curves(self.points, *(values.take(stretches, axis=0) for values in each))  # type: ignore[arg-type]


@kernel("f8[:, ::1](f8[:, ::1])")
def running_sums(values: FloatArray) -> FloatArray:
    """From these, the mean over any stretch takes one subtraction."""
    sums = np.zeros((len(values) + 1, SUMS))
    for at in range(len(values)):
        own = row_of(values, at)
        store(sums, (at + 1, 0), row_of(sums, at) + own)
        sums[at + 1, CHANNELS] = sums[at, CHANNELS] + squared(own)
    return sums


def even_curves(
    sums: FloatArray, start: FloatArray | IntArray, stop: FloatArray | IntArray, steps: int
) -> Curves:
    """One curve of equal steps for each stretch."""
    bounds = np.empty((len(start), 2))
    bounds[:, 0], bounds[:, 1] = start, stop
    return curves_of(sums, bounds, steps)


@inline
def row_of(values: FloatArray, at: int) -> Lanes:
    """The channels of one row: a pose, a velocity or a direction. Only kernels call this."""
    return load(values, (at, 0), CHANNELS)


@inline
def squared(vector: Lanes) -> float:
    return total(vector * vector)


@inline
def product(first: Points, row: int, second: Points, other_row: int) -> float:
    """The dot product of two curves. Their number of steps is a multiple of 4."""
    found = spread(float32(0), 8)
    for part in range(first.shape[1] // FOUR_STEPS):
        shared = spread(float32(0), 8)
        for at in range(part * FOUR_STEPS, (part + 1) * FOUR_STEPS, 8):
            shared += load(first, (row, at), 8) * load(second, (other_row, at), 8)
        found += shared
    return float(total(found))


@inline
def point_of(points: Points, row: int, step: int) -> Lanes:
    return convert(load(points, (row, step * CHANNELS), CHANNELS), np.float64)


@inline
def _sum_to(sums: FloatArray, place: float) -> Lanes:
    at = np.int64(place)
    low = load(sums, (at, 0), SUMS)
    return low + (place - at) * (load(sums, (at + 1, 0), SUMS) - low)


@kernel("Curves(f8[:, ::1], f8[:, ::1], i8)")
def curves_of(sums: FloatArray, edges: FloatArray, steps: int) -> Curves:
    """One curve for each row of `edges`, which count samples. The signal's ends are held.

    A row holds the edges of all the steps, or else only the first and the last of equal steps.
    """
    samples, count, means = len(sums) - 1, len(edges), np.empty((steps + 1, SUMS))
    points, mean = np.empty((count, steps * CHANNELS), float32), np.empty((count, CHANNELS))
    variance, whole_variance, shares = np.empty(count), np.empty(count), np.empty(steps)
    rows = np.empty(count, np.int64)
    for step in range(steps):
        shares[step] = (step + 1) / steps
    for row in range(count):
        start, length = edges[row, 0], edges[row, -1] - edges[row, 0]
        place = min(max(start, 0.0), samples - 1e-3 * (steps + 1))
        before, centre = _sum_to(sums, place), spread(0.0, SUMS)
        for step in range(steps):
            edge = start + length * shares[step] if edges.shape[1] == 2 else edges[row, step + 1]
            edge = min(max(edge, place + 1e-3), samples - 1e-3 * (steps - step))
            after = _sum_to(sums, edge)
            own = (after - before) * (1 / (edge - place))
            store(means, (step, 0), own)
            before, place, centre = after, edge, centre + own
        store(means, (steps, 0), centre / steps)
        pose, squares = row_of(means, steps), spread(0.0, CHANNELS)
        for step in range(steps):
            point = row_of(means, step) - pose
            store(points, (row, step * CHANNELS), point)
            squares += point * point
        store(mean, (row, 0), pose)
        rows[row] = row
        variance[row] = total(squares) / steps + 1e-6
        whole_variance[row] = max(means[steps, CHANNELS] - squared(pose) + 1e-6, variance[row])
    return Curves(points, rows, mean, variance, whole_variance)


@kernel("f8[:, ::1](Curves, i8[::1], Curves, i8[::1])")
def compare(curves: Curves, rows: IntArray, others: Curves, other_rows: IntArray) -> FloatArray:
    """The `likeness` of pairs of curves, and their correlation, which ignores size and pose."""
    points, own_row, mean, _, variance = curves
    other_points, other_row, other_mean, _, other_variance = others
    scores, per_step = np.empty((2, len(rows))), CHANNELS / points.shape[1]
    for pair in range(len(rows)):
        a, b = np.uint64(rows[pair]), np.uint64(other_rows[pair])
        shared = product(points, own_row[a], other_points, other_row[b]) * per_step
        apart = squared(row_of(mean, a) - row_of(other_mean, b))
        alike = (2 * shared - POSTURE_WEIGHT * apart) / (variance[a] + other_variance[b])
        scores[0, pair] = max(alike, -1.0)
        scores[1, pair] = shared / np.sqrt(variance[a] * other_variance[b])
    return scores


def likeness(curves: Curves, rows: IntArray, others: Curves, other_rows: IntArray) -> FloatArray:
    """The share of their variance that pairs of curves have in common: 1 if they are equal.

    Unrelated curves score 0 or less, and so do curves of very different sizes or postures.
    """
    return compare(curves, rows, others, other_rows)[0]


@kernel("f8[::1](Curves, f8[:, ::1], i8[::1])")
def furthest_from(curves: Curves, pose: FloatArray, samples: IntArray) -> FloatArray:
    """How far each curve gets from the pose at its entry in `samples`."""
    found, points, mean = np.empty(len(samples)), curves.points, curves.mean
    for row in range(len(samples)):
        home, most = row_of(pose, samples[row]) - row_of(mean, row), 0.0
        for step in range(points.shape[1] // CHANNELS):
            most = max(most, squared(point_of(points, curves.row[row], step) - home))
        found[row] = np.sqrt(most)
    return found
