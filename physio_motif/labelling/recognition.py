"""Which exercises of today are those of an earlier visit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.grouping.likeness import exercise_distances, sensor_weights
from physio_motif.labelling.matching import chances
from physio_motif.labelling.memory import KnownExercise
from physio_motif.labelling.remounting import (
    angles_deg,
    fitted_rotations,
    free_rotations,
    half_turns,
)
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import Trajectories, comparable, mean_trajectories, stacked
from physio_motif.motion.vectors import unit
from physio_motif.results import ExecutionSet, by_exercise, spans_in

# Evidence is the logarithm of how much likelier two movements are to be one exercise than two.
DISTANCE_WEIGHT, DIRECTION_WEIGHT, SIZE_WEIGHT, POSE_WEIGHT = 2.5, 4.0, 2.3, 3.5
REMOUNTING_DEG = 15.0  # A sensor usually sits about this differently at two visits.
TURNED_OVER = 8.0  # A sensor worn upside down needs this evidence, more than one exercise can give.
ITERATIONS = 3  # The sensors' rotations are fitted this many times.
SURE = 0.6  # From this chance on, an exercise is recognised.
PLAIN = 5.0  # With this much evidence a second exercise of today may get the same name.
MARGIN = 1.5  # One visit's name must beat another's by this much evidence.


@dataclass(frozen=True)
class Recognition:
    """The numbers that matter most to recognising an exercise."""

    best_evidence: float = 7.2
    """The evidence before anything is taken off for a difference."""
    in_order: float = 5.0
    """The odds of a match grow by this many times for each neighbour that is the same as then."""


USUAL = Recognition()


class _Match(NamedTuple):
    evidence: float
    known: KnownExercise
    """With its rows turned to where the sensors sit today."""


class _Mounting(NamedTuple):
    merit: float
    """The evidence of the whole visit, less what the rotations cost."""
    rotations: FloatArray
    """One for each sensor, from then to today."""
    evidence: FloatArray
    """What is left for each pair of exercises, once they have shared that cost."""


def recognise(
    motion: Motion,
    sets: Sequence[ExecutionSet],
    known: Sequence[KnownExercise],
    names: Mapping[int, str] | None = None,
    how: Recognition = USUAL,
) -> dict[int, KnownExercise]:
    """The earlier exercise that each of today's is, by number, where that is sure.

    `known` is newest first. An exercise in `names` is taken to be the known one of that name. The
    rows of what is returned are turned to where the sensors sit today.
    """
    if not (sets and known):
        return {}
    exercises, known = by_exercise(sets), [one.worn_as(motion.placements) for one in known]
    today = mean_trajectories(motion, [spans_in(*own) for own in exercises.values()])
    given = [(names or {}).get(number, "").casefold() for number in exercises]
    by_visit = [
        _in_visit(today, [one for one in known if one.visit == visit], given, how)
        for visit in dict.fromkeys(one.visit for one in known)
    ]
    best = (_best([found[row] for found in by_visit if row in found]) for row in range(len(today)))
    return {number: one for number, one in zip(exercises, best, strict=True) if one}


def evidence(today: Trajectories, then: Trajectories, how: Recognition) -> FloatArray:
    """Entry [i, j] is above 0 where two rows look more like one exercise than like two."""
    apart = np.square(today.mean_pose[:, None] - then.mean_pose).sum(axis=3)
    pose = np.sqrt((sensor_weights(today, then) * apart).sum(axis=2))
    return (
        how.best_evidence
        - DISTANCE_WEIGHT * np.log(exercise_distances(today, then) + 0.5)
        - DIRECTION_WEIGHT * np.arccos((_directions(today) @ _directions(then).T).clip(-1, 1))
        - SIZE_WEIGHT * np.abs(np.log((today.size[:, None] + 1e-9) / (then.size + 1e-9)))
        - POSE_WEIGHT * pose / (1 + 2 * np.maximum.outer(today.size, then.size))
    )


def _directions(rows: Trajectories) -> FloatArray:
    """How each row's movement is spread over directions. Neither tempo nor cut changes that."""
    _, sizes, axes = np.linalg.svd(rows.waves, full_matrices=False)
    return unit((axes.transpose(0, 2, 1) * sizes[:, None] @ axes).reshape(len(rows), -1))


def _in_visit(
    today: Trajectories, known: Sequence[KnownExercise], given: Sequence[str], how: Recognition
) -> dict[int, _Match]:
    """Match today's rows with the exercises of one visit, in which the sensors sat alike."""
    today, then = comparable(today, stacked([one.rows.rows([0]) for one in known]))
    if not today.sensors:
        return {}
    called = np.array([(one.name or "").casefold() for one in known])
    named = np.array(given)[:, None]
    bound, barred = (named != "") & (named == called), (named != "") & (named != called)
    _, rotations, found = _remounted(today, then, barred, how)
    likely = chances(found, how.in_order)
    # A person may have given one name to what was taken for two exercises.
    namesakes = (called[:, None] == called) & (called != "") | np.eye(len(known), dtype=bool)
    matches = {}
    for row, own in enumerate(found):
        at, turns = int(likely[row].argmax()), rotations
        if likely[row] @ namesakes[at] < SURE:
            at = int(own.argmax())
            if bound[row].any():
                turns = free_rotations(today.rows([row]), then.rows([at]))
            elif own[at] < max(PLAIN, own[~namesakes[at]].max(initial=-np.inf) + 2 * MARGIN):
                continue
        rows = comparable(today, known[at].rows)[1].turned(turns)
        matches[row] = _Match(own[at], replace(known[at], rows=rows))
    return matches


def _remounted(
    today: Trajectories, then: Trajectories, barred: BoolArray, how: Recognition
) -> _Mounting:
    """How the sensors most likely sit, if as they did then or else turned over."""
    upright = _fitted(today, then, barred, how)
    if upright.merit > how.best_evidence * min(len(today), len(then)) - TURNED_OVER:
        return upright  # Nothing could do better.
    flips = max(
        half_turns(len(today.sensors)),
        key=lambda one: _gains(evidence(today, then.turned(one), how) + MARGIN).sum(),
    )
    over = _fitted(today, then.turned(flips), barred, how, TURNED_OVER)
    return (
        over._replace(rotations=over.rotations @ flips) if over.merit > upright.merit else upright
    )


def _fitted(
    today: Trajectories, then: Trajectories, barred: BoolArray, how: Recognition, doubt: float = 0.0
) -> _Mounting:
    """The best of small rotations. `doubt` is the evidence that any of them needs beforehand."""
    rotations: FloatArray = np.tile(np.eye(3), (len(today.sensors), 1, 1))
    tried = []
    for _ in range(ITERATIONS):
        found = np.where(barred, -100, evidence(today, then.turned(rotations), how))
        # Enough turning makes any two movements alike, unless several exercises agree on it.
        cost = doubt + np.mean(angles_deg(rotations) ** 2) / REMOUNTING_DEG**2 / 2
        gains = _gains(found)
        left = found - cost / max(1, (gains > 2).sum())
        tried.append(_Mounting(gains.sum() - cost, rotations, left))
        rotations = fitted_rotations(today, then, chances(found + 5, how.in_order) + 1e-12)
    return max(tried, key=lambda one: one.merit)


def _gains(found: FloatArray) -> FloatArray:
    """What its best partner adds to each exercise of the visit that has fewer."""
    return np.logaddexp(0, found.max(axis=int(found.shape[0] < found.shape[1])))


def _best(matches: Sequence[_Match]) -> KnownExercise | None:
    """Of one exercise's matches in several visits, the likeliest name and the newest labels."""
    by_name: dict[str, _Match] = {}
    for match in sorted(matches, key=lambda match: -match.evidence):
        if match.known.name:
            by_name.setdefault(match.known.name.casefold(), match)
    first, second, *_ = *by_name.values(), None, None
    if first and second and first.evidence < second.evidence + MARGIN:
        return None
    name = first.known.name if first else None
    fitting = [one for _, one in matches if (one.name or "").casefold() == (name or "").casefold()]
    fitting += [one for _, one in matches if not one.name]
    if chosen := next((one for one in fitting if one.labelled), fitting[0] if name else None):
        return replace(chosen, name=name)
    return None
