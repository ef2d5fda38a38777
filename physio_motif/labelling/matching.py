"""Pair the exercises of two visits, where each has at most one partner and may have none."""

import numpy as np

from physio_motif._runtime.types import FloatArray

ITERATIONS = 20
# Before any exercise is seen, this many are assumed to be new, and this many to come back.
NEW, REPEATED = 2.0, 1.0
SKIPPED = 0.5  # An exercise that comes next but one counts as this share of a neighbour.


def chances(evidence: FloatArray, in_order: float) -> FloatArray:
    """The chance that each row is each column, given the logarithms of their likelihood ratios.

    A column that one row plainly is cannot be another's. Less evidence is enough where most of a
    programme comes back, and between exercises that come in the same order. This is belief
    propagation, with the share that comes back estimated along the way. `in_order` is that of
    `Recognition`.
    """
    ratios, (rows, columns) = np.exp(evidence.clip(-30, 20)), evidence.shape
    free, matched = np.ones(evidence.shape), min(rows, columns) / 2
    found = np.zeros(evidence.shape)
    ours, theirs = (_following(count) for count in evidence.shape)
    for _ in range(ITERATIONS):
        prior = (matched + REPEATED) / (rows - matched + NEW) / (columns - matched + 1)
        before, after = ours.T @ found @ theirs, ours @ found @ theirs.T
        odds = ratios * prior * (1 + in_order * before) * (1 + in_order * after)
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
