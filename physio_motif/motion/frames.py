"""Executions as the rows of one array, so that all of them are worked on at once."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.motion.resampling import interpolate, means_between, running_sums
from physio_motif.motion.signals import Motion


class Frames:
    """One row for each span, cut into the same number of equal steps.

    The columns are the edges of the steps. A `margin` of further steps lies to either side, so the
    span itself runs from the column `first` to the column `last`.
    """

    def __init__(self, motion: Motion, spans: Sequence[Span], steps: int, margin: int = 0) -> None:
        starts, ends = np.array(spans, float).T[:, :, None]
        self.rate_hz, self.duration_s = motion.rate_hz, ends - starts
        self.first, self.last = margin, margin + steps
        self.inside = slice(self.first, self.last + 1)
        self.columns = np.arange(self.last + margin + 1)
        self.step_s = self.duration_s / steps
        self.times_s = starts + self.step_s * (self.columns - margin)

        # A margin stops at a gap, and at the ends of the recording.
        gap_starts, gap_ends = np.sort([(-np.inf, -np.inf), *motion.gaps, (np.inf, np.inf)], 0).T
        over, begun = np.searchsorted(gap_ends, starts, "right"), np.searchsorted(gap_starts, ends)
        self.has_gap = begun > over
        low = np.floor(gap_ends[over - 1] * self.rate_hz).clip(0, motion.n_samples - 1)
        high = np.ceil(gap_starts[begun] * self.rate_hz).clip(low + 1, motion.n_samples)
        self.positions = (self.times_s * self.rate_hz + 0.5).clip(low, high)
        """The same times as positions in the recording's samples."""
        self._low = np.floor(self.times_s[:, :1] * self.rate_hz).clip(low, high - 1)
        self._high = np.ceil(self.times_s[:, -1:] * self.rate_hz).clip(self._low + 1, high)

    def mean(self, values: FloatArray, width_s: FloatArray | float) -> FloatArray:
        """The moving mean of a sensor's samples at each column, within the samples of its row."""
        sizes = (self._high - self._low).astype(int)
        half = (np.maximum(width_s, self.step_s) * self.rate_hz).clip(1, sizes) / 2
        # Only the rows' own samples are summed, one row after another.
        skipped = self._high.astype(int) - np.cumsum(sizes, axis=0)
        samples = np.arange(sizes.sum()) + np.repeat(skipped, sizes[:, 0])
        centres = self.positions.clip(self._low + half, self._high - half) - skipped
        return means_between(running_sums(values.take(samples, 0)), centres - half, centres + half)

    def middles(self, values: FloatArray, rate_hz: float, first: float = 0.5) -> FloatArray:
        """A signal in the middle of each step. `first` is the position of its first sample."""
        return interpolate(values, (self.times_s[:, :-1] + self.step_s / 2) * rate_hz - first)


def first_true(mask: BoolArray) -> IntArray:
    """Each row's first true column, or else its last column, as (rows, 1)."""
    ended = mask.copy()
    ended[..., -1] = True
    return ended.argmax(axis=-1, keepdims=True)


def mean_where(rows: FloatArray, mask: BoolArray) -> FloatArray:
    """Each row's mean over its true columns, or else 0, as (rows, 1)."""
    weights = mask.astype(float)
    return (np.vecdot(rows, weights) / np.maximum(weights.sum(axis=-1), 1))[..., None]
