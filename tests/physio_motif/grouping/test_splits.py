"""The compiled joining of groups against a slow and obvious one."""

from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.grouping import splits
from physio_motif.grouping.parameters import USUAL


def are_apart(one, other, total, rested):
    difference = one.mean(axis=0) - other.mean(axis=0)
    distance = np.linalg.norm(difference)
    scatter = np.vstack([one - one.mean(axis=0), other - other.mean(axis=0)])
    freedom = max(1, len(scatter) - 2)
    all_round = np.square(scatter).sum() / freedom
    if min(len(one), len(other)) < splits.FEWEST:
        return distance > max(splits.ODD, splits.ODD_RADII * np.sqrt(all_round))
    along = np.square(scatter @ difference / distance).sum() / freedom
    spread = np.sqrt((1 - splits.ALL_ROUND) * along + splits.ALL_ROUND * all_round)
    rarity = sum(min(total / len(own), splits.RAREST) for own in (one, other))
    noticed = np.hypot(spread * (splits.RESTED_SPREAD if rested else 1), splits.UNNOTICED)
    return distance > (USUAL.separation + splits.RARITY * rarity) * noticed


def joined_slowly(points, bouts):
    groups = [[at] for at in range(len(points))]
    while True:
        costs = []
        for one, other in combinations(groups, 2):
            rested = not set(bouts[one]) & set(bouts[other])
            if not are_apart(points[one], points[other], len(points), rested):
                squares = np.square(points[one].mean(axis=0) - points[other].mean(axis=0)).sum()
                cost = squares / (1 / len(one) + 1 / len(other))
                costs.append((cost * (splits.REST_PENALTY if rested else 1), one, other))
        if not costs:
            return sorted(map(sorted, groups))
        _, one, other = min(costs)
        groups.remove(other)
        one += other


@given(st.integers(0, 999), st.integers(1, 16), st.sampled_from([0.02, 0.1, 0.3]))
def test_groups_are_those_of_trying_every_pair(seed, count, spread):
    random = np.random.default_rng(seed)
    points = random.normal(0, 0.3, (3, 4))[random.integers(0, 3, count)]
    points += random.normal(0, spread, points.shape)
    bouts = np.sort(random.integers(0, 3, count))
    found = splits._joined(points, bouts, np.arange(count)[:, None], (USUAL.separation, splits.ODD))
    assert [group.tolist() for group in found] == joined_slowly(points, bouts)
