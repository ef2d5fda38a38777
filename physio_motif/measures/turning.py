"""The tilt between a movement's turning points, and whether an accelerometer can show it.

Braking tilts the acceleration beyond the turning point. In an unhurried movement it does so by
about as much as a mean over half a second takes off, so the two cancel.
"""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.motion.frames import Frames
from physio_motif.motion.vectors import centres, dot, length, unit
from physio_motif.recording import GRAVITY

TURNING_S = 0.55
BRIEFER_S = 0.3  # A second mean over this time shows how much the result hangs on the time.
NO_PUSH, SHARP_S = 0.3, 0.1  # Under this push in m/s² nothing brakes, and this brief mean will do.
# Past any of these limits, the tilt is mostly more than 5° from the gyroscope's range.
SHORTEST_S = 1.8
HARDEST_PUSH = 0.46 * GRAVITY
MOST_TAKEN_OFF_DEG = 8.5
# A turn about the vertical takes the tilt out of its plane. The larger of these limits counts.
OFF_PLANE_SHARE, OFF_PLANE_DEG = 0.17, 2.5


@dataclass(frozen=True)
class Tilts:
    """One sensor's tilt, with one row per execution."""

    ups: FloatArray
    """(rows, columns, 3): the direction of gravity."""
    angles_deg: FloatArray
    """(rows, columns): the same as an angle about the axis."""
    axes: FloatArray
    """(rows, 3): the level axis about which the sensor tilts most."""
    shown: BoolArray
    """(rows,): False where gravity does not show the turning points."""


def tilts_of(acc: FloatArray, frames: Frames) -> Tilts:
    """The tilts from a sensor's (samples, 3) acceleration."""
    brief = frames.mean(acc, BRIEFER_S)
    push_sizes = pushes(brief, frames)
    ups = unit(frames.mean(acc, np.where(push_sizes < NO_PUSH, SHARP_S, TURNING_S)[:, None]))

    middle = unit(centres(ups[:, frames.inside]))
    aside = (ups - middle * (ups @ middle.mT))[:, frames.inside]
    variances, directions = np.linalg.eigh(aside.mT @ aside / aside.shape[1])
    forwards = directions[:, None, :, -1]
    slow_deg, brief_deg = (
        np.degrees(np.arctan2(dot(values, forwards), dot(values, middle)))
        for values in (ups, brief)
    )
    slow_range, brief_range = (np.ptp(x[:, frames.inside], axis=1) for x in (slow_deg, brief_deg))
    off_plane_deg, in_plane_deg = np.degrees(np.sqrt(variances[:, 1:].clip(0))).T
    shown = (
        (frames.duration_s[:, 0] >= SHORTEST_S)
        & (push_sizes <= HARDEST_PUSH)
        & (brief_range - slow_range <= MOST_TAKEN_OFF_DEG)
        & (off_plane_deg <= np.maximum(OFF_PLANE_SHARE * in_plane_deg, OFF_PLANE_DEG))
    )
    return Tilts(ups, slow_deg, np.cross(middle, forwards)[:, 0], shown)


def pushes(acc: FloatArray, frames: Frames) -> FloatArray:
    """How much the length of each row's acceleration varies, in m/s², but for brief impacts."""
    lengths = np.sort(length(acc[:, frames.inside]), axis=1)
    brief = lengths.shape[1] // 20
    return lengths[:, -1 - brief] - lengths[:, brief]
