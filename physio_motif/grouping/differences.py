"""What tells a set from the others of its exercise, in a therapist's words and units."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from physio_motif.measures.sets import typical
from physio_motif.motion.trajectories import Trajectories
from physio_motif.motion.vectors import angle_deg, unit
from physio_motif.placement import segment_title
from physio_motif.results import ExecutionSet

LEAST_DEG = 3.0  # A smaller difference may be the measurement's.
LEAST_S = 0.3
LEAST_SHARE = 0.12  # A time, or a movement that has no angle, must differ by this share.
RANGE_OFFSET_DEG = 15.0  # A few degrees stand out more where a segment should keep still.
POSE_DEG = 60.0  # Another starting pose by this much stands out like twice the range.
TIME_WEIGHT = 0.6
WORTH_ADDING = 0.6  # A second difference is named if it has this share of the first's weight.


class _Difference(NamedTuple):
    weight: float
    """How much it stands out: 0.1 is like a tenth of the range."""
    topic: str
    text: str


def differences(
    rows: Trajectories, sets: Sequence[ExecutionSet], places: Mapping[str, str]
) -> list[str | None]:
    """A sentence for each set of one exercise. `rows` holds the typical execution of each.

    Each is compared with the first set that is not small, and that one with the next.
    """
    if len(sets) < 2:
        return [None] * len(sets)
    most = max(len(group.executions) for group in sets)
    first, second, *_ = sorted(range(len(sets)), key=lambda at: 2 * len(sets[at].executions) < most)
    sentences: list[str | None] = []
    for at, group in enumerate(sets):
        other = second if at == first else first
        found = sorted(
            (*_in_angles(rows, at, other, sets, places), *_in_time(group, sets[other])),
            reverse=True,
        )
        named = found[:1] + [
            one
            for one in found
            if one.topic != found[0].topic and one.weight >= WORTH_ADDING * found[0].weight
        ]
        text = " and ".join(one.text for one in named[:2])
        name = sets[other].name
        sentences.append(f"{text} than in set {name}" if text else f"it is much like set {name}")
    return sentences


def _in_angles(
    rows: Trajectories, at: int, other: int, sets: Sequence[ExecutionSet], places: Mapping[str, str]
) -> Iterator[_Difference]:
    own, theirs = sets[at], sets[other]
    measured = own.summary.get("range_deg"), theirs.summary.get("range_deg")
    ours_deg, theirs_deg = np.degrees(rows.ranges[[at, other]])
    if None in measured:
        size = float(np.linalg.norm(rows.waves[at]) / (np.linalg.norm(rows.waves[other]) + 1e-9))
        if abs(size - 1) >= LEAST_SHARE:
            text = f"the movement is {abs(size - 1):.0%} {'stronger' if size > 1 else 'weaker'}"
            yield _Difference(abs(math.log(size + 1e-9)), "range", text)
    elif own.leading_range_deg and theirs.leading_range_deg:
        part = own.joint.replace("_", " ") if own.joint else _title(own.sensor, places)
        yield from _in_range(part, own.leading_range_deg, theirs.leading_range_deg, "range")
    # Only what another segment does beyond following the leading one is news.
    lead = rows.sensors.index(own.sensor)
    followed_deg = theirs_deg * ours_deg[lead] / (theirs_deg[lead] + 1e-9)
    starts_deg = angle_deg(*unit(rows.ends.near[[at, other]]))
    for index, sensor in enumerate(rows.sensors):
        part = _title(sensor, places)
        news = abs(ours_deg[index] - followed_deg[index]) >= LEAST_DEG
        if None not in measured and news:
            yield from _in_range(part, ours_deg[index], theirs_deg[index], "segment")
        if rows.has_gravity[index] and starts_deg[index] >= LEAST_DEG:
            text = f"{_the(part)} starts out tilted {starts_deg[index]:.0f}° differently"
            yield _Difference(starts_deg[index] / POSE_DEG / 2, "pose", text)


def _in_range(part: str, own_deg: float, other_deg: float, topic: str) -> Iterator[_Difference]:
    if abs(change := round(own_deg) - round(other_deg)) >= LEAST_DEG:
        weight = abs(math.log((own_deg + RANGE_OFFSET_DEG) / (other_deg + RANGE_OFFSET_DEG)))
        text = f"{_the(part)} moves {abs(change)}° {'more' if change > 0 else 'less'}"
        yield _Difference(weight, topic, text)


def _in_time(own: ExecutionSet, other: ExecutionSet) -> Iterator[_Difference]:
    own_s, other_s = (typical([one.movement_s for one in g.executions]) for g in (own, other))
    if not (own_s and other_s):
        own_s, other_s = (group.summary["duration_s"] or 0.0 for group in (own, other))
    if abs(change_s := own_s - other_s) < max(LEAST_S, LEAST_SHARE * max(own_s, other_s)):
        return
    holds = own.summary.get("hold_s"), other.summary.get("hold_s")
    hold_s = 0.0 if holds[0] is None or holds[1] is None else holds[0] - holds[1]
    if hold_s / change_s > 2 / 3:
        text = f"the hold is {abs(hold_s):.1f} s {'longer' if hold_s > 0 else 'shorter'}"
    else:
        text = f"it takes {abs(change_s):.1f} s {'more' if change_s > 0 else 'less'}"
    yield _Difference(TIME_WEIGHT * abs(math.log((own_s + 1e-3) / (other_s + 1e-3))), "time", text)


def _title(sensor: str, places: Mapping[str, str]) -> str:
    return segment_title(places.get(sensor), sensor)


def _the(part: str) -> str:
    return part if part.lower().startswith("sensor ") else f"the {part}"
