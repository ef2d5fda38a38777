"""Stretches of movement as curves of a few points each, which can be compared with each other."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from physio_motif._runtime.kernels import inline, inline_sum, kernel
from physio_motif._runtime.types import FloatArray, IntArray

POSTURE_WEIGHT = 0.3  # A difference in mean pose counts less, since the pose drifts in a real set.

Points = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Curves:
    """Each array has one entry per stretch."""

    points: Points
    """The mean of each step of the stretch, less the mean of all: (stretches, steps, channels)."""
    mean: FloatArray
    variance: FloatArray
    """The variance of the points."""
    whole_variance: FloatArray
    """The same with the detail that is lost within the steps, which no other curve can match."""

    def likeness(self, rows: IntArray, other: "Curves", other_rows: IntArray) -> FloatArray:
        """The share of their variance that pairs of curves have in common: 1 if they are equal.

        Unrelated curves score 0 or less, and so do curves of very different sizes or postures.
        """
        return self.compare(rows, other, other_rows)[0]

    def compare(self, rows: IntArray, other: "Curves", other_rows: IntArray) -> FloatArray:
        """The likeness of pairs of curves, and their correlation, which ignores size and pose."""
        scores = np.empty((2, len(rows)))
        own = flat(self.points), self.mean, self.whole_variance, rows
        _compare(*own, flat(other.points), other.mean, other.whole_variance, other_rows, scores)
        return scores

    def distances(self, poses: FloatArray) -> FloatArray:
        """How far each point of each curve is from that curve's entry in `poses`."""
        found = np.empty(self.points.shape[:2])
        _distances(self.points, poses - self.mean, found)
        return found


def running_sums(values: FloatArray) -> FloatArray:
    """From these, the mean over any stretch takes one subtraction. The last column sums squares."""
    sums = np.zeros((len(values) + 1, values.shape[1] + 1))
    sums[1:, :-1], sums[1:, -1] = values, np.einsum("ij,ij->i", values, values)
    return sums.cumsum(axis=0, out=sums)


def evenly(start: FloatArray | IntArray, stop: FloatArray | IntArray, steps: int) -> FloatArray:
    """The edges that part each stretch into equal steps."""
    return start[:, None] + (stop - start)[:, None] * (np.arange(steps + 1) / steps)


def curves_of(sums: FloatArray, edges: FloatArray) -> Curves:
    """One curve for each row of `edges`, which count samples. The signal's ends are held."""
    count, steps, channels = len(edges), edges.shape[1] - 1, sums.shape[1] - 1
    points, mean = np.empty((count, steps, channels), np.float32), np.zeros((count, channels))
    variances = np.zeros((2, count))
    _average(sums, edges, np.empty((3, steps + 1)), points, mean, variances)
    return Curves(points, mean, *variances)


def flat(points: Points) -> Points:
    return points.reshape(len(points), points.shape[1] * points.shape[2])


@inline_sum
def product(first: Points, row: int, second: Points, other_row: int) -> float:
    """The dot product of two flat curves."""
    total = np.float32(0)
    for at in range(first.shape[1]):
        total += first[row, at] * second[other_row, at]
    return float(total)


@inline
def _sum_to(sums: FloatArray, place: float, channel: int) -> float:
    at = np.int64(place)
    low = sums[np.uint64(at), channel]
    return low + (place - at) * (sums[np.uint64(at + 1), channel] - low)


@kernel("void(f8[:, ::1], f8[:, ::1], f8[:, ::1], f4[:, :, ::1], f8[:, ::1], f8[:, ::1])")
def _average(
    sums: FloatArray,
    edges: FloatArray,
    scratch: FloatArray,
    points: Points,
    mean: FloatArray,
    variances: FloatArray,
) -> None:
    samples, (count, steps, channels) = len(sums) - 1, points.shape
    places, weights, means = scratch[0], scratch[1], scratch[2]
    for row in range(count):
        least = 0.0
        for step in range(steps + 1):
            places[step] = min(max(edges[row, step], least), samples - 1e-3 * (steps + 1 - step))
            least = places[step] + 1e-3
        for step in range(steps):
            weights[step] = 1 / (places[step + 1] - places[step])
        squares = spread = 0.0
        for channel in range(channels + 1):
            before, centre = _sum_to(sums, places[0], channel), 0.0
            for step in range(steps):
                after = _sum_to(sums, places[step + 1], channel)
                means[step] = (after - before) * weights[step]
                before, centre = after, centre + means[step]
            centre /= steps
            if channel == channels:
                squares += centre
                break
            mean[row, channel], squares = centre, squares - centre**2
            for step in range(steps):
                points[row, step, channel] = means[step] - centre
                spread += (means[step] - centre) ** 2
        variances[0, row] = spread / steps + 1e-6
        variances[1, row] = max(squares, spread / steps) + 1e-6


@kernel(
    "void(f4[:, ::1], f8[:, ::1], f8[::1], i8[::1], f4[:, ::1], f8[:, ::1], f8[::1], i8[::1],"
    " f8[:, ::1])"
)
def _compare(
    points: Points,
    mean: FloatArray,
    variance: FloatArray,
    rows: IntArray,
    other_points: Points,
    other_mean: FloatArray,
    other_variance: FloatArray,
    other_rows: IntArray,
    scores: FloatArray,
) -> None:
    steps = points.shape[1] // mean.shape[1]
    for pair in range(len(rows)):
        a, b, apart = rows[pair], other_rows[pair], 0.0
        shared = product(points, a, other_points, b) / steps
        for channel in range(mean.shape[1]):
            apart += (mean[a, channel] - other_mean[b, channel]) ** 2
        likeness = (2 * shared - POSTURE_WEIGHT * apart) / (variance[a] + other_variance[b])
        scores[0, pair] = max(likeness, -1.0)
        scores[1, pair] = shared / np.sqrt(variance[a] * other_variance[b])


@kernel("void(f4[:, :, ::1], f8[:, ::1], f8[:, ::1])")
def _distances(points: Points, poses: FloatArray, found: FloatArray) -> None:
    for row in range(len(points)):
        for step in range(points.shape[1]):
            total = 0.0
            for channel in range(points.shape[2]):
                total += (points[row, step, channel] - poses[row, channel]) ** 2
            found[row, step] = np.sqrt(total)
