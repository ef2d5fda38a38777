"""A sensor's three axes, read between its samples. Only what is read is smoothed."""

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.lanes import load, spread, store
from physio_motif._runtime.types import FloatArray
from physio_motif.movement.filters import median_of_five, sums_before


def smoothed_at(values: FloatArray, at: FloatArray, sigma: float) -> FloatArray:
    """(samples, 3) values at fractional places, after a median of five and a Gaussian.

    The median takes out the impact when a limb lands. The ends are held.
    """
    reach = int(3 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return _read(median_of_five(values), at, weights / weights.sum())


def summed_at(values: FloatArray, at: FloatArray) -> FloatArray:
    """The running sum of (samples, 3) values at fractional places."""
    return _read(sums_before(values)[1:], at, np.ones(1))


def _read(values: FloatArray, at: FloatArray, weights: FloatArray) -> FloatArray:
    return _weigh(values, at.ravel(), weights).reshape(*at.shape, 3)


@kernel("f8[:, ::1](f8[:, ::1], f8[::1], f8[::1])")
def _weigh(values: FloatArray, at: FloatArray, weights: FloatArray) -> FloatArray:
    last, reach, out = len(values) - 1, len(weights) // 2, np.empty((len(at), 3))
    for point in range(len(at)):
        place = min(max(at[point], 0.0), 1.0 * last)
        first, early, late = int(place) - reach, spread(0.0, 3), spread(0.0, 3)
        own = load(values, (max(first, 0), 0), 3)
        for tap in range(len(weights)):
            following = load(values, (min(max(first + tap + 1, 0), last), 0), 3)
            early, late, own = (
                early + weights[tap] * own,
                late + weights[tap] * following,
                following,
            )
        store(out, (point, 0), early + (place - int(place)) * (late - early))
    return out
