"""The paper's cumulative similarity matrix D, computed tile by tile.

Of each cell of the upper triangle only three bits are kept: two for the step that led to it and
one for whether it is masked. The edges of the tiles are kept too, so that any tile can be computed
again when its strongest unmasked cells are wanted. A sample of the cells says how strong that is.
Only for a short series are the values kept as well, which is quicker than computing them again.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy import float32

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.threads import parallel_map, thread_count
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.locomotif.bits import WORD, bits_of, count_bits, float_of, lowest_bit, pack_bit
from physio_motif.locomotif.similarity import TILE, fill_distances, similarity

GAP_FACTOR = 0.5  # the paper's multiplicative penalty
GAP_COST = 2.0  # the paper's additive penalty, in units of tau
START, DIAGONAL, TALL, WIDE = range(4)  # steps: none, (1, 1), (2, 1) and (1, 2)
TILES_PER_CALL = 8  # enough to hide the cost of a call, few enough to bound its output
FEW_TILES = 5  # done sooner than another thread wakes
LAST_ROUND = 4  # times the count; weak cells are in every tile, so one round more costs much
MOST_KEPT_BYTES = 200e6  # the values of about 10,000 samples
TILES_PER_REPORT = 512  # a few hundredths of a second


@inline
def word_of(row: int, column: int) -> int:
    """Where a cell's bits are. Words run down the columns, the way that paths are walked."""
    strip, part = column // TILE, column % TILE // WORD
    return np.uint64((strip + 1) * (strip * (TILE // WORD) // 2 + part) * TILE + row)  # type: ignore[return-value]


@inline
def cell_of(key: int, index_bits: int) -> tuple[int, int]:
    """The row and column in a key."""
    return key >> index_bits & (1 << index_bits) - 1, key & (1 << index_bits) - 1


def bytes_needed(samples: int) -> int:
    """The memory that an `Accumulation` of a series this long takes."""
    side = -(-samples // TILE)
    return side * (side + 1) // 2 * TILE * TILE * 3 // 8 + 16 * side * side * TILE


class Accumulation:
    """Hands out the unmasked cells of D from `floor` up, the strongest first, so many at a time.

    A cell travels as a key that sorts by value: the bits of its value, its row, its column.
    """

    def __init__(
        self,
        channels: FloatArray,
        samples: int,
        *,
        limit: float,
        floor: float,
        band: int,
        warping: bool,
        report: Callable[[float], None],
        spare_bytes: float = math.inf,
    ) -> None:
        side = channels.shape[1] // TILE
        words = side * (side + 1) // 2 * TILE * TILE // WORD
        self.steps = np.empty((words, 2), np.int64)
        self.masked = np.empty(words, np.int64)
        self.index_bits = samples.bit_length()
        self._dropped_bits = max(0, 31 + 2 * self.index_bits - 63)
        self._series = (channels, samples, limit, math.exp(-min(limit, 80)), band, warping)
        self._edges = tuple(np.zeros((2, side + 1, 2, side * TILE + 2), float32))
        self._tiles = np.array([(a, b) for a in range(side) for b in range(a, side)], np.int64)
        self._peaks = np.full(len(self._tiles), np.inf, float32)  # none unmasked is above
        self._floor = self._key_of(floor)
        self._buffers: list[IntArray] = []
        room = min(MOST_KEPT_BYTES, spare_bytes) if len(self._tiles) > FEW_TILES else 0
        self.keeps_values = 4 * WORD * words < room
        self._values = np.empty((self.keeps_values * words, WORD), float32)
        self._word_peaks = np.zeros(len(self._values), float32)

        # The first time, a tile needs the edges above and to its left, and yields one cell a row.
        # Few tiles yield all their cells at once.
        if len(self._tiles) <= FEW_TILES:
            self._sample = self._scan(np.arange(len(self._tiles)), self._floor)
            report(1.0)
            return
        waves = self._tiles.sum(axis=1)
        order = [np.flatnonzero(waves == wave) for wave in range(2 * side - 1)]
        self._sample = self._scan_all(order, self._floor, report)
        self._sample.sort()

    def strongest(self, count: int, report: Callable[[float], None]) -> tuple[IntArray, bool]:
        """The keys of about `count` cells, in no order, and whether they are the last."""
        if len(self._tiles) <= FEW_TILES:
            return self._sample, True
        row, column = cell_of.py_func(self._sample, self.index_bits)
        self._sample = self._sample[
            self.masked[word_of.py_func(row, column)] >> column % WORD & 1 == 0
        ]
        rank = max(1, count // TILE)
        least = int(self._sample[-rank]) if len(self._sample) > LAST_ROUND * rank else self._floor
        if self.keeps_values:
            report(1.0)
            return self._pick(least, count), least == self._floor
        tiles = np.flatnonzero(self._peaks >= self._value_of(least))
        return self._scan_all([tiles], least, report), least == self._floor

    def _scan_all(
        self, groups: Sequence[IntArray], least: int, report: Callable[[float], None]
    ) -> IntArray:
        """Scan one group of tiles after another, and those of a group side by side."""
        keys: list[IntArray] = [np.empty(0, np.int64)]
        done, total = 0, sum(map(len, groups))
        for group in groups:
            for at in range(0, len(group), TILES_PER_REPORT):
                batch = group[at : at + TILES_PER_REPORT]
                threads = thread_count() if len(batch) > FEW_TILES else 1
                calls = threads * -(-len(batch) // (threads * TILES_PER_CALL))
                parts = [batch[call::calls].copy() for call in range(calls)]
                keys += parallel_map(partial(self._scan, least=least), parts)
                done += len(batch)
                report(done / total)
        return np.concatenate(keys)

    def _pick(self, least: int, expected: int) -> IntArray:
        """The keys from `least` up, read off the kept values."""
        kept, bits = (self._values, self._word_peaks), (self.index_bits, self._dropped_bits)
        parts = thread_count()

        def pick(part: int) -> IntArray:
            found, flags = 2 * expected, np.empty(WORD, np.uint8)
            while True:
                keys = np.empty(found + WORD, np.int64)
                found = _pick(*kept, self.masked, part, parts, least, *bits, keys, flags)
                if found <= len(keys) - WORD:
                    return keys[:found]

        return np.concatenate(parallel_map(pick, range(parts)))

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
            self._values,
            self._word_peaks,
            len(self._tiles) > FEW_TILES,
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
    " i8[:, ::1], i8[::1], f4[:, ::1], f4[::1], b1, i8, i8, i8, i8[::1], f4[:, ::1], f4[::1],"
    " u1[::1])"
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
    values: FloatArray,
    word_peaks: FloatArray,
    sampling: bool,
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
        peak = np.int32(0)
        strongest = float_of(bits_of(wanted) - 1)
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
                peak = max(peak, bits_of(value))
            for k in range(row - left):
                distances[k] = 0
            for k in range(TILE):
                rows[now, k + 2] = distances[k]
            lefts[across + 1, 0, row] = distances[TILE - 2]
            lefts[across + 1, 1, row] = distances[TILE - 1]
            drawn = (row * row * 40503 + tile * 9973 >> 4) % TILE  # as good as at random
            for start in range(0, TILE, WORD):
                column = left + start
                word = word_of(row, column)
                if fresh:
                    steps[word, 0] = pack_bit(flags, start, 0)
                    steps[word, 1] = pack_bit(flags, start, 1)
                    masked[word] = ~bits_between(row + band + 1 - column, samples - column)
                strong = pack_bit(flags, start, 2) & ~masked[word]
                if strong and len(values):
                    most = np.int32(0)
                    for k in range(WORD):
                        values[word, k] = distances[np.uint64(start + k)]
                        most = max(most, bits_of(distances[np.uint64(start + k)]))
                    word_peaks[word] = float_of(most)
                if fresh and sampling:
                    strong &= bits_between(drawn - start, drawn - start + 1)
                while strong:
                    k = start + lowest_bit(strong)
                    strong &= strong - 1
                    strongest = max(strongest, distances[k])
                    key = bits_of(distances[k]) >> dropped_bits << index_bits | row
                    keys[found] = key << index_bits | (left + k)
                    found += keys[found] >= least
        for k in range(TILE):
            tops[down + 1, 0, np.uint64(left + k + 2)] = rows[last, k + 2]
            tops[down + 1, 1, np.uint64(left + k + 2)] = rows[now, k + 2]
        peaks[tile] = float_of(peak) if fresh else min(float_of(peak), strongest)
    return found


@kernel("i8(f4[:, ::1], f4[::1], i8[::1], i8, i8, i8, i8, i8, i8[::1], u1[::1])")
def _pick(
    values: FloatArray,
    word_peaks: FloatArray,
    masked: IntArray,
    part: int,
    parts: int,
    least: int,
    index_bits: int,
    dropped_bits: int,
    keys: IntArray,
    flags: IntArray,
) -> int:
    """Put the keys of the unmasked cells from `least` up in `keys`. Past its end, only count."""
    found, column = 0, part * WORD
    wanted = float_of(least >> 2 * index_bits << dropped_bits)
    while word_of(0, column) < len(values):
        for row in range((column // TILE + 1) * TILE):
            word = word_of(row, column)
            if word_peaks[word] < wanted or masked[word] == -1:
                continue
            for k in range(WORD):
                flags[k] = values[word, k] >= wanted
            strong = pack_bit(flags, 0, 0) & ~masked[word]
            if found > len(keys) - WORD:
                found += count_bits(strong)
                continue
            while strong:
                k = lowest_bit(strong)
                strong &= strong - 1
                key = bits_of(values[word, k]) >> dropped_bits << index_bits | row
                keys[found] = key << index_bits | (column + k)
                found += keys[found] >= least
        column += parts * WORD
    return found
