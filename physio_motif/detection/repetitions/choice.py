"""The best reading of a recording: the path of most score through its candidates."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.candidates import Candidates
from physio_motif.detection.repetitions.links import Links


@dataclass(frozen=True, eq=False)
class Graph:
    """All readings, as paths from the first node to the last.

    In the order in which candidates start, each has an even node for waiting outside any run, and
    then an odd node of its own. The edges come in four blocks: the links, the opening of a run at
    each candidate, its closing there, and waiting on.
    """

    candidate: IntArray
    """The candidate of each odd node."""
    source: IntArray
    target: IntArray
    order: IntArray
    """The edges in the order of their source."""


@dataclass(frozen=True, eq=False)
class Run:
    """Linked candidates on a path, and what each adds to its score. Rests part it into bouts."""

    rows: IntArray
    scores: FloatArray


def graph_of(candidates: Candidates, links: Links) -> Graph:
    start, stop = candidates.cores
    order = np.argsort(start, kind="stable")
    node = np.empty_like(order)
    node[order] = 2 * np.arange(len(order)) + 1
    after = 2 * np.searchsorted(start[order], stop)
    source = np.concatenate([node[links.earlier], node - 1, node, node - 1])
    target = np.concatenate([node[links.later], node, after, node + 1])
    # Sorting each source together with its edge's number is much quicker than a stable argsort.
    return Graph(order, source, target, np.sort(source << 32 | np.arange(len(source))) & 0xFFFFFFFF)


def edge_scores(
    links: Links, own: FloatArray, linking: FloatArray | float = 0.0, ends: FloatArray | float = 0.0
) -> FloatArray:
    """Put the scores of candidates, of links, and of opening and closing a run on the edges."""
    opening, closing = np.broadcast_to(ends, (2, len(own)))
    return np.concatenate([linking + own[links.later], opening + own, closing, np.zeros(len(own))])


def best_reading(graph: Graph, scores: FloatArray) -> list[Run]:
    """The runs on the path of most score (Viterbi)."""
    totals = np.full(2 * len(graph.candidate) + 1, -np.inf)
    nodes = _best_path(graph.order, graph.source, graph.target, scores, totals)
    edges = np.flatnonzero(np.diff(nodes % 2)).reshape(-1, 2) + 1
    return [
        Run(graph.candidate[nodes[a:b] // 2], np.diff(totals[np.delete(nodes[a - 1 : b + 1], -2)]))
        for a, b in edges.tolist()
    ]


@kernel("i8[::1](i8[::1], i8[::1], i8[::1], f8[::1], f8[::1])")
def _best_path(
    order: IntArray, source: IntArray, target: IntArray, scores: FloatArray, totals: FloatArray
) -> IntArray:
    """The nodes on it. `totals` takes the most that can be scored up to each node."""
    previous, path = np.zeros(len(totals), np.int64), np.empty(len(totals), np.int64)
    totals[0] = 0.0
    for edge in order:
        if totals[source[edge]] + scores[edge] > totals[target[edge]]:
            totals[target[edge]] = totals[source[edge]] + scores[edge]
            previous[target[edge]] = source[edge]
    first = path[-1] = len(totals) - 1
    while path[first]:
        path[first - 1] = previous[path[first]]
        first -= 1
    return path[first:]
