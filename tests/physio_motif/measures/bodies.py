"""Simulated bodies for the tests of joints."""

from dataclasses import replace

from physio_motif.measures.sets import Group, describe_sets
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block


def block(movement, range_deg, count=4, **options):
    return Block(movement, SetPlan(count, range_deg=range_deg, hold_s=1), **options)


def described(visit, recording=None, **options):
    """Each block of the visit as an exercise, measured on its true bounds."""
    groups = [Group(spans, exercise_number=n, **options) for n, spans in enumerate(visit.sets, 1)]
    return describe_sets(recording or visit.recording, groups)


def with_sensor(recording, name, **fields):
    changed = replace(recording.sensors[name], **fields)
    return replace(recording, sensors={**recording.sensors, name: changed})
