"""How many ways one exercise was done in. Its executions come as the points of `traits_of`."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray

SEPARATION = 3.1  # spreads between two sets; the halves of one bell curve are 2.7 apart
RARITY = 0.07  # more spreads for each time that a set would fit into its exercise
RAREST = 30.0  # times at most, or a long visit would hide any short set
UNNOTICED = 0.025  # a spread that is always allowed for, since nobody would see it
ALL_ROUND = 0.15  # of the spread is taken in all directions, the rest along the difference
RESTED_SPREAD = 0.4  # of the spread counts where a rest always lies between two sets
RESTED_COST = 4.0  # times as late are executions of different bouts joined
FEWEST = 3  # executions show a spread
ODD = 0.4  # fewer stay apart if they are this far away,
ODD_RADII = 5.0  # and this many times as far as the others are from their centre
CHUNK = 96  # executions are joined at a time, which keeps the work linear


def alike(points: FloatArray, bouts: IntArray) -> list[IntArray]:
    """Sort points into groups that are clearly apart."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    odd = max(ODD, 2 * float(np.quantile(steps, 0.1))) if len(steps) > FEWEST else ODD
    chunks = np.array_split(np.arange(len(points)), len(points) // CHUNK + 1)
    groups = [group for chunk in chunks for group in _joined(points, bouts, chunk[:, None], odd)]
    return _joined(points, bouts, groups, odd) if len(chunks) > 1 else groups


def ward_costs(centres: FloatArray, sizes: IntArray) -> FloatArray:
    """How much the scatter grows by joining each two groups. With itself, it is infinite."""
    products = centres @ centres.T
    squares = products.diagonal()[:, None] + products.diagonal() - 2 * products
    return squares / (1 / sizes[:, None] + 1 / sizes) + np.diag(np.full(len(sizes), np.inf))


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


def _joined(
    points: FloatArray, bouts: IntArray, start: Sequence[IntArray] | IntArray, odd: float
) -> list[IntArray]:
    """Ward's method, which passes over every pair of groups that is clearly apart."""
    groups = dict(enumerate(start))
    sizes = np.array([len(group) for group in start])
    centres = np.array([points[group].mean(axis=0) for group in start])
    present, numbers = np.unique(bouts[np.concatenate(list(start))], return_inverse=True)
    in_bout = np.zeros((len(sizes), len(present)))
    in_bout[np.arange(len(sizes)).repeat(sizes), numbers] = 1
    total = int(sizes.sum())
    factors = np.where(in_bout @ in_bout.T, 1, RESTED_COST)
    costs, gone = ward_costs(centres, sizes) * factors, np.zeros(len(sizes))
    while True:
        first, second = divmod(int(costs.argmin()), len(sizes))
        if costs[first, second] == np.inf:
            return [np.sort(group) for group in groups.values()]
        pair = points[groups[first]], points[groups[second]]
        if _are_apart(*pair, total=total, rested=factors[first, second] > 1, odd=odd):
            costs[first, second] = costs[second, first] = np.inf
            continue
        groups[first] = np.concatenate([groups[first], groups.pop(second)])
        sizes[first] += sizes[second]
        centres[first] = points[groups[first]].sum(axis=0) / sizes[first]
        factors[first] = factors[:, first] = np.minimum(factors[first], factors[second])
        gone[second] = costs[second] = costs[:, second] = np.inf
        squares = np.square(centres - centres[first]).sum(axis=1) + gone
        costs[first] = costs[:, first] = factors[first] * squares / (1 / sizes + 1 / sizes[first])
        costs[first, first] = np.inf


def _are_apart(one: FloatArray, other: FloatArray, *, total: int, rested: bool, odd: float) -> bool:
    centres = one.sum(axis=0) / len(one), other.sum(axis=0) / len(other)
    difference = centres[0] - centres[1]
    distance, few = float(np.sqrt(difference @ difference)), min(len(one), len(other)) < FEWEST
    if distance <= (odd if few else SEPARATION * UNNOTICED):
        return False
    scatter = np.vstack([one - centres[0], other - centres[1]])
    freedom = max(1, len(scatter) - 2)
    radius = np.sqrt(np.square(scatter).sum() / freedom)
    if few:
        return bool(distance > ODD_RADII * radius)
    along = np.square(scatter @ difference).sum() / distance**2 / freedom
    spread = np.sqrt((1 - ALL_ROUND) * along + ALL_ROUND * radius**2)
    needed = SEPARATION + RARITY * sum(min(total / len(own), RAREST) for own in (one, other))
    return bool(distance > needed * np.hypot(spread * (RESTED_SPREAD if rested else 1), UNNOTICED))
