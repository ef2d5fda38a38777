"""A simulated limb that does sets of executions, with the true bounds and angles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError
from physio_motif.simulation.patient import SENSORS, Patient
from physio_motif.simulation.plans import (
    MOTIONS,
    THREE_SETS,
    TURN_S,
    Exercise,
    SetPlan,
    TrueExecution,
    schedule,
)
from physio_motif.simulation.result import Simulation

__all__ = ["THREE_SETS", "Exercise", "SetPlan", "Simulation", "TrueExecution", "simulate"]

# How much of an exercise the leading sensor follows, and each sensor after it.
SHARES = (1.0, 0.45, 0.08, 0.04)


def simulate(
    sets: Sequence[SetPlan] = THREE_SETS,
    *,
    rate_hz: float = 50.0,
    sensors: Sequence[str] = SENSORS,
    rest_s: float = 12.0,
    edge_s: float = 3.0,
    mixed: bool = False,
    variation: float = 0.05,
    noise: float = 1.0,
    impacts: bool = True,
    posture_drift_deg: float = 2.0,
    rest_posture_deg: float = 0.0,
    fidget_deg: float = 0.0,
    gyroscope: bool = True,
    gravity: bool = True,
    seed: int = 0,
    **details: Any,
) -> Simulation:
    """Simulate a session. The same arguments give the same result.

    `rest_s` lies between sets and `edge_s` at both ends; a negative `edge_s` cuts into the first
    and last execution, which then do not count. `mixed` shuffles the executions of all sets, with
    no rests between. `variation` is the relative spread of range and tempo, and `noise` scales the
    sensors' noise and bias. During rests the limb moves by `rest_posture_deg` to another posture
    and fidgets by about `fidget_deg`. `details` sets fields of the recording, such as `subject`.

    Each sensor turns on a limb of its own. No joint links them, so the default ones have no place.
    """
    if not (sensors and rate_hz > 0 and rest_s >= 0):
        raise InvalidValueError("Give at least one sensor, rate_hz above 0 and rest_s from 0.")
    random = np.random.default_rng(seed)
    executions, rests, duration_s = schedule(sets, rest_s, edge_s, mixed, variation, random)
    patient = Patient(random, rate_hz, duration_s)
    for one in executions:
        exercise = sets[one.set_index].exercise
        turn_at_s = -2 * TURN_S if one is executions[0] else one.start_s - TURN_S - 1
        patient.at(turn_at_s).take(*exercise.rest_pose).perform(one, exercise)
    for rest in rests:
        _spend_rest(patient, rest, rest_posture_deg, fidget_deg)
    for motion in ("raise", "twist"):
        patient.posture.wander(motion, posture_drift_deg, random)
    return patient.at(duration_s).visit(
        sensors,
        shares=SHARES,
        impact=impacts,
        slip_deg=0,
        noise=noise,
        gyroscope=gyroscope,
        gravity=gravity,
        **details,
    )


def _spend_rest(patient: Patient, rest: Span, posture_deg: float, fidget_deg: float) -> None:
    """Lie in another posture, and twitch about one axis roughly once a second."""
    patient.rests.append(rest)
    start, end, random = rest[0] + 0.5, rest[1] - 0.5, patient.random
    if end - start > 2 * TURN_S:
        patient.at(start).turn_by(-0.6 * posture_deg, 0.8 * posture_deg)
        patient.at(end - TURN_S).turn_by(0.6 * posture_deg, -0.8 * posture_deg)
    for _ in range(round(end - start) if fidget_deg else 0):
        up, hold, down = random.uniform((0.2, 0.0, 0.2), (1.0, 0.6, 1.0))
        if (latest := end - up - hold - down) > start:
            at, by_deg = random.uniform(start, latest), fidget_deg * random.normal()
            motion = MOTIONS[random.integers(len(MOTIONS))]
            patient.posture.there_and_back(motion, at, up, hold, down, by_deg)
