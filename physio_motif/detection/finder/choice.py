"""Among the bouts of all scales and cycles, the rounds that explain the movement best."""

from dataclasses import replace

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.finder.bouts import ENOUGH, FEWEST_ROUNDS, Bout
from physio_motif.detection.finder.rounds import (
    CLAIM_FROM,
    CLAIM_TO,
    EVIDENCE,
    FIRST,
    FIT,
    LAST,
    OPEN,
    SIZE,
    VOTES,
)

BEST_FIT = 0.97  # a closer fit only reflects less noise
LENGTH_POWER = 0.55  # well below 1, so that two executions beat one round that spans both
BURSTS_POWER = 0.9  # in its place where no pose shows: each execution is then several bursts
BRISK_S = 1.2  # below this the power is 1, or tremor would outcount the exercise
CLOSED, OPEN_COST = 0.35, 1.5  # rounds that end further from where they began lose worth
SIZE_POWER = 0.5  # favours the movement over the tremor in it
VOTE_WORTH = 0.07  # gained with each vote for the rest pose
SLACK = 0.12  # of its length, by which a round may overlap another at each end
OTHER_LENGTH = 1.5  # rounds this many times longer or shorter are not the same executions
OUTVOTED = 0.4  # a bout that loses this share of its rounds to such ones is given up
SWITCH_COST = 0.3  # of a round's worth, for following one of another bout


def choose_bouts(bouts: list[Bout]) -> list[Bout]:
    """What is left of each bout in the account of most worth without overlaps."""
    if not bouts:
        return []
    sizes = [len(bout.rounds) for bout in bouts]
    owner, edges = np.repeat(np.arange(len(bouts)), sizes), np.cumsum(sizes)[:-1]
    steps = np.array([bout.scale.step for bout in bouts])[owner]
    rounds = np.concatenate([bout.rounds for bout in bouts])
    segments = rounds[:, CLAIM_FROM : CLAIM_TO + 1] * steps[:, None]
    lengths = np.minimum((rounds[:, LAST] - rounds[:, FIRST]) * steps, np.diff(segments)[:, 0])
    segments += lengths[:, None] * (SLACK, -SLACK)
    worth = np.concatenate([_worth(bout) for bout in bouts])
    allowed = np.ones(len(owner), bool)
    while True:
        chosen = np.zeros(len(owner), bool)
        chosen[allowed] = _schedule(segments[allowed], worth[allowed], owner[allowed])
        parts = np.split(chosen, edges)
        unfounded = np.concatenate([_unfounded(*each) for each in zip(bouts, parts, strict=True)])
        unfounded |= chosen & _outvoted(segments, owner, chosen)[owner]
        if not unfounded.any():
            return [
                replace(bout, rounds=bout.rounds[part], typical=bout.typical[part])
                for bout, part in zip(bouts, parts, strict=True)
                if part.any()
            ]
        allowed &= ~unfounded


def _worth(bout: Bout) -> FloatArray:
    """Roughly the information that the cycle carries about each round."""
    rounds = bout.rounds
    quality = -np.log(1 - np.minimum(rounds[:, FIT], BEST_FIT) ** 2).mean() * bout.coverage
    quality *= np.exp(-OPEN_COST * max(0, rounds[:, OPEN].mean() - CLOSED))
    lengths = (rounds[:, LAST] - rounds[:, FIRST]) / bout.scale.rate_hz / BRISK_S
    power = LENGTH_POWER if bout.scale.shows_pose else BURSTS_POWER
    amounts = np.minimum(lengths, lengths**power) * rounds[:, SIZE] ** SIZE_POWER
    return quality * amounts * np.exp(VOTE_WORTH * rounds[:, VOTES])


def _unfounded(bout: Bout, chosen: BoolArray) -> BoolArray:
    """The remains of a bout that lost most rounds, unless they convince by themselves."""
    if chosen.all() or (
        chosen.sum() >= FEWEST_ROUNDS and bout.rounds[chosen, EVIDENCE].sum() > ENOUGH
    ):
        return np.zeros(len(chosen), bool)
    return chosen & ~bout.typical


def _outvoted(segments: FloatArray, owner: IntArray, chosen: BoolArray) -> BoolArray:
    """The bouts that mostly gave way to a more successful one with much longer or shorter rounds.

    They are parts or multiples of its executions, and must not fill its holes.
    """
    if not chosen.any():
        return np.zeros(owner[-1] + 1, bool)
    winners = np.flatnonzero(chosen)[np.argsort(segments[chosen, 0], kind="stable")]
    middles, lengths = segments.mean(axis=1), segments[:, 1] - segments[:, 0]
    rival = winners[(np.searchsorted(segments[winners, 0], middles) - 1).clip(min=0)]
    success = np.bincount(owner, chosen) / np.bincount(owner)
    beaten = (
        (middles < segments[rival, 1])
        & (np.abs(np.log(lengths[rival] / lengths)) > np.log(OTHER_LENGTH))
        & (success[owner[rival]] > success[owner])
    )
    return np.bincount(owner, beaten) > OUTVOTED * np.bincount(owner)


def _schedule(segments: FloatArray, worth: FloatArray, owner: IntArray) -> BoolArray:
    """Weighted interval scheduling, with a cost for each change of owner."""
    order = np.argsort(segments[:, 1], kind="stable")
    earlier = np.searchsorted(segments[order, 1], segments[order, 0], side="right").tolist()
    best: list[tuple[float, int]] = [(0.0, -1)]  # among the first so many: total, last row
    latest: dict[int, tuple[float, int]] = {}  # the same, ending in each owner's latest row
    previous: dict[int, int] = {}
    for row, count, gain, bout in zip(
        order.tolist(), earlier, worth[order].tolist(), owner[order].tolist(), strict=True
    ):
        total, previous[row] = max(
            (best[count][0] - SWITCH_COST * gain, best[count][1]), latest.get(bout, (-np.inf, -1))
        )
        latest[bout] = (total + gain, row)
        best.append(max(best[-1], latest[bout]))
    chosen, row = np.zeros(len(order), bool), best[-1][1]
    while row >= 0:
        chosen[row], row = True, previous[row]
    return chosen
