"""Suggested labels, from how a set compares with the session's other sets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.measures.sets import typical
from physio_motif.results import Execution, ExecutionSet, Suggestion

# Shares of the fullest set's figures. Between a fault and its "alike" nothing is suggested.
FAST_TIME, ALIKE_TIME = 0.65, 0.8  # a smaller movement alone takes up to a third less time
LOW_RANGE_SHARE, ALIKE_RANGE = 0.85, 0.9
LEAST_LOSS_DEG = 5.0  # over twice the error of a range
# Sets that differ by more in rest pose, or in direction, are different exercises.
SAME_POSE_DEG, SAME_DIRECTION_DEG = 30.0, 45.0


class Figures(NamedTuple):
    """What executions are judged by: their median range and time."""

    range_deg: float | None
    movement_s: float | None
    duration_s: float

    def size(self, other: "Figures") -> float:
        """The range as a share of the other's, or NaN."""
        return self.range_deg / other.range_deg if self.range_deg and other.range_deg else math.nan

    def times_s(self, other: "Figures") -> tuple[float, float]:
        """The time of both: of the movement alone if both have that, or else with the pauses."""
        if self.movement_s and other.movement_s:
            return self.movement_s, other.movement_s
        return self.duration_s, other.duration_s


def suggest(sets: Sequence[ExecutionSet]) -> tuple[ExecutionSet, ...]:
    """The same sets, each with a suggestion, or with none where the evidence is weak.

    Each exercise's sets are held against the fullest and slowest of them. A set with nothing to
    compare it with gets none, and neither does a lone execution.
    """
    left = [group for group in sets if len(group.executions) > 1]
    found: dict[str, Suggestion] = {}
    while left:
        largest = max(left, key=lambda group: len(group.executions))
        exercise = [group for group in left if group is largest or _same_exercise(group, largest)]
        found |= _compare(exercise)
        names = {group.name for group in exercise}
        left = [group for group in left if group.name not in names]
    return tuple(replace(group, suggestion=found.get(group.name)) for group in sets)


def figures_of(executions: Sequence[Execution]) -> Figures:
    return Figures(
        typical([one.range_deg for one in executions]),
        typical([one.movement_s or None for one in executions]),
        median(one.duration_s for one in executions),
    )


def fault(figures: Figures, standard: Figures, whose: str) -> Suggestion | None:
    """The way in which `figures` clearly fall short of `standard`, if any."""
    if not (full_deg := standard.range_deg):
        return None  # time alone cannot tell a hurried exercise from another one
    time_s, full_s = figures.times_s(standard)
    size = figures.size(standard)
    low = size < LOW_RANGE_SHARE and (1 - size) * full_deg >= LEAST_LOSS_DEG
    partial = figures.range_deg and not figures.movement_s  # it does not go out and back
    # At one speed, half the range takes half the time: that is low, not fast.
    if not partial and time_s / full_s < (min(FAST_TIME, ALIKE_TIME * size) if low else FAST_TIME):
        return Suggestion(TOO_FAST, f"takes {time_s:.1f} s, against {full_s:.1f} s {whose}")
    if low:
        reason = f"range {figures.range_deg:.0f}°, against {full_deg:.0f}° {whose}"
        return Suggestion(LOW_RANGE, reason)
    return None


def _compare(sets: Sequence[ExecutionSet]) -> dict[str, Suggestion]:
    """Suggestions, by set name, for sets of one exercise."""
    figures = {group.name: figures_of(group.executions) for group in sets}
    # A few stray executions are no standard for a large set.
    most = max(len(group.executions) for group in sets)
    best, *rivals = (group.name for group in sets if 4 * len(group.executions) >= most)
    for name in rivals:
        time_s, best_s = figures[name].times_s(figures[best])
        if (figures[name].range_deg or 0) * time_s > (figures[best].range_deg or 0) * best_s:
            best = name
    full = figures[best]
    found = {
        name: suggestion
        for name, own in figures.items()
        if (suggestion := fault(own, full, f"in set {best}"))
    }

    # The fullest is only known to be so if the others have a range, or another fault.
    if not (found and all(own.range_deg or name in found for name, own in figures.items())):
        return found
    faulty = {suggestion.label: name for name, suggestion in found.items()}
    others = []
    if name := faulty.get(LOW_RANGE, ""):
        others.append(f"{figures[name].range_deg:.0f}° in set {name}")
    if name := faulty.get(TOO_FAST, ""):
        others.append(f"{figures[name].times_s(full)[0]:.1f} s in set {name}")
    for name, own in figures.items():
        time_s, full_s = own.times_s(full)
        if own.size(full) >= ALIKE_RANGE and time_s >= ALIKE_TIME * full_s:
            reason = f"range {own.range_deg:.0f}° in {time_s:.1f} s, against {' and '.join(others)}"
            found[name] = Suggestion(CORRECT, reason)
    return found


def _same_exercise(one: ExecutionSet, other: ExecutionSet) -> bool:
    if one.sensor != other.sensor or not (one.direction and other.direction):
        return False
    if (
        one.rest_pose
        and other.rest_pose
        and _apart_deg(one.rest_pose, other.rest_pose) > SAME_POSE_DEG
    ):
        return False
    return _apart_deg(one.direction, other.direction) <= SAME_DIRECTION_DEG


def _apart_deg(one: Sequence[float], other: Sequence[float]) -> float:
    """The angle between two unit vectors."""
    return math.degrees(2 * math.asin(min(1.0, math.dist(one, other) / 2)))
