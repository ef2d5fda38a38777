"""A joint's angle through each execution.

The angle depends on the recording and the execution's bounds alone, so it stays the same when the
execution moves to another set.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.joints.centre import centres_between, relative_rotations
from physio_motif.measures.joints.gravity import angle_from_tilts
from physio_motif.measures.joints.segments import joined, segment_motion
from physio_motif.measures.sensor_curves import fine_frames
from physio_motif.measures.turning import tilts_of
from physio_motif.motion import Motion
from physio_motif.motion.frames import Frames
from physio_motif.motion.resampling import in_each_row, stretch
from physio_motif.motion.vectors import angle_deg, main_axis, nearest_rotations, rotation_vectors
from physio_motif.placement import Joint

POINTS = 64  # A joint's curve through an execution has this many points.
AT_ONCE = 96  # Working on this many curves at a time keeps the arrays in the processor's cache.


def joint_ranges(motion: Motion, spans: Sequence[Span]) -> dict[Span, dict[str, float]]:
    """For each span, the range of every joint that can be measured in it."""
    ranges: dict[Span, dict[str, float]] = {span: {} for span in spans}
    joints = motion.joints
    size = AT_ONCE // max(1, len(joints))
    for first in range(0, len(spans) if joints else 0, size):
        some = spans[first : first + size]
        for name, curves in joint_curves(motion, joints, some).items():
            for span, range_deg in zip(some, np.ptp(curves, axis=1).tolist(), strict=True):
                if np.isfinite(range_deg):
                    ranges[span][name] = round(range_deg, 1)
    return ranges


def joint_curves(
    motion: Motion, joints: Sequence[Joint], spans: Sequence[Span]
) -> dict[str, FloatArray]:
    """Each joint's angle from the starting pose, as (spans, POINTS). A row may be unknown: NaN."""
    angles = {}
    if turning := [joint for joint in joints if motion.has_gyroscopes(joint.sensors)]:
        centres = centres_between(motion, [joint.sensors for joint in turning])
        rotations = joint_rotations(motion, turning, spans)
        rows = _about_main_axis(rotations.reshape(-1, POINTS, 3, 3)).reshape(rotations.shape[:3])
        for joint, centre, own, bend in zip(turning, centres, rotations, rows, strict=True):
            angles[joint] = _swing(own @ centre.long_axis) if joint.in_the_arm else bend
    if tilting := [joint for joint in joints if joint not in angles]:
        frames = fine_frames(motion, spans)
        tilts = cache(lambda name: tilts_of(motion.sensors[name].acc, frames))
        for joint in tilting:
            fine = angle_from_tilts(motion, joint.sensors, frames, *map(tilts, joint.sensors))
            known = ~np.isnan(fine[:, :1])
            rows = stretch(np.where(known, fine, 0), 0, frames.last - frames.first, POINTS)
            angles[joint] = np.where(known, rows, np.nan)
    return {joint.name: _from_the_start(angles[joint]) for joint in joints}


def joint_rotations(motion: Motion, joints: Sequence[Joint], spans: Sequence[Span]) -> FloatArray:
    """The `relative_rotations` in the spans, as (joints, spans, POINTS, 3, 3)."""
    pairs = [joint.sensors for joint in joints]
    times_s = moments_of(motion, spans)
    segment = cache(lambda name: segment_motion(motion, name, times_s))
    proximal, distal = (joined([segment(pair[end]) for pair in pairs]) for end in (0, 1))
    rotations = relative_rotations(centres_between(motion, pairs), proximal, distal)
    return rotations.reshape(len(joints), len(spans), POINTS, 3, 3)


def moments_of(motion: Motion, spans: Sequence[Span]) -> FloatArray:
    """The times of the points of each span's curve."""
    return Frames(motion, spans, POINTS - 1).times_s


def _about_main_axis(rotations: FloatArray) -> FloatArray:
    """The rotation about the one axis on which there is most of it."""
    from_mean = (
        rotations.reshape(len(rotations), -1, 3) @ nearest_rotations(rotations.sum(axis=1)).mT
    )
    turns = rotation_vectors(from_mean.reshape(rotations.shape))
    return np.einsum("rci,ri->rc", turns, main_axis(turns))


def _swing(directions: FloatArray) -> FloatArray:
    """How far the segment's long axis swings. Its twist, as in pronation, does not count."""
    angles = angle_deg(directions, directions[:, :1])
    for _ in range(2):  # Go to the far end of the swing, and then back to the near one.
        angles = angle_deg(directions, in_each_row(directions, angles.argmax(axis=1)[:, None]))
    return angles


def _from_the_start(angles: FloatArray) -> FloatArray:
    """Signed to rise from the end of its range at which the execution starts and ends."""
    middle = (angles.min(axis=1) + angles.max(axis=1)) / 2
    rising = angles * np.where(angles[:, 0] + angles[:, -1] <= 2 * middle, 1, -1)[:, None]
    return rising - rising.min(axis=1, keepdims=True)
