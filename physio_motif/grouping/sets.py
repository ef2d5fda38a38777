"""Executions → exercises → sets of those done alike. Their numbers are read from the movement."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from physio_motif._runtime.types import IntArray, Span
from physio_motif.bouts import Bout, between_rests
from physio_motif.grouping.exercises import join_nearest, part_exercises
from physio_motif.grouping.likeness import exercise_distances
from physio_motif.grouping.parameters import USUAL, Grouping
from physio_motif.grouping.splits import alike, halves, ward_costs
from physio_motif.grouping.traits import traits_of
from physio_motif.measures.sets import Group
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import Trajectories, mean_trajectories, trajectories_of


def group_bouts(
    motion: Motion,
    bouts: Sequence[Bout],
    sensors: Sequence[str] | None = None,
    max_sets: int | None = None,
    grouping: Grouping = USUAL,
) -> tuple[Group, ...]:
    """Sort the executions of bouts, given in order, into exercises, and those of each into sets.

    Exercises come in order of first appearance. So do the sets of each, but lone executions last.
    """
    runs = [bout.spans for bout in bouts if bout.is_exercise]
    if not (spans := [span for run in runs for span in run]):
        return ()
    rows, numbers = trajectories_of(motion, spans, sensors), _numbered(runs)
    exercises = part_exercises(rows, numbers, grouping.push_weight)
    if max_sets and len(exercises) > max_sets:
        joined = _joined(rows.means(exercises), [len(one) for one in exercises], most=max_sets)
        exercises = [np.sort(np.concatenate([exercises[at] for at in part])) for part in joined]
    points = [traits_of(rows.rows(members), grouping.time_weight) for members in exercises]
    sets = [
        alike(own, numbers[members], grouping.separation)
        for own, members in zip(points, exercises, strict=True)
    ]
    while max_sets and sum(map(len, sets)) > max_sets:
        costs = [
            ward_costs(np.array([own[s].mean(axis=0) for s in parts]), _sizes(parts))
            for own, parts in zip(points, sets, strict=True)
        ]
        at = int(np.argmin([cost.min() for cost in costs]))
        first, second = sorted(divmod(int(costs[at].argmin()), len(sets[at])))
        sets[at][first] = np.union1d(sets[at][first], sets[at].pop(second))
    return tuple(
        Group(tuple(spans[at] for at in members[own]), unusual=len(own) == 1, exercise_number=n)
        for n, (members, parts) in enumerate(zip(exercises, sets, strict=True), 1)
        for own in _in_order(parts)
    )


def group_spans(motion: Motion, spans: Sequence[Span]) -> list[list[Span]]:
    """The sets of executions that are known to be of one exercise."""
    if not (spans := sorted(spans)):
        return []
    parts = alike(
        traits_of(trajectories_of(motion, spans)), _numbered(between_rests(spans)), USUAL.separation
    )
    return [[spans[at] for at in part] for part in _in_order(parts)]


def with_exercise_numbers(motion: Motion, groups: Sequence[Group]) -> tuple[Group, ...]:
    """The same sets, each with the number of its exercise."""
    numbers = number_exercises(motion, [sorted(group.spans) for group in groups])
    return tuple(replace(one, exercise_number=n) for one, n in zip(groups, numbers, strict=True))


def number_exercises(motion: Motion, set_spans: Sequence[Sequence[Span]]) -> list[int]:
    """The exercise number of each set, for sets that are to stay as they are."""
    if not set_spans:
        return []
    joined = _joined(mean_trajectories(motion, set_spans), [len(spans) for spans in set_spans])
    joined.sort(key=lambda part: min(min(set_spans[at]) for at in part))
    numbers = {at: number for number, part in enumerate(joined, 1) for at in part}
    return [numbers[at] for at in range(len(set_spans))]


def split_exercise(motion: Motion, set_spans: Sequence[Sequence[Span]]) -> list[bool]:
    """The best split of at least two sets into two exercises. The first is marked False."""
    means = mean_trajectories(motion, set_spans)
    _, second = join_nearest(exercise_distances(means, means), _sizes(set_spans), limit=-1, most=2)
    return [at in second for at in range(len(set_spans))]


def split_spans(motion: Motion, spans: Sequence[Span]) -> tuple[list[Span], list[Span]]:
    """The best split in two of at least two spans. The earliest is in the first part."""
    ordered = sorted(spans)
    upper = halves(traits_of(trajectories_of(motion, ordered)))
    return list(compress(ordered, upper == upper[0])), list(compress(ordered, upper != upper[0]))


def _joined(means: Trajectories, sizes: Sequence[int], most: int | None = None) -> list[list[int]]:
    return join_nearest(exercise_distances(means, means), np.array(sizes), most=most)


def _numbered(bouts: Sequence[Sequence[Span]]) -> IntArray:
    """The number of the bout that each execution is in."""
    return np.arange(len(bouts)).repeat(_sizes(bouts))


def _sizes(groups: Sequence[IntArray | Sequence[Span]]) -> IntArray:
    return np.array([len(group) for group in groups])


def _in_order(parts: Sequence[IntArray]) -> list[IntArray]:
    return sorted(parts, key=lambda part: (len(part) == 1, part[0]))
