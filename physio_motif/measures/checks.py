"""What the signals say against the sensors: a place that cannot be right, or a large offset."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.joints.centre import centres_between
from physio_motif.motion import Motion, remembered
from physio_motif.motion.filters import moving_mean
from physio_motif.motion.resampling import resample
from physio_motif.motion.vectors import length
from physio_motif.placement import Joint, joints_between, segment_title, side_and_part
from physio_motif.recording import WARNING_MARK
from physio_motif.results import ExecutionSet

LARGE_OFFSET_DEG_S = 5.0
PLACEMENT = "The signals do not fit where the sensors are said to be worn: "

SHORTEST_S = 3.0  # A shorter recording says too little of where its sensors are.
ACTIVITY_HZ, ACTIVITY_POINTS = 25.0, 5
STILL_STEP = 0.02  # Noise alone changes a still sensor by this many m/s² from point to point.
CHANCE_SPREAD = 0.2  # Noise alone spreads the activity by this much, which says nothing.
MISFIT_FLOOR = 0.005  # Below this misfit, in (m/s²)², all fits are equally good.
# A swap gains the fall in the logarithm of its joints' misfits, and the rise in the correlation of
# their activity times this weight.
TOGETHER_WEIGHT = 4.0
CLEARLY_BETTER = 1.3  # A swap that gains this much is reported.
PLAINLY_RIGHT = 0.15  # A swap that loses this much correlation is not worth fitting.
# Two sensors are not on one joint if all three of these hold.
APART_CORRELATION, APART_MISFIT, APART_SHARE = 0.3, 0.08, 0.7


def sensor_notes(motion: Motion, sets: Sequence[ExecutionSet]) -> tuple[str, ...]:
    """What a reader of the sets' ranges should know of the sensors that they come from."""
    return (*_offset_notes(motion, sets), *_gravity_notes(motion)) if sets else ()


def _gravity_notes(motion: Motion) -> tuple[str, ...]:
    joints = [joint for joint in motion.joints if not motion.has_gyroscopes(joint.sensors)]
    if not joints:
        return ()
    names = ", ".join(joint.name.replace("_", " ") for joint in joints)
    return (
        f"Without gyroscopes, joint ranges ({names}) are read from gravity alone. They are given "
        "for slow movements only, and leave out any turn about the vertical.",
    )


def _offset_notes(motion: Motion, sets: Sequence[ExecutionSet]) -> tuple[str, ...]:
    used = {group.sensor for group in sets}
    used |= {name for joint in motion.joints for name in joint.sensors}
    names = [name for name, one in motion.sensors.items() if name in used and one.has_gyroscope]
    sizes = {name: length(motion.offset_deg_s(name)) for name in names}
    large = [f"{name} {size:.0f}°/s" for name, size in sizes.items() if size >= LARGE_OFFSET_DEG_S]
    if not large:
        return ()
    return (
        f"A large gyroscope offset was taken out before measuring: {', '.join(large)}. "
        "A sound gyroscope reads about 0°/s at rest, so have it calibrated.",
    )


def placement_warnings(motion: Motion) -> tuple[str, ...]:
    """A sentence for each pair of sensors that seems swapped, or that shares no joint."""
    joints = motion.joints
    if not joints or motion.duration_s < SHORTEST_S:
        return ()
    worn = motion.placements.items()
    places = {name: at for name, at in worn if motion.sensors[name].has_gravity}
    warnings = []
    for _ in places:
        gains = _gains(motion, places)
        best = max(gains.values(), default=0.0)
        if best < CLEARLY_BETTER:
            break
        # With only thighs and shins, swapped thighs look exactly like swapped shins.
        pairs = [pair for pair, gain in gains.items() if np.isclose(gain, best)][::-1]
        first, *others = (" and ".join(_worn(motion, name) for name in pair) for pair in pairs)
        warnings.append(
            f"{PLACEMENT}{first} seem to be swapped"
            + "".join(f", or else {other}" for other in others)
            + ". Correct their places before you read the joint ranges."
        )
        places = _swapped(places, pairs[0])
    warnings += [
        f"{PLACEMENT}{_worn(motion, joint.proximal)} and {_worn(motion, joint.distal)} do "
        f"not move as if the {joint.name.replace('_', ' ')} joined them. Check their places and "
        "straps before you read its range."
        for joint in joints
        if joint in joints_between(places) and _are_apart(motion, joint)
    ]
    return tuple(warnings)


def with_sensor_warnings(notes: Iterable[str], motion: Motion) -> tuple[str, ...]:
    """An analysis's notes, with the warnings on placement as they are for this recording."""
    kept = (note for note in notes if not note.startswith(WARNING_MARK + PLACEMENT))
    return (*(WARNING_MARK + warning for warning in placement_warnings(motion)), *kept)


def _likely_mix_ups(motion: Motion, places: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Left with right, and the two sensors of one joint, which only gyroscopes tell apart."""
    joints = joints_between(places)
    neighbours = {
        frozenset(joint.sensors) for joint in joints if motion.has_gyroscopes(joint.sensors)
    }
    for first, second in combinations(places, 2):
        mirrored = side_and_part(places[first])[1] == side_and_part(places[second])[1]
        if mirrored or {first, second} in neighbours:
            yield first, second


def _swapped(places: Mapping[str, str], pair: tuple[str, str]) -> dict[str, str]:
    return {**places, pair[0]: places[pair[1]], pair[1]: places[pair[0]]}


def _gains(motion: Motion, places: Mapping[str, str]) -> dict[tuple[str, str], float]:
    """How much better all joints fit once a likely pair has changed places."""
    now = {frozenset(joint.sensors): joint for joint in joints_between(places)}
    gains, to_fit = {}, []
    for pair in _likely_mix_ups(motion, places):
        then = {frozenset(joint.sensors): joint for joint in joints_between(_swapped(places, pair))}
        signed = [(1, then[key]) for key in then if key not in now]
        signed += [(-1, now[key]) for key in now if key not in then]
        together = sum(sign * _together(motion, joint) for sign, joint in signed)
        gains[pair] = TOGETHER_WEIGHT * together
        if together >= -PLAINLY_RIGHT and all(motion.has_gyroscopes(j.sensors) for _, j in signed):
            to_fit += [(pair, sign, joint) for sign, joint in signed]
    centres = centres_between(motion, [joint.sensors for _, _, joint in to_fit])
    for (pair, sign, _), centre in zip(to_fit, centres, strict=True):
        gains[pair] -= sign * np.log(centre.misfit + MISFIT_FLOOR)
    return gains


def _are_apart(motion: Motion, joint: Joint) -> bool:
    if _together(motion, joint) >= APART_CORRELATION or not motion.has_gyroscopes(joint.sensors):
        return False
    (centre,) = centres_between(motion, [joint.sensors])
    return centre.misfit > max(APART_MISFIT, APART_SHARE * centre.acceleration)


def _together(motion: Motion, joint: Joint) -> float:
    """The correlation between the two sensors' activity. Neighbours stir at the same moments."""
    return float(_activity(motion, joint.proximal) @ _activity(motion, joint.distal))


@remembered
def _activity(motion: Motion, name: str) -> FloatArray:
    """How much the sensor stirs over time, on a log scale, centred and of length 1 at most."""
    rate_hz = motion.rate_hz
    acc = resample(motion.sensors[name].acc, rate_hz, min(rate_hz, ACTIVITY_HZ))
    steps = length(np.diff(acc, axis=0, prepend=acc[:1]))
    activity = np.log(moving_mean(steps, ACTIVITY_POINTS) + STILL_STEP)
    activity -= activity.mean()
    return activity / np.sqrt(activity @ activity + len(activity) * CHANCE_SPREAD**2)


def _worn(motion: Motion, name: str) -> str:
    """A sensor's name, with its place unless the name is that already."""
    place = motion.placements[name]
    return name if name == place else f"{name} ({segment_title(place, name)})"
