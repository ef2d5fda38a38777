"""A joint's angle outside the executions too, for pictures of a whole recording."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.joints.angles import AT_ONCE, joint_curves, joint_rotations, moments_of
from physio_motif.measures.joints.centre import centres_between
from physio_motif.motion import Motion
from physio_motif.motion.vectors import angle_deg, main_axis, nearest_rotations, rotation_vectors
from physio_motif.placement import Joint

STRETCH_S = 4.0


def joint_trace(
    motion: Motion, joint: Joint, spans: Sequence[Span], times_s: FloatArray
) -> FloatArray:
    """The angle at `times_s` from the pose that the executions in `spans` usually start from.

    Both sensors need a gyroscope.
    """
    some = spans[:: len(spans) // AT_ONCE + 1]
    (rotations,) = joint_rotations(motion, [joint], some)
    lowest = joint_curves(motion, [joint], some)[joint.name].argmin(axis=1)
    rest = nearest_rotations(rotations[np.arange(len(some)), lowest].sum(axis=0))
    axis = main_axis(rotation_vectors(rotations @ rest.T).reshape(-1, 3))
    long_axis = centres_between(motion, [joint.sensors])[0].long_axis

    if not len(times_s):
        return times_s
    starts_s = np.unique(times_s // STRETCH_S) * STRETCH_S
    ends_s = np.minimum(starts_s + STRETCH_S, motion.duration_s)
    stretches, angles = list(zip(starts_s, ends_s, strict=True)), []
    for first in range(0, len(stretches), AT_ONCE):
        (rotations,) = joint_rotations(motion, [joint], stretches[first : first + AT_ONCE])
        if joint.in_the_arm:
            angles.append(angle_deg(rotations @ long_axis, rest @ long_axis))
        else:
            angles.append(np.abs(rotation_vectors(rotations @ rest.T) @ axis))
    return np.interp(times_s, moments_of(motion, stretches).ravel(), np.vstack(angles).ravel())
