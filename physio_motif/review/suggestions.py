"""Suggested labels, from how a set compares with the session's other sets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from physio_motif.results import ExecutionSet, Suggestion
from physio_motif.review.labels import CORRECT, LOW_RANGE, TOO_FAST

# Shares of the fullest set's figures. Between a fault and its "alike" nothing is suggested.
FAST_TIME, ALIKE_TIME = 0.65, 0.8  # a smaller movement alone takes up to a third less time
LOW_RANGE_SHARE, ALIKE_RANGE = 0.85, 0.9
LEAST_LOSS_DEG = 5.0  # over twice the error of a range
# Sets that differ by more in rest pose, or in direction, are different exercises.
SAME_POSE_DEG, SAME_DIRECTION_DEG = 30.0, 45.0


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


def _compare(sets: Sequence[ExecutionSet]) -> dict[str, Suggestion]:
    """Suggestions, by set name, for sets of one exercise."""
    times_s = dict(zip((group.name for group in sets), _times_s(sets), strict=True))
    ranges_deg = {group.name: group.summary.get("range_deg") or 0.0 for group in sets}
    # A few stray executions are no standard for a large set.
    most = max(len(group.executions) for group in sets)
    standards = [group.name for group in sets if 4 * len(group.executions) >= most]
    best = max(standards, key=lambda name: (ranges_deg[name] * times_s[name], times_s[name]))
    full_deg, full_s = ranges_deg[best], times_s[best]

    faults, alike = {}, []
    for name, time_s in times_s.items():
        range_deg = ranges_deg[name]
        size, tempo = range_deg / full_deg if range_deg and full_deg else math.nan, time_s / full_s
        low = size < LOW_RANGE_SHARE and full_deg - range_deg >= LEAST_LOSS_DEG
        # At one speed, half the range takes half the time: that is low, not fast.
        if tempo < FAST_TIME and not (low and tempo > ALIKE_TIME * size):
            reason = f"takes {time_s:.1f} s, against {full_s:.1f} s in set {best}"
            faults[name] = Suggestion(TOO_FAST, reason)
        elif low:
            reason = f"range {range_deg:.0f}°, against {full_deg:.0f}° in set {best}"
            faults[name] = Suggestion(LOW_RANGE, reason)
        elif size >= ALIKE_RANGE and tempo >= ALIKE_TIME:
            alike.append(name)

    # The fullest is only known to be so if the others have a range, or another fault.
    if not (faults and all(ranges_deg[name] or name in faults for name in times_s)):
        return faults
    against = {
        fault.label: f"{times_s[name]:.1f} s in set {name}"
        if fault.label == TOO_FAST
        else f"{ranges_deg[name]:.0f}° in set {name}"
        for name, fault in faults.items()
    }
    others = " and ".join(against[label] for label in (LOW_RANGE, TOO_FAST) if label in against)
    return faults | {
        name: Suggestion(
            CORRECT, f"range {ranges_deg[name]:.0f}° in {times_s[name]:.1f} s, against {others}"
        )
        for name in alike
    }


def _times_s(sets: Sequence[ExecutionSet]) -> list[float]:
    """The median time of the movement alone, or with its pauses unless every set has that."""
    moving = [[one.movement_s for one in group.executions if one.movement_s] for group in sets]
    if all(group.summary.get("up_s") is not None for group in sets) and all(moving):
        return [median(times) for times in moving]
    return [median(one.duration_s for one in group.executions) for group in sets]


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
