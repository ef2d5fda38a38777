"""A session's sets, led by the measure that the programme has for their exercise.

A choice of measure rewrites no other session. Each is measured anew when it is opened.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import timed_by
from physio_motif.motion import Motion
from physio_motif.placement import sensor_of
from physio_motif.results import ExecutionSet, by_exercise
from physio_motif.review.programme import Programme, exercise_in
from physio_motif.review.summaries import ExerciseSummary, led_by


class Lead(NamedTuple):
    """What is to lead an exercise in place of what was stored."""

    number: int
    measure: str
    sensor: str


def leads_in(
    stored: Mapping[int, ExerciseSummary], programme: Programme, suggested: Mapping[int, str]
) -> tuple[Lead, ...]:
    """Where the programme's choice of measure is not what a session was stored with."""
    found = []
    for number, one in stored.items():
        chosen = exercise_in(programme, one.course or suggested.get(number)).chosen(one.side)
        if (led := led_by(one, chosen)) is not one:
            found.append(Lead(number, led.measure, led.sensor))
    return tuple(found)


def with_leads(
    sets: tuple[ExecutionSet, ...],
    leads: Sequence[Lead],
    lead: Callable[[tuple[ExecutionSet, ...], Lead], Sequence[ExecutionSet]],
) -> tuple[ExecutionSet, ...]:
    exercises = by_exercise(sets)
    led = {x.name: x for one in leads for x in lead(tuple(exercises.get(one.number, ())), one)}
    return tuple(led.get(group.name, group) for group in sets) if led else sets


def led_sets(motion: Motion, sets: Sequence[ExecutionSet], lead: Lead) -> tuple[ExecutionSet, ...]:
    joint = None if sensor_of(lead.measure) else lead.measure
    return suggest(motion, [replace(timed_by(motion, x, lead.sensor), joint=joint) for x in sets])
