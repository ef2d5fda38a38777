"""The cells that paths start from, handed out the strongest first and so many at a time.

A sample of the cells says how strong the next ones are. The tiles that hold such cells are then
computed again. Only for a short series are the values kept instead, which is quicker.
"""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from threading import Lock

import numpy as np
from numpy import float32

from physio_motif._runtime.bits import WORD, float_of, lowest_bit
from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.lanes import from_bits, largest, load, prefetch, to_bits, where
from physio_motif._runtime.threads import MOST_THREADS, parallel_map
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.locomotif.matrix import (
    WORDS_PER_TILE,
    Matrix,
    cell_of,
    is_masked,
    key_of,
    scan,
    word_of,
)
from physio_motif.locomotif.similarity import TILE

BLOCK = 2  # A block has this many tiles a side. Fewer take too many calls, and more too much room.
BLOCK_WORDS = BLOCK * BLOCK * WORDS_PER_TILE
PAGE = 6 * BLOCK_WORDS  # A thread fills this many words of kept values at a time.
BLOCKS_PER_REPORT = 256  # This many blocks take a few hundredths of a second.
# When at most this many rounds' worth of cells is left, one last round takes them all. Weak cells
# are in every tile, so each further round would cost much.
LAST_ROUND = 4
AHEAD = 8  # While one word is read, the one this far ahead is fetched from memory.
MOST_KEPT_BYTES = 200e6  # This holds the values of a series of about 10,000 samples.
MOST_REUSED_BYTES = 50e6  # Up to this much is left to the next search, since new memory is slow.

_spare_room: deque[FloatArray] = deque(maxlen=1)


def _room_for(words: int) -> FloatArray:
    with suppress(IndexError):
        if words and len(room := _spare_room.pop()) >= words:
            return room
    return np.empty((words, WORD), float32)


class Starts:
    """The unmasked cells of a matrix from `floor` up. Up to `spare_bytes` are spent on speed."""

    def __init__(
        self, matrix: Matrix, floor: float, report: Callable[[float], None], spare_bytes: float
    ) -> None:
        self._matrix, self._lock = matrix, Lock()
        bits = int(float32(floor).view(np.int32))
        self._floor = bits >> matrix.dropped_bits << 2 * matrix.index_bits
        self.keeps_values = 4 * WORD * len(matrix.masked) < min(MOST_KEPT_BYTES, spare_bytes)
        # Few words are strong enough to keep, and memory that is never written costs nothing.
        pages = len(matrix.masked) // (PAGE - BLOCK_WORDS) + MOST_THREADS
        words = pages * PAGE if self.keeps_values else 0
        self._values, self._peak_keys = _room_for(words), np.zeros(words, np.int64)
        self._kept = 0
        self._rooms: list[tuple[IntArray, slice]] = []
        self._sample = np.sort(self._scan_all(self._floor, report, first_time=True))

    def strongest(self, count: int, report: Callable[[float], None]) -> tuple[IntArray, bool]:
        """The keys of about `count` cells, in no order, and whether they are the last.

        Only computing tiles again takes long enough to `report`.
        """
        at = _place_of_rank(self._matrix, self._sample, max(1, count // TILE))
        least, self._sample = int(self._sample[at]) if at else self._floor, self._sample[:at]
        if not self.keeps_values:
            return self._scan_all(least, report, first_time=False), least == self._floor
        keys = self._pick_all(least, count)
        if least == self._floor and 4 * WORD * self._kept <= MOST_REUSED_BYTES:
            _spare_room.append(self._values)
        return keys, least == self._floor

    def _scan_all(
        self, least: int, report: Callable[[float], None], *, first_time: bool
    ) -> IntArray:
        """Scan the blocks that may hold such cells, in waves from the top left corner."""
        matrix, edges = self._matrix, np.arange(0, len(self._matrix.peaks), BLOCK)
        peaks = np.maximum.reduceat(np.maximum.reduceat(matrix.peaks, edges), edges, axis=1)
        wanted = least >> 2 * matrix.index_bits << matrix.dropped_bits
        blocks = sorted(map(tuple, edges[np.argwhere(peaks.view(np.int32) >= wanted)]), key=sum)
        keys: list[IntArray] = [np.empty(0, np.int64)]
        for at in range(0, len(blocks), BLOCKS_PER_REPORT):
            batch = blocks[at : at + BLOCKS_PER_REPORT]
            keys += self._scan_batch(batch, least, first_time=first_time)
            report((at + len(batch)) / len(blocks))
        return np.concatenate(keys)

    def _scan_batch(
        self, blocks: list[tuple[int, int]], least: int, *, first_time: bool
    ) -> list[IntArray]:
        places = {block: place for place, block in enumerate(blocks)} if first_time else {}

        def before(block: tuple[int, int]) -> list[int]:
            beside = (block[0] - BLOCK, block[1]), (block[0], block[1] - BLOCK)
            return [places[other] for other in beside if other in places]

        return parallel_map(lambda one: self._scan(one, least, first_time), blocks, after=before)

    def _scan(self, block: tuple[int, int], least: int, sampling: bool) -> IntArray:
        """Each call borrows room for its keys, and the rest of a page of the kept values."""
        with self._lock:
            keys, page = self._rooms.pop() if self._rooms else (None, slice(0, 0))
            if self.keeps_values and page.stop - page.start < BLOCK_WORDS:
                page, self._kept = slice(self._kept, self._kept + PAGE), self._kept + PAGE
        keys = np.empty(BLOCK_WORDS * WORD + 1, np.int64) if keys is None else keys
        room = keys, self._values[page], self._peak_keys[page]
        found, kept = scan(self._matrix, (*block, BLOCK), least, sampling, *room)
        result = keys[:found].copy()
        self._rooms.append((keys, slice(page.start + kept, page.stop)))
        return result

    def _pick_all(self, least: int, expected: int) -> IntArray:
        """The keys from `least` up, read off the kept values."""
        found, at = [np.empty(0, np.int64)], 0
        while at < self._kept:
            keys, words = np.empty(4 * expected + WORD, np.int64), slice(at, self._kept)
            kept = self._values[words], self._peak_keys[words]
            count, done = _pick(self._matrix, *kept, least, keys)
            found.append(keys[:count])
            at += done
        return found[1] if len(found) == 2 else np.concatenate(found)


@kernel("i8(Matrix, i8[::1], i8)")
def _place_of_rank(matrix: Matrix, keys: IntArray, rank: int) -> int:
    """Where the `rank`-th unmasked of ascending keys is, from the top: 0 in the last round."""
    count = place = 0
    for at in range(len(keys) - 1, -1, -1):
        row, column = cell_of(keys[at], matrix.index_bits)
        place = at if count < rank else place
        count += 1 - is_masked(matrix.masked, row, column)
        if count > LAST_ROUND * rank:
            return place
    return 0


@kernel("UniTuple(i8, 2)(Matrix, f4[:, ::1], i8[::1], i8, i8[::1])")
def _pick(
    matrix: Matrix, values: FloatArray, peak_keys: IntArray, least: int, keys: IntArray
) -> tuple[int, int]:
    """Fill `keys` with the unmasked cells from `least` up. Count them, and the words that it took.

    Each peak is lowered to what its word has left, so that few words are read twice.
    """
    masked, index_bits, dropped_bits = matrix.masked, matrix.index_bits, matrix.dropped_bits
    level, found = least >> 2 * index_bits, 0
    wanted, above = float_of(level << dropped_bits), float_of(level + 1 << dropped_bits)
    due, count = np.empty(len(values) + 1, np.uint32), 0
    for word in range(len(values)):
        due[np.uint64(count)] = word
        count += peak_keys[word] >= level << 2 * index_bits
    for at in range(count):
        word, soon = due[at], due[min(at + AHEAD, count - 1)]
        row, column = cell_of(peak_keys[soon], index_bits)
        prefetch(masked, word_of(row, column))
        for k in range(0, WORD, 16):
            prefetch(values, (soon, k))
        if found > len(keys) - WORD:
            return found, word
        row, column = cell_of(peak_keys[word], index_bits)
        unmasked = ~masked[word_of(row, column)]
        if not unmasked:
            peak_keys[word] = 0
            continue
        own = where(from_bits(unmasked, WORD), load(values, (word, 0), WORD), 0)
        left = largest(where(own < above, own, 0))
        peak_keys[word] = key_of(left, row, column, index_bits, dropped_bits)
        strong = to_bits(own >= wanted) & unmasked
        while strong:
            k = lowest_bit(strong)
            strong &= strong - 1
            key = key_of(values[word, np.uint64(k)], row, column + k, index_bits, dropped_bits)
            keys[np.uint64(found)] = key
            found += key >= least
    return found, len(values)
