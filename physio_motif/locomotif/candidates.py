"""Candidate motif sets: what the paths map a segment to, and how fit that set is."""

import numpy as np
from numpy import float32, int32

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Segment
from physio_motif.locomotif.buckets import sort_part
from physio_motif.locomotif.paths import Paths
from physio_motif.locomotif.similarity import similarity

BLOCK = 32  # columns that share one list of the paths that cross them
LANES = 16  # ends are scored in whole vectors; the tables are padded for the overrun
BYTES_PER_CELL = 8 + 2 * 2 * 12  # the cell, and 12 for up to two columns in each direction


class Candidates:
    """The paper's lookup tables for the diagonal, each path and each path's mirror image.

    Entry `offsets[p] + j` describes the first cell of path `p` whose column is at least `j`: its
    row, its position on the path, and the similarity summed up to and including it.
    """

    def __init__(self, paths: Paths) -> None:
        self.samples = paths.samples
        first, last = paths.cells[paths.edges[:-1]], paths.cells[paths.edges[1:] - 1]
        self.starts = np.concatenate([[0], first[:, ::-1].ravel()]).astype(np.int64)
        self.stops = np.concatenate([[self.samples], last[:, ::-1].ravel() + 1]).astype(np.int64)
        sizes = self.stops - self.starts
        self.offsets = np.cumsum(sizes) - self.stops
        self.rows = np.zeros(sizes.sum() + LANES, int32)
        self.positions = np.zeros_like(self.rows)
        self.sums = np.zeros(len(self.rows), float32)
        diagonal = np.arange(self.samples)
        self.rows[diagonal] = self.positions[diagonal] = diagonal
        self.sums[diagonal] = diagonal + 1
        self._tables = (self.starts, self.stops, self.offsets, self.rows, self.positions, self.sums)
        _fill_tables(paths.channels, paths.cells, paths.edges, *self._tables[2:])
        self._crossing, self._block_edges = self._index_by_block()
        self._most_crossing = int((self._block_edges[1:] - self._block_edges[:-1]).max())

    def _index_by_block(self) -> tuple[IntArray, IntArray]:
        """For each block of columns, the paths that cross it, from the top row down."""
        edges = np.zeros(self.samples // BLOCK + 3, np.int64)
        size = len(self.rows) // BLOCK + 2 * len(self.starts)
        crossing = np.empty(size, np.int64)
        _index(self.starts, self.stops, self.offsets, self.rows, crossing, edges)
        return crossing, edges[:-1]

    def members(self, segment: Segment, free_until: IntArray) -> list[Segment]:
        """What the paths map `segment` to, itself included, less what touches a blocked sample."""
        start, stop = segment
        block = start // BLOCK
        paths = self._crossing[self._block_edges[block] : self._block_edges[block + 1]]
        offsets = self.offsets[paths[(self.starts[paths] <= start) & (self.stops[paths] >= stop)]]
        tops, bottoms = self.rows[offsets + start], self.rows[offsets + stop - 1] + 1
        free = bottoms <= free_until[tops]
        return sorted(zip(tops[free].tolist(), bottoms[free].tolist(), strict=True))

    def score(
        self,
        begins: IntArray,
        *,
        l_min: int,
        l_max: int,
        overlap: float,
        end_mask: BoolArray,
        free_until: IntArray,
    ) -> FloatArray:
        """For each begin: its best fitness, the end that gives it, and a ceiling.

        However much more gets blocked, the fitness at that begin stays under the ceiling.
        """
        results = np.zeros((len(begins), 3))
        width = l_max - l_min + 1 + LANES
        _score(
            begins,
            l_min,
            l_max,
            overlap,
            end_mask,
            free_until,
            *self._tables,
            self._crossing,
            self._block_edges,
            results,
            np.empty(self._most_crossing, np.int64),
            np.empty((7, width), float32),
        )
        return results


def free_until(blocked: BoolArray) -> IntArray:
    """For each sample, the first blocked one from there on, or else the length."""
    places = np.where(blocked, np.arange(len(blocked)), len(blocked))
    return np.minimum.accumulate(places[::-1])[::-1].astype(int32)


@kernel("void(f4[:, ::1], i4[:, ::1], i8[::1], i8[::1], i4[::1], i4[::1], f4[::1])")
def _fill_tables(
    channels: FloatArray,
    cells: IntArray,
    edges: IntArray,
    offsets: IntArray,
    rows: IntArray,
    positions: IntArray,
    sums: FloatArray,
) -> None:
    for path in range(len(edges) - 1):
        total = 0.0
        for at in range(edges[path], edges[path + 1]):
            distance = float32(0)
            for c in range(len(channels)):
                difference = channels[c, cells[at, 0]] - channels[c, cells[at, 1]]
                distance += difference * difference
            total += similarity(distance)
            for mirror in range(2):
                column = cells[at, 1 - mirror]
                first = cells[at - 1, 1 - mirror] + 1 if at > edges[path] else column
                offset = offsets[1 + 2 * path + mirror]
                for entry in (offset + first, offset + column):  # a long step skips a column
                    rows[entry] = cells[at, mirror]
                    positions[entry] = at - edges[path]
                    sums[entry] = total


@kernel("void(i8[::1], i8[::1], i8[::1], i4[::1], i8[::1], i8[::1])")
def _index(
    starts: IntArray,
    stops: IntArray,
    offsets: IntArray,
    rows: IntArray,
    crossing: IntArray,
    edges: IntArray,
) -> None:
    """Deal the paths into their blocks, and sort each block by a key of height and path."""
    paths, samples = len(starts), stops[0]
    for path in range(paths):
        for block in range(starts[path] // BLOCK, (stops[path] - 1) // BLOCK + 1):
            edges[block + 2] += 1
    for block in range(2, len(edges)):
        edges[block] += edges[block - 1]
    for path in range(paths):
        for block in range(starts[path] // BLOCK, (stops[path] - 1) // BLOCK + 1):
            column = max(block * BLOCK, starts[path])
            height = rows[offsets[path] + column] - column + samples
            crossing[edges[block + 1]] = height * paths + path
            edges[block + 1] += 1
    for block in range(len(edges) - 2):
        sort_part(crossing, edges[block], edges[block + 1])
    for at in range(edges[-1]):
        crossing[at] %= paths


SCORE, CELLS, LENGTH, SHARED, CLASH, LAST_END, LAST_LENGTH = range(7)


@kernel(
    "void(i8[::1], i8, i8, f4, b1[::1], i4[::1], i8[::1], i8[::1], i8[::1], i4[::1], i4[::1],"
    " f4[::1], i8[::1], i8[::1], f8[:, ::1], i8[::1], f4[:, ::1])"
)
def _score(
    begins: IntArray,
    l_min: int,
    l_max: int,
    overlap: float32,
    end_mask: BoolArray,
    free_until: IntArray,
    starts: IntArray,
    stops: IntArray,
    offsets: IntArray,
    rows: IntArray,
    positions: IntArray,
    sums: FloatArray,
    crossing: IntArray,
    block_edges: IntArray,
    results: FloatArray,
    active: IntArray,
    totals: FloatArray,
) -> None:
    """Score all ends of a begin at once: each path in turn adds its member to their totals."""
    samples = len(end_mask)
    for index in range(len(begins)):
        begin = begins[index]
        shortest = begin + l_min - 1  # the last column of the shortest candidate
        ends = min(begin + l_max, free_until[begin]) - shortest
        while ends > 0 and not end_mask[shortest + ends - 1]:
            ends -= 1
        count = 0
        for at in range(block_edges[begin // BLOCK], block_edges[begin // BLOCK + 1]):
            path = crossing[at]
            if ends <= 0 or starts[path] > begin or stops[path] <= shortest:
                continue
            top = rows[offsets[path] + begin]
            if rows[offsets[path] + shortest] >= free_until[top]:
                continue
            place = count  # the list is all but sorted already
            while place and rows[offsets[active[place - 1]] + begin] > top:
                active[place] = active[place - 1]
                place -= 1
            active[place] = path
            count += 1
        if count < 2:
            continue
        for total in range(len(totals)):
            for k in range(ends + LANES):
                totals[total, k] = 0
        for at in range(count):
            path = active[at]
            entry = offsets[path] + begin
            top, position = rows[entry], positions[entry]
            before = float32(0)
            if position:
                before = sums[entry - 1 - (positions[entry - 1] == position)]
            reach, barrier = min(ends, stops[path] - shortest), free_until[top]
            for k in range(-(-reach // LANES) * LANES):
                last = np.uint64(entry + l_min - 1 + k)
                there = (int32(k) < int32(reach)) & (rows[last] < barrier)
                weight = float32(there)
                length = float32(int32(rows[last] + 1 - top))
                last_end, last_length = totals[LAST_END, k], totals[LAST_LENGTH, k]
                shared = weight * max(last_end - float32(top), float32(0))
                totals[SCORE, k] += weight * (sums[last] - before)
                totals[CELLS, k] += weight * float32(int32(positions[last] + 1 - position))
                totals[LENGTH, k] += weight * length
                totals[SHARED, k] += shared
                totals[CLASH, k] += weight * float32(shared > overlap * min(length, last_length))
                totals[LAST_END, k] = last_end + weight * (float32(top) + length - last_end)
                totals[LAST_LENGTH, k] = last_length + weight * (length - last_length)
        best, most = 0.0, 0.0
        for k in range(ends):
            if not end_mask[shortest + k]:
                continue
            others = np.float64(totals[LENGTH, k]) - (l_min + k)
            most = max(most, others)
            coverage = (others - totals[SHARED, k]) / samples
            if totals[CLASH, k] or coverage <= 0 or 2 * coverage <= best * (1 + coverage):
                continue
            score = (np.float64(totals[SCORE, k]) - (l_min + k)) / totals[CELLS, k]
            fitness = 2 * score * coverage / (score + coverage)
            if score > 0 and fitness > best:
                best = fitness
                results[index, 0], results[index, 1] = fitness, shortest + k + 1
        results[index, 2] = 2 * most / (samples + most)
