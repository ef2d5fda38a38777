"""Simulated files and visits for the pages. Stored visits have the simulator's own sets."""

import datetime as dt
import os
import zlib
from collections import Counter

import numpy as np

from physio_motif import Analysis, Settings
from physio_motif.bouts import Bout, Reading
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import LEGS, Block, simulate_visit

MONDAY = dt.date(2026, 3, 2)
EXTENSION = Block("knee_extension", SetPlan(4, range_deg=70, hold_s=1))
SQUAT = Block("squat", SetPlan(4, range_deg=80, hold_s=0.3), left_share=0.7)
ABDUCTION = Block("hip_abduction", SetPlan(4, range_deg=35, hold_s=0.3))


_drawn = Counter()


def new_seed():
    """Another seed at each call. A test gets the same ones whichever tests ran before it."""
    test = os.environ["PYTEST_CURRENT_TEST"].rpartition("::")[2]
    _drawn[test] += 1
    return zlib.crc32(test.encode()) + _drawn[test]


def leg_visit(blocks):
    """Another recording each time, with the sensors worn alike."""
    return simulate_visit(blocks, sensors=LEGS, rate_hz=25, seed=new_seed(), mounting_seed=1)


def add_visit(workspace, patient, blocks, *, week=0, names=(), other=None, unsure=None, **details):
    """Each block is an exercise, but for number `other`. Those that have `names` are reviewed."""
    visit = leg_visit(blocks)
    bouts = [
        Bout(
            spans,
            kind="other_movement" if number == other else "exercise",
            other_reading=Reading("two_are_one", _paired(spans)) if number == unsure else None,
        )
        for number, spans in enumerate(visit.sets, 1)
    ]
    exercises = [bout for bout in bouts if bout.is_exercise]
    groups = [Group(bout.spans, exercise_number=n) for n, bout in enumerate(exercises, 1)]
    analysis = Analysis(
        describe_sets(Motion.of(visit.recording), groups),
        settings=Settings(),
        chosen=Settings(),
        rests=visit.rests,
        bouts=tuple(bouts),
    )
    date = MONDAY + dt.timedelta(weeks=week)
    session = workspace.add(visit.recording, analysis, patient=patient, date=date, **details)
    for exercise, name in zip(session.exercises, names, strict=False):
        workspace.name_exercise(session.id, exercise.number, name)
        for group in exercise.sets:
            workspace.label_set(session.id, group.name, "Correct")
    return workspace.session(session.id)


def _paired(spans):
    return tuple((one[0], other[1]) for one, other in zip(spans[::2], spans[1::2], strict=True))


def write_csv(path, recording, *, clock=True):
    names, columns = [], []
    for name, sensor in recording.sensors.items():
        prefix = f"{name}_" if len(recording.sensors) > 1 else ""
        names += [f"{prefix}acc_{axis} (m/s^2)" for axis in "xyz"]
        names += [f"{prefix}gyr_{axis} (deg/s)" for axis in "xyz"]
        columns += [sensor.acc, sensor.gyr]
    if clock:
        names.insert(0, "time (s)")
        columns.insert(0, np.arange(recording.n_samples) / recording.rate_hz)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=",".join(names), comments="")
    return path
