"""Left against right: both sides in one movement, or one side after the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from statistics import median

import numpy as np

from physio_motif.measures.accuracy import sides_error_deg
from physio_motif.placement import JOINTS, SIDES, side_and_part
from physio_motif.results import Execution, ExecutionSet, by_exercise

LEAST_RANGE_DEG = 15.0  # A joint that moves less on both sides takes no part in the exercise.
RESTING_SHARE = 0.4  # A side that moves less than this share of the other only follows along.
LEADING_SHARE = 0.85  # A side leads, as in a lunge, if the other's joints move under this share.
MIRROR_LIKENESS = 0.95  # Mirror images have at least this cosine between their joints' ranges.
FEWEST = 2  # A comparison needs this many executions on each side.


@dataclass(frozen=True)
class SideComparison:
    """The median range of one joint on the left and on the right."""

    joint: str
    left_deg: float
    right_deg: float
    left_exercise: int
    right_exercise: int
    together: bool
    """True where both sides move in the same executions."""

    @property
    def difference_deg(self) -> float:
        """Left less right."""
        return round(self.left_deg - self.right_deg, 1)

    @property
    def difference_pct(self) -> float:
        """The difference as a share of the larger range."""
        return round(100 * self.difference_deg / max(self.left_deg, self.right_deg), 1)

    @property
    def flagged(self) -> bool:
        """True where the difference is beyond the measurement error."""
        return abs(self.difference_deg) > sides_error_deg(self.joint, self.left_deg, self.right_deg)

    @property
    def text(self) -> str:
        left, right = round(self.left_deg), round(self.right_deg)
        both = f"{self.joint.capitalize()}: left {left}°, right {right}°."
        size = f"{abs(left - right)}° ({abs(left - right) / max(left, right):.0%})"
        if not self.flagged:
            return f"{both} The difference of {size} is within the measurement error."
        return f"{both} The {'left' if self.difference_deg < 0 else 'right'} moves {size} less."


@dataclass(frozen=True)
class _OneSided:
    """The executions of an exercise in which one side leads."""

    exercise: int
    joint: str
    ranges_deg: dict[str, float]
    """The median of each joint, the leading side's called "right" whichever it is."""


def compare_sides(sets: Sequence[ExecutionSet]) -> tuple[SideComparison, ...]:
    """Compare each joint that takes part in an exercise and has sensors on both sides.

    An exercise that one side leads is held against its mirror image in the same visit. Without one,
    its two sides are compared if both work, and never with a side that rests.
    """
    exercises = {
        number: [one for group in own for one in group.executions]
        for number, own in by_exercise(sets).items()
    }
    joints = {number: joint for number, own in exercises.items() if (joint := _main_joint(own))}
    lefts, rights = (
        [part for n in joints if (part := _led_by(side, n, joints[n], exercises[n]))]
        for side in SIDES
    )
    comparisons: list[SideComparison] = []
    pairs = [pair for pair in product(lefts, rights) if _likeness(*pair) >= MIRROR_LIKENESS]
    while pairs:
        left, right = min(pairs, key=lambda pair: abs(pair[0].exercise - pair[1].exercise))
        numbers = (left.exercise, right.exercise)
        comparisons += _compared(right.ranges_deg, left.ranges_deg, numbers, together=False)
        pairs = [pair for pair in pairs if pair[0] is not left and pair[1] is not right]

    mirrored = {n for one in comparisons for n in (one.left_exercise, one.right_exercise)}
    for number, joint in joints.items():
        sides = [
            working_side(*pair) for one in exercises[number] if (pair := _both_sides(one, joint))
        ]
        if number not in mirrored and sides.count("both") > len(exercises[number]) / 2:
            ranges = _medians(exercises[number])
            comparisons += _compared(ranges, _mirrored(ranges), (number, number), together=True)
    return tuple(sorted(comparisons, key=lambda one: min(one.left_exercise, one.right_exercise)))


def working_side(left_deg: float, right_deg: float, *, share: float = RESTING_SHARE) -> str:
    """Which side does the work, from the ranges of both: "left", "right" or "both"."""
    if min(left_deg, right_deg) >= share * max(left_deg, right_deg):
        return "both"
    return "left" if left_deg > right_deg else "right"


def _led_by(
    side: str, number: int, joint: str, executions: Sequence[Execution]
) -> _OneSided | None:
    """The executions that one side leads, unless much of the exercise is done evenly."""
    leaders = [_leading_side(one) if _both_sides(one, joint) else None for one in executions]
    led = [one for one, leader in zip(executions, leaders, strict=True) if leader == side]
    if len(led) < FEWEST or leaders.count("both") > len(executions) / 4:
        return None
    ranges = _medians(led)
    return _OneSided(number, joint, _mirrored(ranges) if side == "left" else ranges)


def _leading_side(execution: Execution) -> str:
    pairs = [pair for joint in JOINTS if (pair := _both_sides(execution, joint))]
    return working_side(*map(sum, zip(*pairs, strict=True)), share=LEADING_SHARE)


def _main_joint(executions: Sequence[Execution]) -> str | None:
    """Of the joints that have sensors on both sides, the one that moves most."""
    sizes = {}
    for joint in JOINTS:
        larger = [max(pair) for one in executions if (pair := _both_sides(one, joint))]
        if len(larger) >= FEWEST and median(larger) >= LEAST_RANGE_DEG:
            sizes[joint] = median(larger)
    return max(sizes, key=lambda joint: sizes[joint], default=None)


def _both_sides(execution: Execution, joint: str) -> tuple[float, float] | None:
    left, right = (execution.joint_ranges_deg.get(f"{side}_{joint}") for side in SIDES)
    return None if left is None or right is None else (left, right)


def _medians(executions: Sequence[Execution]) -> dict[str, float]:
    values: dict[str, list[float]] = {}
    for one in executions:
        for joint, range_deg in one.joint_ranges_deg.items():
            values.setdefault(joint, []).append(range_deg)
    return {joint: round(median(ranges), 1) for joint, ranges in values.items()}


def _mirrored(ranges: dict[str, float]) -> dict[str, float]:
    other = dict(zip(SIDES, SIDES[::-1], strict=True))
    named = ((*side_and_part(joint), range_deg) for joint, range_deg in ranges.items())
    return {f"{other[side]}_{part}": range_deg for side, part, range_deg in named if side}


def _likeness(left: _OneSided, right: _OneSided) -> float:
    if left.joint != right.joint:
        return 0.0
    shared = [joint for joint in left.ranges_deg if joint in right.ranges_deg]
    a, b = (np.array([one.ranges_deg[joint] for joint in shared]) for one in (left, right))
    return float(a @ b / np.sqrt((a @ a) * (b @ b)))


def _compared(
    right: dict[str, float], left: dict[str, float], numbers: tuple[int, int], *, together: bool
) -> list[SideComparison]:
    """Both have the ranges to compare under the names of the right side."""
    return [
        SideComparison(side_and_part(joint)[1], left[joint], right[joint], *numbers, together)
        for joint in JOINTS
        if joint.startswith("right_") and joint in left and joint in right
        if max(left[joint], right[joint]) >= LEAST_RANGE_DEG
    ]
