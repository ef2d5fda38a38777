"""Each candidate beside those around it in its series. Nothing here is fitted."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.repetitions.outlines import compare, likeness
from physio_motif.detection.repetitions.shapes import Shapes

REACH = 3  # Within this many to either side, a like one is met when kinds are mixed.
NEIGHBOURS = np.array([*range(-REACH, 0), *range(1, REACH + 1)])


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Each array has a row for each of NEIGHBOURS, and a column for each candidate."""

    rows: IntArray
    exists: BoolArray
    likeness: FloatArray
    correlation: FloatArray
    velocity_likeness: FloatArray
    timed_likeness: FloatArray
    weights: FloatArray
    """The share of each in a mean over the neighbours. Like ones count most."""
    own_weight: FloatArray
    """The candidate's own share when it is added to that mean."""

    def usual(self, values: FloatArray) -> FloatArray:
        """The mean of a measure over the like neighbours."""
        return values + np.einsum("nc,nc->c", self.weights, values[self.rows] - values)

    def pooled(self, values: FloatArray) -> FloatArray:
        """The same with the candidate itself: a steadier measure than its own."""
        return self.own_weight * values + (1 - self.own_weight) * self.usual(values)


def neighbours_of(series: IntArray, shapes: Shapes) -> Neighbours:
    wanted = np.arange(len(series)) + NEIGHBOURS[:, None]
    rows = wanted.clip(0, len(series) - 1)
    exists = (rows == wanted) & (series[rows] == series)

    # Likeness goes both ways, so only the neighbours ahead are compared.
    own, ahead = np.arange(len(series)).repeat(REACH), rows[REACH:].T.ravel()
    compared = (
        *compare(shapes.paced, own, shapes.paced, ahead),
        likeness(shapes.velocity, own, shapes.velocity, ahead),
        likeness(shapes.timed, own, shapes.timed, ahead),
    )
    scores = np.empty((len(compared), *rows.shape))
    scores[:, REACH:] = np.reshape(compared, (len(compared), -1, REACH)).mT
    for apart in range(1, REACH + 1):
        scores[:, REACH - apart, apart:] = scores[:, REACH + apart - 1, :-apart]
    alike, correlation, velocity, timed = np.where(exists, scores, -1)
    weights = np.square(alike) * np.maximum(alike, 0)
    own_weight, total = weights.max(axis=0) + 0.01, weights.sum(axis=0)
    weights /= total + 1e-3
    own_weight /= own_weight + total
    return Neighbours(rows, exists, alike, correlation, velocity, timed, weights, own_weight)


def best_two(scores: FloatArray) -> FloatArray:
    """The mean of each candidate's two highest scores against its neighbours."""
    best, second = scores[0], np.full(scores.shape[1], -0.2)
    for row in scores[1:]:
        best, second = np.maximum(best, row), np.maximum(second, np.minimum(best, row))
    return (best + second) / 2
