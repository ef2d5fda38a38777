"""Small simulated sessions whose sets are the simulator's own, so no test hangs on the finder."""

from dataclasses import replace
from functools import cache

from physio_motif import Analysis, Settings
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.simulation import THREE_SETS, simulate


@cache
def simulated(seed=0, count=4):
    plans = [replace(plan, count=count) for plan in THREE_SETS]
    return simulate(plans, rate_hz=25, sensors=("shin",), seed=seed)


def analysis_of(recording, groups, rests=()):
    sets = suggest(
        Motion.of(recording),
        describe_sets(Motion.of(recording), [Group(tuple(spans)) for spans in groups]),
    )
    return Analysis(tuple(sets), settings=Settings(), chosen=Settings(), rests=tuple(rests))


def add(workspace, seed=0, count=4, groups=None, **details):
    sim = simulated(seed, count)
    details = {"patient": "Simulated patient A", "exercise": "Leg raise"} | details
    analysis = analysis_of(sim.recording, sim.sets if groups is None else groups, sim.rests)
    return workspace.add(sim.recording, analysis, **details)


def spans(session):
    return {
        group.name: [(one.start_s, one.end_s) for one in group.executions] for group in session.sets
    }


def labels(session):
    return [one.label for one in session.executions]
