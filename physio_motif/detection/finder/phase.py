"""Which of a cycle's turning points is the rest pose.

Taking the hold for the rest would cut every execution out of phase. The longest stillness does
not settle it, since a hold may outlast every pause. So the turning points get votes: from idle
segments that outlast whole executions, from pauses that stand out (holds are all about as long),
from the two ends of the recording, and from giving more whole rounds than the others.
"""

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.finder.likeness import stretched
from physio_motif.detection.finder.rounds import (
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
    VOTES,
    Rounds,
    segments_of,
)
from physio_motif.detection.finder.scales import Scale, Strokes
from physio_motif.detection.finder.tracking import Cycle, Track

SLOWER = 0.6  # of the top pace, above the lowest: a shallower dip is part of a stroke
REST_S = 8.0  # a stay this long, and REST_FACTOR times the usual one, ends a bout
REST_FACTOR = 2.5
BREAK = 1.5  # cycles of other movement that end a bout
POSTURE_CHANGE = 3.0  # sizes by which the mean pose jumps where another exercise begins
LONGEST_HOLD_S = 40.0

IDLE_VOTE = 2.0  # from an idle segment nearby, in full if it outlasts 2.5 rounds
IDLE_REACH_S = 45.0
STAY_VOTE = 1.5  # at most; one for each doubling of its longest stay over its usual one
EDGE_VOTE = 0.5  # from each end of the recording
LONG_EDGE_VOTE = 1.2  # and more if the stay there is too long to be a hold that was cut
ROUND_VOTE = 1.0  # against it, in full if it gives 1.5 whole rounds fewer than another
PACE_VOTE = 0.5  # against it, in full if the limb passes there at full speed
OPEN_VOTE = 1.0  # against it, as far as its rounds end in another pose than they began
OTHER_BOUTS = 1.0  # weight of the mean vote of all the cycle's bouts
VETO = 6.0  # against it if it loses more than 40% of the rounds


def turning_points(cycle: Cycle) -> tuple[IntArray, FloatArray]:
    """The places where the cycle is slowest, and their pace against the fastest place."""
    pace = np.square(cycle.directions).sum(axis=1)
    pace = np.concatenate([pace[-2:], pace, pace[:1]])
    pace = pace[1:] + pace[:-1]
    places = np.flatnonzero((pace[1:-1] <= pace[:-2]) & (pace[1:-1] <= pace[2:]))
    paces = pace[places + 1] / (pace.max() + 1e-12)
    slow = paces <= paces.min() + SLOWER
    return places[slow], paces[slow]


def runs_from_rest(tracked: Track, rounds: Rounds, paces: FloatArray) -> tuple[Rounds, IntArray]:
    """Of each bout, the rounds that are cut at its rest pose; and the rows where bouts begin."""
    scale, strokes = tracked.scale, tracked.strokes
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
    before, after = np.searchsorted(
        np.sort((starts + ends)[resting]) / 2, rounds[:, START : END + 1].T
    )
    bout = np.concatenate([[0], np.cumsum((np.diff(before) > 0) | _breaks(scale, strokes, rounds))])
    unbroken = before == after

    def tally(how: np.ufunc, values: FloatArray | float) -> FloatArray:
        table = np.zeros((bout[-1] + 1, len(paces)))
        how.at(table, (bout, phase), values * unbroken)
        return table

    counts = tally(np.add, 1.0) + 1e-9
    whole = np.clip((rounds[:, COMPLETE] - 0.6) / 0.3, 0, 1) * (durations < 2 * usual[phase, 1])
    wholes = tally(np.add, whole)
    most = wholes.max(axis=1, keepdims=True)
    at_ends = np.column_stack([starts[:, 0] == 0, ends[:, 1] == len(scale.pose)])
    end_votes = at_ends * (EDGE_VOTE + LONG_EDGE_VOTE * np.clip(outlasting - 1, 0, 1))
    votes = (
        IDLE_VOTE * tally(np.maximum, _near_idle(scale, strokes, rounds, usual[phase].sum(axis=1)))
        + tally(np.maximum, np.clip(np.log2(outlasting.max(axis=1)) - 0.5, 0, STAY_VOTE))
        + sum(tally(np.maximum, end).max(axis=0) for end in end_votes.T)
        - ROUND_VOTE * np.minimum((most - wholes) / 1.5, 1)
        - OPEN_VOTE * tally(np.add, rounds[:, OPEN]) / counts
        - PACE_VOTE * paces
    )
    rounds[:, VOTES] = votes[bout, phase]
    votes += OTHER_BOUTS * (votes * most).sum(axis=0) / (most.sum() + 1e-9)
    best = (votes - VETO * (wholes < 0.6 * most)).argmax(axis=1)

    # What looked like a rest is a long hold if the bouts on both sides say so.
    sides = best[bout[np.searchsorted(before, [before, after]).clip(max=len(bout) - 1)]]
    held = (phase == sides).all(axis=0) & (durations < LONGEST_HOLD_S * scale.rate_hz)
    chosen = (phase == best[bout]) & (unbroken | held)
    return rounds[chosen], np.flatnonzero(np.diff(bout[chosen])) + 1


def _breaks(scale: Scale, strokes: Strokes, rounds: Rounds) -> FloatArray:
    """Whether other movement, or a change of posture, lies between each round and the next."""
    mean_pose = stretched(scale.pose, strokes.kept, segments_of(rounds), 8).mean(axis=1)
    jumps = np.sqrt(np.square(np.diff(mean_pose, axis=0)).sum(axis=1))
    between = rounds[1:, FIRST] - rounds[:-1, LAST]
    sizes = np.maximum(rounds[1:, SIZE], rounds[:-1, SIZE])
    return (between > BREAK * _upper(rounds[:, LAST] - rounds[:, FIRST])) | (
        jumps > POSTURE_CHANGE * sizes
    )


def _near_idle(scale: Scale, strokes: Strokes, rounds: Rounds, periods: FloatArray) -> FloatArray:
    """From 0 to 1: how nearly each round begins in the pose of a long idle segment close by."""
    edges = np.concatenate([[strokes.start], strokes.kept, [strokes.stop]])
    long = np.flatnonzero(np.diff(edges) > max(1.5 * periods.min(), 0.75 * REST_S * scale.rate_hz))
    if not len(long):
        return np.zeros(len(rounds))
    nearest = (np.searchsorted(edges[long], rounds[:, START])[:, None] + (-2, -1, 0, 1)).clip(
        0, len(long) - 1
    )
    start, stop = edges[long][nearest], edges[long + 1][nearest]
    pose = scale.calm_pose[rounds[:, START].astype(np.intp), None]
    apart = (
        np.linalg.norm(scale.calm_pose[(start + stop) // 2] - pose, axis=2) / rounds[:, SIZE, None]
    )
    close = (
        np.maximum(start - rounds[:, END, None], rounds[:, START, None] - stop)
        < IDLE_REACH_S * scale.rate_hz
    )
    weight = np.clip((stop - start) / periods[:, None] - 1.5, 0, 1)
    return (close * weight * np.clip(1 - apart / 2.5, 0, 1)).max(axis=1)


def _upper(values: FloatArray) -> float:
    """A value near the top that the few highest do not sway."""
    return float(np.sort(values, axis=None)[int(0.72 * (values.size - 1) + 0.5)])
