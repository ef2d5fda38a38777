"""A joint's angle through each execution.

The angle depends on the recording and the execution's bounds alone, so it stays the same when the
execution moves to another set.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.joints.centre import Centre, fit_centre, relative_poses
from physio_motif.measures.joints.segments import follow_segment, moving_windows
from physio_motif.measures.poses import angle_between
from physio_motif.movement.remembered import per_recording
from physio_motif.placement import Joint, joints_between, side_and_part
from physio_motif.recording import Recording

POINTS = 64  # per execution
AT_ONCE = 256  # executions, which bounds the memory
ARM_JOINTS = ("shoulder", "elbow")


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
    starts, ends = np.array(spans, float).T
    times_s = np.linspace(starts, ends, POINTS, axis=1)
    segment = cache(partial(follow_segment, recording, times_s=times_s))
    curves = {}
    for joint in joints:
        if not has_gyroscopes(recording, joint):
            continue
        centre = centre_between(recording, (joint.proximal, joint.distal))
        poses = relative_poses(centre, segment(joint.proximal), segment(joint.distal))
        if side_and_part(joint.name)[1] in ARM_JOINTS:
            angles = _swing(poses @ centre.long_axis)
        else:
            angles = _about_main_axis(poses)
        curves[joint.name] = _from_the_start(angles)
    return curves


@per_recording
def centre_between(recording: Recording, pair: tuple[str, str]) -> Centre:
    """The fit of a joint between two sensors with gyroscopes, the proximal one first."""
    return fit_centre(*(moving_windows(recording, name) for name in pair))


def _about_main_axis(poses: FloatArray) -> FloatArray:
    """The rotation about the one axis on which there is most of it."""
    left, _, right = np.linalg.svd(poses.sum(axis=1))
    left[:, :, 2] *= np.linalg.det(left @ right)[:, None]
    turns = poses @ (left @ right).transpose(0, 2, 1)[:, None]
    axes = turns[..., [2, 0, 1], [1, 2, 0]] - turns[..., [1, 2, 0], [2, 0, 1]]
    sines = np.linalg.norm(axes, axis=2).clip(1e-12)
    vectors = axes * (np.arctan2(sines, np.einsum("rcii->rc", turns) - 1) / sines)[..., None]
    vectors -= vectors.mean(axis=1, keepdims=True)
    main = np.linalg.eigh(vectors.transpose(0, 2, 1) @ vectors)[1][:, :, -1:]
    return np.degrees(vectors @ main)[..., 0]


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
