"""A joint's angle through each execution.

The angle depends on the recording and the execution's bounds alone, so it stays the same when the
execution moves to another set.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.frames import Frames
from physio_motif.measures.joints.centre import centres_between, relative_poses
from physio_motif.measures.joints.gravity import angle_from_tilts
from physio_motif.measures.joints.rotations import main_axis, mean_rotation, rotation_vectors
from physio_motif.measures.joints.segments import follow_segments, joined
from physio_motif.measures.poses import angle_between
from physio_motif.measures.turning import follow_tilts
from physio_motif.placement import Joint, joints_between
from physio_motif.recording import Recording

POINTS = 64  # per execution
AT_ONCE = 96  # executions times joints, which keeps the arrays in the processor's cache


def joints_of(recording: Recording) -> list[Joint]:
    """The joints that the recording's sensors span. Both sensors must feel gravity."""
    places = recording.placements.items()
    return joints_between({name: at for name, at in places if recording.sensors[name].has_gravity})


def has_gyroscopes(recording: Recording, joint: Joint) -> bool:
    return all(recording.sensors[name].has_gyroscope for name in joint.sensors)


def joint_ranges(recording: Recording, spans: Sequence[Span]) -> dict[Span, dict[str, float]]:
    """For each span, the range of every joint that can be measured in it."""
    ranges: dict[Span, dict[str, float]] = {span: {} for span in spans}
    joints = joints_of(recording)
    size = AT_ONCE // max(1, len(joints))
    for first in range(0, len(spans) if joints else 0, size):
        some = spans[first : first + size]
        for name, curves in joint_curves(recording, joints, some).items():
            for span, range_deg in zip(some, np.ptp(curves, axis=1).tolist(), strict=True):
                if np.isfinite(range_deg):
                    ranges[span][name] = round(range_deg, 1)
    return ranges


def joint_curves(
    recording: Recording, joints: Sequence[Joint], spans: Sequence[Span]
) -> dict[str, FloatArray]:
    """Each joint's angle from the starting pose, as (spans, POINTS). A row may be unknown: NaN."""
    angles = {}
    if turning := [joint for joint in joints if has_gyroscopes(recording, joint)]:
        centres = centres_between(recording, [joint.sensors for joint in turning])
        poses = joint_poses(recording, turning, spans)
        rows = _about_main_axis(poses.reshape(-1, POINTS, 3, 3)).reshape(poses.shape[:3])
        for joint, centre, own, bend in zip(turning, centres, poses, rows, strict=True):
            angles[joint] = _swing(own @ centre.long_axis) if joint.in_the_arm else bend
    if tilting := [joint for joint in joints if joint not in angles]:
        frames, shares = Frames(recording, spans), np.linspace(0, 1, POINTS)
        tilts = cache(lambda name: follow_tilts(recording.sensors[name].acc, frames))
        for joint in tilting:
            rows = angle_from_tilts(recording, joint.sensors, frames, *map(tilts, joint.sensors))
            angles[joint] = np.array(
                [np.interp(shares, np.linspace(0, 1, len(x)), x) for x in rows]
            )
    return {joint.name: _from_the_start(angles[joint]) for joint in joints}


def joint_poses(recording: Recording, joints: Sequence[Joint], spans: Sequence[Span]) -> FloatArray:
    """The `relative_poses` in the spans, as (joints, spans, POINTS, 3, 3)."""
    pairs = [joint.sensors for joint in joints]
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    motions = dict(zip(names, follow_segments(recording, names, moments_of(spans)), strict=True))
    proximal, distal = (joined([motions[pair[end]] for pair in pairs]) for end in (0, 1))
    poses = relative_poses(centres_between(recording, pairs), proximal, distal)
    return poses.reshape(len(joints), len(spans), POINTS, 3, 3)


def moments_of(spans: Sequence[Span]) -> FloatArray:
    starts, ends = np.array(spans, float).T
    return np.linspace(starts, ends, POINTS, axis=1)


def _about_main_axis(poses: FloatArray) -> FloatArray:
    """The rotation about the one axis on which there is most of it."""
    from_mean = poses.reshape(len(poses), -1, 3) @ mean_rotation(poses).mT
    turns = rotation_vectors(from_mean.reshape(poses.shape))
    return np.einsum("rci,ri->rc", turns, main_axis(turns))


def _swing(directions: FloatArray) -> FloatArray:
    """How far the segment's long axis swings. Its twist, as in pronation, does not count."""
    directions, rows = directions.transpose(2, 0, 1), np.arange(len(directions))
    angles = angle_between(directions, directions[:, :, :1])
    for _ in range(2):  # to the far end of the swing, and back to the near one
        angles = angle_between(directions, directions[:, rows, angles.argmax(axis=1), None])
    return angles


def _from_the_start(angles: FloatArray) -> FloatArray:
    """Signed to rise from the end of its range at which the execution starts and ends."""
    middle = (angles.min(axis=1) + angles.max(axis=1)) / 2
    rising = angles * np.where(angles[:, 0] + angles[:, -1] <= 2 * middle, 1, -1)[:, None]
    return rising - rising.min(axis=1, keepdims=True)
