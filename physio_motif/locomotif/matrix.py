"""The paper's cumulative similarity matrix D, computed tile by tile.

Of each cell of the upper triangle only three bits are kept: two for the step that led to it and
one for whether it is masked. The edges of the tiles are kept too, so that any tile can be computed
again. A cell travels as a key that sorts by value: the bits of its value, its row, its column.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32

from physio_motif._runtime.bits import WORD, bits_between, bits_of, float_of, lowest_bit
from physio_motif._runtime.kernels import inline, kernel, record, subroutine
from physio_motif._runtime.lanes import from_bits, largest, load, spread, store, to_bits, where
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.locomotif.similarity import LANES, TILE, distances_from, similarity

GAP_FACTOR = 0.5  # This is the paper's multiplicative penalty.
GAP_COST = 2.0  # This is the paper's additive penalty, in units of tau.
START, DIAGONAL, TALL, WIDE = range(4)  # The steps are none, (1, 1), (2, 1) and (1, 2).
WORDS_PER_TILE = TILE * TILE // WORD


@record(
    "f4[:, ::1], i8, f8, i8, b1, i8, i8, i8[:, ::1], i8[::1], f4[:, ::1], f4[:, ::1], f4[:, ::1]"
)
class Matrix(NamedTuple):
    channels: FloatArray
    samples: int
    limit: float
    """Samples match up to this squared distance. It is -ln(tau)."""
    band: int
    """How far a path masks to each side. So does the diagonal, from the start."""
    warping: bool
    index_bits: int
    """A key has this many bits for the row, and as many for the column."""
    dropped_bits: int
    """Those of the value that find no room beside them."""
    steps: IntArray
    """Two words for every WORD cells of a row."""
    masked: IntArray
    tops: FloatArray
    """The two rows above each row of tiles, after two cells of padding."""
    lefts: FloatArray
    """The two columns to the left of each column of tiles."""
    peaks: FloatArray
    """No unmasked cell of a tile is above its peak. It is infinite until the tile is computed."""


@subroutine
def empty_matrix(
    channels: FloatArray, samples: int, limit: float, band: int, warping: bool
) -> Matrix:
    side, index_bits = channels.shape[1] // TILE, 1
    while samples >> index_bits:
        index_bits += 1
    words, edges = side * (side + 1) // 2 * WORDS_PER_TILE, (2 * side + 2, side * TILE + 2)
    peaks = np.empty((side, side), float32)
    for down in range(side):
        for across in range(side):
            peaks[down, across] = np.inf if down <= across else 0
    return Matrix(
        channels,
        samples,
        limit,
        band,
        warping,
        index_bits,
        max(0, 31 + 2 * index_bits - 63),
        np.empty((words, 2), np.int64),
        np.empty(words, np.int64),
        np.zeros(edges, float32),
        np.zeros(edges, float32),
        peaks,
    )


def bytes_needed(samples: int) -> int:
    """The memory that the matrix of a series this long takes."""
    side = -(-samples // TILE)
    return side * (side + 1) // 2 * TILE * TILE * 3 // 8 + 16 * side * side * TILE


@inline
def tau_of(limit: float) -> float:
    return math.exp(-min(limit, 80.0))


@inline
def word_of(row: int, column: int) -> int:
    """Where a cell's bits are. Words run down the columns, the way that paths are walked."""
    strip, part = column // TILE, column % TILE // WORD
    return np.uint64((strip + 1) * (strip * (TILE // WORD // 2) + part) * TILE + row)  # type: ignore[return-value]


@inline
def is_masked(masked: IntArray, row: int, column: int) -> int:
    return masked[word_of(row, column)] >> column % WORD & 1


@inline
def key_of(value: float, row: int, column: int, index_bits: int, dropped_bits: int) -> int:
    return (bits_of(float32(value)) >> dropped_bits << index_bits | row) << index_bits | column


@inline
def cell_of(key: int, index_bits: int) -> tuple[int, int]:
    """The row and column in a key."""
    return key >> index_bits & (1 << index_bits) - 1, key & (1 << index_bits) - 1


@kernel("UniTuple(i8, 2)(Matrix, UniTuple(i8, 3), i8, b1, i8[::1], f4[:, ::1], i8[::1])")
def scan(
    matrix: Matrix,
    block: tuple[int, int, int],
    least: int,
    sampling: bool,
    keys: IntArray,
    values: FloatArray,
    peak_keys: IntArray,
) -> tuple[int, int]:
    """Compute the tiles of a square block: (first down, first across, side).

    The keys of their unmasked cells from `least` up go to `keys`; with `sampling`, only one cell
    of each row of a tile is looked at. Unless `values` is empty, it takes each word that has such
    a cell, and `peak_keys` the key of the word's first cell with its highest value. Returns the
    number of keys and of words. The first time, the tiles above and to the left must be done.
    """
    channels, samples, limit, band, warping, index_bits, dropped_bits = matrix[:7]
    steps, masked, tops, lefts, peaks = matrix[7:]
    wanted = float_of(least >> 2 * index_bits << dropped_bits)
    long_steps, cost = float32(1 if warping else 0), float32(GAP_COST * tau_of(limit))
    # These are the last three rows. Each begins with two cells of the tile to the left.
    rows = np.zeros((3, TILE + 16), float32)
    found = kept = 0
    for tile in range(block[2] ** 2):
        down, across = block[0] + tile // block[2], block[1] + tile % block[2]
        if not down <= across < len(peaks) or peaks[down, across] < wanted:
            continue
        top, left, fresh = down * TILE, across * TILE, peaks[down, across] == np.inf
        highest, strongest = spread(float32(0), LANES), float_of(bits_of(wanted) - 1)
        for k in range(TILE + 2):
            rows[1, k] = tops[2 * down, np.uint64(left + k)]
            rows[2, k] = tops[2 * down + 1, np.uint64(left + k)]
        now, second, last = 2, 0, 1
        for row in range(top, min(samples, top + TILE)):
            now, second, last = second, last, now
            rows[now, 0], rows[now, 1] = lefts[2 * across, row], lefts[2 * across + 1, row]
            # This hash picks the row's sampled cell, as good as at random.
            drawn = (row * row * 40503 + (top + across) * 9973 >> 4) % TILE
            for start in range(0, TILE, WORD):
                column = left + start
                if column + WORD < row or column >= samples:
                    continue
                word, inside = word_of(row, column), bits_between(row - column, WORD)
                begun = tall_or_wide = wide = strong = 0
                for k in range(0, WORD, LANES):
                    diagonal = load(rows, (last, start + k + 1), LANES)
                    from_above = load(rows, (second, start + k + 1), LANES) * long_steps
                    from_left = load(rows, (last, start + k), LANES) * long_steps
                    steep = max(from_above, diagonal)
                    best = max(from_left, steep)
                    begun |= to_bits(best > 0) << k
                    tall_or_wide |= to_bits(best > diagonal) << k
                    wide |= to_bits(from_left > steep) << k
                    distances = distances_from(channels, row, column + k)
                    value, matches = max(GAP_FACTOR * best - cost, 0), distances <= limit
                    if to_bits(matches):
                        value = where(matches, best + similarity(distances), value)
                    if column < row:
                        value = where(from_bits(inside >> k, LANES), value, 0)
                    strong |= to_bits(value >= wanted) << k
                    highest = max(highest, value)
                    store(rows, (now, start + k + 2), value)
                if fresh:
                    steps[word, 0], steps[word, 1] = begun & ~tall_or_wide | wide, tall_or_wide
                    masked[word] = ~bits_between(row + band + 1 - column, samples - column)
                strong &= ~masked[word]
                if strong and len(values):
                    whole = load(rows, (now, start + 2), WORD)
                    store(values, (kept, 0), whole)
                    peak_keys[kept] = key_of(largest(whole), row, column, index_bits, dropped_bits)
                    kept += 1
                if sampling:
                    strong &= bits_between(drawn - start, drawn - start + 1)
                while strong:
                    k = lowest_bit(strong)
                    strong &= strong - 1
                    cell = rows[np.uint64(now), np.uint64(start + k + 2)]
                    key = key_of(cell, row, column + k, index_bits, dropped_bits)
                    keys[np.uint64(found)], strongest = key, max(strongest, cell)
                    found += key >= least
            lefts[2 * across + 2, row] = rows[now, TILE]
            lefts[2 * across + 3, row] = rows[now, TILE + 1]
        for k in range(TILE):
            tops[2 * down + 2, np.uint64(left + k + 2)] = rows[last, k + 2]
            tops[2 * down + 3, np.uint64(left + k + 2)] = rows[now, k + 2]
        peaks[down, across] = largest(highest) if fresh else min(largest(highest), strongest)
    return found, kept
