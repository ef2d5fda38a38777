"""Readings that sit at the end of a sensor's range."""

import numpy as np

from data_loaders.physics.vectors import in_all_axes
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_RANGES = {"acc": GRAVITY * 2.0 ** np.arange(1, 6), "gyr": 125 * 2.0 ** np.arange(6)}
_HELD_SHARE = 0.3
_LOWEST_CLIP = {"acc": 1.1 * GRAVITY, "gyr": 100.0}


def find_clipping(values: FloatArray, quantity: str) -> tuple[int, float]:
    """How many readings sit at the end of the sensor's range, and that end."""
    count, level = 0, 0.0
    held = in_all_axes(values[1:] == values[:-1])
    if held.mean() > _HELD_SHARE:  # Rows that repeat until the next reading would look clipped.
        values = values[np.r_[True, ~held]]
    for axis in values.T:
        for side in (axis.copy(), -axis):
            top = float(np.fmax.reduce(side))
            if not top > _LOWEST_CLIP[quantity]:
                continue
            at_range = (np.abs(top / _RANGES[quantity] - 1) < 0.025).any()
            at_top = side >= top * (1 - 1e-5)
            runs = np.flatnonzero(np.diff(at_top, prepend=False, append=False)).reshape(-1, 2)
            flat_runs = int((runs[:, 1] - runs[:, 0] >= 3).sum())
            if (flat_runs >= 2 or (at_range and at_top.sum() >= 3)) and not at_top.all():
                count, level = count + int(at_top.sum()), max(level, top)
    return count, level
