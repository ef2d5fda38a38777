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
from physio_motif.measures.poses import variance
from physio_motif.movement.offset import gyroscope_offsets, whole_windows
from physio_motif.movement.orientation import follow_upright
from physio_motif.movement.remembered import each_per_recording, per_recording
from physio_motif.recording import Recording

ComplexArray = NDArray[np.complexfloating]
BLUR = 1.2  # columns
WINDOW_S, WINDOW_POINTS = 3.0, 40
FEWEST_WINDOWS, MOST_WINDOWS = 4, 48
MOVING_SHARE = 0.25  # of the turning in the liveliest windows


@dataclass(frozen=True)
class SegmentMotion:
    """One row per stretch, and one column per moment."""

    poses: FloatArray
    """(rows, columns, 3, 3): from the sensor's axes to the upright ones."""
    acceleration: FloatArray
    """(rows, columns - 2, 3, 4). Times (1, x, y, z), it is that of the point at x, y, z metres
    from the sensor."""
    jolt: FloatArray
    """(rows, columns - 2): the squared acceleration of a point a metre from the sensor."""
    spin: ComplexArray
    """(rows, columns): the horizontal angular velocity in rad/s."""


def joined(motions: Sequence[SegmentMotion]) -> SegmentMotion:
    """All rows in turn, so that many joints are worked out at once."""
    fields = zip(*(vars(motion).values() for motion in motions), strict=True)
    return SegmentMotion(*map(np.concatenate, fields))


def follow_segments(
    recording: Recording, names: Sequence[str], times_s: FloatArray
) -> list[SegmentMotion]:
    """Follow each named sensor through (rows, columns) evenly spaced times."""
    sensors, rate_hz = [recording.sensors[name] for name in names], recording.rate_hz
    offsets = np.array(gyroscope_offsets(recording, names))
    followed = follow_upright(sensors, rate_hz, times_s * rate_hz + 0.5, offsets)
    level = _levelling(np.einsum("rci->ri", followed.felt[:, 1:]))
    poses = level[:, None] @ followed.matrices
    felt = followed.felt @ level.mT

    step_s = np.tile(times_s[:, 1] - times_s[:, 0], len(names)).clip(1e-6)[:, None, None]
    at_sensor = (felt[:, 1:-1] + felt[:, 2:]) / 2
    per_metre = np.diff(poses, 2, axis=1) / step_s[..., None] ** 2
    both = np.concatenate([at_sensor[..., None], per_metre], axis=3)
    # Slow changes are the segment's own; quick ones are mostly the sensor's wobble on the skin.
    smoothed = (_blur(both.shape[1]) @ both.reshape(*both.shape[:2], 12)).reshape(both.shape)
    jolt = np.square(smoothed).reshape(*both.shape[:2], 12) @ np.tile([0, 0.5, 0.5, 0.5], 3)
    spin = np.einsum("rcij,rcj->irc", poses[:, :, :2], np.radians(followed.turns_deg) / step_s)
    fields = (poses, smoothed, jolt, spin[0] + 1j * spin[1])
    each = (field.reshape(len(names), -1, *field.shape[1:]) for field in fields)
    return [SegmentMotion(*own) for own in zip(*each, strict=True)]


@each_per_recording
def moving_windows(recording: Recording, names: Sequence[str]) -> list[SegmentMotion]:
    """Each sensor's motion in windows spread over the recording, the same for all placed ones."""
    return follow_segments(recording, names, _window_times(recording, WINDOW_S))


@cache
def _blur(columns: int) -> FloatArray:
    """The matrix that smooths a row with a Gaussian."""
    moments = np.arange(columns)
    weights = np.exp(-0.5 * (np.subtract.outer(moments, moments) / BLUR) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


@per_recording
def _window_times(recording: Recording, length_s: float) -> FloatArray:
    size = max(1, min(round(length_s * recording.rate_hz), recording.n_samples // FEWEST_WINDOWS))
    while not len(starts := whole_windows(recording, size)) and size > 1:
        size = size * 2 // 3
    starts = starts if len(starts) else np.zeros(1, int)
    samples = starts + np.arange(0, size, -(-size // 16))[:, None]
    rates = (recording.sensors[name].gyr for name in recording.placements)
    turning = sum(np.sqrt(variance(gyr[samples])) for gyr in rates if gyr is not None)
    starts = starts[turning >= MOVING_SHARE * np.quantile(turning, 0.95)]
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), MOST_WINDOWS)).astype(int)]
    return (starts[:, None] + np.linspace(0, size - 1, WINDOW_POINTS)) / recording.rate_hz


def _levelling(gravity: FloatArray) -> FloatArray:
    """For each row, a rotation matrix that turns its vector to point along z."""
    size = np.linalg.norm(gravity, axis=1, keepdims=True)
    up = np.where(size > 1e-9, gravity / size.clip(1e-9), [0, 0, 1])
    x = np.eye(3)[np.abs(up).argmin(axis=1)]
    x -= up * (x * up).sum(axis=1, keepdims=True)
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    y = up[:, [1, 2, 0]] * x[:, [2, 0, 1]] - up[:, [2, 0, 1]] * x[:, [1, 2, 0]]
    return np.stack([x, y, up], axis=1)
