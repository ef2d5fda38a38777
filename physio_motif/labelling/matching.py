"""Pair the exercises of two visits, where each has at most one partner and may have none."""

import numpy as np

from physio_motif._runtime.types import FloatArray

ROUNDS = 20
NEW, REPEATED = 2.0, 1.0  # exercises of each sort that are assumed before any is seen
SKIPPED = 0.5  # of that is left where one exercise lies between
IN_ORDER = 5.0  # times the odds are added for each neighbour that is the same as then


def chances(evidence: FloatArray) -> FloatArray:
    """The chance that each row is each column, given the logarithms of their likelihood ratios.

    A column that one row plainly is cannot be another's. Less evidence is enough where most of a
    programme comes back, and between exercises that come in the same order. This is belief
    propagation, with the share that comes back estimated along the way.
    """
    ratios, (rows, columns) = np.exp(evidence.clip(-30, 20)), evidence.shape
    free, matched = np.ones(evidence.shape), min(rows, columns) / 2
    found = np.zeros(evidence.shape)
    ours, theirs = (_following(count) for count in evidence.shape)
    for _ in range(ROUNDS):
        prior = (matched + REPEATED) / (rows - matched + NEW) / (columns - matched + 1)
        before, after = ours.T @ found @ theirs, ours @ found @ theirs.T
        odds = ratios * prior * (1 + IN_ORDER * before) * (1 + IN_ORDER * after)
        weights = odds * free
        total = 1 + weights.sum(axis=1, keepdims=True)
        claims = odds / (total - weights)
        free = 1 / (1 + claims.sum(axis=0) - claims)
        found = weights / total
        matched = min(found.sum(), rows, columns)
    return found


def _following(count: int) -> FloatArray:
    """Entry [i, j] is how directly exercise `j` follows exercise `i`."""
    return np.eye(count, k=1) + SKIPPED * np.eye(count, k=2)
