"""Small filters along the first axis. SciPy's take longer to import than an analysis takes."""

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import BoolArray, FloatArray, Segment
from physio_motif.motion.resampling import running_sums


def blur(values: FloatArray, sigma: float) -> FloatArray:
    """Smooth (samples, channels) with a Gaussian of `sigma` samples. The ends are held."""
    reach = int(3 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    flat = _convolve(_held(values, reach).ravel(), weights / weights.sum(), values.shape[1])
    return flat.reshape(values.shape)


def moving_mean(values: FloatArray, window: int) -> FloatArray:
    """The mean over about `window` samples around each. The ends are held."""
    sums, width = running_sums(_held(values, window // 2)), window | 1
    return (sums[width:] - sums[:-width]) / width


def median_of_five(values: FloatArray) -> FloatArray:
    """The median of each sample and two to either side. The ends are held."""
    held = _held(values, 2)
    a, b, c, d, e = (held[shift : shift + len(values)] for shift in range(5))
    low = np.maximum(np.minimum(a, b), np.minimum(c, d))
    high = np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), e))


def mean(values: FloatArray) -> FloatArray:
    """The mean along the first axis. `np.mean` is slow on a few channels."""
    return np.einsum("i...->...", values) / len(values)


def median(values: FloatArray) -> FloatArray:
    """The median along the first axis. On a few rows `np.median` takes ten times as long."""
    ordered = np.sort(values, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def upper_median(values: ArrayLike) -> float:
    """The middle one of some numbers. Of two in the middle, it is the larger."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2])


def runs(marked: BoolArray) -> list[Segment]:
    """The stretches of marked samples."""
    padded = np.concatenate([[False], marked, [False]])
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _held(values: FloatArray, count: int) -> FloatArray:
    return np.concatenate([values[:1].repeat(count, 0), values, values[-1:].repeat(count, 0)])


@kernel("f8[::1](f8[::1], f8[::1], i8)")
def _convolve(flat: FloatArray, weights: FloatArray, channels: int) -> FloatArray:
    found = np.zeros(len(flat) - (len(weights) - 1) * channels)
    for tap in range(len(weights)):
        for at in range(len(found)):
            found[at] += weights[tap] * flat[np.uint64(at + tap * channels)]
    return found
