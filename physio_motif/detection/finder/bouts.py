"""From the motif sets of one scale to bouts: runs of rounds that are too alike for chance."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.finder.evidence import evidence_of
from physio_motif.detection.finder.following import follow
from physio_motif.detection.finder.likeness import closest, likeness
from physio_motif.detection.finder.phase import runs_from_rest, turning_points
from physio_motif.detection.finder.rounds import (
    END,
    EVIDENCE,
    FIT,
    LOOSEST_FIT,
    SIZE,
    START,
    Rounds,
    cut_rounds,
    plausible,
    segments_of,
)
from physio_motif.detection.finder.scales import Scale
from physio_motif.movement.filters import middle
from physio_motif.settings import Settings

FEWEST_ROUNDS = 3
SHORTEST_S = 0.7  # anything quicker is shaking
EXPLAINED = 0.9  # rounds that fit this well need no other motif set of their length
FIT_SPREAD = 0.3  # this far below the usual fit of the exercise, a round is something else
LENGTH_SLACK_S = 0.3  # around the lengths asked for, since bounds are refined later

ENOUGH = 2.4  # evidence that shows an exercise
BOUT_COST = 1.0  # evidence that a bout must bring before it adds any

# A typical round is within these of the rounds that showed the exercise.
TYPICAL_FIT = 0.1
TYPICAL_SIZE = 3.5
TYPICAL_LIKENESS = 0.5

ALTERNATION = 1.3  # how much more neighbours differ than every second round, where two may be one
WHOLE = 0.8  # rounds that cover less of the movement may be part of something longer


@dataclass(frozen=True, eq=False)
class Bout:
    """Rounds of one cycle in close succession."""

    scale: Scale
    rounds: Rounds
    typical: BoolArray
    """The rounds that may stand alone."""
    coverage: float
    """The usual share of the movement, from one round's start to the next's, that is in it."""
    strictness: float


def bouts_of(scale: Scale, motifs: list[IntArray], settings: Settings) -> list[Bout]:
    """Follow each motif set that earlier ones do not already account for."""
    bouts: list[Bout] = []
    lengths = np.zeros((2, len(scale.pose)))  # of the last two rounds found at each sample
    visits = np.zeros(len(scale.pose), np.int64)
    for motif in motifs:
        ratios = (motif[:, 1] - motif[:, 0]) / (lengths[:, motif.sum(axis=1) // 2] + 1e-9)
        if ((ratios > 0.7) & (ratios < 1.4)).any(axis=0).mean() > 0.6:
            continue
        found, longer = _grow(scale, motif, visits, settings, ENOUGH)
        if len(longer) > 2:
            found += _grow(scale, longer, visits, settings, BOUT_COST if found else ENOUGH)[0]
        for bout in found:
            explained = bout.rounds[bout.rounds[:, FIT] > EXPLAINED]
            for start, end in explained[:, START : END + 1].astype(int):
                lengths[:, start:end] = [[end - start], [lengths[0, start]]]
        bouts += found
    return bouts


def _grow(
    scale: Scale, motif: IntArray, visits: IntArray, settings: Settings, enough: float
) -> tuple[list[Bout], IntArray]:
    """The bouts of a motif set's cycle, and a longer motif that it may be a part of."""
    nothing: tuple[list[Bout], IntArray] = [], np.empty((0, 2), np.int64)
    tracked = follow(scale, motif, visits, warping=settings.warping)
    if tracked is None:
        return nothing
    cuts, paces = turning_points(tracked.cycle)
    rounds, strictness = _allowed(scale, cut_rounds(tracked, cuts), settings)
    if len(rounds) < FEWEST_ROUNDS:
        return nothing
    rounds, edges = runs_from_rest(tracked, rounds, paces)
    shortest = (settings.shortest_s or SHORTEST_S) * scale.rate_hz
    if len(rounds) < FEWEST_ROUNDS or np.mean(rounds[:, END] - rounds[:, START]) < 0.9 * shortest:
        return nothing
    scores = likeness(scale, tracked.strokes.kept, segments_of(rounds))
    alike = closest(scores)
    rounds[:, EVIDENCE] = evidence_of(tracked, rounds, alike)
    runs = np.split(rounds, edges)
    surplus = np.array([run[:, EVIDENCE].sum() - BOUT_COST for run in runs])
    best, coverage = surplus.argmax(), _coverage(scale, rounds)
    longer = _longer_motif(runs[best], np.split(scores, edges)[best], coverage)
    if BOUT_COST + surplus.clip(min=0).sum() <= enough:
        return [], longer

    sure = rounds[np.repeat(surplus > 0, [len(run) for run in runs])]
    typical = (
        (rounds[:, FIT] > middle(sure[:, FIT]) - TYPICAL_FIT)
        & (np.abs(np.log(rounds[:, SIZE] / middle(sure[:, SIZE]))) < np.log(TYPICAL_SIZE))
        & (alike > TYPICAL_LIKENESS)
    )
    bouts = [
        Bout(scale, run, like, coverage, strictness)
        for run, like, gain in zip(runs, np.split(typical, edges), surplus, strict=True)
        if (gain > 0 and len(run) >= FEWEST_ROUNDS) or like.mean() >= 0.5
    ]
    return bouts, longer


def _allowed(scale: Scale, rounds: Rounds, settings: Settings) -> tuple[Rounds, float]:
    """The rounds within the strictness and the lengths, and the strictness that was used."""
    strictness = settings.strictness
    rounds = plausible(rounds, LOOSEST_FIT if strictness is None else strictness)
    if strictness is None:
        strictness = max(LOOSEST_FIT, middle(rounds[:, FIT]) - FIT_SPREAD if len(rounds) else 0)
    seconds = (rounds[:, END] - rounds[:, START]) / scale.rate_hz
    within = (
        (rounds[:, FIT] >= strictness)
        & (seconds >= (settings.shortest_s or 0) - LENGTH_SLACK_S)
        & (seconds <= (settings.longest_s or np.inf) + LENGTH_SLACK_S)
    )
    return rounds[within], strictness


def _coverage(scale: Scale, rounds: Rounds) -> float:
    bounds = rounds[:, START : END + 1].astype(np.intp).ravel()
    first = bounds.min()
    energy = np.concatenate([[0], np.cumsum(scale.speed[first : bounds.max()] ** 2)])
    parts = np.diff(energy[bounds - first]).clip(min=0)
    return middle(parts[:-1:2] / (parts[:-1:2] + parts[1::2] + 1e-12))


def _longer_motif(rounds: Rounds, scores: FloatArray, coverage: float) -> IntArray:
    """LoCoMotif prefers short motifs, also one that is only a part, or either half, of a cycle."""
    starts = rounds[:, START].astype(np.int64)
    differences = 1.02 - scores[:, :2]
    if len(rounds) >= 6 and middle(differences[:-1, 0]) > ALTERNATION * middle(differences[:-2, 1]):
        starts = starts[::2]
    elif coverage >= WHOLE or len(rounds) < 2:
        return np.empty((0, 2), np.int64)
    lengths = np.diff(starts).clip(min=1)
    even = np.abs(np.log(lengths / middle(lengths))) < 0.3
    return np.column_stack([starts[:-1], starts[:-1] + lengths])[even]
