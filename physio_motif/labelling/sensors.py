"""Which of today's sensors is which of an earlier visit, where their names do not tell."""

from itertools import product

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.motion.trajectories import Trajectories

# Differences are sums of squares, of poses in g and of turns in radians.
SAME_EXERCISE = 0.4  # On average, a sensor differs by at most this between two days of an exercise.
PLAINLY = (
    0.5  # Any other pairing of a sensor must be worse by this, and by as much again as the best.
)
BARRED = 1e6


def same_sensors(today: Trajectories, then: Trajectories) -> dict[str, str]:
    """The earlier name of each sensor that plainly sits and moves as one did then.

    Each row is an exercise. Only exercises that both visits share tell anything, and a sensor on
    which two of them disagree is left out. The left and the right limb can look alike.
    """
    if len(today.sensors) != len(then.sensors):
        return {}
    found: dict[str, set[str]] = {}
    for ours, theirs in product(_signs(today), _signs(then)):
        apart = np.square(ours[:, None] - theirs).sum(axis=2)
        pairs, best = _paired(apart)
        for row, column in pairs if best <= SAME_EXERCISE * len(apart) else ():
            otherwise = apart.copy()
            otherwise[row, column] = BARRED
            if _paired(otherwise)[1] > 2 * best + PLAINLY:
                found.setdefault(today.sensors[row], set()).add(then.sensors[column])
    taken = [name for names in found.values() for name in names]
    return {
        sensor: name
        for sensor, (name, *rivals) in found.items()
        if not rivals and taken.count(name) == 1
    }


def _signs(rows: Trajectories) -> FloatArray:
    """Shape (rows, sensors, 9): the two poses of each sensor, and its turn between them."""
    return np.concatenate([rows.ends.near, rows.ends.far, rows.ends.turn], axis=2)


def _paired(apart: FloatArray) -> tuple[list[tuple[int, int]], float]:
    """The one-to-one pairs that differ least, and by how much in all."""
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(apart)
    return list(zip(rows, columns, strict=True)), float(apart[rows, columns].sum())
