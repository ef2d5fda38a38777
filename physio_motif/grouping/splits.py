"""How many ways one exercise was done in. Its executions come as the points of `traits_of`."""

import math
from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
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
    members, sizes = np.concatenate(list(start)), np.array([len(group) for group in start])
    groups, own = np.arange(len(sizes)).repeat(sizes), points[members]
    centres = np.add.reduceat(own, np.cumsum(sizes) - sizes) / sizes[:, None]
    present, numbers = np.unique(bouts[members], return_inverse=True)
    in_bout = np.zeros((len(sizes), len(present)))
    in_bout[groups, numbers] = 1
    factors = np.where(in_bout @ in_bout.T, 1, RESTED_COST)
    _join(own, groups, centres, sizes, factors, ward_costs(centres, sizes) * factors, odd)
    return [np.sort(members[groups == group]) for group in np.flatnonzero(sizes)]


@kernel("void(f8[:, ::1], i8[::1], f8[:, ::1], i8[::1], f8[:, ::1], f8[:, ::1], f8)")
def _join(
    points: FloatArray,
    groups: IntArray,
    centres: FloatArray,
    sizes: IntArray,
    factors: FloatArray,
    costs: FloatArray,
    odd: float,
) -> None:
    """Change each point's group as groups are joined. One that is taken up is left with size 0."""
    while True:
        least, first, second = np.inf, 0, 0
        for row in range(len(sizes)):
            for column in range(row + 1, len(sizes) if sizes[row] else 0):
                if costs[row, column] < least and sizes[column]:
                    least, first, second = costs[row, column], row, column
        if least == np.inf:
            return
        if _are_apart(
            points, groups, centres, sizes, first, second, factors[first, second] > 1, odd
        ):
            costs[first, second] = np.inf
            continue
        share = sizes[second] / (sizes[first] + sizes[second])
        for trait in range(centres.shape[1]):
            centres[first, trait] += share * (centres[second, trait] - centres[first, trait])
        for point in range(len(groups)):
            groups[point] = first if groups[point] == second else groups[point]
        sizes[first], sizes[second] = sizes[first] + sizes[second], 0
        for other in range(len(sizes)):
            factor = factors[first, other] = min(factors[first, other], factors[second, other])
            factors[other, first] = factor
            if sizes[other]:
                cost = factor * _squared_distance(centres, first, other)
                cost /= 1 / sizes[other] + 1 / sizes[first]
                costs[first, other] = costs[other, first] = cost


@inline
def _squared_distance(centres: FloatArray, first: int, second: int) -> float:
    squares = 0.0
    for trait in range(centres.shape[1]):
        squares += (centres[first, trait] - centres[second, trait]) ** 2
    return squares


@inline
def _are_apart(
    points: FloatArray,
    groups: IntArray,
    centres: FloatArray,
    sizes: IntArray,
    first: int,
    second: int,
    rested: bool,
    odd: float,
) -> bool:
    distance = math.sqrt(_squared_distance(centres, first, second))
    few = min(sizes[first], sizes[second]) < FEWEST
    if distance <= (odd if few else SEPARATION * UNNOTICED):
        return False
    all_round = along = 0.0
    for point, group in enumerate(groups):
        if group in (first, second):
            product = 0.0
            for trait in range(centres.shape[1]):
                scatter = points[point, trait] - centres[group, trait]
                all_round += scatter**2
                product += scatter * (centres[first, trait] - centres[second, trait])
            along += (product / distance) ** 2
    freedom = max(1, sizes[first] + sizes[second] - 2)
    if few:
        return distance > ODD_RADII * math.sqrt(all_round / freedom)
    spread = math.sqrt(((1 - ALL_ROUND) * along + ALL_ROUND * all_round) / freedom)
    rarity = min(len(points) / sizes[first], RAREST) + min(len(points) / sizes[second], RAREST)
    spread = math.hypot(spread * (RESTED_SPREAD if rested else 1), UNNOTICED)
    return distance > (SEPARATION + RARITY * rarity) * spread
