"""A simulated visit of a whole body: exercises with walking between, and the true joint ranges."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.errors import InvalidValueError
from physio_motif.placement import joints_between
from physio_motif.recording import Sensor
from physio_motif.simulation.limb import ACC_NOISE, GYR_BIAS, GYR_NOISE, during
from physio_motif.simulation.movements import MOVEMENTS, STANDING, eased, on_sides, walking
from physio_motif.simulation.plans import TURN_S, SetPlan, TrueExecution, schedule
from physio_motif.simulation.result import Simulation, simulated_recording
from physio_motif.simulation.skeleton import WEARABLE, Skeleton, random_turn

LEGS = ("right_thigh", "right_shin", "left_thigh", "left_shin")
EDGE_S = 3.0  # The person stands or lies still for this long at both ends.
SWAY_DEG = 0.4  # Nobody keeps quite still, so the joints sway by this much.
REMOUNTING_DEG = 8.0  # At another visit, a sensor sits differently by about this much.


@dataclass(frozen=True)
class Block:
    """One set of an exercise. The plan's range is that of the exercise's main joint."""

    movement: str
    plan: SetPlan
    _: KW_ONLY
    side: str | None = None
    """"left", "right" or "both". Left open, it is both for a squat or heel raise, else right."""
    left_share: float = 1.0
    """The left side's range as a share of the plan's."""
    also: Mapping[str, float] = field(default_factory=dict)
    """Degrees by which other angles move along, such as {"hip": 15} for a thigh that lifts."""

    def __post_init__(self) -> None:
        if self.movement not in MOVEMENTS or self.side not in (None, "left", "right", "both"):
            raise InvalidValueError(
                f"{self.movement!r} cannot be simulated on side {self.side!r}. Choose from "
                f"{', '.join(MOVEMENTS)}, and left, right or both."
            )


@dataclass(frozen=True)
class Walk:
    duration_s: float = 15.0


@dataclass(frozen=True, eq=False, kw_only=True)
class SimulatedVisit(Simulation):
    """Each block is a set, and `angle_deg` is the planned movement of its main joint."""

    joint_ranges_deg: tuple[dict[str, float], ...]
    """For each execution, the range of each joint between the sensors."""


def simulate_visit(
    steps: Sequence[Block | Walk],
    *,
    sensors: Sequence[str] = LEGS,
    rate_hz: float = 50.0,
    rest_s: float = 8.0,
    variation: float = 0.05,
    noise: float = 1.0,
    gyroscope: bool = True,
    seed: int = 0,
    mounting_seed: int | None = None,
    **details: Any,
) -> SimulatedVisit:
    """Simulate the steps in turn, with `rest_s` between. The same arguments give the same result.

    Each sensor is named after its place and sits any way round; visits with one `mounting_seed`
    have them nearly alike. `details` sets fields of the recording, such as `subject`.
    """
    if not (steps and sensors and set(sensors) <= set(WEARABLE)):
        raise InvalidValueError(f"Give at least one step, and sensors from {', '.join(WEARABLE)}.")
    random = np.random.default_rng(seed)
    timetable = _Timetable(steps, rest_s, variation, random)
    times = np.arange(round(timetable.end_s * rate_hz)) / rate_hz
    angles, main_deg, on_the_feet, travel = _perform(timetable, times, random)
    skeleton = Skeleton(angles, rate_hz)
    pelvis_acc = travel + on_the_feet[:, None] * skeleton.pelvis_acceleration()

    units = {}
    for place in sensors:
        mounting = random_turn(random)
        if mounting_seed is not None:
            usual = random_turn(np.random.default_rng([mounting_seed, WEARABLE.index(place)]))
            mounting = usual @ random_turn(random, REMOUNTING_DEG)
        acc, gyr = (values @ mounting for values in skeleton.sense(place, pelvis_acc))
        acc = random.normal(acc, noise * ACC_NOISE)
        gyr = random.normal(gyr, noise * GYR_NOISE) + random.normal(0, noise * GYR_BIAS, 3)
        units[place] = Sensor(acc, gyr if gyroscope else None)

    recording = simulated_recording(units, rate_hz, {"name": "Simulated visit"} | details)
    joints = [joint.name for joint in joints_between(recording.placements)]
    executions = tuple(one for one, _ in timetable.executions)
    ranges = tuple(
        {
            joint: _range_deg(angles, joint, during(times, one.start_s, one.end_s))
            for joint in joints
        }
        for one in executions
    )
    rests, walks = tuple(timetable.rests), tuple(timetable.walks)
    return SimulatedVisit(recording, executions, main_deg, rests, walks, joint_ranges_deg=ranges)


class _Timetable:
    """What happens when."""

    def __init__(
        self,
        steps: Sequence[Block | Walk],
        rest_s: float,
        spread: float,
        random: np.random.Generator,
    ) -> None:
        self.executions: list[tuple[TrueExecution, Block]] = []
        self.postures: list[tuple[float, Mapping[str, float]]] = []
        self.walks: list[Span] = []
        self.rests: list[Span] = []
        now, blocks = 0.0, 0
        for step in steps:
            posture = MOVEMENTS[step.movement].posture if isinstance(step, Block) else STANDING
            pause_s = rest_s if self.postures else EDGE_S
            if not self.postures:
                self.postures.append((-TURN_S, posture))
            elif posture != self.postures[-1][1]:
                self.postures.append((now + 1, posture))
                now += 1 + TURN_S
            self.rests += [(now, now + pause_s)] if pause_s else []
            now += pause_s
            if isinstance(step, Walk):
                self.walks.append((now, now + step.duration_s))
                now += step.duration_s
                continue
            planned, _, takes_s = schedule([step.plan], 0, 0, False, spread, random)
            for one in planned:
                one = replace(one, start_s=now + one.start_s, set_index=blocks)
                self.executions.append((one, step))
            now, blocks = now + takes_s, blocks + 1
        self.end_s = now + EDGE_S
        self.rests.append((now, self.end_s))


def _perform(
    timetable: _Timetable, times: FloatArray, random: np.random.Generator
) -> tuple[dict[str, FloatArray], FloatArray, FloatArray, FloatArray]:
    """All angles, the main joint's, 1 where the feet stay put, and the pelvis's bounce in walks."""
    angles: dict[str, FloatArray] = defaultdict(lambda: np.zeros(len(times)))
    (main_deg, on_the_feet), travel = np.zeros((2, len(times))), np.zeros((len(times), 3))
    for angle in ("lean", "hip", "knee", "shoulder", "elbow"):
        for name in on_sides(angle):
            speed, phase = random.uniform((0.1, 0), (0.5, 2 * np.pi))
            angles[name] += SWAY_DEG * np.sin(speed * times + phase)

    before = STANDING
    for start_s, posture in timetable.postures:
        progress = eased(times - start_s, TURN_S)
        on_the_feet[during(times, start_s, start_s + TURN_S)] = 1
        for angle in {*before, *posture}:
            for name in on_sides(angle):
                angles[name] += (posture.get(angle, 0) - before.get(angle, 0)) * progress
        before = posture

    for one, block in timetable.executions:
        movement, where = MOVEMENTS[block.movement], during(times, one.start_s, one.end_s)
        since = times[where] - one.start_s
        shape = eased(since, one.up_s) - eased(since - one.up_s - one.hold_s, one.down_s)
        main_deg[where], on_the_feet[where] = one.range_deg * shape, movement.on_the_feet
        planned = [(angle, share * one.range_deg) for angle, share in movement.shares.items()]
        for angle, by_deg in (*planned, *block.also.items()):
            for name in on_sides(angle, block.side or movement.usual_side):
                share = block.left_share if name.startswith("left_") else 1
                angles[name][where] += share * by_deg * shape

    for walk in timetable.walks:
        where = during(times, *walk)
        gait, travel[where] = walking(times[where], random)
        for name, values in gait.items():
            angles[name][where] += values
    return dict(angles), main_deg, on_the_feet, travel


def _range_deg(angles: Mapping[str, FloatArray], joint: str, where: slice) -> float:
    names = [name for name in (joint, f"{joint}_abduction") if name in angles]
    return float(np.linalg.norm([np.ptp(angles[name][where]) for name in names]))
