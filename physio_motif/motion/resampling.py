"""Signals between their samples: values at any position, and means over any stretch.

A signal has the shape (samples, channels). A position counts samples, and sample `i` covers the
positions from `i` to `i + 1`.
"""

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray, IntArray


def running_sums(values: FloatArray) -> FloatArray:
    """The sum of a signal up to each whole position, from 0 to its length."""
    sums = _running_sums(np.ascontiguousarray(values, float).reshape(len(values), -1))
    return sums.reshape(-1, *values.shape[1:])


def means_between(sums: FloatArray, starts: FloatArray, stops: FloatArray) -> FloatArray:
    """The mean of a signal between pairs of positions, from its `running_sums`."""
    return (interpolate(sums, stops) - interpolate(sums, starts)) / (stops - starts)[..., None]


def resample(values: FloatArray, from_hz: float, to_hz: float) -> FloatArray:
    """Average a signal over each whole step of the new rate."""
    step = from_hz / to_hz
    if abs(step - 1) < 1e-9:
        return values
    return _step_means(np.ascontiguousarray(values), step, max(1, int(len(values) / step + 1e-6)))


def interpolate(values: FloatArray | IntArray, indices: FloatArray | IntArray) -> FloatArray:
    """A signal's channels at fractional indices of any shape. Its ends are held."""
    found = _interpolate(np.ascontiguousarray(values, float), np.asarray(indices, float).ravel())
    return found.reshape(*indices.shape, values.shape[1])


def in_each_row(rows: FloatArray, columns: FloatArray | IntArray) -> FloatArray:
    """Each row's values at its own fractional columns, which stop at the row's ends.

    The shape of `rows` is (rows, columns), with or without a last axis of channels.
    """
    count, width = rows.shape[:2]
    indices = columns.clip(0, width - 1) + width * np.arange(count)[:, None]
    found = interpolate(rows.reshape(count * width, -1), indices)
    return found.reshape(*indices.shape, *rows.shape[2:])


def stretch(
    rows: FloatArray, first: FloatArray | int, last: FloatArray | int, points: int
) -> FloatArray:
    """Each row from its column `first` to its column `last`, in the same number of points."""
    return in_each_row(rows, first + (last - first) * (np.arange(points) / (points - 1)))


@inline
def value_at(values: FloatArray, index: float, channel: int) -> float:
    """`interpolate` for one value. Only kernels call this."""
    last = len(values) - 1
    index = min(max(0.0, index), float(last))
    below = int(index)
    low, high = values[np.uint64(below), channel], values[np.uint64(min(below + 1, last)), channel]
    return low + (high - low) * (index - below)


@kernel("f8[:, ::1](Signal, f8[::1])")
def _interpolate(values: FloatArray, indices: FloatArray) -> FloatArray:
    found = np.empty((len(indices), values.shape[1]))
    for row in range(len(indices)):
        for channel in range(values.shape[1]):
            found[row, channel] = value_at(values, indices[row], channel)
    return found


@kernel("f8[:, ::1](Signal)")
def _running_sums(values: FloatArray) -> FloatArray:
    """`np.cumsum` is slow on a few channels."""
    sums = np.empty((len(values) + 1, values.shape[1]))
    for channel in range(values.shape[1]):
        sums[0, channel] = total = 0.0
        for row in range(len(values)):
            sums[row + 1, channel] = total = total + values[row, channel]
    return sums


@kernel("f8[:, ::1](Signal, f8, i8)")
def _step_means(values: FloatArray, step: float, count: int) -> FloatArray:
    means = np.zeros((count, values.shape[1]))
    for row in range(count):
        start, end = row * step, min((row + 1) * step, float(len(values)))
        for source in range(int(start), int(np.ceil(end))):
            weight = (min(end, source + 1.0) - max(start, float(source))) / (end - start)
            for channel in range(values.shape[1]):
                means[row, channel] += weight * values[source, channel]
    return means
