"""Keys in rough order.

Nearly all start cells are masked before their turn comes, so sorting them would be wasted. They
are dealt into buckets, and only the survivors of a bucket are sorted, when it is reached.
"""

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import IntArray

KEYS_PER_BUCKET = 32
MOST_BUCKETS = 1 << 14  # With no more than this, dealing stays within the processor's cache.


@kernel("UniTuple(i8[::1], 2)(i8[::1])")
def deal(keys: IntArray) -> tuple[IntArray, IntArray]:
    """The keys by ascending bucket, and the edges of the buckets."""
    low = high = keys[0] if len(keys) else 0
    for at in range(len(keys)):
        low, high = min(low, keys[at]), max(high, keys[at])
    count, shift = min(MOST_BUCKETS, 1 + len(keys) // KEYS_PER_BUCKET), 0
    while high - low >> shift >= count:
        shift += 1
    dealt, edges = np.empty(len(keys), np.int64), np.zeros(count + 2, np.int64)
    for key in keys:
        edges[np.uint64((key - low >> shift) + 2)] += 1
    for bucket in range(2, len(edges)):
        edges[bucket] += edges[bucket - 1]
    for key in keys:
        edge = np.uint64((key - low >> shift) + 1)
        dealt[np.uint64(edges[edge])] = key
        edges[edge] += 1
    return dealt, edges[:-1]


@inline
def sort_part(keys: IntArray, start: int, stop: int) -> None:
    """Shell sort, ascending."""
    gap = stop - start
    while gap > 1:
        gap = max(1, gap * 4 // 9 | 1) if gap > 8 else 1
        for at in range(start + gap, stop):
            key, place = keys[at], at
            while place >= start + gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
