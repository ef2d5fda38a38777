"""Sums over all readings of a recording, each weighed by its score and by how right it counts."""

import numba
import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray

NEGLIGIBLE = 45.0  # An edge that scores this far under the best way to its target is left out.


@numba.njit(cache=True, error_model="numpy", fastmath=True, nogil=True)
def path_sum(
    source: IntArray,
    target: IntArray,
    scores: FloatArray,
    stretch: IntArray,
    factors: FloatArray,
    sizes: IntArray,
) -> tuple[float, FloatArray]:
    """The log of the sum of exp(score) over all paths, and each edge's share of that sum.

    The edges are sorted by their source. Node `n` lies in `stretch[n]`, and a path that holds `c`
    odd nodes of stretch `s` is multiplied by `factors[s, c]`. Counts stop at `sizes[s] - 1`.
    """
    first = np.append(0, np.cumsum(sizes[stretch]))  # Each node has one sum for each count.
    ahead, level = np.zeros(first[-1]), np.full(len(stretch), -1e300)
    ahead[0], level[0], weights = 1.0, 0.0, np.zeros(len(source))
    for edge in range(len(source)):  # The sums of a node are kept relative to its best path.
        level[target[edge]] = max(level[target[edge]], level[source[edge]] + scores[edge])
    for edge in range(len(source)):
        a, b = source[edge], target[edge]
        below = level[b] - level[a] - scores[edge]
        if below < NEGLIGIBLE:
            weight = weights[edge] = np.exp(-below)
            step = b % 2 if sizes[stretch[b]] > 1 else 0
            old, new, size = first[a], first[b] + step, sizes[stretch[a]]
            if stretch[a] == stretch[b]:
                for count in range(size - step):
                    ahead[np.uint64(new + count)] += weight * ahead[np.uint64(old + count)]
                ahead[first[b + 1] - 1] += step * weight * ahead[old + size - 1]
            else:
                for count in range(size):
                    ahead[new] += weight * ahead[old + count] * factors[stretch[a], count]
    behind, shares = np.zeros(len(ahead)), np.zeros(len(source))
    last = factors[stretch[-1], : sizes[stretch[-1]]]
    whole = (ahead[first[-2] :] * last).sum()
    behind[first[-2] :] = last / whole
    for edge in range(len(source) - 1, -1, -1):
        a, b, weight, share = source[edge], target[edge], weights[edge], 0.0
        if weight > 0:
            step = b % 2 if sizes[stretch[b]] > 1 else 0
            old, new, size = first[a], first[b] + step, sizes[stretch[a]]
            if stretch[a] == stretch[b]:
                for count in range(size - step):
                    onward = weight * behind[np.uint64(new + count)]
                    behind[np.uint64(old + count)] += onward
                    share += onward * ahead[np.uint64(old + count)]
                onward = step * weight * behind[first[b + 1] - 1]
                behind[old + size - 1] += onward
                share += onward * ahead[old + size - 1]
            else:
                for count in range(size):
                    onward = weight * factors[stretch[a], count] * behind[new]
                    behind[old + count] += onward
                    share += onward * ahead[old + count]
            shares[edge] = share
    return level[-1] + np.log(whole), shares
