"""Small filters along the first axis. SciPy's take longer to import than an analysis takes."""

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Segment


def resample(values: FloatArray, from_hz: float, to_hz: float) -> FloatArray:
    """Average (samples, channels) over each whole step of the new rate."""
    step = from_hz / to_hz
    if abs(step - 1) < 1e-9:
        return values
    out = np.zeros((max(1, int(len(values) / step + 1e-6)), values.shape[1]))
    _average(np.ascontiguousarray(values), step, out)
    return out


def blur(values: FloatArray, sigma: float) -> FloatArray:
    """Smooth (samples, channels) with a Gaussian of `sigma` samples. The ends are held."""
    reach = int(3 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    out = np.zeros(values.shape)
    _convolve(_held(values, reach).ravel(), weights / weights.sum(), values.shape[1], out.ravel())
    return out


def moving_mean(values: FloatArray, window: int) -> FloatArray:
    """The mean over about `window` samples around each. The ends are held."""
    columns = np.ascontiguousarray(values, float).reshape(len(values), -1)
    return means_around(columns, window // 2).reshape(values.shape)


def column_means(values: FloatArray) -> FloatArray:
    """The mean of (samples, channels). `np.mean` is slow on a few channels."""
    return np.einsum("ij->j", values) / len(values)


def sums_before(values: FloatArray) -> FloatArray:
    """The sum of (samples, channels) before each sample, and then that of all."""
    return _sums_before(np.ascontiguousarray(values))


def median_of_five(values: FloatArray) -> FloatArray:
    """The median of each of (samples, channels) and two to either side. The ends are held."""
    out = np.empty(values.shape)
    _median_of_five(_held(values, 2).ravel(), values.shape[1], out.ravel())
    return out


def median(values: FloatArray) -> FloatArray:
    """The median along the first axis. On a few rows `np.median` takes ten times as long."""
    ordered = np.sort(values, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def middle(values: ArrayLike) -> float:
    """The upper median. On a few values it takes a tenth of the time of `np.median`."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2])


@inline
def middle_of(values: FloatArray | IntArray) -> float:
    """`middle` within a kernel, by counting. It is meant for a few values."""
    for value in values:
        below = equal = 0
        for other in values:
            below, equal = below + (other < value), equal + (other == value)
        if below <= len(values) // 2 < below + equal:
            return value
    return values[0]


def runs(marked: BoolArray) -> list[Segment]:
    """The stretches of marked samples."""
    padded = np.zeros(len(marked) + 2, bool)
    padded[1:-1] = marked
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _held(values: FloatArray, count: int) -> FloatArray:
    return np.concatenate([values[:1].repeat(count, 0), values, values[-1:].repeat(count, 0)])


@kernel("void(Array(f8, 2, 'C', readonly=True), f8, f8[:, ::1])")
def _average(values: FloatArray, step: float, out: FloatArray) -> None:
    for row in range(len(out)):
        start, end = row * step, min((row + 1) * step, float(len(values)))
        for source in range(int(start), int(np.ceil(end))):
            weight = (min(end, source + 1.0) - max(start, float(source))) / (end - start)
            for channel in range(out.shape[1]):
                out[row, channel] += weight * values[source, channel]


@kernel("void(f8[::1], f8[::1], i8, f8[::1])")
def _convolve(flat: FloatArray, weights: FloatArray, channels: int, out: FloatArray) -> None:
    for tap in range(len(weights)):
        for at in range(len(out)):
            out[at] += weights[tap] * flat[np.uint64(at + tap * channels)]


@kernel("f8[:, ::1](Array(f8, 2, 'C', readonly=True), i8)")
def means_around(values: FloatArray, reach: int) -> FloatArray:
    """`moving_mean` of (samples, channels), over `reach` samples to each side."""
    last, out = len(values) - 1, np.empty(values.shape)
    for channel in range(values.shape[1]):
        # Two running sums, a window apart, give exactly 0 over a stretch of zeros.
        ahead = behind = values[0, channel]
        for row in range(-reach, reach):
            ahead += values[min(max(row, 0), last), channel]
        for row in range(last + 1):
            ahead += values[np.uint64(min(row + reach, last)), channel]
            out[row, channel] = (ahead - behind) / (2 * reach + 1)
            behind += values[np.uint64(max(row - reach, 0)), channel]
    return out


@kernel("f8[:, ::1](Array(f8, 2, 'C', readonly=True))")
def _sums_before(values: FloatArray) -> FloatArray:
    """`np.cumsum` is slow on a few channels."""
    sums = np.empty((len(values) + 1, values.shape[1]))
    for channel in range(values.shape[1]):
        sums[0, channel] = total = 0.0
        for row in range(len(values)):
            sums[row + 1, channel] = total = total + values[row, channel]
    return sums


@kernel("void(f8[::1], i8, f8[::1])")
def _median_of_five(flat: FloatArray, channels: int, out: FloatArray) -> None:
    for at in range(len(out)):
        a, b = flat[np.uint64(at)], flat[np.uint64(at + channels)]
        c, d = flat[np.uint64(at + 2 * channels)], flat[np.uint64(at + 3 * channels)]
        low, high = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
        out[at] = max(min(low, high), min(max(low, high), flat[np.uint64(at + 4 * channels)]))
