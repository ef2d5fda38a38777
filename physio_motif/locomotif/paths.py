"""LoCo: the local warping paths of a series, strongest first."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.bits import WORD, bits_between
from physio_motif._runtime.kernels import inline, kernel, record
from physio_motif._runtime.threads import meanwhile
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.locomotif.buckets import deal, sort_part
from physio_motif.locomotif.matrix import (
    START,
    TALL,
    WIDE,
    Matrix,
    cell_of,
    empty_matrix,
    is_masked,
    key_of,
    scan,
    tau_of,
    word_of,
)
from physio_motif.locomotif.starts import Starts

CELLS_PER_START = 72  # A round starts from one cell in this many. Its paths mask most of the next.
CHEAP_ROUNDS = 10  # Where the values are kept, this many times more rounds pay off.
FEWEST_STARTS = 5_000
MOST_STARTS = 8_000_000  # This bounds the memory of a round.
WEAKEST_START = 0.5  # A gapless path of long steps gathers at least this share of tau * l_min.


@record("f4[:, ::1], i8, i4[:, ::1], i8[::1]")
class Paths(NamedTuple):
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
    channels: FloatArray,
    samples: int,
    l_min: int,
    *,
    limit: float,
    vicinity: int,
    warping: bool = True,
    report: Callable[[float], None] = lambda share: None,
    reserve: Callable[[int], None] = lambda cells: None,
    spare_bytes: float = math.inf,
) -> Paths:
    """Find the paths of a series that `to_channels` has laid out, where `limit` is -ln(tau).

    Unlike the paper, no path starts from a cell that has gathered less than the shortest path
    without a gap would: such a path is mostly gaps. `reserve` is told the number of cells before
    they are stored, and may refuse by raising. Up to `spare_bytes` more may be spent on speed.
    """
    left = 1.0  # The number of rounds is unknown, so each counts as a third of the progress left.

    def advance(share: float) -> None:
        report(1 - left * (1 - share / 3))

    matrix = empty_matrix.py_func(channels, samples, limit, vicinity, warping)
    floor = max(1e-37, tau_of.py_func(limit) * l_min * WEAKEST_START)
    starts = Starts(matrix, floor, advance, spare_bytes)
    cells_per_start = CELLS_PER_START * (CHEAP_ROUNDS if starts.keeps_values else 1)
    count = min(MOST_STARTS, FEWEST_STARTS + samples * samples // 2 // cells_per_start)

    def next_round() -> tuple[IntArray, IntArray, bool]:
        keys, last = starts.strongest(count, advance)
        return *deal(keys), last

    # Kept values are read for the next round while this one is traced. Masks only grow, so at
    # worst that brings starts which are then passed over.
    coming: Callable[[], tuple[IntArray, IntArray, bool]] = next_round
    found, last = [], False
    while not last:
        left *= 2 / 3
        dealt, buckets, last = coming()
        coming = meanwhile(next_round, pays=starts.keeps_values and not last)
        found.append(_trace(matrix, dealt, buckets, l_min).copy())
        advance(1.0)
    ends = np.concatenate(found)
    reserve(int(ends[:, 2].sum()))
    return _walk(matrix, ends)


@kernel("Paths(f4[:, ::1], i8, i8, f8, i8, b1, f8)")
def paths_at_once(
    channels: FloatArray,
    samples: int,
    l_min: int,
    limit: float,
    vicinity: int,
    warping: bool,
    weakest: float,
) -> Paths:
    """`trace_paths` as one kernel, for a series so short that all its cells fit one round.

    No path starts from a cell that has gathered under `weakest` times tau * `l_min`.
    """
    matrix = empty_matrix(channels, samples, limit, vicinity, warping)
    least = key_of(tau_of(limit) * l_min * weakest, 0, 0, matrix.index_bits, matrix.dropped_bits)
    keys, no_values = np.empty(samples * samples // 2 + 1, np.int64), matrix.tops[:0]
    found = scan(matrix, (0, 0, len(matrix.peaks)), least, False, keys, no_values, keys[:0])[0]
    dealt, buckets = deal(keys[:found])
    return _walk(matrix, _trace(matrix, dealt, buckets, l_min))


@inline
def _step_into(steps: IntArray, row: int, column: int) -> int:
    word, bit = word_of(row, column), column % WORD
    return (steps[word, 0] >> bit & 1) + 2 * (steps[word, 1] >> bit & 1)


@inline
def _before(row: int, column: int, step: int) -> tuple[int, int]:
    return row - 1 - (step == TALL), column - 1 - (step == WIDE)


OWN, FIRST, LAST = range(3)


@inline
def _mask_vicinity(matrix: Matrix, row: int, column: int, cells: int, columns: IntArray) -> None:
    """Mask what is near the path that ends at (row, column), along a row or along a column.

    In each row, those cells form one stretch. For each row of the path, `columns` notes its own
    column, the first that the path takes from there on, and the last that it takes up to there.
    """
    steps, masked, reach = matrix.steps, matrix.masked, matrix.band
    top, bottom, step = row, row, START
    for _ in range(cells):  # `step` is the one that leaves the cell, and it may skip a row.
        top = row
        for skipped in range(1 + (step == TALL)):
            at = np.uint64(row + skipped)
            columns[at, OWN], columns[at, FIRST] = column, column + skipped
            columns[at, LAST] = column + (step == WIDE)
        step = _step_into(steps, row, column)
        row, column = _before(row, column, step)
    for row in range(max(0, top - reach), min(matrix.samples, bottom + reach + 1)):
        first = columns[np.uint64(max(row - reach, top)), FIRST]
        last = columns[np.uint64(min(row + reach, bottom)), LAST]
        if top <= row <= bottom:
            own = columns[np.uint64(row), OWN]
            first, last = min(first, own - reach), min(max(last, own + reach), matrix.samples - 1)
        first = max(first, row)
        for word in range(first // WORD, last // WORD + 1):
            start = word * WORD
            masked[word_of(row, start)] |= bits_between(first - start, last + 1 - start)


@kernel("i4[:, ::1](Matrix, i8[::1], i8[::1], i8)")
def _trace(matrix: Matrix, starts: IntArray, buckets: IntArray, l_min: int) -> IntArray:
    """Backtrack from each start that is still unmasked, strongest first, and keep long paths.

    Each is returned as its last row, its last column and its number of cells.
    """
    index_bits, steps, masked = matrix.index_bits, matrix.steps, matrix.masked
    ends, columns = np.empty((len(starts), 3), np.int32), np.empty((matrix.samples, 3), np.int32)
    found, bucket, at = 0, len(buckets) - 1, len(starts)
    while at:
        if at == buckets[bucket]:  # Enter the next bucket, and keep what is still unmasked.
            bucket -= 1
            at = buckets[bucket]
            for place in range(buckets[bucket], buckets[bucket + 1]):
                key = starts[np.uint64(place)]
                row, column = cell_of(key, index_bits)
                starts[np.uint64(at)] = key
                at += 1 - is_masked(masked, row, column)
            sort_part(starts, buckets[bucket], at)
            continue
        at -= 1
        last_row, last_column = cell_of(starts[at], index_bits)
        if is_masked(masked, last_row, last_column):
            continue
        row, column, cells = last_row, last_column, 1
        while True:  # Mask as for a short path. A long path's vicinity covers all of that anyway.
            masked[word_of(row, column)] |= 1 << column % WORD
            step = _step_into(steps, row, column)
            i, j = _before(row, column, step)
            if step == START or is_masked(masked, i, j):
                break
            masked[word_of(row - 1, column - 1)] |= (step >= TALL) << (column - 1) % WORD
            row, column, cells = i, j, cells + 1
        if max(last_row - row, last_column - column) + 1 >= l_min:
            ends[found, 0], ends[found, 1], ends[found, 2] = last_row, last_column, cells
            found += 1
            _mask_vicinity(matrix, last_row, last_column, cells, columns)
    return ends[:found]


@kernel("Paths(Matrix, i4[:, ::1])")
def _walk(matrix: Matrix, ends: IntArray) -> Paths:
    steps, edges = matrix.steps, np.zeros(len(ends) + 1, np.int64)
    for path in range(len(ends)):
        edges[path + 1] = edges[path] + ends[path, 2]
    cells = np.empty((edges[-1], 2), np.int32)
    for path in range(len(ends)):
        row, column = np.int64(ends[path, 0]), np.int64(ends[path, 1])
        for at in range(edges[path + 1] - 1, edges[path] - 1, -1):
            cells[np.uint64(at), 0], cells[np.uint64(at), 1] = row, column
            row, column = _before(row, column, _step_into(steps, row, column))
    return Paths(matrix.channels, matrix.samples, cells, edges)
