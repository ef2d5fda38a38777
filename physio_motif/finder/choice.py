"""Among the bouts of all scales and cycles, those that explain the movement best."""

import heapq
from dataclasses import replace

import numpy as np

from physio_motif.finder.bouts import ENOUGH, Bout, evidence
from physio_motif.finder.rounds import END, FIRST, FIT, LAST, START

LENGTH_POWER = 0.85  # below 1, so that two executions beat one round that spans both
BEST_FIT = 0.985  # a closer fit only reflects less noise
MOST_OVERLAP = 0.25


def choose_bouts(bouts: list[Bout], samples: int) -> list[Bout]:
    """Take the strongest bout, then what is left of the next strongest, and so on."""
    waiting = [(-_strength(bout), index, bout) for index, bout in enumerate(bouts)]
    heapq.heapify(waiting)
    taken, chosen = np.zeros(samples, bool), []
    while waiting:
        _, index, bout = heapq.heappop(waiting)
        rounds, step = bout.rounds, bout.scale.step
        segments = (rounds[:, START : END + 1] * step).astype(int)
        first = segments[:, 0].min()
        sums = np.concatenate([[0], np.cumsum(taken[first : segments[:, 1].max()])])
        overlap = np.diff(sums[segments - first])[:, 0] / step
        lengths = np.minimum(rounds[:, END] - rounds[:, START], rounds[:, LAST] - rounds[:, FIRST])
        free = overlap < MOST_OVERLAP * lengths
        if free.all():
            chosen.append(bout)
            for start, stop in segments:
                taken[start:stop] = True
            continue
        if evidence(rounds[free]) <= ENOUGH:
            free &= bout.typical
        if free.any():
            bout = replace(bout, rounds=rounds[free], typical=bout.typical[free])
            heapq.heappush(waiting, (-_strength(bout), index, bout))
    return chosen


def _strength(bout: Bout) -> float:
    """Roughly the information that the cycle carries about the bout's movement."""
    lengths = (bout.rounds[:, LAST] - bout.rounds[:, FIRST]) * bout.scale.step
    return float(
        -np.log(1 - np.minimum(bout.rounds[:, FIT], BEST_FIT) ** 2) @ lengths**LENGTH_POWER
    )
