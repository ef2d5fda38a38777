"""Simulated visits with their true bounds, so that no test here depends on the finder."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from physio_motif.bouts import Bout, between_rests
from physio_motif.grouping.sets import group_bouts
from physio_motif.measures.sets import describe_sets
from physio_motif.motion import Motion
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block, simulate_visit


def block(movement="knee_extension", range_deg=75, count=3, *, side=None, also=None, **times):
    plan = SetPlan(count, range_deg=range_deg, **{"hold_s": 0.2} | times)
    return Block(movement, plan, side=side, also=also or {})


EXTENSION, INCOMPLETE, LIFTED = block(), block(range_deg=45), block(also={"hip": 15})
SQUAT, SHALLOW = block("squat", 90), block("squat", 55)
LEG_RAISE, ABDUCTION = block("leg_raise", 45), block("hip_abduction", 35)


def visit(*blocks, **options):
    usual = {"rate_hz": 25, "variation": 0.03, "mounting_seed": 1}
    return simulate_visit(blocks, **usual | options)


def spans(simulated):
    return sorted(span for own in simulated.sets for span in own)


def group_executions(recording, spans, **options):
    bouts = [Bout(own) for own in between_rests(sorted(spans))]
    return group_bouts(Motion.of(recording), bouts, **options)


def grouped(simulated):
    return group_executions(simulated.recording, spans(simulated))


def measured(simulated):
    return describe_sets(Motion.of(simulated.recording), grouped(simulated))


def turned(simulated, angle_deg, seed=0):
    """The same visit with each sensor turned about a random axis."""
    random, sensors = np.random.default_rng(seed), {}
    for name, one in simulated.recording.sensors.items():
        axis = random.normal(size=3)
        turn = Rotation.from_rotvec(angle_deg * axis / np.linalg.norm(axis), degrees=True)
        gyr = None if one.gyr is None else one.gyr @ turn.as_matrix()
        sensors[name] = replace(one, acc=one.acc @ turn.as_matrix(), gyr=gyr)
    return replace(simulated, recording=replace(simulated.recording, sensors=sensors))
