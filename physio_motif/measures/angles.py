"""Angle curves and ranges from a sensor's orientations.

An orientation is a unit vector: a quaternion, or without a gyroscope the direction of gravity.
"""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.measures.phases import Phases, find_phases
from physio_motif.motion.frames import Frames
from physio_motif.motion.resampling import in_each_row
from physio_motif.motion.vectors import angle_deg, dot

SAME_POSE = 0.05  # Two poses within this share of the range count as the same rest pose.


@dataclass(frozen=True)
class Angles:
    """One row per execution."""

    curves_deg: FloatArray
    range_deg: FloatArray
    phases: Phases
    doubt_deg: float = 0.0
    """How far the limb's own acceleration may have put the range off."""
    timed: bool = True
    """False where that acceleration hides the ends of the ramps, so that only the range holds."""


def rotation(orientations: FloatArray, frames: Frames) -> Angles:
    """The angle through which the sensor has turned from its rest pose, about any axis."""
    height, top = heights(orientations, frames)
    return between_extremes(orientations, height, top, find_phases(height, frames), frames)


def heights(orientations: FloatArray, frames: Frames) -> tuple[FloatArray, IntArray]:
    """How near each column is to the top, which is farthest from the start, and where that is."""
    nearness = dot(orientations[:, frames.inside], orientations[:, frames.first, None])
    top = frames.first + nearness.argmin(axis=1)[:, None]
    return -angles_from(orientations, top), top


def between_extremes(
    orientations: FloatArray,
    height: FloatArray,
    top: IntArray,
    phases: Phases,
    frames: Frames,
    same_pose: float = SAME_POSE,
) -> Angles:
    """The rest pose is the one farthest from the top, and before it in a whole execution.

    Bounds may hold the end of some other movement. So a pose does not count if it is clearly lower
    than both the start of the way up and all that follows the top.
    """
    columns = frames.columns
    since = np.minimum(phases.leaves - 1, frames.first)
    until = np.where(phases.found, top, frames.last)
    after = np.where((columns > top) & (columns <= frames.last), height, np.inf)
    floor = np.minimum(in_each_row(height, phases.leaves), after.min(axis=1, keepdims=True))
    before = np.where((columns >= since) & (columns <= until), height, np.inf)
    another_movement = phases.found & (before.min(axis=1, keepdims=True) < (1 + same_pose) * floor)
    rest = np.where(another_movement, np.abs(before - floor), before).argmin(axis=1)[:, None]
    curves = angles_from(orientations, rest)
    up_deg = curves[:, frames.inside].max(axis=1, keepdims=True)
    # Drift adds to one way what it takes from the other, so their mean is free of it.
    back = (columns > top) & (columns <= np.maximum(phases.returns + 1, frames.last))
    down_deg = -np.where(back, height, np.inf).min(axis=1, keepdims=True)
    alike = np.abs(down_deg - up_deg) < same_pose * up_deg
    return Angles(curves, np.where(alike, (up_deg + down_deg) / 2, up_deg), phases)


def angles_from(orientations: FloatArray, column: IntArray) -> FloatArray:
    """The degrees from each row's orientation in its own column, up to 360 for quaternions."""
    return angle_deg(orientations, in_each_row(orientations, column)) * (
        2 if orientations.shape[-1] == 4 else 1
    )
