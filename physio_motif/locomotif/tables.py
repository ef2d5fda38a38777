"""The paper's lookup tables: what the paths map a segment to."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32

from physio_motif._runtime.kernels import kernel, record, subroutine
from physio_motif._runtime.lanes import load, store
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.locomotif.buckets import sort_part
from physio_motif.locomotif.paths import Paths
from physio_motif.locomotif.similarity import similarity

BLOCK = 32  # This many columns share one list of the paths that cross them.
ENDS = 8  # This many ends of a segment are scored at once. The tables are padded for the overrun.
# A cell takes 8 bytes, and 12 more for each of up to two columns in both directions.
BYTES_PER_CELL = 8 + 2 * 2 * 12


@record("i8, i8[::1], i8[::1], i8[::1], i4[::1], i4[::1], f4[::1], i8[::1], i8[::1]")
class Tables(NamedTuple):
    """For the diagonal, each path and each path's mirror image.

    Entry `offsets[p] + j` describes the first cell of path `p` whose column is at least `j`: its
    row, its position on the path, and the similarity summed up to and including it.
    """

    samples: int
    starts: IntArray
    stops: IntArray
    """These two bound the columns of each path."""
    offsets: IntArray
    rows: IntArray
    positions: IntArray
    sums: FloatArray
    crossing: IntArray
    """For one block of columns after another, the paths that cross it, from the top row down."""
    block_edges: IntArray


@kernel("Tables(Paths)")
def tables_of(paths: Paths) -> Tables:
    channels, samples, cells, edges = paths
    count, size = 2 * len(edges) - 1, samples
    starts, stops = np.empty(count, np.int64), np.empty(count, np.int64)
    offsets, similarities = np.empty(count, np.int64), np.zeros(samples + ENDS, float32)
    starts[0], stops[0], offsets[0] = 0, samples, 0
    for image in range(1, count):
        path, side = (image - 1) // 2, image % 2
        starts[image], stops[image] = cells[edges[path], side], cells[edges[path + 1] - 1, side] + 1
        offsets[image] = size - starts[image]
        size += stops[image] - starts[image]
    rows, positions = np.empty(size + ENDS, int32), np.empty(size + ENDS, int32)
    sums = np.empty(size + ENDS, float32)
    for at in range(samples):
        rows[at], positions[at], sums[at] = at, at, at + 1
    for at in range(size, size + ENDS):
        rows[at], positions[at], sums[at] = 0, 0, 0

    for path in range(len(edges) - 1):
        first, length = edges[path], edges[path + 1] - edges[path]
        for k in range(length):
            row, column, distance = np.uint64(cells[first + k, 0]), cells[first + k, 1], float32(0)
            for c in range(len(channels)):
                difference = channels[c, row] - channels[c, np.uint64(column)]
                distance += difference * difference
            similarities[k] = distance
        for k in range(0, length, ENDS):
            store(similarities, k, similarity(load(similarities, k, ENDS)))
        for mirror in range(2):
            total, offset = 0.0, offsets[1 + 2 * path + mirror]
            following = offset + cells[first, 1 - mirror]
            for k in range(length):
                cell = np.uint64(first + k)
                own, total = offset + cells[cell, 1 - mirror], total + similarities[k]
                for entry in (np.uint64(following), np.uint64(own)):  # A long step skips a column.
                    rows[entry], positions[entry], sums[entry] = cells[cell, mirror], k, total
                following = own + 1
    crossing, block_edges = _index(starts, stops, offsets, rows)
    return Tables(samples, starts, stops, offsets, rows, positions, sums, crossing, block_edges)


@subroutine
def _index(
    starts: IntArray, stops: IntArray, offsets: IntArray, rows: IntArray
) -> tuple[IntArray, IntArray]:
    """Deal the paths into their blocks, and sort each block by a key of height and path."""
    paths, samples = len(starts), stops[0]
    edges = np.zeros(samples // BLOCK + 3, np.int64)
    for path in range(paths):
        for block in range(starts[path] // BLOCK, (stops[path] - 1) // BLOCK + 1):
            edges[block + 2] += 1
    for block in range(2, len(edges)):
        edges[block] += edges[block - 1]
    crossing = np.empty(edges[-1], np.int64)
    for path in range(paths):
        for block in range(starts[path] // BLOCK, (stops[path] - 1) // BLOCK + 1):
            column = max(block * BLOCK, starts[path])
            height = rows[offsets[path] + column] - column + samples
            crossing[edges[block + 1]] = height << 32 | path
            edges[block + 1] += 1
    for block in range(len(edges) - 2):
        sort_part(crossing, edges[block], edges[block + 1])
    for at in range(len(crossing)):
        crossing[at] &= (1 << 32) - 1
    return crossing, edges[:-1]
