"""The measure that leads an exercise: the joint or segment that the exercise is about."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.measures.joints.angles import joints_of
from physio_motif.measures.poses import variance
from physio_motif.measures.sides import working_side
from physio_motif.placement import SIDES, sensor_measure, sensor_of, side_and_part
from physio_motif.recording import GRAVITY, Recording

POINTS = 32  # per execution
NEARLY_AS_MUCH = 0.75  # sensors on one straight limb differ by less
RANGE_PER_SPREAD = 2.7  # a swing's range, over the standard deviation of its angle
# This matrix takes the mean off a column of angular velocities, and sums them up.
_TURNED = np.cumsum(np.eye(POINTS) - 1 / POINTS, axis=0)

# How much a degree of movement says that the exercise is about that part. A joint goes before a
# segment, and a segment before those that it carries along.
WEIGHTS = {
    **{"knee": 1.0, "elbow": 1.0, "shoulder": 0.9, "hip": 0.85, "ankle": 0.85},
    **{"trunk": 0.55, "thigh": 0.55, "upper_arm": 0.55, "pelvis": 0.5},
    **{"shin": 0.45, "forearm": 0.45, "foot": 0.35, "hand": 0.35, "head": 0.35},
}
UNPLACED_WEIGHT = 0.45
# The weight of the side that follows. Where both move alike that is the left, so that visits agree.
FOLLOWING_WEIGHT = 0.8
LEGS = ("knee", "hip", "ankle", "thigh")
ARMS = ("shoulder", "elbow", "upper_arm", "forearm", "hand")
WORKING_LEG_DEG = 20.0  # while a leg moves this much, the arms only swing along for balance


class Lead(NamedTuple):
    """What all sets of one exercise are measured on."""

    sensor: str
    """The sensor that the timing and `range_deg` come from."""
    joint: str | None = None
    side: str | None = None


def measure_choices(recording: Recording, sensors: Sequence[str] | None = None) -> tuple[str, ...]:
    """The measures that can lead an exercise: the joints of the sensors, then their own turns."""
    names = list(sensors or recording.sensors)
    joints = [joint.name for joint in joints_of(recording) if {*joint.sensors} & {*names}]
    return (*joints, *map(sensor_measure, names))


def choose_lead(
    recording: Recording,
    spans: Sequence[Span],
    names: Sequence[str],
    joint_ranges_deg: Mapping[str, float],
    *,
    measure: str | None = None,
    sensor: str | None = None,
) -> Lead:
    """What leads the executions of one exercise, given the usual range of each joint in them.

    `measure` and `sensor` are kept as far as the recording has them. Otherwise the choice is among
    the sensors in `names` and their joints.
    """
    if measure not in measure_choices(recording):
        measure = None
    places = recording.placements
    if not places:
        return Lead(sensor_of(measure) or "" if measure else most_moving(recording, spans, names))

    parts = {joint: _Part(*side_and_part(joint), size) for joint, size in joint_ranges_deg.items()}
    for name, turn_deg in _turns_deg(recording, spans, list(recording.sensors)).items():
        parts[sensor_measure(name)] = _Part(*side_and_part(places.get(name, "")), turn_deg)
    choices = measure_choices(recording, names)
    measure = measure or _what_it_is_about({key: parts[key] for key in choices if key in parts})
    if (alone := sensor_of(measure)) is not None:
        return Lead(alone, None, _working_side(parts, [measure]))
    pair = next(joint.sensors for joint in joints_of(recording) if joint.name == measure)
    if sensor not in pair:
        counting = [name for name in pair if name in names] or pair
        sensor = max(counting, key=lambda name: parts[sensor_measure(name)].range_deg)
    # Gravity alone may show the joint on one side only, and then the segments tell the side.
    return Lead(sensor, measure, _working_side(parts, [measure, sensor_measure(sensor)]))


def most_moving(recording: Recording, spans: Sequence[Span], names: Sequence[str]) -> str:
    """The sensor that moves most in the spans.

    Among sensors that move nearly as much, the whole recording decides, so that they do not take
    turns from one bout to the next.
    """
    if len(names) == 1:
        return names[0]
    turns = _turns_deg(recording, spans, names)
    close = [name for name in names if turns[name] >= NEARLY_AS_MUCH * max(turns.values())]
    if len(close) == 1:
        return close[0]
    every = recording.n_samples // 2000 + 1
    return max(close, key=lambda name: variance(recording.sensors[name].acc[::every]))


class _Part(NamedTuple):
    """A joint or segment, and how far it moves in the exercise."""

    side: str | None
    name: str
    range_deg: float


def _what_it_is_about(parts: Mapping[str, _Part]) -> str:
    if any(part.range_deg >= WORKING_LEG_DEG for part in parts.values() if part.name in LEGS):
        parts = {measure: part for measure, part in parts.items() if part.name not in ARMS}

    # In a lunge both knees bend alike, so all parts of each side decide which side leads.
    left, right = (sum(p.range_deg for p in parts.values() if p.side == side) for side in SIDES)
    following = "right" if FOLLOWING_WEIGHT * left > right else "left"

    def score(measure: str) -> float:
        side, name, range_deg = parts[measure]
        weight = WEIGHTS.get(name, UNPLACED_WEIGHT) * (FOLLOWING_WEIGHT if side == following else 1)
        return weight * range_deg

    return max(parts, key=score)


def _working_side(parts: Mapping[str, _Part], measures: Sequence[str]) -> str | None:
    """The side by the first of the measures that is known on both sides, or else their own."""
    sided = [parts[measure] for measure in measures if measure in parts and parts[measure].side]
    for leading in sided:
        ranges = {part.side: part.range_deg for part in parts.values() if part.name == leading.name}
        if "left" in ranges and "right" in ranges:
            return working_side(ranges["left"], ranges["right"])
    return sided[0].side if sided else None


def _turns_deg(
    recording: Recording, spans: Sequence[Span], names: Sequence[str]
) -> dict[str, float]:
    """Roughly how far each sensor turns in an execution."""
    starts, ends = np.array(spans[:: len(spans) // 100 + 1]).T * recording.rate_hz
    samples = np.linspace(starts, ends, POINTS).astype(int).clip(0, recording.n_samples - 1)
    step_s = (ends - starts) / recording.rate_hz / POINTS
    sensors, unmoved = [recording.sensors[name] for name in names], np.zeros((*samples.shape, 3))
    acc = np.stack([one.acc.take(samples, axis=0) for one in sensors], axis=1)
    rates = [unmoved if one.gyr is None else one.gyr.take(samples, axis=0) for one in sensors]
    # One product for all sensors would wake the threads of BLAS, which then keep a core busy.
    turned = np.stack([np.tensordot(_TURNED, own, 1) for own in rates], axis=1)
    # The spread of the pose is taken from whichever of accelerometer and gyroscope sees more.
    spread = np.maximum(variance(acc) / GRAVITY**2, variance(turned) * np.radians(step_s) ** 2)
    turns = RANGE_PER_SPREAD * np.degrees(np.sqrt(spread).mean(axis=1))
    return dict(zip(names, turns.tolist(), strict=True))
