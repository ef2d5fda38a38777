"""A joint's angle through each execution.

The angle depends on the recording and the execution's bounds alone, so it stays the same when the
execution moves to another set.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.frames import Frames
from physio_motif.measures.joints.centre import centre_between, relative_poses
from physio_motif.measures.joints.gravity import angle_from_tilts
from physio_motif.measures.joints.rotations import main_axis, mean_rotation, rotation_vectors
from physio_motif.measures.joints.segments import follow_segment
from physio_motif.measures.poses import angle_between
from physio_motif.measures.turning import follow_tilts
from physio_motif.placement import Joint, joints_between
from physio_motif.recording import Recording

POINTS = 64  # per execution
AT_ONCE = 256  # executions, which bounds the memory


def joints_of(recording: Recording) -> list[Joint]:
    """The joints that the recording's sensors span. Both sensors must feel gravity."""
    places = recording.placements.items()
    return joints_between({name: at for name, at in places if recording.sensors[name].has_gravity})


def has_gyroscopes(recording: Recording, joint: Joint) -> bool:
    return all(recording.sensors[name].has_gyroscope for name in (joint.proximal, joint.distal))


def joint_ranges(recording: Recording, spans: Sequence[Span]) -> dict[Span, dict[str, float]]:
    """For each span, the range of every joint that can be measured in it."""
    ranges: dict[Span, dict[str, float]] = {span: {} for span in spans}
    joints = joints_of(recording)
    for first in range(0, len(spans) if joints else 0, AT_ONCE):
        some = spans[first : first + AT_ONCE]
        for name, curves in joint_curves(recording, joints, some).items():
            for span, range_deg in zip(some, np.ptp(curves, axis=1).tolist(), strict=True):
                if np.isfinite(range_deg):
                    ranges[span][name] = round(range_deg, 1)
    return ranges


def joint_curves(
    recording: Recording, joints: Sequence[Joint], spans: Sequence[Span]
) -> dict[str, FloatArray]:
    """Each joint's angle from the starting pose, as (spans, POINTS). A row may be unknown: NaN."""
    segment = cache(partial(follow_segment, recording, times_s=moments_of(spans)))
    frames = cache(lambda: Frames(recording, spans))
    tilts = cache(lambda name: follow_tilts(recording.sensors[name].acc, frames()))
    curves, shares = {}, np.linspace(0, 1, POINTS)
    for joint in joints:
        pair = (joint.proximal, joint.distal)
        if has_gyroscopes(recording, joint):
            centre = centre_between(recording, pair)
            poses = relative_poses(centre, *map(segment, pair))
            in_the_arm = joint.in_the_arm
            angles = _swing(poses @ centre.long_axis) if in_the_arm else _about_main_axis(poses)
        else:
            angles = angle_from_tilts(recording, pair, frames(), *map(tilts, pair))
            angles = np.array([np.interp(shares, np.linspace(0, 1, len(x)), x) for x in angles])
        curves[joint.name] = _from_the_start(angles)
    return curves


def joint_poses(recording: Recording, joint: Joint, spans: Sequence[Span]) -> FloatArray:
    """(spans, POINTS, 3, 3) rotations from the distal sensor's axes to the proximal one's."""
    pair = (joint.proximal, joint.distal)
    segments = (follow_segment(recording, name, moments_of(spans)) for name in pair)
    return relative_poses(centre_between(recording, pair), *segments)


def moments_of(spans: Sequence[Span]) -> FloatArray:
    starts, ends = np.array(spans, float).T
    return np.linspace(starts, ends, POINTS, axis=1)


def _about_main_axis(poses: FloatArray) -> FloatArray:
    """The rotation about the one axis on which there is most of it."""
    turns = rotation_vectors(poses @ mean_rotation(poses).transpose(0, 2, 1)[:, None])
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
