"""The paper's cumulative similarity matrix D, computed tile by tile and never stored.

Of each cell of the upper triangle only three bits are kept: two for the step that led to it and
one for whether it is masked. The edges of the tiles are kept too, so that any tile can be computed
again when its strongest unmasked cells are wanted.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy import float32

from physio_motif._types import FloatArray, IntArray
from physio_motif.kernels import inline, kernel
from physio_motif.locomotif.bits import WORD, bits_of, float_of, lowest_bit, pack_bit
from physio_motif.locomotif.similarity import TILE, fill_distances, similarity
from physio_motif.threads import parallel_map, thread_count

GAP_FACTOR = 0.5  # the paper's multiplicative penalty
GAP_COST = 2.0  # the paper's additive penalty, in units of tau
START, DIAGONAL, TALL, WIDE = range(4)  # steps: none, (1, 1), (2, 1) and (1, 2)
TILES_PER_CALL = 4  # enough to hide the cost of a call, few enough to bound its output


@inline
def word_of(row: int, column: int) -> int:
    """Where a cell's bits are. Words run down the columns, the way that paths are walked."""
    strip, part = column // TILE, column % TILE // WORD
    return np.uint64((strip + 1) * (strip * (TILE // WORD) // 2 + part) * TILE + row)  # type: ignore[return-value]


def bytes_needed(samples: int) -> int:
    """The memory that an `Accumulation` of a series this long takes."""
    side = -(-samples // TILE)
    return side * (side + 1) // 2 * TILE * TILE * 3 // 8 + 16 * side * side * TILE


class Accumulation:
    """Hands out the unmasked cells of D, strongest first, a bounded number at a time.

    A cell travels as a key that sorts by value: the bits of its value, its row, its column.
    """

    def __init__(
        self, channels: FloatArray, samples: int, *, limit: float, band: int, warping: bool
    ) -> None:
        side = channels.shape[1] // TILE
        words = side * (side + 1) // 2 * TILE * TILE // WORD
        self.steps = np.empty((words, 2), np.int64)
        self.masked = np.empty(words, np.int64)
        self.index_bits = samples.bit_length()
        self._dropped_bits = max(0, 31 + 2 * self.index_bits - 63)
        self._series = (channels, samples, limit, math.exp(-min(limit, 80)), band, warping)
        self._edges = tuple(np.zeros((2, side + 1, 2, side * TILE + 2), float32))
        self._tiles = np.column_stack(np.triu_indices(side)).astype(np.int64)
        self._peaks = np.full(len(self._tiles), np.inf, float32)  # of each tile's unmasked cells
        self._buffers: list[IntArray] = []

    def strongest(self, count: int, *, floor: float, report: Callable[[float], None]) -> IntArray:
        """The keys of the strongest unmasked cells from `floor` up, ascending.

        They are at least `count`, unless there are no more.
        """
        least = self._key_of(floor)
        kept: list[IntArray] = []
        batches = self._batches(floor)
        for done, batch in enumerate(batches):
            batch = batch[self._peaks[batch] >= self._value_of(least)]
            calls = min(len(batch), thread_count())
            if not calls:
                break
            kept += parallel_map(
                lambda tiles: self._scan(tiles, least),  # noqa: B023
                [batch[call::calls].copy() for call in range(calls)],
            )
            if sum(map(len, kept)) > 2 * count:
                keys = np.concatenate(kept)
                keys.partition(-count)
                kept, least = [keys[-count:]], int(keys[-count])
            report((done + 1) / len(batches))
        keys = np.concatenate([np.empty(0, np.int64), *kept])
        keys.sort()
        return keys

    def _batches(self, floor: float) -> list[IntArray]:
        """Tiles that can be scanned side by side, in the order in which to scan them."""
        if np.isinf(self._peaks[0]):  # the first time, each needs the edges above and to its left
            waves = self._tiles.sum(axis=1)
            groups = [np.flatnonzero(waves == wave) for wave in range(waves.max() + 1)]
        else:
            groups = [np.argsort(-self._peaks)[: np.count_nonzero(self._peaks >= floor)]]
        size = TILES_PER_CALL * thread_count()
        return [group[at : at + size] for group in groups for at in range(0, len(group), size)]

    def _key_of(self, value: float) -> int:
        return int(float32(value).view(np.int32)) >> self._dropped_bits << 2 * self.index_bits

    def _value_of(self, key: int) -> float:
        return float(np.int32(key >> 2 * self.index_bits << self._dropped_bits).view(float32))

    def _scan(self, tiles: IntArray, least: int) -> IntArray:
        try:
            keys = self._buffers.pop()
        except IndexError:
            keys = np.empty(TILES_PER_CALL * TILE * TILE + 1, np.int64)
        found = _scan_tiles(
            *self._series,
            *self._edges,
            self._tiles,
            tiles,
            self._peaks,
            self.steps,
            self.masked,
            least,
            self.index_bits,
            self._dropped_bits,
            keys,
            np.empty((3, TILE + 16), float32),
            np.empty(TILE, float32),
            np.empty(TILE, np.uint8),
        )
        result = keys[:found].copy()
        self._buffers.append(keys)
        return result


@inline
def bits_between(start: int, stop: int) -> int:
    """A word with the bits of [start, stop) set. The bounds may lie outside it."""
    start, stop = max(start, 0), min(stop, WORD)
    return ~(-2 << (stop - 1)) & (-1 << start) if start < stop else 0


@kernel(
    "i8(f4[:, ::1], i8, f4, f4, i8, b1, f4[:, :, ::1], f4[:, :, ::1], i8[:, ::1], i8[::1], f4[::1],"
    " i8[:, ::1], i8[::1], i8, i8, i8, i8[::1], f4[:, ::1], f4[::1], u1[::1])"
)
def _scan_tiles(
    channels: FloatArray,
    samples: int,
    limit: float32,
    tau: float32,
    band: int,
    warping: bool,
    tops: FloatArray,
    lefts: FloatArray,
    tiles: IntArray,
    chosen: IntArray,
    peaks: FloatArray,
    steps: IntArray,
    masked: IntArray,
    least: int,
    index_bits: int,
    dropped_bits: int,
    keys: IntArray,
    rows: FloatArray,
    distances: FloatArray,
    flags: IntArray,
) -> int:
    """Compute tiles of D and put the keys of their unmasked cells from `least` up in `keys`.

    `rows` holds the last three rows, after two cells of the tile to the left.
    """
    found = 0
    wanted = float_of(least >> 2 * index_bits << dropped_bits)
    long_steps = float32(1 if warping else 0)
    cost = float32(GAP_COST) * tau
    for tile in chosen:
        down, across = tiles[tile, 0], tiles[tile, 1]
        top, left = down * TILE, across * TILE
        fresh = peaks[tile] == np.inf
        peak = float32(0)
        for k in range(TILE + 2):
            rows[1, k] = tops[down, 0, np.uint64(left + k)]
            rows[2, k] = tops[down, 1, np.uint64(left + k)]
        now, second, last = 2, 0, 1
        for row in range(top, min(samples, top + TILE)):
            now, second, last = second, last, now
            rows[now, 0], rows[now, 1] = lefts[across, 0, row], lefts[across, 1, row]
            fill_distances(channels, row, left, distances)
            for k in range(TILE):
                diagonal = rows[last, k + 1]
                tall = rows[second, k + 1] * long_steps
                wide = rows[last, k] * long_steps
                step = TALL if tall > diagonal else DIAGONAL
                best = tall if tall > diagonal else diagonal
                step = WIDE if wide > best else step
                best = wide if wide > best else best
                step = step if best > 0 else START
                fallen = float32(GAP_FACTOR) * best - cost
                fallen = fallen if fallen > 0 else float32(0)
                risen = best + similarity(distances[k])
                value = risen if distances[k] <= limit else fallen
                distances[k] = value
                flags[k] = step + 4 * (value >= wanted)
            for k in range(row - left):
                distances[k] = 0
            for k in range(TILE):
                rows[now, k + 2] = distances[k]
            lefts[across + 1, 0, row] = distances[TILE - 2]
            lefts[across + 1, 1, row] = distances[TILE - 1]
            for start in range(0, TILE, WORD):
                column = left + start
                word = word_of(row, column)
                if fresh:
                    steps[word, 0] = pack_bit(flags, start, 0)
                    steps[word, 1] = pack_bit(flags, start, 1)
                    masked[word] = ~bits_between(row + band + 1 - column, samples - column)
                strong = pack_bit(flags, start, 2) & ~masked[word]
                while strong:
                    k = start + lowest_bit(strong)
                    strong &= strong - 1
                    peak = max(peak, distances[k])
                    key = bits_of(distances[k]) >> dropped_bits << index_bits | row
                    keys[found] = key << index_bits | (left + k)
                    found += keys[found] >= least
        for k in range(TILE):
            tops[down + 1, 0, np.uint64(left + k + 2)] = rows[last, k + 2]
            tops[down + 1, 1, np.uint64(left + k + 2)] = rows[now, k + 2]
        peaks[tile] = max(peak, float_of(bits_of(wanted) - 1))
    return found
