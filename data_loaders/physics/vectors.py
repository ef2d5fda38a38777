"""Small sums on arrays of shape (samples, 3)."""

import numpy as np

from physio_motif._runtime.types import FloatArray

_ENOUGH = 100_000  # This many samples are enough to judge a stream by.


def in_all_axes(flags: np.ndarray) -> np.ndarray:
    """`flags.all(axis=1)`, several times faster."""
    return flags[:, 0] & flags[:, 1] & flags[:, 2]


def readings_in(values: FloatArray) -> FloatArray:
    """Rows that are neither missing nor all zero; from a long stream, a few stretches of them."""
    if len(values) > _ENOUGH:
        starts = np.linspace(0, len(values) - _ENOUGH // 20, 20).astype(int)
        part = np.concatenate([values[start : start + _ENOUGH // 20] for start in starts])
        values = part if (np.abs(part) > 0).any() else values
    return values[in_all_axes(np.isfinite(values)) & ~in_all_axes(values == 0)]


def magnitudes(values: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("...j,...j->...", values, values))


def block_means(values: FloatArray, size: float) -> FloatArray:
    rows = min(len(values), max(1, int(size)))
    return values[: len(values) // rows * rows].reshape(-1, rows, 3).mean(axis=1)
