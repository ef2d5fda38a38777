"""The measure that leads an exercise: the joint or segment that the exercise is about."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.measures.sides import working_side
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import trajectories_of
from physio_motif.motion.vectors import variance
from physio_motif.placement import SIDES, sensor_measure, sensor_of, side_and_part

NEARLY_AS_MUCH = 0.75  # Sensors on one straight limb move at least this share of each other.
RANGE_PER_SPREAD = 2.7  # A swing's range is this many standard deviations of its angle.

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
WORKING_LEG_DEG = 20.0  # While a leg moves this much, the arms only swing along for balance.


class Lead(NamedTuple):
    """What all sets of one exercise are measured on."""

    sensor: str
    """The sensor that the timing and `range_deg` come from."""
    joint: str | None = None
    side: str | None = None


def measure_choices(motion: Motion, sensors: Sequence[str] | None = None) -> tuple[str, ...]:
    """The measures that can lead an exercise: the joints of the sensors, then their own turns."""
    names = list(sensors or motion.sensors)
    joints = [joint.name for joint in motion.joints if {*joint.sensors} & {*names}]
    return (*joints, *map(sensor_measure, names))


def choose_lead(
    motion: Motion,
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
    if measure not in measure_choices(motion):
        measure = None
    places = motion.placements
    if not places:
        return Lead(sensor_of(measure) or "" if measure else most_moving(motion, spans, names))

    parts = {joint: _Part(*side_and_part(joint), size) for joint, size in joint_ranges_deg.items()}
    for name, turn_deg in _turns_deg(motion, spans, list(motion.sensors)).items():
        parts[sensor_measure(name)] = _Part(*side_and_part(places.get(name, "")), turn_deg)
    choices = measure_choices(motion, names)
    measure = measure or _what_it_is_about({key: parts[key] for key in choices if key in parts})
    if (alone := sensor_of(measure)) is not None:
        return Lead(alone, None, _working_side(parts, [measure]))
    pair = next(joint.sensors for joint in motion.joints if joint.name == measure)
    if sensor not in pair:
        counting = [name for name in pair if name in names] or pair
        sensor = max(counting, key=lambda name: parts[sensor_measure(name)].range_deg)
    # Gravity alone may show the joint on one side only, and then the segments tell the side.
    return Lead(sensor, measure, _working_side(parts, [measure, sensor_measure(sensor)]))


def most_moving(motion: Motion, spans: Sequence[Span], names: Sequence[str]) -> str:
    """The sensor that moves most in the spans.

    Among sensors that move nearly as much, the whole recording decides, so that they do not take
    turns from one bout to the next.
    """
    if len(names) == 1:
        return names[0]
    turns = _turns_deg(motion, spans, names)
    close = [name for name in names if turns[name] >= NEARLY_AS_MUCH * max(turns.values())]
    if len(close) == 1:
        return close[0]
    every = motion.n_samples // 2000 + 1
    return max(close, key=lambda name: variance(motion.sensors[name].acc[::every]))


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


def _turns_deg(motion: Motion, spans: Sequence[Span], names: Sequence[str]) -> dict[str, float]:
    """Roughly how far each sensor turns in an execution."""
    rows = trajectories_of(motion, spans[:: len(spans) // 100 + 1], names)
    # The spread of the pose is taken from whichever of accelerometer and gyroscope sees more.
    spread = np.maximum(variance(rows.acc.swapaxes(0, 1)), variance(rows.turn.swapaxes(0, 1)))
    turns = RANGE_PER_SPREAD * np.degrees(np.sqrt(spread).mean(axis=0))
    return dict(zip(names, turns.tolist(), strict=True))
