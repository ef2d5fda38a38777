"""A sensor's three axes, read between its samples. Only what is read is smoothed."""

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray


def smoothed_at(values: FloatArray, at: FloatArray, sigma: float) -> FloatArray:
    """(samples, 3) values at fractional places, after a median of five and a Gaussian.

    The median takes out the impact when a limb lands. The ends are held.
    """
    reach = int(3 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    medians = np.empty(values.shape)
    _medians(np.ascontiguousarray(values), medians)
    return _read(medians, at, weights / weights.sum())


def summed_at(values: FloatArray, at: FloatArray) -> FloatArray:
    """The running sum of (samples, 3) values at fractional places."""
    return _read(np.ascontiguousarray(np.cumsum(values, axis=0)), at, np.ones(1))


def _read(values: FloatArray, at: FloatArray, weights: FloatArray) -> FloatArray:
    out = np.empty((at.size, 3))
    _weigh(values, at.clip(0, len(values) - 1).ravel(), weights, out)
    return out.reshape(*at.shape, 3)


@kernel("void(Array(f8, 2, 'C', readonly=True), f8[:, ::1])")
def _medians(values: FloatArray, out: FloatArray) -> None:
    last = len(values) - 1
    for axis in range(3):
        a = b = c = values[0, axis]
        d = values[min(1, last), axis]
        for row in range(len(values)):
            e = values[min(row + 2, last), axis]
            low, high = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
            out[row, axis] = max(min(low, high), min(max(low, high), e))
            a, b, c, d = b, c, d, e


@kernel("void(f8[:, ::1], f8[::1], f8[::1], f8[:, ::1])")
def _weigh(values: FloatArray, at: FloatArray, weights: FloatArray, out: FloatArray) -> None:
    last, taps = len(values) - 1, len(weights)
    for point in range(len(at)):
        before = int(at[point])
        late = at[point] - before
        x = y = z = previous = 0.0
        for tap in range(taps + 1):
            own = weights[tap] if tap < taps else 0.0
            weight, previous = (1 - late) * own + late * previous, own
            row = min(max(before + tap - taps // 2, 0), last)
            x += weight * values[row, 0]
            y += weight * values[row, 1]
            z += weight * values[row, 2]
        out[point, 0], out[point, 1], out[point, 2] = x, y, z
