"""Which of a cycle's turning points is the rest pose.

Taking the hold for the rest would cut every execution out of phase. The longest stillness does
not settle it, since a hold may outlast every pause. But holds are all about as long, whereas a
rest stands out from the pauses; recordings tend to begin and end at rest; and cutting at the rest
pose gives one more whole round than cutting anywhere else.
"""

import numpy as np

from physio_motif._types import FloatArray, IntArray
from physio_motif.finder.likeness import stretched
from physio_motif.finder.rounds import (
    COMPLETE,
    END,
    FIRST,
    LAST,
    OPEN,
    PHASE,
    REST_FROM,
    REST_TO,
    SIZE,
    START,
    STILL_FROM,
    STILL_TO,
    Rounds,
    segments_of,
)
from physio_motif.finder.scales import Scale, Strokes
from physio_motif.finder.tracking import Cycle

REST_S = 8.0  # a stay this long, and REST_FACTOR times the usual one, ends a bout
REST_FACTOR = 2.5
BREAK = 1.5  # cycles of other movement that end a bout
POSTURE_CHANGE = 3.0  # sizes by which the mean pose jumps where another exercise begins

# Votes for a phase, in doublings of its longest stay over its usual one.
MOST_STAY_VOTES = 2.0
EDGE_VOTE = 0.7  # for each end of the recording that is in its pose
ROUND_VOTE = 0.7  # against it for each whole round fewer, up to MOST_ROUNDS_BEHIND
MOST_ROUNDS_BEHIND = 1.5
PACE_VOTE = 0.5  # against it if the limb passes at full speed
OPEN_VOTE = 1.0
OTHER_BOUTS = 1.0  # weight of the mean vote of all the cycle's bouts


def turning_points(cycle: Cycle) -> tuple[IntArray, FloatArray]:
    """The places where the cycle is slowest, and their pace against the fastest place."""
    pace = np.square(cycle.directions).sum(axis=1)
    pace = np.concatenate([pace[-2:], pace, pace[:1]])
    pace = pace[1:] + pace[:-1]
    places = np.flatnonzero((pace[1:-1] <= pace[:-2]) & (pace[1:-1] <= pace[2:]))
    return places, pace[places + 1] / (pace.max() + 1e-12)


def bouts_at_rest(
    scale: Scale, strokes: Strokes, rounds: Rounds, paces: FloatArray, length: int
) -> list[Rounds]:
    """Sort the rounds of all phases into bouts, and keep the best phase of each."""
    rounds = rounds[np.argsort(rounds[:, FIRST] + rounds[:, LAST], kind="stable")]
    phase = rounds[:, PHASE].astype(np.intp)
    starts, ends = rounds[:, [STILL_FROM, REST_FROM]], rounds[:, [STILL_TO, REST_TO]]
    stays, durations = ends - starts, rounds[:, END] - rounds[:, START]
    usual = np.ones((len(paces), 2))
    for k in range(len(paces)):
        if (own := phase == k).any():
            usual[k] = _upper(stays[own]) + 0.3 * scale.rate_hz, _upper(durations[own])
    outlasting = stays / usual[phase, :1]

    resting = (stays > REST_S * scale.rate_hz) & (outlasting > REST_FACTOR)
    rests = np.sort((starts + ends)[resting]) / 2
    before, after = np.searchsorted(rests, rounds[:, START : END + 1].T)
    mean_pose = stretched(scale.pose, strokes.kept, segments_of(rounds), 8).mean(axis=1)
    jumps = np.sqrt(np.square(np.diff(mean_pose, axis=0)).sum(axis=1))
    breaks = (
        (np.diff(before) > 0)
        | (rounds[1:, FIRST] - rounds[:-1, LAST] > BREAK * length)
        | (jumps > POSTURE_CHANGE * np.maximum(rounds[1:, SIZE], rounds[:-1, SIZE]))
    )
    bout = np.concatenate([[0], np.cumsum(breaks)])
    usable = before == after

    def tally(values: FloatArray, how: np.ufunc) -> FloatArray:
        table = np.zeros((bout[-1] + 1, len(paces)))
        how.at(table, (bout, phase), values * usable)
        return table

    counts = tally(np.ones(len(rounds)), np.add)
    whole = np.clip((rounds[:, COMPLETE] - 0.6) / 0.3, 0, 1) * (durations < 2 * usual[phase, 1])
    wholes = tally(whole, np.add)
    most = wholes.max(axis=1, keepdims=True)
    votes = (
        tally(np.clip(np.log2(outlasting.max(axis=1)) - 0.5, 0, MOST_STAY_VOTES), np.maximum)
        + tally(EDGE_VOTE * (starts[:, 0] == 0), np.maximum)
        + tally(EDGE_VOTE * (ends[:, 1] == len(scale.pose)), np.maximum)
        - ROUND_VOTE * np.minimum(most - wholes, MOST_ROUNDS_BEHIND)
        - OPEN_VOTE * (tally(rounds[:, OPEN], np.add) + 0.01) / (counts + 0.01)
        - PACE_VOTE * paces
    )
    votes += OTHER_BOUTS * (votes * most).sum(axis=0) / (most.sum() + 1e-9)
    votes -= 6 * (wholes < 0.6 * most)
    chosen = usable & (phase == votes.argmax(axis=1)[bout])
    return np.split(rounds[chosen], np.flatnonzero(np.diff(bout[chosen])) + 1)


def _upper(values: FloatArray) -> float:
    """A value near the top that the few highest do not sway."""
    return float(np.sort(values, axis=None)[int(0.72 * (values.size - 1) + 0.5)])
