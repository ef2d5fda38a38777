"""Where a sensor is worn, the joints between those places, and what a range is the range of.

A *place* is a body segment, with its side where that is known: "right_thigh", "pelvis". A *measure*
is a joint, such as "right_knee", or the turn of one sensor, such as "sensor:u2".
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from physio_motif.errors import InvalidValueError

ELSEWHERE = "other"
"""The placement of a sensor that is on no known segment, whatever its name says."""
SIDES = ("left", "right")

_MIDLINE = {
    "trunk": "trunk chest sternum thorax torso upperback t8",
    "pelvis": "pelvis sacrum lumbar lowerback lowback waist hip hips l5",
    "head": "head forehead",
}
_LIMBS = {
    "thigh": "thigh upperleg upleg femur quadriceps hamstring hamstrings rectusfemoris",
    "shin": "shin shank lowerleg tibia calf ankle tibialis gastrocnemius",
    "foot": "foot shoe instep",
    "upper_arm": "upperarm humerus",
    "forearm": "forearm lowerarm wrist",
    "hand": "hand",
}
_SEGMENT_WORDS = {
    word: segment for segment, words in (_MIDLINE | _LIMBS).items() for word in words.split()
}
_SIDE_WORDS = dict.fromkeys(("left", "lt", "l"), "left") | dict.fromkeys(
    ("right", "rt", "r"), "right"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_SENSOR = "sensor:"

# The segments on either side of each joint, the one nearer to the trunk first.
_BETWEEN = {
    "knee": ("thigh", "shin"),
    "hip": ("pelvis", "thigh"),
    "ankle": ("shin", "foot"),
    "elbow": ("upper_arm", "forearm"),
    "shoulder": ("trunk", "upper_arm"),
}


def _on_side(side: str | None, part: str) -> str:
    return f"{side}_{part}" if side and part not in _MIDLINE else part


PLACES = (*_MIDLINE, *(_on_side(side, limb) for limb in _LIMBS for side in (*SIDES, None)))
_JOINT_PLACES = [
    tuple(_on_side(side, part) for part in (joint, *segments))
    for joint, segments in _BETWEEN.items()
    for side in (*SIDES, None)
]
JOINTS = tuple(joint for joint, _, _ in _JOINT_PLACES)


class Joint(NamedTuple):
    """A joint with a sensor on both sides. The proximal one is nearer to the trunk."""

    name: str
    proximal: str
    distal: str

    @property
    def sensors(self) -> tuple[str, str]:
        return self.proximal, self.distal

    @property
    def in_the_arm(self) -> bool:
        return side_and_part(self.name)[1] in ("shoulder", "elbow")


@lru_cache(maxsize=1024)
def place_from_name(name: str) -> str | None:
    """The place that a name like "left_shank" or "RightUpperArm" tells, if it tells just one."""
    words = [word.lower() for word in _WORD.findall(name)]
    segments, sides = set[str](), set[str]()
    while words:
        # "Upper arm" is two words, and "rthigh" is one that begins with its side.
        for size in (2, 1):
            side, segment = _read("".join(words[:size]))
            if segment:
                break
        segments |= {segment} if segment else set()
        sides |= {side} if side else set()
        del words[:size]
    if len(segments) != 1 or len(sides) > 1:
        return None
    return _on_side(next(iter(sides), None), segments.pop())


def checked_place(text: object) -> str:
    """The place that a user's words mean, or "other"."""
    if isinstance(text, str):
        if text.strip().lower() == ELSEWHERE:
            return ELSEWHERE
        if place := place_from_name(text):
            return place
    raise InvalidValueError(
        f"{text!r} is no place for a sensor. Give {', '.join(_MIDLINE)}, {ELSEWHERE}, or one of "
        f"{', '.join(_LIMBS)} with its side, such as right_thigh."
    )


def joints_between(placements: Mapping[str, str]) -> list[Joint]:
    """The joints that sensors span, from places by sensor name. In one place, the first counts."""
    worn = {place: name for name, place in reversed(list(placements.items()))}
    return [
        Joint(joint, worn[proximal], worn[distal])
        for joint, proximal, distal in _JOINT_PLACES
        if proximal in worn and distal in worn
    ]


def side_and_part(name: str) -> tuple[str | None, str]:
    """The side of a place or joint, if it has one, and the rest of its name."""
    side, _, part = name.partition("_")
    return (side, part) if side in SIDES else (None, name)


def sensor_measure(sensor: str) -> str:
    """The measure that stands for the turn of one sensor."""
    return _SENSOR + sensor


def sensor_of(measure: str) -> str | None:
    """The sensor whose turn a measure is, or None for a joint."""
    return measure.removeprefix(_SENSOR) if measure.startswith(_SENSOR) else None


def measure_title(measure: str) -> str:
    """A measure as users read it: "Right knee" or "Sensor u2"."""
    sensor = sensor_of(measure)
    if sensor is None:
        return measure.replace("_", " ").capitalize()
    return f"S{segment_title(None, sensor)[1:]}"


def segment_title(place: str | None, sensor: str) -> str:
    """What a sensor is on, within a sentence: "right thigh", or else "sensor u2"."""
    if place:
        return place.replace("_", " ")
    return sensor if sensor.lower().startswith("sensor") else f"sensor {sensor}"


def _read(word: str) -> tuple[str | None, str | None]:
    """The side and the segment that one word names."""
    if word in _SEGMENT_WORDS:
        return None, _SEGMENT_WORDS[word]
    for short, side in _SIDE_WORDS.items():
        for rest in (word.removeprefix(short), word.removesuffix(short)):
            if rest in _SEGMENT_WORDS:
                return side, _SEGMENT_WORDS[rest]
    return _SIDE_WORDS.get(word), None
