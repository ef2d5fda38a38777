"""A set's executions as the rows of one array, so that all are measured at once."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.movement.filters import sums_before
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
        sums = np.ascontiguousarray(sums_before(values.take(self._samples, axis=0)).T)[:, None]
        before, after = (read(sums, (centres + by + self._offsets).ravel()) for by in (-half, half))
        return (after - before).reshape(3, *centres.shape) / (2 * half)


def read(rows: FloatArray, columns: FloatArray) -> FloatArray:
    """Each row's values at its own fractional `columns`, which stop at the row's ends.

    Either of the two may have further axes in front.
    """
    count, front = rows.shape[-2], rows.shape[:-2] or columns.shape[:-2]
    if columns.shape[-2:-1] != (count,):
        columns = columns + np.zeros((count, 1))
    out = np.empty((*front, count, columns.shape[-1]))
    _read(*(_layers(each) for each in (rows, columns, out)))
    return out


def stretch(
    rows: FloatArray, first: FloatArray | int, last: FloatArray | int, points: int
) -> FloatArray:
    """Each row from its column `first` to its column `last`, in the same number of points."""
    return read(rows, first + (last - first) * (np.arange(points) / (points - 1)))


def first_true(mask: BoolArray) -> IntArray:
    """Each row's first true column, or else its last column, as (rows, 1)."""
    ended = mask.copy()
    ended[..., -1] = True
    return ended.argmax(axis=-1, keepdims=True)


def mean_where(rows: FloatArray, mask: BoolArray) -> FloatArray:
    """Each row's mean over its true columns, or else 0, as (..., rows, 1)."""
    weights = mask.astype(float)
    return (np.vecdot(rows, weights) / np.maximum(weights.sum(axis=-1), 1))[..., None]


def _layers(values: FloatArray) -> FloatArray:
    return np.ascontiguousarray(values, float).reshape(-1, *values.shape[-2:])


@inline
def read_at(rows: FloatArray, row: int, column: float) -> float:
    """`read` for one value, within a kernel."""
    last = rows.shape[1] - 1
    column = min(max(0.0, column), float(last))
    below = int(column)
    low, high = rows[row, np.uint64(below)], rows[row, np.uint64(min(below + 1, last))]
    return low + (high - low) * (column - below)


@kernel("void(f8[:, :, ::1], f8[:, :, ::1], f8[:, :, ::1])")
def _read(rows: FloatArray, columns: FloatArray, out: FloatArray) -> None:
    for layer in range(len(out)):
        own, at = rows[layer % len(rows)], columns[layer % len(columns)]
        for row in range(out.shape[1]):
            for point in range(out.shape[2]):
                out[layer, row, point] = read_at(own, row, at[row, point])
