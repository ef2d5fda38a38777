"""Suggested labels, drawn from what the therapist labelled in the patient's earlier session."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from physio_motif.labelling.labels import CORRECT, LOW_RANGE
from physio_motif.labelling.within_visit import Figures, fault, figures_of, suggest
from physio_motif.results import Execution, ExecutionSet, Suggestion

# Distances are in natural logarithms of range and time: 0.2 is about a fifth more or less.
RANGE_OFFSET_DEG = 10.0  # a few degrees mean no more in a small range than in a large one
TIME_WEIGHT = 0.7  # tempo varies more than range between sessions
UNLIKE = 0.1  # for figures from two sensors, and for a range on one side only
NEAR = 0.18  # this near, two ways of doing the exercise are the same
FAR = 0.5  # a way may have moved this far, if the session repeats the contrast between labels
MARGIN = 0.05  # by which a lone match must beat the next label
STRAY_SHARE = 0.2  # of a label's examples: a smaller kind teaches nothing


class Example(NamedTuple):
    """An execution that a person labelled, and the sensor that it was measured on."""

    execution: Execution
    label: str
    sensor: str


class _Way(NamedTuple):
    """One way of doing the exercise."""

    figures: Figures
    sensor: str
    label: str = ""


def suggest_from(
    sets: Sequence[ExecutionSet], examples: Sequence[Example]
) -> tuple[ExecutionSet, ...]:
    """Give each set the label of the examples that it resembles in range and time.

    A set like no example, or like two labels, is held against the earlier correct ones, or else
    keeps what `suggest` gives it.
    """
    sets = suggest(sets)
    if not (sets and examples):
        return sets
    known = _known_ways(examples)
    ways = [_Way(figures_of(group.executions), group.sensor) for group in sets]
    paired = _pair(sets, ways, known)
    learned = []
    for index, (group, way) in enumerate(zip(sets, ways, strict=True)):
        ranked = sorted(known, key=lambda other: _distance(way, other))
        suggestion = None
        if match := paired.get(index) or _clear_match(way, ranked):
            suggestion = _alike(way.figures, match)
        elif len(group.executions) > 1:
            correct = next((other for other in ranked if other.label == CORRECT), None)
            suggestion = correct and fault(way.figures, correct.figures, _labelled(CORRECT))
        learned.append(replace(group, suggestion=suggestion or group.suggestion))
    return tuple(learned)


def _known_ways(examples: Sequence[Example]) -> list[_Way]:
    """The ways that each label was given to."""
    known = []
    for label in dict.fromkeys(example.label for example in examples):
        own = [example for example in examples if example.label == label]
        kinds = _kinds([_Way(figures_of([one.execution]), one.sensor) for one in own])
        fewest = min(STRAY_SHARE * len(own), max(map(len, kinds)))
        known += [
            _Way(figures_of([own[index].execution for index in kind]), own[kind[0]].sensor, label)
            for kind in kinds
            if len(kind) >= fewest
        ]
    return known


def _pair(
    sets: Sequence[ExecutionSet], ways: Sequence[_Way], known: Sequence[_Way]
) -> dict[int, _Way]:
    """Match the session's different ways to the known ones, one to one, by the set's index.

    That keeps their order, also where the patient's whole range or tempo has changed.
    """
    from scipy.optimize import linear_sum_assignment

    sizes = np.array([len(group.executions) for group in sets])
    repeated = [int(index) for index in np.argsort(-sizes, kind="stable") if sizes[index] > 1]
    kinds = [[repeated[place] for place in kind] for kind in _kinds([ways[i] for i in repeated])]
    if len(kinds) < 2:
        return {}
    distances = np.array([[_distance(way, other) for other in known] for way in ways])
    gains = [sizes[kind] @ (1 - distances[kind] ** 2).clip(0) for kind in kinds]
    paired = {
        index: known[choice]
        for row, choice in zip(*linear_sum_assignment(gains, maximize=True), strict=True)
        for index in kinds[row]
        if distances[index, choice] <= FAR
    }
    return paired if len({way.label for way in paired.values()}) > 1 else {}


def _clear_match(way: _Way, ranked: Sequence[_Way]) -> _Way | None:
    best, distance = ranked[0], _distance(way, ranked[0])
    rivals = (_distance(way, other) for other in ranked if other.label != best.label)
    return best if distance <= min(NEAR, next(rivals, math.inf) - MARGIN) else None


def _kinds(ways: Sequence[_Way]) -> list[list[int]]:
    """The indices of the ways, gathered around the first of each kind."""
    kinds: list[list[int]] = []
    for index, way in enumerate(ways):
        kind = next((kind for kind in kinds if _distance(way, ways[kind[0]]) <= NEAR), None)
        if kind:
            kind.append(index)
        else:
            kinds.append([index])
    return kinds


def _distance(one: _Way, other: _Way) -> float:
    time_s, other_s = one.figures.times_s(other.figures)
    range_deg, other_deg = one.figures.range_deg, other.figures.range_deg
    size = UNLIKE if range_deg or other_deg else 0.0
    if range_deg and other_deg:
        size = math.log((range_deg + RANGE_OFFSET_DEG) / (other_deg + RANGE_OFFSET_DEG))
    tempo = TIME_WEIGHT * math.log(time_s / other_s)
    return math.hypot(size, tempo, UNLIKE * (one.sensor != other.sensor))


def _alike(figures: Figures, match: _Way) -> Suggestion | None:
    time_s, then_s = figures.times_s(match.figures)
    range_deg, then_deg = figures.range_deg, match.figures.range_deg
    if range_deg and then_deg:
        both = f"range {range_deg:.0f}° in {time_s:.1f} s, like {then_deg:.0f}° in {then_s:.1f} s"
    elif match.label in (CORRECT, LOW_RANGE):
        return None  # time alone cannot tell these two apart
    else:
        both = f"takes {time_s:.1f} s, like {then_s:.1f} s"
    return Suggestion(match.label, f"{both} {_labelled(match.label)}")


def _labelled(label: str) -> str:
    return f"labelled “{label}” earlier"
