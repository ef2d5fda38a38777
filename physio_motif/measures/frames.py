"""A set's executions as the rows of one array, so that all are measured at once."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.recording import Recording

GRID_HZ = 40.0  # places a phase to 25 ms
COLUMNS = (64, 1600)  # fewest and most per execution; the most is 40 s at full resolution
QUICK_COLUMNS = 200  # a quick execution keeps up to this many samples, or its peak would be missed
MARGIN = 0.15  # of an execution's length, on each side: bounds may cut the slow start of a move


class Frames:
    """One row per span, each with a step of its own, and a margin at both ends."""

    def __init__(self, recording: Recording, spans: Sequence[Span]) -> None:
        starts, ends = np.array(spans, float).T[:, :, None]
        self.rate_hz = recording.rate_hz
        self.duration_s = ends - starts
        longest_s = self.duration_s.max()
        every_sample = min(longest_s * self.rate_hz, QUICK_COLUMNS)
        steps = int(np.clip(max(longest_s * GRID_HZ, every_sample), *COLUMNS))
        self.first = round(MARGIN * steps)
        self.last = self.first + steps
        self.inside = slice(self.first, self.last + 1)
        self.columns = np.arange(self.last + self.first + 1)
        self.step_s = self.duration_s / steps
        self.times_s = starts + self.step_s * (self.columns - self.first)

        # Positions count samples; sample i covers i to i + 1. A margin stops at a gap.
        gaps = np.array([(-np.inf, -np.inf), *recording.gaps, (np.inf, np.inf)])
        gap_starts, gap_ends = gaps[:, 0], np.sort(gaps[:, 1])
        earliest = gap_ends[np.searchsorted(gap_ends, starts, "right") - 1]
        latest = gap_starts[np.searchsorted(gap_starts, ends)]
        self.has_gap = np.searchsorted(gap_starts, ends) > np.searchsorted(
            gap_ends, starts, "right"
        )
        n = recording.n_samples
        low = np.floor(np.maximum(self.times_s[:, :1], earliest) * self.rate_hz)
        high = np.ceil(np.minimum(self.times_s[:, -1:], latest) * self.rate_hz)
        low = low.clip(0, n - 1).astype(int)
        self._sizes = high.clip(low + 1, n).astype(int) - low
        self._offsets = np.cumsum(self._sizes)[:, None] - self._sizes
        self._samples = np.arange(self._sizes.sum())
        self._samples += np.repeat(low - self._offsets, self._sizes[:, 0])
        self._positions = self.times_s * self.rate_hz + 0.5 - low
        self.positions = low + self._positions.clip(0, self._sizes)

    def mean(self, values: FloatArray, width_s: FloatArray | float) -> FloatArray:
        """The moving mean of (samples, 3) `values`, as (3, rows, columns)."""
        half = (np.maximum(width_s, self.step_s) * self.rate_hz).clip(1, self._sizes) / 2
        centres = self._positions.clip(half, self._sizes - half)
        sums = self._summed(
            values.take(self._samples, axis=0), np.array([centres - half, centres + half])
        )
        return (sums[:, 1] - sums[:, 0]) / (2 * half)

    def _summed(self, values: FloatArray, positions: FloatArray) -> FloatArray:
        sums = np.zeros((3, len(values) + 1))
        np.cumsum(values.T, axis=1, out=sums[:, 1:])
        return _interpolate(sums, positions + self._offsets)


def read(rows: FloatArray, columns: FloatArray) -> FloatArray:
    """Each row's values at its own fractional `columns`, which stop at the row's ends."""
    width = rows.shape[-1]
    positions = columns.clip(0, width - 1) + width * np.arange(rows.shape[-2])[:, None]
    return _interpolate(rows.reshape(*rows.shape[:-2], -1), positions)


def stretch(
    rows: FloatArray, first: FloatArray | int, last: FloatArray | int, points: int
) -> FloatArray:
    """Each row from its column `first` to its column `last`, in the same number of points."""
    return read(rows, first + (last - first) * np.linspace(0, 1, points))


def first_true(mask: BoolArray) -> IntArray:
    """Each row's first true column, or else its last column, as (rows, 1)."""
    return np.where(mask.any(axis=-1), mask.argmax(axis=-1), mask.shape[-1] - 1)[..., None]


def mean_where(rows: FloatArray, mask: BoolArray) -> FloatArray:
    """Each row's mean over its true columns, or else 0, as (..., rows, 1)."""
    return (rows * mask).sum(axis=-1, keepdims=True) / mask.sum(axis=-1, keepdims=True).clip(1)


def median(values: FloatArray) -> FloatArray:
    """The median along the first axis. On a few rows `np.median` takes ten times as long."""
    ordered = np.sort(values, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def _interpolate(values: FloatArray, positions: FloatArray) -> FloatArray:
    below = np.minimum(positions.astype(np.intp), values.shape[-1] - 2)
    low = values.take(below, axis=-1)
    return low + (values.take(below + 1, axis=-1) - low) * (positions - below)
