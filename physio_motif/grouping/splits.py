"""Whether some executions are one set or two. They come as the points of `Traits.of`."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray

UNNOTICED = 0.06  # a spread that nobody would call a difference
OTHER_EXERCISE = 1.0  # sets this far apart are no variants of one exercise
CLEAR_GAP = 0.33  # between the bulks of two sets, as a share of their distance
DRIFT_GAP = 0.5  # the same where one follows the other, since a steady drift leaves 0.3
ENOUGH = 22.0  # evidence for two sets: twice the log-likelihood ratio
REST_EVIDENCE = 10.0  # added where a rest always lies between them
SESSION = 30  # an exercise's executions count as about this many, so sets do not multiply with time


@dataclass(frozen=True, eq=False)
class Split:
    upper: BoolArray
    evidence: float
    clear: bool
    of_exercises: bool
    """Whether each side is an exercise of its own."""


def best_split(points: FloatArray, bouts: IntArray, total: int) -> Split:
    """The better of halving the executions one by one and bout by bout."""
    choices = [halves(points)]
    _, bout, sizes = np.unique(bouts, return_inverse=True, return_counts=True)
    if len(sizes) > 1:
        sums = np.zeros((len(sizes), points.shape[1]))
        np.add.at(sums, bout, points)
        choices.append(halves((sums / sizes[:, None])[bout]))
    splits = (judge(points, upper, bouts, total) for upper in choices)
    return max(splits, key=lambda split: split.evidence)


def halves(points: FloatArray) -> BoolArray:
    """Two-means, started from the best cut across the main axis. Neither side is empty."""
    centred = points - points.mean(axis=0)
    axis = centred[np.square(centred).sum(axis=1).argmax()]
    for _ in range(8):  # power iteration
        axis = centred @ axis @ centred
        axis /= np.abs(axis).max() or 1
    sizes, upper = np.arange(1, len(points)), np.zeros(len(points), bool)
    for _ in range(2):
        along = centred @ axis
        order = np.argsort(along, kind="stable")
        cut = np.argmax(np.cumsum(along[order])[:-1] ** 2 / (sizes * sizes[::-1])) + 1
        upper[order] = np.arange(len(points)) >= cut
        axis = centred[upper].sum(axis=0)
    return upper


def judge(points: FloatArray, upper: BoolArray, bouts: IntArray, total: int) -> Split:
    """Weigh a split. `total` is the number of executions of the exercise that they belong to."""
    axis = points[upper].mean(axis=0) - points[~upper].mean(axis=0)
    distance = float(np.sqrt(axis @ axis))
    along = points @ axis / (distance + 1e-12)
    high, low = np.sort(along[upper]), np.sort(along[~upper])
    within = (high.var() * len(high) + low.var() * len(low)) / len(along)
    weight = len(along) * min(SESSION / total, np.sqrt(SESSION / total))
    evidence = weight * np.log((along.var() + UNNOTICED**2) / (within + UNNOTICED**2))
    gap = high[int(0.15 * len(high))] - low[-1 - int(0.15 * len(low))]
    both_sets = min(len(high), len(low)) > 2
    by_rest = both_sets and set(bouts[upper].tolist()).isdisjoint(bouts[~upper].tolist())
    evidence += REST_EVIDENCE * by_rest
    least_gap = DRIFT_GAP if np.count_nonzero(np.diff(upper)) <= 3 else CLEAR_GAP
    far = distance > OTHER_EXERCISE
    clear = far or (evidence > ENOUGH and (by_rest or gap > least_gap * distance))
    return Split(upper, float(evidence), bool(clear), far and both_sets)
