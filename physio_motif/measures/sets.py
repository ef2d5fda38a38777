"""Groups of spans → named and measured sets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, product
from statistics import fmean, median
from string import ascii_uppercase

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.executions import measure
from physio_motif.measures.joints.angles import joint_ranges
from physio_motif.measures.leading import Lead, choose_lead
from physio_motif.measures.sensor_curves import sensor_curves
from physio_motif.motion import Motion
from physio_motif.motion.filters import median as median_of
from physio_motif.results import MEASURES, Execution, ExecutionSet, usual_ranges

FEWEST_FOR_DRIFT = 4
MOST_FOR_SLOPE = 200  # Drift is read from at most this many executions, to keep a long set quick.


@dataclass(frozen=True)
class Group:
    """Spans that belong together, before they are measured."""

    spans: tuple[Span, ...]
    representative: Span | None = None
    """One of the spans. Left open, the most typical one is taken."""
    name: str | None = None
    """Left open, the first free one of A, B, C and so on is taken."""
    unusual: bool = False
    exercise_number: int = 1
    leading_measure: str | None = None
    """Left open, or where the recording cannot give it, it is chosen for the whole exercise."""
    sensor: str | None = None
    """Which of the leading joint's two sensors gives the timing."""


def describe_sets(
    motion: Motion, groups: Sequence[Group], *, sensors: Sequence[str] | None = None
) -> tuple[ExecutionSet, ...]:
    """Measure the groups, in their order. Those of one exercise share what leads them.

    That is chosen among `sensors` and their joints.
    """
    spans = [sorted((float(start), float(end)) for start, end in group.spans) for group in groups]
    joints = joint_ranges(motion, [span for own in spans for span in own])
    leads = _leads(motion, groups, joints, list(sensors or motion.sensors))
    taken = {group.name for group in groups if group.name}

    def describe(group: Group, own: Sequence[Span]) -> ExecutionSet:
        taken.add(name := group.name or free_name(taken))
        named = replace(group, spans=tuple(own), name=name)
        return _described(motion, named, leads[group.exercise_number], joints)

    return tuple(map(describe, groups, spans))


def timed_by(motion: Motion, group: ExecutionSet, sensor: str) -> ExecutionSet:
    """The same set with its times and its turn from another sensor. The joints' ranges stay."""
    if sensor == group.sensor:
        return group
    joints = {one.span: one.joint_ranges_deg for one in group.executions}
    own = Group(
        tuple(joints), group.representative.span, group.name, group.unusual, group.exercise_number
    )
    return _described(motion, own, Lead(sensor, group.joint, group.side), joints)


def _described(
    motion: Motion, group: Group, lead: Lead, joints: Mapping[Span, Mapping[str, float]]
) -> ExecutionSet:
    shown = sensor_curves(motion, lead.sensor, group.spans)
    executions, representative = measure(
        shown, group.spans, joints, representative=group.representative, unusual=group.unusual
    )
    has_gravity = motion.sensors[lead.sensor].has_gravity
    return ExecutionSet(
        group.name or "",
        representative,
        executions,
        sensor=lead.sensor,
        summary=_summarise(executions),
        rest_pose=_plain(shown.rest_pose) if has_gravity else None,
        direction=_plain(shown.direction),
        exercise_number=group.exercise_number,
        joint=lead.joint,
        side=lead.side,
    )


def _leads(
    motion: Motion,
    groups: Sequence[Group],
    joints: Mapping[Span, Mapping[str, float]],
    names: Sequence[str],
) -> dict[int, Lead]:
    leads = {}
    for number in {group.exercise_number for group in groups}:
        own = [group for group in groups if group.exercise_number == number]
        spans = sorted(span for group in own for span in group.spans)
        given = next((group for group in own if group.leading_measure), own[0])
        # The mean counts a side that works in only half of the executions.
        ranges = usual_ranges([joints[span] for span in spans], fmean)
        # Gravity alone may show a joint in only some of the sets, and then it cannot lead.
        for group in own:
            shown = usual_ranges([joints[span] for span in group.spans])
            ranges = {joint: size for joint, size in ranges.items() if joint in shown}
        leads[number] = choose_lead(
            motion, spans, names, ranges, measure=given.leading_measure, sensor=given.sensor
        )
    return leads


def free_name(taken: Collection[str]) -> str:
    """The first of A to Z, AA, AB and so on that is not taken."""
    names = ("".join(letters) for n in count(1) for letters in product(ascii_uppercase, repeat=n))
    return next(name for name in names if name not in taken)


def typical(values: Sequence[float | None]) -> float | None:
    """The median of a measure, provided that at least half of the executions have it."""
    known = [value for value in values if value is not None]
    return round(median(known), 3) if 2 * len(known) >= len(values) else None


def _summarise(executions: Sequence[Execution]) -> dict[str, float | None]:
    values = {name: [getattr(one, name) for one in executions] for name in MEASURES}
    moving_s = [one.movement_s for one in executions]
    return {name: typical(values[name]) for name in MEASURES} | {
        "range_drift_pct": _drift_pct(values["range_deg"]),
        "tempo_drift_pct": _drift_pct(moving_s if typical(moving_s) else values["duration_s"]),
    }


def _drift_pct(values: Sequence[float | None]) -> float | None:
    """The change from first to last along a Theil-Sen line, which a few odd ones do not tilt."""
    known = np.array([(place, value) for place, value in enumerate(values) if value is not None])
    if len(known) < max(FEWEST_FOR_DRIFT, len(values) / 2):
        return None
    some = known[:: len(known) // MOST_FOR_SLOPE + 1].T
    apart, change = some[:, :, None] - some[:, None]
    slope, places = median_of(change[apart > 0] / apart[apart > 0]), known[:, 0] - known[0, 0]
    first = median_of(known[:, 1] - slope * places)
    return round(float(100 * slope * places[-1] / first), 1) if first > 0 else None


def _plain(vector: FloatArray) -> tuple[float, ...]:
    return tuple(vector.round(3).tolist())
