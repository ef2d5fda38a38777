"""The greedy choice of motif sets: the fittest candidate, then the fittest of what is left."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import float32, int32

from physio_motif._runtime.bits import bits_between
from physio_motif._runtime.kernels import inline, kernel, record
from physio_motif._runtime.lanes import convert, from_bits, load, spread, store, to_bits, where
from physio_motif._runtime.threads import parallel_map
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Segment
from physio_motif.locomotif.buckets import sort_part
from physio_motif.locomotif.tables import BLOCK, ENDS, Tables

BEGINS_PER_CALL = 1024  # This is enough to be worth a thread, and still notices an interrupt soon.


@dataclass(frozen=True)
class MotifSet:
    """Segments that resemble one representative. Each is half-open, in samples."""

    representative: Segment
    members: tuple[Segment, ...]
    """In order of position, the representative included."""
    fitness: float


@record("i8, i8, f8, b1[::1], i4[::1], f8[::1]")
class Selection(NamedTuple):
    """The rules for a set, and the room that the earlier sets have left."""

    l_min: int
    l_max: int
    overlap: float
    end_mask: BoolArray
    free_until: IntArray
    """For each sample, the first blocked one from there on, or else the length."""
    ceilings: FloatArray
    """However much more gets blocked, no representative that begins there is fitter."""


@kernel("Selection(i8, i8, f8, b1[::1], b1[::1])")
def new_selection(
    l_min: int, l_max: int, overlap: float, start_mask: BoolArray, end_mask: BoolArray
) -> Selection:
    free_until, ceilings = np.empty(len(start_mask), int32), np.empty(len(start_mask))
    for at in range(len(start_mask)):
        free_until[at], ceilings[at] = len(start_mask), np.inf if start_mask[at] else 0.0
    return Selection(l_min, l_max, overlap, end_mask, free_until, ceilings)


def fittest_sets(tables: Tables, selection: Selection) -> Iterator[MotifSet]:
    """Yield the fittest set that the earlier ones leave room for, as long as there is one."""
    while True:
        fitness, start, stop = _fittest_of_all(tables, selection)
        if not fitness:
            return
        members = take(tables, selection, start, stop).tolist()
        yield MotifSet((start, stop), tuple(map(tuple, members)), fitness)


def _fittest_of_all(tables: Tables, selection: Selection) -> tuple[float, int, int]:
    to_beat = [0.0]

    def among(first: int) -> tuple[float, int, int]:
        found = fittest(tables, selection, first, first + BEGINS_PER_CALL, max(to_beat))
        to_beat.append(found[0])
        return found

    found = parallel_map(among, range(0, tables.samples, BEGINS_PER_CALL))
    return max(found, key=lambda one: one[0])


@kernel("i8[:, ::1](Tables, Selection, i8, i8)")
def take(tables: Tables, selection: Selection, start: int, stop: int) -> IntArray:
    """The members of a representative, in order: its images that touch no blocked sample.

    Their middles are then blocked, so that later sets overlap them by `overlap` at most.
    """
    samples, starts, stops, offsets, rows = tables[:5]
    free_until, edges = selection.free_until, tables.block_edges[start // BLOCK :]
    keys, count = np.empty(edges[1] - edges[0], np.int64), 0
    for path in tables.crossing[edges[0] : edges[1]]:
        if starts[path] <= start and stops[path] >= stop:
            top, bottom = rows[offsets[path] + start], rows[offsets[path] + stop - 1] + 1
            keys[count] = top * (samples + 1) + bottom
            count += bottom <= free_until[top]
    sort_part(keys, 0, count)
    members = np.empty((count, 2), np.int64)
    for member in range(count):
        top, bottom = keys[member] // (samples + 1), keys[member] % (samples + 1)
        members[member, 0], members[member, 1] = top, bottom
        size = max(1, int((1 - 2 * selection.overlap) * (bottom - top)))
        first = top + (bottom - top - size) // 2
        for at in range(first + size - 1, -1, -1):
            if at < first and free_until[at] <= first:
                break
            free_until[at] = max(at, first)
    return members


ENTRY, TOP, REACH = range(3)
SCORE, CELLS, LENGTH, SHARED = range(4)


@inline
def _mapping(tables: Tables, selection: Selection, begin: int, found: IntArray) -> int:
    """Note the paths that map the shortest candidate from `begin` to free samples, top down."""
    _, starts, stops, offsets, rows, _, _, crossing, block_edges = tables
    shortest, free_until, count = begin + selection.l_min - 1, selection.free_until, 0
    for at in range(block_edges[begin // BLOCK], block_edges[begin // BLOCK + 1]):
        path = np.uint64(crossing[np.uint64(at)])
        if starts[path] > begin or stops[path] <= shortest:
            continue
        top = rows[np.uint64(offsets[path] + begin)]
        if rows[np.uint64(offsets[path] + shortest)] >= free_until[np.uint64(top)]:
            continue
        place = count  # An insertion sort is quick here, since the list is nearly sorted.
        while place and found[place - 1, TOP] > top:
            store(found, (place, 0), load(found, (place - 1, 0), 3))
            place -= 1
        found[place, ENTRY], found[place, TOP] = offsets[path] + begin, top
        found[place, REACH] = stops[path] - shortest
        count += 1
    return count


@kernel("Tuple((f8, i8, i8))(Tables, Selection, i8, i8, f8)")
def fittest(
    tables: Tables, selection: Selection, first: int, stop: int, to_beat: float
) -> tuple[float, int, int]:
    """The fitness and bounds of the best representative that begins from `first` to `stop`.

    Of equals, it is the earliest. The fitness is 0 if there is none. Begins whose ceiling is under
    `to_beat` are passed over.
    """
    samples, rows, positions, sums = tables.samples, tables.rows, tables.positions, tables.sums
    l_min, l_max, overlap, end_mask, free_until, ceilings = selection
    mapping, totals = np.empty((len(tables.starts), 3), np.int64), np.empty((4, ENDS), float32)
    best, best_begin, best_end = 0.0, 0, 0
    for begin in range(first, min(stop, samples)):
        if ceilings[begin] == 0 or ceilings[begin] < max(best, to_beat):
            continue
        shortest = begin + l_min - 1  # This is the last column of the shortest candidate.
        ends, most = min(begin + l_max, free_until[begin]) - shortest, 0.0
        count = _mapping(tables, selection, begin, mapping) if ends > 0 else 0
        # Several ends are scored at once: each path in turn adds its member to their totals.
        for k in range(0, ends if count > 1 else 0, ENDS):
            allowed = 0
            for lane in range(min(ENDS, ends - k)):
                allowed |= end_mask[np.uint64(shortest + k + lane)] << lane
            if not allowed:
                continue
            score = cells = lengths = shared = last_end = last_length = spread(float32(0), ENDS)
            clashes = 0
            for member in range(count):
                entry, top = np.uint64(mapping[member, ENTRY]), mapping[member, TOP]
                if mapping[member, REACH] <= k:
                    continue
                last, position, before = np.int64(entry) + l_min - 1 + k, positions[entry], 0.0
                if position:
                    previous = np.int64(entry) - 1
                    before = sums[previous - (positions[previous] == position)]
                bottom = load(rows, last, ENDS)
                there = from_bits(bits_between(0, mapping[member, REACH] - k), ENDS)
                there = there & (bottom < free_until[np.uint64(top)])
                length = where(there, convert(bottom + (1 - top), float32), 0)
                overlapping = where(there, max(last_end - top, 0), 0)
                score += where(there, load(sums, last, ENDS) - before, 0)
                cells += where(
                    there, convert(load(positions, last, ENDS) + 1 - position, float32), 0
                )
                lengths += length
                shared += overlapping
                clashes |= to_bits(overlapping > overlap * min(length, last_length))
                last_end = where(there, length + top, last_end)
                last_length = where(there, length, last_length)
            store(totals, (SCORE, 0), score)
            store(totals, (CELLS, 0), cells)
            store(totals, (LENGTH, 0), lengths)
            store(totals, (SHARED, 0), shared)
            for lane in range(ENDS):
                own = l_min + k + lane
                others = np.float64(totals[LENGTH, lane]) - own if allowed >> lane & 1 else 0.0
                most, coverage = max(most, others), (others - totals[SHARED, lane]) / samples
                if clashes >> lane & 1 or coverage <= 0 or 2 * coverage <= best * (1 + coverage):
                    continue
                mean = (np.float64(totals[SCORE, lane]) - own) / totals[CELLS, lane]
                fitness = 2 * mean * coverage / (mean + coverage)
                if mean > 0 and fitness > best:
                    best, best_begin, best_end = fitness, begin, begin + own
        ceilings[begin] = 2 * most / (samples + most)
    return best, best_begin, best_end
