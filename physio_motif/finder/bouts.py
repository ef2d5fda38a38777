"""From the motif sets of one scale to bouts: runs of executions that are too alike for chance."""

from dataclasses import dataclass

import numpy as np

from physio_motif._types import BoolArray, FloatArray, IntArray
from physio_motif.finder.likeness import closest, likeness
from physio_motif.finder.phase import bouts_at_rest, turning_points
from physio_motif.finder.rounds import (
    END,
    FIRST,
    FIT,
    LAST,
    LIKENESS,
    OPEN,
    SIZE,
    START,
    Rounds,
    cut_rounds,
    segments_of,
)
from physio_motif.finder.scales import Scale, Strokes, strokes_of
from physio_motif.finder.tracking import Cycle, mean_cycle, refined_cycle, track
from physio_motif.settings import Settings

PROMISING = 0.4  # likeness of a motif set's best members, below which it is not followed
REACH = 500  # samples followed to each side of a motif set, and on for as long as rounds are met
LOOSEST_FIT = 0.6
FIT_SPREAD = 0.3  # below the usual fit of the exercise, a round is something else
SMALLEST_SIZE = 0.25  # m/s², or a range of about 4°: above breathing and sway
SMALLEST_SHARE = 0.2  # of the usual size
MOST_OPEN = 1.2  # a round that ends further from its first pose has not come back

CHANCE = 0.7  # -ln(1 - likeness) that smoothed noise reaches
ENOUGH = 2.5  # evidence that shows an exercise
BOUT_COST = 1.0  # evidence that each further bout must bring before it adds any
ALTERNATION = 1.5  # how much less every second round differs, where two rounds may be one
TYPICAL_FIT = 0.1
TYPICAL_SIZE = 2.0
TYPICAL_LIKENESS = 0.5
SEED_OPEN = 1.5


@dataclass(frozen=True, eq=False)
class Bout:
    """Rounds of one cycle in close succession."""

    scale: Scale
    rounds: Rounds
    typical: BoolArray
    """The rounds that are like those that showed the exercise, and so may stand alone."""
    strictness: float


def evidence(rounds: Rounds) -> float:
    """By how much the rounds' likeness to each other exceeds chance."""
    surprise = -np.log(1 - np.clip(rounds[:, LIKENESS], 0, 0.97))
    return float(np.maximum(surprise - CHANCE, -0.1).sum()) if len(rounds) >= 3 else 0.0


def bouts_of(scale: Scale, motifs: list[IntArray], settings: Settings) -> list[Bout]:
    """Follow each motif set that earlier ones do not already account for."""
    bouts: list[Bout] = []
    lengths = np.zeros((2, len(scale.pose)))  # of the shortest and longest round at each sample
    for motif in motifs:
        ratios = (motif[:, 1] - motif[:, 0]) / (lengths[:, motif.sum(axis=1) // 2] + 1e-9)
        if ((ratios > 0.7) & (ratios < 1.4)).any(axis=0).mean() > 0.6:
            continue
        found, pairs = _grow(scale, motif, settings)
        if len(pairs) > 2:
            found += _grow(scale, pairs, settings)[0]
        for bout in found:
            for start, end in bout.rounds[:, START : END + 1].astype(int):
                lengths[:, start:end] = [[end - start], [lengths[0, start]]]
        bouts += found
    return bouts


def usual_speed(scale: Scale, segments: IntArray) -> float:
    """The speed during the segments' movement; holds hardly count."""
    speeds = [scale.speed[start:stop] for start, stop in segments[:: 1 + len(segments) // 12]]
    usual = sorted(float(s @ s / (s.sum() + 1e-12)) for s in speeds)
    return SPEED_FACTOR * usual[len(usual) // 2]


SPEED_FACTOR = 0.9


def _grow(scale: Scale, motif: IntArray, settings: Settings) -> tuple[list[Bout], IntArray]:
    """The bouts of a motif set's cycle, and the pairs of rounds that may be one execution each."""
    no_pairs = np.empty((0, 2), np.int64)
    followed = _follow(scale, motif, settings)
    if followed is None:
        return [], no_pairs
    strokes, cycle, places = followed
    cuts, paces = turning_points(cycle)
    rounds = _plausible(scale, cut_rounds(scale, strokes, cycle, places, cuts))
    if len(rounds) < 3:
        return [], no_pairs
    strictness = settings.strictness
    if strictness is None:
        strictness = max(LOOSEST_FIT, _middle(rounds[:, FIT]) - FIT_SPREAD)
    seconds = (rounds[:, END] - rounds[:, START]) / scale.rate_hz
    rounds = rounds[
        (rounds[:, FIT] >= strictness)
        & (seconds >= (settings.shortest_s or 0) - SLACK_S)
        & (seconds <= (settings.longest_s or np.inf) + SLACK_S)
    ]
    if len(rounds) < 3:
        return [], no_pairs
    runs = bouts_at_rest(scale, strokes, rounds, paces, len(cycle.pose))
    rounds = np.concatenate(runs)
    scores = likeness(scale, strokes.kept, segments_of(rounds))
    rounds[:, LIKENESS] = closest(scores)
    runs = np.split(rounds, np.cumsum([len(run) for run in runs[:-1]], dtype=int))

    surplus = [evidence(run) - BOUT_COST for run in runs]
    if BOUT_COST + sum(each for each in surplus if each > 0) <= ENOUGH:
        return [], no_pairs
    sure = np.concatenate([run for run, each in zip(runs, surplus, strict=True) if each > 0])
    fit, size = _middle(sure[:, FIT]), _middle(sure[:, SIZE])
    bouts = []
    for run, each in zip(runs, surplus, strict=True):
        typical = (
            (run[:, FIT] > fit - TYPICAL_FIT)
            & (np.abs(np.log(run[:, SIZE] / size)) < np.log(TYPICAL_SIZE))
            & (run[:, LIKENESS] > TYPICAL_LIKENESS)
        )
        if each > 0 or typical.mean() >= 0.5:
            bouts.append(Bout(scale, run, typical, strictness))
    return bouts, _pairs(strokes, rounds, scores)


SLACK_S = 0.3


def _follow(
    scale: Scale, motif: IntArray, settings: Settings
) -> tuple[Strokes, Cycle, IntArray] | None:
    speed, samples = usual_speed(scale, motif), len(scale.pose)
    start, stop = max(0, motif[0, 0] - REACH), min(samples, motif[-1, 1] + REACH)
    strokes = strokes_of(scale, speed, start, stop)
    segments = np.searchsorted(strokes.kept, motif)
    segments = segments[segments[:, 1] - segments[:, 0] > 3]
    if len(segments) < 2:
        return None
    if np.sort(closest(likeness(scale, strokes.kept, segments)))[-3:].mean() < PROMISING:
        return None
    cycle = mean_cycle(scale, strokes, segments)
    if (
        np.linalg.norm(cycle.pose[0] - cycle.pose[-1])
        > SEED_OPEN
        * np.linalg.norm(cycle.pose - (cycle.pose[0] + cycle.pose[-1]) / 2, axis=1).max()
    ):
        return None
    while True:
        places = track(cycle, strokes, warping=settings.warping)
        rounds = _plausible(scale, cut_rounds(scale, strokes, cycle, places, np.zeros(1, np.int64)))
        if len(rounds) < 2:
            return None
        margin = 3 * len(cycle.pose)
        earlier = start > 0 and rounds[0, FIRST] < margin
        later = stop < samples and rounds[-1, LAST] > len(places) - margin
        if not (earlier or later):
            break
        start, stop = (
            max(0, start - earlier * (stop - start)),
            min(samples, stop + later * (stop - start)),
        )
        strokes = strokes_of(scale, speed, start, stop)
    cycle = refined_cycle(cycle, scale, strokes, places, segments_of(rounds), rounds[:, FIT] ** 4)
    return strokes, cycle, track(cycle, strokes, warping=settings.warping)


def _plausible(scale: Scale, rounds: Rounds) -> Rounds:
    rounds = rounds[(rounds[:, FIT] > LOOSEST_FIT) & (rounds[:, SIZE] > SMALLEST_SIZE)]
    if not len(rounds):
        return rounds
    large = rounds[:, SIZE] > SMALLEST_SHARE * _middle(rounds[:, SIZE])
    return rounds[large & (rounds[:, OPEN] < MOST_OPEN)]


def _pairs(strokes: Strokes, rounds: Rounds, scores: FloatArray) -> IntArray:
    """LoCoMotif prefers the shorter motif, also where its halves only resemble each other."""
    if len(rounds) < 6 or 1.02 - _middle(scores[:-1, 0]) < ALTERNATION * (
        1.02 - _middle(scores[:-2, 1])
    ):
        return np.empty((0, 2), np.int64)
    segments = segments_of(rounds)
    pairs = np.column_stack([segments[:-1:2, 0], segments[1::2, 1]])
    lengths = pairs[:, 1] - pairs[:, 0]
    pairs = pairs[np.abs(np.log(lengths / _middle(lengths))) < 0.25]
    return strokes.kept[pairs - (0, 1)] + (0, 1)


def _middle(values: FloatArray | IntArray) -> float:
    return float(np.sort(values)[len(values) // 2])  # a tenth of np.median's cost on few values
