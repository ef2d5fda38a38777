"""A simulated limb that does sets of executions, with the true bounds and angles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.errors import InvalidValueError
from physio_motif.placement import ELSEWHERE
from physio_motif.recording import Recording, Sensor
from physio_motif.simulation.limb import Limb, landings, sense
from physio_motif.simulation.plans import (
    MOTIONS,
    THREE_SETS,
    TURN_S,
    Exercise,
    SetPlan,
    TrueExecution,
    schedule,
)

__all__ = ["THREE_SETS", "Exercise", "SetPlan", "Simulation", "TrueExecution", "simulate"]

SENSORS = ("shin", "thigh", "trunk")
SHARES = (1.0, 0.45, 0.08, 0.04)  # of the movement, for the leading sensor and those after it


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated recording with its right answers."""

    recording: Recording
    executions: tuple[TrueExecution, ...]
    """In order of time."""
    angle_deg: FloatArray
    """For each sample, the leading sensor's angle from the exercise's rest pose."""
    rests: tuple[Span, ...]

    @property
    def sets(self) -> tuple[tuple[Span, ...], ...]:
        """The bounds of the executions, by set."""
        return tuple(
            tuple((one.start_s, one.end_s) for one in self.executions if one.set_index == index)
            for index in sorted({one.set_index for one in self.executions})
        )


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
    times = np.arange(max(1, round(duration_s * rate_hz))) / rate_hz
    postures = Limb(times)
    _take_postures(postures, executions, sets)
    _fill_rests(postures, rests, rest_posture_deg, fidget_deg, random)
    for motion in ("raise", "twist"):
        postures.wander(motion, posture_drift_deg, random)

    units, angle_deg = {}, np.zeros(len(times))
    for index, name in enumerate(sensors):
        limb, shares = postures.copy(), []
        for one in executions:
            exercise = sets[one.set_index].exercise
            place = (index - exercise.leading_sensor) % len(sensors)
            share = SHARES[min(place, len(SHARES) - 1)]
            where, values = limb.there_and_back(exercise.motion, one, share)
            if place == 0:
                angle_deg[where] += values
            shares.append(share * impacts)
        jolts = landings(times, [one.end_s for one in executions], shares)
        acc, gyr = sense(limb, jolts, rate_hz, gravity, noise, random)
        placement = ELSEWHERE if name in SENSORS else None
        units[name] = Sensor(acc, gyr if gyroscope else None, gravity, placement)

    details = {"name": "Simulated recording"} | details | {"simulated": True}
    details["notes"] = ("This recording is simulated.", *details.get("notes", ()))
    whole = [one for one in executions if one.start_s >= 0 and one.end_s <= duration_s + 1e-9]
    return Simulation(Recording(units, rate_hz, **details), tuple(whole), angle_deg, tuple(rests))


def _take_postures(
    limb: Limb, executions: Sequence[TrueExecution], sets: Sequence[SetPlan]
) -> None:
    """Turn to each exercise's rest pose just before its executions."""
    before = (0.0, 0.0)
    for one in executions:
        pose = sets[one.set_index].exercise.rest_pose
        start_s = -2 * TURN_S if one is executions[0] else one.start_s - TURN_S - 1
        for motion, old, new in zip(("raise", "twist"), before, pose, strict=True):
            if new != old:
                limb.move(motion, start_s, TURN_S, new - old)
        before = pose


def _fill_rests(
    limb: Limb,
    rests: Sequence[Span],
    posture_deg: float,
    fidget_deg: float,
    random: np.random.Generator,
) -> None:
    for start, end in rests:
        start, end = start + 0.5, end - 0.5
        if posture_deg and end - start > 2 * TURN_S:
            for motion, by_deg in (("raise", -0.6 * posture_deg), ("twist", 0.8 * posture_deg)):
                limb.move(motion, start, TURN_S, by_deg)
                limb.move(motion, end - TURN_S, TURN_S, -by_deg)
        for _ in range(round(end - start) if fidget_deg else 0):
            up, hold, down = random.uniform((0.2, 0.0, 0.2), (1.0, 0.6, 1.0))
            if (latest := end - up - hold - down) > start:
                at, by_deg = random.uniform(start, latest), fidget_deg * random.normal()
                twitch = TrueExecution(at, up, hold, down, by_deg, -1, "")
                limb.there_and_back(MOTIONS[random.integers(len(MOTIONS))], twitch)
