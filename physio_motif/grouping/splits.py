"""How many ways one exercise was done in. Its executions come as the points of `traits_of`."""

import math
from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray

# A small set must lie further apart: by this many spreads for each time that it would fit into its
# exercise. No more than RAREST times count, or a long visit would hide any short set.
RARITY, RAREST = 0.07, 30.0
UNNOTICED = 0.025  # This much spread is always allowed for, since nobody would see it.
ALL_ROUND = 0.15  # This share of the spread counts in all directions, not just between the two.
# Executions of different bouts are joined into one set less readily: the cost of joining them is
# multiplied by the first of these, and their spread by the second.
REST_PENALTY, RESTED_SPREAD = 4.0, 0.4
FEWEST = 3  # It takes this many executions to show a spread.
# Fewer stay apart if they are this far away, and this many times as far as the others scatter.
ODD, ODD_RADII = 0.4, 5.0
CHUNK = 96  # Joining this many executions at a time keeps the work linear.


def alike(points: FloatArray, bouts: IntArray, separation: float) -> list[IntArray]:
    """Sort points into groups that are clearly apart."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    odd = max(ODD, 2 * float(np.quantile(steps, 0.1))) if len(steps) > FEWEST else ODD
    limits = separation, odd
    chunks = np.array_split(np.arange(len(points)), len(points) // CHUNK + 1)
    groups = [group for chunk in chunks for group in _joined(points, bouts, chunk[:, None], limits)]
    return _joined(points, bouts, groups, limits) if len(chunks) > 1 else groups


def ward_costs(centres: FloatArray, sizes: IntArray) -> FloatArray:
    """How much the scatter grows by joining each two groups. With itself, it is infinite."""
    products = centres @ centres.T
    squares = products.diagonal()[:, None] + products.diagonal() - 2 * products
    return squares / (1 / sizes[:, None] + 1 / sizes) + np.diag(np.full(len(sizes), np.inf))


def halves(points: FloatArray) -> BoolArray:
    """Two-means, started from the best cut across the main axis. Neither side is empty."""
    centred = points - points.mean(axis=0)
    axis = centred[np.square(centred).sum(axis=1).argmax()]
    for _ in range(8):  # Power iteration finds the main axis.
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
    points: FloatArray,
    bouts: IntArray,
    start: Sequence[IntArray] | IntArray,
    limits: tuple[float, float],
) -> list[IntArray]:
    """Ward's method, which passes over every pair of groups that is clearly apart."""
    members, sizes = np.concatenate(list(start)), np.array([len(group) for group in start])
    groups, own = np.arange(len(sizes)).repeat(sizes), points[members]
    centres = np.add.reduceat(own, np.cumsum(sizes) - sizes) / sizes[:, None]
    present, numbers = np.unique(bouts[members], return_inverse=True)
    in_bout = np.zeros((len(sizes), len(present)))
    in_bout[groups, numbers] = 1
    factors = np.where(in_bout @ in_bout.T, 1, REST_PENALTY)
    _join(own, groups, centres, sizes, factors, ward_costs(centres, sizes) * factors, limits)
    return [np.sort(members[groups == group]) for group in np.flatnonzero(sizes)]


@kernel("void(f8[:, ::1], i8[::1], f8[:, ::1], i8[::1], f8[:, ::1], f8[:, ::1], UniTuple(f8, 2))")
def _join(
    points: FloatArray,
    groups: IntArray,
    centres: FloatArray,
    sizes: IntArray,
    factors: FloatArray,
    costs: FloatArray,
    limits: tuple[float, float],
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
            points, groups, centres, sizes, first, second, factors[first, second] > 1, limits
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
    limits: tuple[float, float],
) -> bool:
    separation, odd = limits
    distance = math.sqrt(_squared_distance(centres, first, second))
    few = min(sizes[first], sizes[second]) < FEWEST
    if distance <= (odd if few else separation * UNNOTICED):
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
    return distance > (separation + RARITY * rarity) * spread
