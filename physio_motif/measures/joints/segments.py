"""How a sensor and the segment under it move, in axes whose z points up.

Without a magnetometer, which way x points is unknown, and differs from sensor to sensor and from
stretch to stretch. Horizontal vectors are complex numbers, so a change of heading is a product.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from physio_motif._runtime.types import FloatArray
from physio_motif.motion import Motion, remembered
from physio_motif.motion.vectors import length, unit, variance

ComplexArray = NDArray[np.complexfloating]
BLUR_COLUMNS = 1.2
WINDOW_S, WINDOW_POINTS = 3.0, 40
FEWEST_WINDOWS, MOST_WINDOWS = 4, 48
MOVING_SHARE = 0.25  # A window is used if it turns this share of what the liveliest ones do.


@dataclass(frozen=True)
class SegmentMotion:
    """One row per stretch, and one column per moment."""

    rotations: FloatArray
    """(rows, columns, 3, 3): from the sensor's axes to the upright ones."""
    acceleration: FloatArray
    """(rows, columns - 2, 3, 4). Times (1, x, y, z), it is that of the point at x, y, z metres
    from the sensor."""
    jolt: FloatArray
    """(rows, columns - 2): the squared acceleration of a point a metre from the sensor."""
    spin: ComplexArray
    """(rows, columns): the horizontal angular velocity in rad/s."""


def joined(segments: Sequence[SegmentMotion]) -> SegmentMotion:
    """All rows in turn, so that many joints are worked out at once."""
    fields = zip(*(vars(segment).values() for segment in segments), strict=True)
    return SegmentMotion(*map(np.concatenate, fields))


def segment_motion(motion: Motion, name: str, times_s: FloatArray) -> SegmentMotion:
    """How the named sensor moves through (rows, columns) evenly spaced times."""
    orientations = motion.orientations(name, times_s * motion.rate_hz + 0.5)
    level = _levelling(np.einsum("rci->ri", orientations.felt[:, 1:]))
    rotations, felt = level[:, None] @ orientations.rotations, orientations.felt @ level.mT

    step_s = (times_s[:, 1] - times_s[:, 0]).clip(1e-6)[:, None, None]
    at_sensor = (felt[:, 1:-1] + felt[:, 2:]) / 2
    per_metre = np.diff(rotations, 2, axis=1) / step_s[..., None] ** 2
    both = np.concatenate([at_sensor[..., None], per_metre], axis=3)
    # Slow changes are the segment's own; quick ones are mostly the sensor's wobble on the skin.
    smoothed = (_blur(both.shape[1]) @ both.reshape(*both.shape[:2], 12)).reshape(both.shape)
    jolt = np.square(smoothed).reshape(*both.shape[:2], 12) @ np.tile([0, 0.5, 0.5, 0.5], 3)
    rates = np.radians(orientations.turns_deg) / step_s
    spin = np.einsum("rcij,rcj->irc", rotations[:, :, :2], rates)
    return SegmentMotion(rotations, smoothed, jolt, spin[0] + 1j * spin[1])


@remembered
def in_moving_windows(motion: Motion, name: str) -> SegmentMotion:
    """The same in windows that are spread over the recording, and shared by all its sensors."""
    return segment_motion(motion, name, _window_times(motion))


@cache
def _blur(columns: int) -> FloatArray:
    """The matrix that smooths a row with a Gaussian."""
    moments = np.arange(columns)
    weights = np.exp(-0.5 * (np.subtract.outer(moments, moments) / BLUR_COLUMNS) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


@remembered
def _window_times(motion: Motion) -> FloatArray:
    size = max(1, min(round(WINDOW_S * motion.rate_hz), motion.n_samples // FEWEST_WINDOWS))
    while not len(starts := motion.whole_windows(size)) and size > 1:
        size = size * 2 // 3
    starts = starts if len(starts) else np.zeros(1, int)
    samples = starts + np.arange(0, size, -(-size // 16))[:, None]
    rates = (motion.sensors[name].gyr for name in motion.placements)
    turning = sum(np.sqrt(variance(gyr[samples])) for gyr in rates if gyr is not None)
    starts = starts[turning >= MOVING_SHARE * np.quantile(turning, 0.95)]
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), MOST_WINDOWS)).astype(int)]
    return (starts[:, None] + np.linspace(0, size - 1, WINDOW_POINTS)) / motion.rate_hz


def _levelling(gravity: FloatArray) -> FloatArray:
    """For each row, a rotation matrix that turns its vector to point along z."""
    size = length(gravity)[:, None]
    up = np.where(size > 1e-9, gravity / size.clip(1e-9), [0, 0, 1])
    x = np.eye(3)[np.abs(up).argmin(axis=1)]
    x = unit(x - up * (x * up).sum(axis=1, keepdims=True))
    y = up[:, [1, 2, 0]] * x[:, [2, 0, 1]] - up[:, [2, 0, 1]] * x[:, [1, 2, 0]]
    return np.stack([x, y, up], axis=1)
