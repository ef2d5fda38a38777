"""The paper's guidance: idle segments reveal the rest pose, where executions start and end."""

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.errors import InvalidValueError
from physio_motif.motion.filters import mean
from physio_motif.motion.resampling import running_sums


def find_idle(signal: ArrayLike, *, window: int, max_variance: float) -> BoolArray:
    """Mark the samples that lie in a window where every channel is nearly constant.

    `signal` has shape (samples,) or (samples, channels). A signal shorter than `window` has no
    idle samples.
    """
    values = _as_channels(signal)
    if window < 1:
        raise InvalidValueError(f"window must be at least one sample, not {window}.")
    if len(values) < window:
        return np.zeros(len(values), bool)
    quiet = np.ascontiguousarray(_window_variance(values, window).T).max(axis=0) < max_variance
    so_far = np.cumsum(np.concatenate([np.zeros(window), quiet, np.zeros(window - 1)]))
    return so_far[window:] > so_far[:-window]


def rest_mask(signal: ArrayLike, idle: ArrayLike, *, share: float = 0.33) -> BoolArray:
    """Mark where an execution may start or end: the `share` of the other samples nearest to rest.

    Rest is the mean of the idle samples. Without idle samples it is unknown, and all are marked.
    """
    values, resting = _as_channels(signal), np.asarray(idle, bool)
    if resting.shape != (len(values),):
        raise InvalidValueError(
            f"idle must hold one True or False for each of {len(values)} samples."
        )
    if not 0 <= share <= 1:
        raise InvalidValueError(f"share must be from 0 to 1, not {share}.")
    if resting.all() or not resting.any():
        return ~resting
    distance = np.square(values - values[resting].mean(axis=0)).sum(axis=1)
    return ~resting & (distance <= np.quantile(distance[~resting], share))


def _window_variance(values: FloatArray, window: int) -> FloatArray:
    """The variance of each channel in each whole window."""
    centred = values - mean(values)
    sums, squares = running_sums(centred), running_sums(centred**2)
    level, square = ((each[window:] - each[:-window]) / window for each in (sums, squares))
    return np.maximum(square - level**2, 0)


def _as_channels(signal: ArrayLike) -> FloatArray:
    values = np.asarray(signal, dtype=np.float64)
    if values.ndim not in (1, 2) or not np.isfinite(values).all():
        raise InvalidValueError("The signal must be finite, of shape (samples, channels).")
    return values[:, None] if values.ndim == 1 else values
