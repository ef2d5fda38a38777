"""Earlier labels help to group: what the last visit told apart stays apart."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.labelling.figures import figures_of
from physio_motif.labelling.from_labels import NEAR, Contrast
from physio_motif.labelling.memory import KnownExercise
from physio_motif.measures.sets import Group
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import trajectories_of
from physio_motif.results import ExecutionSet, spans_in

KEPT_CONTRAST = 0.5  # This share of the earlier difference between two labels must show again.


def regroup(
    motion: Motion, sets: Sequence[ExecutionSet], earlier: Mapping[int, KnownExercise]
) -> list[Group] | None:
    """The sets as groups, with those split that mix earlier labels. None if none does."""
    groups = []
    for group in sets:
        known = earlier.get(group.exercise_number)
        parts = _parts(motion, group, known) if known else [spans_in(group)]
        groups += [
            Group(tuple(part), unusual=group.unusual, exercise_number=group.exercise_number)
            for part in parts
        ]
    return groups if len(groups) > len(sets) else None


def _parts(motion: Motion, group: ExecutionSet, known: KnownExercise) -> list[list[Span]]:
    spans, measure = spans_in(group), group.leading_measure
    labels = np.array([way.label for way in known.ways])
    if len(spans) < 2 or len(set(labels)) < 2:
        return [spans]
    figures = [figures_of([one], measure) for one in group.executions]
    distances = Contrast.of(trajectories_of(motion, spans), figures, measure, known).distances()
    thens = [way.figures_on(measure) for way in known.ways]
    ways = known.rows.rows(range(1, len(known.rows)))
    between = Contrast.of(ways, thens, measure, known).distances()
    part = labels[distances.argmin(axis=1)]
    for pair in combinations(np.unique(part), 2):
        if not all((part == label).any() for label in pair):
            continue
        first, second = (distances[part == label].mean(axis=0) for label in pair)
        one, other = first.argmin(), second.argmin()
        contrast = first[other] - first[one] + second[one] - second[other]
        needed = KEPT_CONTRAST * (between[one, other] + between[other, one])
        if contrast < needed or max(first[one], second[other]) > NEAR:
            part[part == pair[1]] = pair[0]
    return [[spans[at] for at in np.flatnonzero(part == label)] for label in dict.fromkeys(part)]
