"""What the signals say against the sensors: a place that cannot be right, or a large offset."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.joints.angles import has_gyroscopes, joints_of
from physio_motif.measures.joints.centre import centres_between
from physio_motif.movement.filters import moving_mean, resample
from physio_motif.movement.offset import gyroscope_offsets
from physio_motif.movement.remembered import per_recording
from physio_motif.placement import Joint, joints_between, segment_title, side_and_part
from physio_motif.recording import WARNING_MARK, Recording
from physio_motif.results import ExecutionSet

LARGE_OFFSET_DEG_S = 5.0
PLACEMENT = "The signals do not fit where the sensors are said to be worn: "

SHORTEST_S = 3.0  # a shorter recording says too little of where its sensors are
ACTIVITY_HZ, ACTIVITY_POINTS = 25.0, 5
STILL_STEP = 0.02  # m/s² from one point to the next: the noise of a still sensor
CHANCE_SPREAD = 0.2  # of the activity: noise alone gives this much, which says nothing
MISFIT_FLOOR = 0.005  # (m/s²)²: below it, all fits are equally good
TOGETHER_WEIGHT = 4.0  # of the correlation in activity, against the logarithm of the misfit
CLEARLY_BETTER = 1.3  # on that scale, summed over the joints that a swap changes
PLAINLY_RIGHT = 0.15  # in correlation: a swap that loses this much needs no fit
# Two sensors are not on one joint if all three of these hold.
APART_CORRELATION, APART_MISFIT, APART_SHARE = 0.3, 0.08, 0.7


def sensor_notes(recording: Recording, sets: Sequence[ExecutionSet]) -> tuple[str, ...]:
    """What a reader of the sets' ranges should know of the sensors that they come from."""
    return (*_offset_notes(recording, sets), *_gravity_notes(recording)) if sets else ()


def _gravity_notes(recording: Recording) -> tuple[str, ...]:
    joints = [joint for joint in joints_of(recording) if not has_gyroscopes(recording, joint)]
    if not joints:
        return ()
    names = ", ".join(joint.name.replace("_", " ") for joint in joints)
    return (
        f"Without gyroscopes, joint ranges ({names}) are read from gravity alone. They are given "
        "for slow movements only, and leave out any turn about the vertical.",
    )


def _offset_notes(recording: Recording, sets: Sequence[ExecutionSet]) -> tuple[str, ...]:
    used = {group.sensor for group in sets}
    used |= {name for joint in joints_of(recording) for name in joint.sensors}
    names = [name for name, one in recording.sensors.items() if name in used and one.has_gyroscope]
    sizes = dict(zip(names, map(np.linalg.norm, gyroscope_offsets(recording, names)), strict=True))
    large = [f"{name} {size:.0f}°/s" for name, size in sizes.items() if size >= LARGE_OFFSET_DEG_S]
    if not large:
        return ()
    return (
        f"A large gyroscope offset was taken out before measuring: {', '.join(large)}. "
        "A sound gyroscope reads about 0°/s at rest, so have it calibrated.",
    )


def placement_warnings(recording: Recording) -> tuple[str, ...]:
    """A sentence for each pair of sensors that seems swapped, or that shares no joint."""
    joints = joints_of(recording)
    if not joints or recording.duration_s < SHORTEST_S:
        return ()
    worn = recording.placements.items()
    places = {name: at for name, at in worn if recording.sensors[name].has_gravity}
    warnings = []
    for _ in places:
        gains = _gains(recording, places)
        best = max(gains.values(), default=0.0)
        if best < CLEARLY_BETTER:
            break
        # With only thighs and shins, swapped thighs look exactly like swapped shins.
        pairs = [pair for pair, gain in gains.items() if np.isclose(gain, best)][::-1]
        first, *others = (" and ".join(_worn(recording, name) for name in pair) for pair in pairs)
        warnings.append(
            f"{PLACEMENT}{first} seem to be swapped"
            + "".join(f", or else {other}" for other in others)
            + ". Correct their places before you read the joint ranges."
        )
        places = _swapped(places, pairs[0])
    warnings += [
        f"{PLACEMENT}{_worn(recording, joint.proximal)} and {_worn(recording, joint.distal)} do "
        f"not move as if the {joint.name.replace('_', ' ')} joined them. Check their places and "
        "straps before you read its range."
        for joint in joints
        if joint in joints_between(places) and _are_apart(recording, joint)
    ]
    return tuple(warnings)


def with_sensor_warnings(notes: Iterable[str], recording: Recording) -> tuple[str, ...]:
    """An analysis's notes, with the warnings on placement as they are for this recording."""
    kept = (note for note in notes if not note.startswith(WARNING_MARK + PLACEMENT))
    return (*(WARNING_MARK + warning for warning in placement_warnings(recording)), *kept)


def _likely_mix_ups(recording: Recording, places: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Left with right, and the two sensors of one joint, which only gyroscopes tell apart."""
    joints = joints_between(places)
    neighbours = {frozenset(joint.sensors) for joint in joints if has_gyroscopes(recording, joint)}
    for first, second in combinations(places, 2):
        mirrored = side_and_part(places[first])[1] == side_and_part(places[second])[1]
        if mirrored or {first, second} in neighbours:
            yield first, second


def _swapped(places: Mapping[str, str], pair: tuple[str, str]) -> dict[str, str]:
    return {**places, pair[0]: places[pair[1]], pair[1]: places[pair[0]]}


def _gains(recording: Recording, places: Mapping[str, str]) -> dict[tuple[str, str], float]:
    """How much better all joints fit once a likely pair has changed places."""
    now = {frozenset(joint.sensors): joint for joint in joints_between(places)}
    gains, to_fit = {}, []
    for pair in _likely_mix_ups(recording, places):
        then = {frozenset(joint.sensors): joint for joint in joints_between(_swapped(places, pair))}
        signed = [(1, then[key]) for key in then if key not in now]
        signed += [(-1, now[key]) for key in now if key not in then]
        together = sum(sign * _together(recording, joint) for sign, joint in signed)
        gains[pair] = TOGETHER_WEIGHT * together
        if together >= -PLAINLY_RIGHT and all(has_gyroscopes(recording, j) for _, j in signed):
            to_fit += [(pair, sign, joint) for sign, joint in signed]
    centres = centres_between(recording, [joint.sensors for _, _, joint in to_fit])
    for (pair, sign, _), centre in zip(to_fit, centres, strict=True):
        gains[pair] -= sign * np.log(centre.misfit + MISFIT_FLOOR)
    return gains


def _are_apart(recording: Recording, joint: Joint) -> bool:
    if _together(recording, joint) >= APART_CORRELATION or not has_gyroscopes(recording, joint):
        return False
    (centre,) = centres_between(recording, [joint.sensors])
    return centre.misfit > max(APART_MISFIT, APART_SHARE * centre.acceleration)


def _together(recording: Recording, joint: Joint) -> float:
    """The correlation between the two sensors' activity. Neighbours stir at the same moments."""
    return float(_activity(recording, joint.proximal) @ _activity(recording, joint.distal))


@per_recording
def _activity(recording: Recording, name: str) -> FloatArray:
    """How much the sensor stirs over time, on a log scale, centred and of length 1 at most."""
    rate_hz = recording.rate_hz
    acc = resample(recording.sensors[name].acc, rate_hz, min(rate_hz, ACTIVITY_HZ))
    steps = np.sqrt(np.square(np.diff(acc, axis=0, prepend=acc[:1])) @ np.ones(3))
    activity = np.log(moving_mean(steps, ACTIVITY_POINTS) + STILL_STEP)
    activity -= activity.mean()
    return activity / np.sqrt(activity @ activity + len(activity) * CHANCE_SPREAD**2)


def _worn(recording: Recording, name: str) -> str:
    """A sensor's name, with its place unless the name is that already."""
    place = recording.placements[name]
    return name if name == place else f"{name} ({segment_title(place, name)})"
