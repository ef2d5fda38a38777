"""A joint's angle outside the executions too, for pictures of a whole recording."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.joints.angles import AT_ONCE, POINTS, joint_curves, joint_poses
from physio_motif.measures.joints.centre import centres_between
from physio_motif.measures.joints.rotations import main_axis, mean_rotation, rotation_vectors
from physio_motif.measures.poses import angle_between, unit
from physio_motif.placement import Joint
from physio_motif.recording import Recording

STRETCH_S = 4.0


def joint_trace(
    recording: Recording, joint: Joint, spans: Sequence[Span], times_s: FloatArray
) -> FloatArray:
    """The angle at `times_s` from the pose that the executions in `spans` usually start from.

    Both sensors need a gyroscope.
    """
    some = spans[:: len(spans) // AT_ONCE + 1]
    (poses,) = joint_poses(recording, [joint], some)
    lowest = joint_curves(recording, [joint], some)[joint.name].argmin(axis=1)
    rest = mean_rotation(poses[np.arange(len(some)), lowest][None])[0]
    turns = rotation_vectors(poses @ rest.T).reshape(1, -1, 3)
    axis = main_axis(turns)[0]
    long_axis = centres_between(recording, [joint.sensors])[0].long_axis

    if not len(times_s):
        return times_s
    starts_s = np.unique(times_s // STRETCH_S) * STRETCH_S
    ends_s = np.minimum(starts_s + STRETCH_S, recording.duration_s)
    stretches, angles = list(zip(starts_s, ends_s, strict=True)), []
    for first in range(0, len(stretches), AT_ONCE):
        (poses,) = joint_poses(recording, [joint], stretches[first : first + AT_ONCE])
        if joint.in_the_arm:
            directions = (poses @ long_axis).reshape(-1, 3).T
            angles.append(angle_between(directions, unit(rest @ long_axis)[:, None]))
        else:
            angles.append(np.abs(rotation_vectors(poses @ rest.T) @ axis).ravel())
    moments_s = np.linspace(starts_s, ends_s, POINTS, axis=1).ravel()
    return np.interp(times_s, moments_s, np.concatenate(angles))
