"""Simulated visits of several exercises. Their analyses are the simulator's right answers."""

import datetime as dt
from dataclasses import replace
from functools import cache

from physio_motif import Analysis, Settings
from physio_motif.bouts import Bout
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block, Walk, simulate_visit

PATIENT = "P01"
SENSORS = ("right_thigh", "right_shin")
WALK = ("walk", 0)
SQUAT, SHALLOW_SQUAT = ("squat", 90), ("squat", 45)
EXTENSION, ABDUCTION = ("knee_extension", 60), ("hip_abduction", 30)
USUAL = (SQUAT, SHALLOW_SQUAT, EXTENSION)
"""Sets A and B are exercise 1, and set C is exercise 2. Each has four executions."""


def week(number):
    return dt.date(2025, 3, 3) + dt.timedelta(weeks=number)


@cache
def simulated_visit(steps=USUAL, seed=0):
    """Each step is a movement and its range."""
    plan = SetPlan(4, up_s=1.0, hold_s=0.5, down_s=1.0, pause_s=0.6)
    steps = [Walk(8) if s == WALK else Block(s[0], replace(plan, range_deg=s[1])) for s in steps]
    options = {"rate_hz": 25, "rest_s": 4, "variation": 0.02, "mounting_seed": 0}
    return simulate_visit(steps, sensors=SENSORS, seed=seed, **options)


def analysed(recording, bouts, numbers):
    """The analysis with one set for each bout of exercise, in the exercise of that number."""
    found = [bout.spans for bout in bouts if bout.is_exercise]
    groups = [Group(spans, exercise_number=n) for spans, n in zip(found, numbers, strict=True)]
    return Analysis(
        suggest(Motion.of(recording), describe_sets(Motion.of(recording), groups)),
        settings=Settings(),
        chosen=Settings(),
        bouts=tuple(sorted(bouts, key=lambda bout: bout.span)),
    )


@cache
def visit(steps=USUAL, seed=0, names=SENSORS):
    """A recording, with its sensors called `names`, and its analysis."""
    truth = simulated_visit(steps, seed)
    sensors = dict(zip(names, truth.recording.sensors.values(), strict=True))
    recording = replace(truth.recording, sensors=sensors)
    movements = [movement for movement, _ in steps if movement != "walk"]
    numbers = [list(dict.fromkeys(movements)).index(movement) + 1 for movement in movements]
    bouts = [Bout(spans) for spans in truth.sets]
    for start, _ in truth.walks:
        strides = tuple((start + 1.1 * n, start + 1.1 * (n + 1)) for n in range(1, 6))
        bouts.append(Bout(strides, kind="other_movement"))
    return recording, analysed(recording, bouts, numbers)


def add_visit(workspace, number=0, steps=USUAL, names=SENSORS, **details):
    """Add the visit of week `number`."""
    details = {"patient": PATIENT, "date": week(number)} | details
    return workspace.add(*visit(steps, number, names), **details)


def add_named_visit(workspace, number=0, steps=USUAL, **details):
    """The same, with each exercise named after its movement."""
    session = add_visit(workspace, number, steps, **details)
    for at, movement in enumerate(dict.fromkeys(m for m, _ in steps if m != "walk"), 1):
        session = workspace.name_exercise(session.id, at, movement.replace("_", " ").capitalize())
    return session


def names(session):
    return [exercise.name for exercise in session.exercises]


def counts(session):
    return [exercise.summary.count for exercise in session.exercises]
