"""The tilt between a movement's turning points, and whether an accelerometer can show it.

Braking tilts the acceleration beyond the turning point. In an unhurried movement it does so by
about as much as a mean over half a second takes off, so the two cancel.
"""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.measures.frames import Frames
from physio_motif.measures.poses import length, unit
from physio_motif.recording import GRAVITY

TURNING_S = 0.55
BRIEFER_S = 0.3  # a second mean, to see how much the result hangs on the time
NO_PUSH, SHARP_S = 0.3, 0.1  # with less push, in m/s², there is no braking to cancel
# Past any of these limits, the tilt is mostly more than 5° from the gyroscope's range.
SHORTEST_S = 1.8
HARDEST_PUSH = 0.46 * GRAVITY
MOST_TAKEN_OFF_DEG = 8.5
OFF_PLANE_SHARE, OFF_PLANE_DEG = 0.17, 2.5  # the larger counts: a turn about the vertical does this


@dataclass(frozen=True)
class Tilts:
    """One sensor's tilt, with one row per execution."""

    ups: FloatArray
    """(3, rows, columns): the direction of gravity."""
    angles_deg: FloatArray
    """(rows, columns): the same as an angle about the axis."""
    axes: FloatArray
    """(rows, 3): the level axis about which the sensor tilts most."""
    shown: BoolArray
    """(rows,): False where gravity does not show the turning points."""


def follow_tilts(acc: FloatArray, frames: Frames) -> Tilts:
    """The tilts from a sensor's (samples, 3) acceleration."""
    brief = frames.mean(acc, BRIEFER_S)
    push_sizes = pushes(brief, frames)
    ups = unit(frames.mean(acc, np.where(push_sizes < NO_PUSH, SHARP_S, TURNING_S)[:, None]))

    middle = unit(ups[:, :, frames.inside].mean(axis=2, keepdims=True))
    aside = (ups - middle * (ups * middle).sum(axis=0))[:, :, frames.inside]
    variances, directions = np.linalg.eigh(np.einsum("irc,jrc->rij", aside, aside) / aside.shape[2])
    forwards = directions[:, :, -1].T[:, :, None]
    slow_deg, brief_deg = (
        np.degrees(np.arctan2((values * forwards).sum(axis=0), (values * middle).sum(axis=0)))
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
    return Tilts(ups, slow_deg, np.cross(middle, forwards, axis=0)[:, :, 0].T, shown)


def pushes(acc: FloatArray, frames: Frames) -> FloatArray:
    """How much the length of each row's acceleration varies, in m/s², but for brief impacts."""
    lengths = np.sort(length(acc[:, :, frames.inside]), axis=1)
    brief = lengths.shape[1] // 20
    return lengths[:, -1 - brief] - lengths[:, brief]
