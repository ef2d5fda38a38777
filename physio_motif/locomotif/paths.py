"""LoCo: the local warping paths of a series, strongest first."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.locomotif.accumulation import (
    START,
    TALL,
    WIDE,
    Accumulation,
    bits_between,
    cell_of,
    word_of,
)
from physio_motif.locomotif.bits import WORD
from physio_motif.locomotif.buckets import deal, sort_part
from physio_motif.locomotif.similarity import to_channels

CELLS_PER_START = 72  # a round takes one cell in so many; its paths mask most of the next ones
CHEAP_ROUNDS = 5  # times as many rounds pay off where the values are kept
FEWEST_STARTS = 10_000
MOST_STARTS = 8_000_000  # bounds the memory of a round
WEAKEST_START = 0.5  # of tau * l_min: the least that a gapless path of long steps gathers


@dataclass(frozen=True, eq=False)
class Paths:
    """The paths above the diagonal, strongest first."""

    channels: FloatArray
    samples: int
    cells: IntArray
    """The (row, column) cells of one path after another."""
    edges: IntArray
    """Path `p` has the cells from `edges[p]` to `edges[p + 1]`."""


def vicinity_of(l_min: int) -> int:
    """How far a path masks to each side.

    The paper says `l_min // 2`, and its authors' code at least 10. That floor is followed, except
    where it would hide back-to-back repeats of length `l_min`.
    """
    return max(l_min // 2, min(10, l_min - 1))


def trace_paths(
    series: FloatArray,
    l_min: int,
    *,
    limit: float,
    vicinity: int,
    warping: bool = True,
    weakest: float = WEAKEST_START,
    report: Callable[[float], None] = lambda share: None,
    reserve: Callable[[int], None] = lambda cells: None,
    spare_bytes: float = math.inf,
) -> Paths:
    """Find the paths of a (samples, channels) series, where `limit` is -ln(tau).

    Unlike the paper, no path starts from a cell that has gathered less than the shortest path
    without a gap would: such a path is mostly gaps. `reserve` is told the number of cells before
    they are stored, and may refuse by raising. Up to `spare_bytes` more may be spent on speed.
    """
    samples, channels = len(series), to_channels(series)
    left = 1.0  # the number of rounds is unknown, so each stands for a third of what is left

    def advance(share: float) -> None:
        report(1 - left * (1 - share / 3))

    floor = max(1e-37, math.exp(-min(limit, 80)) * l_min * weakest)
    matrix = Accumulation(
        channels,
        samples,
        limit=limit,
        floor=floor,
        band=vicinity,
        warping=warping,
        report=advance,
        spare_bytes=spare_bytes,
    )
    cells_per_start = CELLS_PER_START * (CHEAP_ROUNDS if matrix.keeps_values else 1)
    count = min(MOST_STARTS, FEWEST_STARTS + samples * samples // 2 // cells_per_start)
    found, last = [], False
    while not last:
        left *= 2 / 3
        keys, last = matrix.strongest(count, advance)
        ends = np.empty((len(keys), 3), np.int32)
        bits = matrix.index_bits, matrix.steps, matrix.masked
        found.append(ends[: _trace(*deal(keys), *bits, samples, l_min, vicinity, ends)].copy())
    ends = np.concatenate(found)
    edges = np.concatenate([[0], np.cumsum(ends[:, 2], dtype=np.int64)])
    reserve(int(edges[-1]))
    cells = np.empty((edges[-1], 2), np.int32)
    _walk(matrix.steps, ends, cells)
    return Paths(channels, samples, cells, edges)


@inline
def _step_into(steps: IntArray, row: int, column: int) -> int:
    word, bit = word_of(row, column), column % WORD
    return (steps[word, 0] >> bit & 1) + 2 * (steps[word, 1] >> bit & 1)


@inline
def _before(row: int, column: int, step: int) -> tuple[int, int]:
    return row - 1 - (step == TALL), column - 1 - (step == WIDE)


@inline
def _mask_row(masked: IntArray, row: int, start: int, stop: int) -> None:
    start = max(start, row)
    for column in range(start - start % WORD, stop, WORD):
        masked[word_of(row, column)] |= bits_between(start - column, stop - column)


@inline
def _mask_column(masked: IntArray, column: int, start: int, stop: int) -> None:
    start = max(start, 0)
    first, bit = word_of(start, column), 1 << column % WORD
    for k in range(min(stop, column + 1) - start):
        masked[first + np.uint64(k)] |= bit


@kernel("i8(i8[::1], i8[::1], i8, i8[:, ::1], i8[::1], i8, i8, i8, i4[:, ::1])")
def _trace(
    starts: IntArray,
    buckets: IntArray,
    index_bits: int,
    steps: IntArray,
    masked: IntArray,
    samples: int,
    l_min: int,
    vicinity: int,
    ends: IntArray,
) -> int:
    """Backtrack from each start that is still unmasked, strongest first, and keep long paths.

    Each is written to `ends` as its last row, its last column and its number of cells.
    """
    found = 0
    bucket, at = len(buckets) - 1, len(starts)
    while at:
        if at == buckets[bucket]:  # enter the next bucket, and keep what is still unmasked
            bucket -= 1
            at = buckets[bucket]
            for key in starts[buckets[bucket] : buckets[bucket + 1]]:
                row, column = cell_of(key, index_bits)
                starts[at] = key
                at += 1 - (masked[word_of(row, column)] >> column % WORD & 1)
            sort_part(starts, buckets[bucket], at)
            continue
        at -= 1
        last_row, last_column = cell_of(starts[at], index_bits)
        if masked[word_of(last_row, last_column)] >> last_column % WORD & 1:
            continue
        row, column, cells = last_row, last_column, 1
        while True:  # mask as for a short path: a long path's vicinity covers all of that
            masked[word_of(row, column)] |= 1 << column % WORD
            step = _step_into(steps, row, column)
            i, j = _before(row, column, step)
            if step == START or masked[word_of(i, j)] >> j % WORD & 1:
                break
            masked[word_of(row - 1, column - 1)] |= 1 << (column - 1) % WORD if step >= TALL else 0
            row, column, cells = i, j, cells + 1
        if max(last_row - row, last_column - column) + 1 < l_min:
            continue
        ends[found, 0], ends[found, 1], ends[found, 2] = last_row, last_column, cells
        found += 1
        row, column, step = last_row, last_column, START
        for _ in range(cells):  # `step` is the one that leaves the cell
            for i in range(row, row + 1 + (step == TALL)):
                _mask_row(masked, i, column - vicinity, min(samples, column + vicinity + 1))
            for j in range(column, column + 1 + (step == WIDE)):
                _mask_column(masked, j, row - vicinity, row + vicinity + 1)
            step = _step_into(steps, row, column)
            row, column = _before(row, column, step)
    return found


@kernel("void(i8[:, ::1], i4[:, ::1], i4[:, ::1])")
def _walk(steps: IntArray, ends: IntArray, cells: IntArray) -> None:
    end = 0
    for path in range(len(ends)):
        row, column = np.int64(ends[path, 0]), np.int64(ends[path, 1])
        end += ends[path, 2]
        for k in range(ends[path, 2]):
            cells[end - 1 - k, 0], cells[end - 1 - k, 1] = row, column
            row, column = _before(row, column, _step_into(steps, row, column))
