"""The method from end to end, with its input checked."""

import math
from itertools import islice
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.preparing import prepare_kernels
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Progress
from physio_motif.errors import InvalidValueError
from physio_motif.locomotif.matrix import bytes_needed
from physio_motif.locomotif.paths import MOST_STARTS, Paths, trace_paths, vicinity_of
from physio_motif.locomotif.selection import MotifSet, fittest_sets, new_selection
from physio_motif.locomotif.similarity import distance_quantile, to_channels
from physio_motif.locomotif.tables import BYTES_PER_CELL, tables_of

MAX_MEMORY_GB = 4.0
PATHS_SHARE = 0.7  # Finding the paths counts as this share of the progress.


def find_motif_sets(
    series: ArrayLike,
    l_min: int,
    l_max: int,
    rho: float = 0.8,
    max_sets: int | None = None,
    overlap: float = 0.25,
    warping: bool = True,
    start_mask: ArrayLike | None = None,
    end_mask: ArrayLike | None = None,
    *,
    threshold_mask: ArrayLike | None = None,
    max_memory_gb: float = MAX_MEMORY_GB,
    progress: Progress | None = None,
) -> list[MotifSet]:
    """Find the sets of time-warped motifs in an (n,) or (n, d) series, fittest first.

    The series is z-normalised with one mean and one deviation for all channels, so scale channels
    with different units yourself. A constant series, or one too short to repeat, gives no sets.

    Args:
        l_min, l_max: The range of a representative's length. Members may be half or twice that.
        rho: Strictness from 0 to 1: samples match if more similar than this share of all pairs.
        max_sets: The most sets to return; None for all.
        overlap: The share, up to 0.5, by which members may overlap, within and between sets.
        warping: Whether members may differ in tempo.
        start_mask, end_mask: Where a representative's first and last sample may be.
        threshold_mask: The samples whose pairs `rho` refers to; all of them by default.
        max_memory_gb: Work that needs more is refused. The need grows with the square of n.
        progress: Told the share done and the step. Raising in it interrupts the search.
    """
    values = _checked_series(series)
    _check_number("l_min", l_min, 2, whole=True)
    _check_number("l_max", l_max, 2, whole=True)
    if l_min > l_max:
        raise InvalidValueError(f"l_min ({l_min}) is above l_max ({l_max}). Swap or change them.")
    _check_number("overlap", overlap, 0, 0.5)
    if max_sets is not None:
        _check_number("max_sets", max_sets, 1, whole=True)
    starts = _checked_mask("start_mask", start_mask, len(values))
    ends = _checked_mask("end_mask", end_mask, len(values))
    counted = _checked_mask("threshold_mask", threshold_mask, len(values))
    progress = progress or _silent

    paths = _paths(values, int(l_min), rho, warping, counted, max_memory_gb, progress)
    if paths is None:
        return []
    longest = min(int(l_max), len(values))
    selection = new_selection(int(l_min), longest, float(overlap), starts, ends)
    sets, covered = [], np.zeros(len(values), bool)
    for motif_set in islice(fittest_sets(tables_of(paths), selection), max_sets):
        sets.append(motif_set)
        for start, stop in motif_set.members:
            covered[start:stop] = True
        progress(PATHS_SHARE + (1 - PATHS_SHARE) * float(covered.mean()), "Choosing sets")
    progress(1.0, "Done")
    return sets


def find_paths(
    series: ArrayLike, l_min: int, *, rho: float = 0.8, warping: bool = True
) -> list[IntArray]:
    """LoCo's warping paths above the diagonal, strongest first, each as (row, column) cells."""
    values = _checked_series(series)
    _check_number("l_min", l_min, 2, whole=True)
    counted = np.ones(len(values), bool)
    paths = _paths(values, int(l_min), rho, warping, counted, MAX_MEMORY_GB, _silent)
    return [] if paths is None else np.split(paths.cells, paths.edges[1:])[:-1]


def normalise(series: FloatArray) -> FloatArray:
    """Take out one mean and one deviation, both pooled over the channels."""
    scaled = series / (np.abs(series).max() or 1)  # Squares of extreme values would overflow.
    return (scaled - scaled.mean()) / (scaled.std() or 1)


def _paths(
    values: FloatArray,
    l_min: int,
    rho: float,
    warping: bool,
    counted: BoolArray,
    max_memory_gb: float,
    progress: Progress,
) -> Paths | None:
    _check_number("rho", rho, 0, 1)
    _check_number("max_memory_gb", max_memory_gb, 0)
    samples = len(values)

    def reserve(cells: int) -> None:
        # A start takes 48 bytes while the keys are merged and sorted.
        starts = 48 * min(MOST_STARTS, samples**2 // 2)
        needed = (bytes_needed(samples) + max(starts, BYTES_PER_CELL * cells)) / 1e9
        if needed > max_memory_gb:
            raise InvalidValueError(
                f"A series of {samples:,} samples needs {needed:.2g} GB here, and the limit is "
                f"{max_memory_gb:g} GB. Lower its rate, cut it into parts"
                f"{', raise l_min or rho' if cells else ''}, or raise max_memory_gb."
            )

    reserve(0)
    if samples <= l_min or not counted.any() or not np.ptp(values, axis=0).any():
        return None
    prepare_kernels(progress)
    progress(0.0, "Setting the threshold")
    channels = to_channels(np.ascontiguousarray(normalise(values)), 1.0)
    return trace_paths(
        channels,
        samples,
        l_min,
        limit=distance_quantile(channels, rho, counted),
        vicinity=vicinity_of(l_min),
        warping=bool(warping),
        report=lambda share: progress(PATHS_SHARE * share, "Comparing the series with itself"),
        reserve=reserve,
        spare_bytes=max_memory_gb * 1e9 / 4,
    )


def _silent(share: float, step: str) -> None:
    pass


def _checked_series(series: ArrayLike) -> FloatArray:
    try:
        if np.iscomplexobj(series):
            raise TypeError
        values = np.asarray(series, dtype=np.float64)
    except (TypeError, ValueError):
        raise InvalidValueError("The series must be an array of real numbers.") from None
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or not values.shape[1]:
        raise InvalidValueError(
            f"The series must have shape (samples,) or (samples, channels), not {values.shape}."
        )
    finite = np.isfinite(values).all(axis=1)
    if not finite.all():
        raise InvalidValueError(
            f"The series is NaN or infinite at sample {finite.argmin()}. "
            "Interpolate such samples or cut them out."
        )
    return values


def _checked_mask(name: str, mask: ArrayLike | None, samples: int) -> BoolArray:
    values = np.ones(samples, bool) if mask is None else np.asarray(mask)
    if values.shape != (samples,):
        raise InvalidValueError(
            f"{name} has shape {values.shape}, but the series has a length of {samples}. "
            "Give one True or False per sample."
        )
    if values.dtype != bool and not np.isin(values, (0, 1)).all():
        raise InvalidValueError(f"{name} must hold only True and False, one per sample.")
    return values.astype(bool)


def _check_number(
    name: str, value: object, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    kind = Integral if whole else Real
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
        reach = f"from {low} to {high}" if high < math.inf else f"of at least {low}"
        raise InvalidValueError(
            f"{name} must be a {'whole ' if whole else ''}number {reach}, not {value!r}."
        )
