"""Which exercises of today are those of an earlier visit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.grouping.likeness import exercise_distances
from physio_motif.grouping.trajectories import trace_means
from physio_motif.labelling.memory import KnownExercise, by_exercise, spans_of
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet, Recut


def recognise(
    recording: Recording,
    sets: Sequence[ExecutionSet],
    known: Sequence[KnownExercise],
    names: Mapping[int, str] | None = None,
) -> dict[int, KnownExercise]:
    """The earlier exercise that each of today's is, by number. `known` is newest first."""
    if not (sets and known):
        return {}
    exercises, found = by_exercise(sets), {}
    today = trace_means(recording, [spans_of(own) for own in exercises.values()])
    for row, number in enumerate(exercises):
        name, near = (names or {}).get(number), []
        for one in known:
            shared = [sensor for sensor in today.sensors if sensor in one.rows.sensors]
            if shared and not (name and (one.name or "").casefold() != name.casefold()):
                then = one.rows.only(shared)
                distance = exercise_distances(today.rows([row]).only(shared), then)[0, 0]
                near.append((distance + 0.3 * (not one.labelled), replace(one, rows=then)))
        if near and (best := min(near, key=lambda pair: pair[0]))[0] < 1.3:
            found[number] = best[1]
    return found


def recut_like(recording: Recording, spans: Sequence[Span], known: KnownExercise) -> Recut | None:
    """The other reading that cuts these executions as the known ones were cut, if one does."""
    today = trace_means(recording, [spans]).only(known.rows.sensors)
    ratio = today.duration_s[0] / known.rows.duration_s[0]
    if not 0.6 < ratio < 1.7:
        return "each_is_two" if ratio > 1 else "two_are_one"
    return "other_end" if np.sum(today.waves[0] * known.rows.waves[0]) < 0 else None
