"""The paper's scores for found sets against true ones, and their strict form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span

MATCH = 0.5  # Two segments match if their intersection is more than this share of their union.


@dataclass(frozen=True, eq=False)
class Scores:
    """Precision ignores whole surplus sets, as in the paper; strict precision counts them."""

    matrix: IntArray
    """The matching matrix: true sets by found sets, with paired sets on the diagonal.

    Its last column counts the true segments that were missed, and its last row the found segments
    that match nothing.
    """
    precision: float
    recall: float
    f1: float
    strict_precision: float
    strict_f1: float


def score(truth: Sequence[Sequence[Span]], found: Sequence[Sequence[Span]]) -> Scores:
    """Score sets of half-open (start, end) segments. A share of nothing counts as 0."""
    from scipy.optimize import linear_sum_assignment

    true_sizes = np.array([len(group) for group in truth], int)
    found_sizes = np.array([len(group) for group in found], int)
    counts = np.zeros((len(truth), len(found)), int)
    true_index, found_index = match_segments(_flat(truth), _flat(found))
    true_set = np.repeat(np.arange(len(truth)), true_sizes)[true_index]
    found_set = np.repeat(np.arange(len(found)), found_sizes)[found_index]
    np.add.at(counts, (true_set, found_set), 1)

    rows, columns = linear_sum_assignment(counts, maximize=True)
    hits = counts[rows, columns].sum()
    matrix = np.zeros((len(truth) + 1, len(found) + 1), int)
    matrix[:-1, :-1] = counts
    matrix[:-1, -1] = true_sizes - counts.sum(axis=1)
    matrix[-1, :-1] = found_sizes - counts.sum(axis=0)
    matrix = matrix[np.ix_(_paired_first(rows, len(truth)), _paired_first(columns, len(found)))]

    paired, returned, true = found_sizes[columns].sum(), found_sizes.sum(), true_sizes.sum()
    return Scores(
        matrix,
        precision=_share(hits, paired),
        recall=_share(hits, true),
        f1=_share(2 * hits, paired + true),
        strict_precision=_share(hits, returned),
        strict_f1=_share(2 * hits, returned + true),
    )


def match_segments(truth: FloatArray, found: FloatArray) -> tuple[IntArray, IntArray]:
    """Pair (n, 2) true and found segments one to one, and give the indices of the pairs."""
    taken: dict[int, int] = {}
    for index, (start, end) in enumerate(truth if len(found) else []):
        shared = np.minimum(end, found[:, 1]) - np.maximum(start, found[:, 0])
        union = np.maximum(end, found[:, 1]) - np.minimum(start, found[:, 0])
        best = int(np.argmax(shared / np.maximum(union, 1e-12)))
        if shared[best] - MATCH * union[best] > 1e-9:  # Exactly half is no match, despite rounding.
            taken.setdefault(best, index)
    return np.array(list(taken.values()), int), np.array(list(taken), int)


def _flat(sets: Sequence[Sequence[Span]]) -> FloatArray:
    return np.array([span for group in sets for span in group], float).reshape(-1, 2)


def _paired_first(paired: IntArray, count: int) -> IntArray:
    return np.concatenate([paired, np.setdiff1d(np.arange(count + 1), paired)])


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else 0.0
