"""Angle curves and ranges from a sensor's poses."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.measures.frames import Frames, read
from physio_motif.measures.phases import Phases, find_phases
from physio_motif.measures.poses import angle_between

SAME_POSE = 0.05  # of the range: poses that are nearer to each other count as one rest pose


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


def rotation(poses: FloatArray, frames: Frames) -> Angles:
    """The angle through which the sensor has turned from its rest pose, about any axis."""
    height, top = heights(poses, frames)
    return between_extremes(poses, height, top, find_phases(height, frames), frames)


def heights(poses: FloatArray, frames: Frames) -> tuple[FloatArray, IntArray]:
    """How near each pose is to the one farthest from the start, and the column of that top."""
    nearness = np.einsum("irc,ir->rc", poses[:, :, frames.inside], poses[:, :, frames.first])
    top = frames.first + nearness.argmin(axis=1)[:, None]
    return -angle_between(poses, at_column(poses, top)), top


def between_extremes(
    poses: FloatArray,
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
    floor = np.minimum(read(height, phases.leaves), after.min(axis=1, keepdims=True))
    before = np.where((columns >= since) & (columns <= until), height, np.inf)
    another_movement = phases.found & (before.min(axis=1, keepdims=True) < (1 + same_pose) * floor)
    rest = np.where(another_movement, np.abs(before - floor), before).argmin(axis=1)[:, None]
    curves = angle_between(poses, at_column(poses, rest))
    up_deg = curves[:, frames.inside].max(axis=1, keepdims=True)
    # Drift adds to one way what it takes from the other, so their mean is free of it.
    back = (columns > top) & (columns <= np.maximum(phases.returns + 1, frames.last))
    down_deg = -np.where(back, height, np.inf).min(axis=1, keepdims=True)
    alike = np.abs(down_deg - up_deg) < same_pose * up_deg
    return Angles(curves, np.where(alike, (up_deg + down_deg) / 2, up_deg), phases)


def at_column(rows: FloatArray, column: IntArray) -> FloatArray:
    return rows[..., np.arange(len(column))[:, None], column]
