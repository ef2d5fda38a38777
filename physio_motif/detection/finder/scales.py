"""The movement at ever coarser time scales, and its strokes at one of them."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.movement.filters import blur, resample
from physio_motif.movement.preprocessing import Movement

CHANNELS = 6  # more than these principal components add time and no accuracy
SMOOTHING = 1.0  # samples of each scale; at the finest, a low-pass near 1.7 Hz
HALVING = 1.66  # the further smoothing that leaves SMOOTHING once the rate is halved
NOISE_SPEED = 0.06  # m/s² a sample: changes this small are never a stroke
SOFTNESS = 0.8  # of the usual speed: the speed at which a direction has half its weight
SLOW = 0.27  # a direction this short belongs to a pause or a hold


@dataclass(frozen=True, eq=False)
class Scale:
    """The movement with one sample for every `step` samples of the working rate."""

    step: int
    rate_hz: float
    shows_pose: bool
    pose: FloatArray
    calm_pose: FloatArray
    """Smoothed further, for telling how long a pose is kept."""
    velocity: FloatArray
    speed: FloatArray
    detail: FloatArray
    """The variance that is too fast for this scale. It counts as unexplained."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Where the limb is heading while it moves.

    Directions depend neither on posture nor much on range, and with pauses and holds cut to two
    samples, executions follow each other evenly.
    """

    kept: IntArray
    """The sample of the scale that each direction belongs to."""
    directions: FloatArray
    start: int
    stop: int
    """The samples of the scale that were looked at."""


def scales_of(movement: Movement, count: int) -> list[Scale]:
    """Up to `count` scales, each at half the rate of the one before."""
    pose = movement.values - movement.values.mean(axis=0)
    if pose.shape[1] > CHANNELS:
        change = np.diff(resample(pose, 4, 1), axis=0)
        pose = pose @ np.linalg.eigh(change.T @ change)[1][:, -CHANNELS:]
    pose = blur(pose, SMOOTHING)
    detail: FloatArray = np.zeros((len(pose), 1))
    scales: list[Scale] = []
    while len(scales) < count and len(pose) >= 8:
        if scales:
            smooth = blur(pose, HALVING)
            detail = blur(detail + _squares(pose - smooth)[:, None], SMOOTHING)
            pose, detail = resample(smooth, 2, 1), resample(detail, 2, 1)
        velocity, step = np.gradient(pose, axis=0), 2 ** len(scales)
        scales.append(
            Scale(
                step,
                movement.rate_hz / step,
                movement.shows_pose,
                pose,
                blur(pose, SMOOTHING),
                velocity,
                np.sqrt(_squares(velocity)),
                detail.ravel(),
            )
        )
    return scales


def strokes_of(scale: Scale, usual_speed: FloatArray | float, start: int, stop: int) -> Strokes:
    """The strokes from `start` to `stop`, weighed against the speed that is usual there."""
    speed = scale.speed[start:stop]
    weight = 1 / np.hypot(speed, SOFTNESS * usual_speed + NOISE_SPEED)
    moving = speed * weight > SLOW
    near = moving.copy()
    near[1:] |= moving[:-1]
    near[:-1] |= moving[1:]
    kept = np.flatnonzero(near)
    return Strokes(kept + start, scale.velocity[kept + start] * weight[kept, None], start, stop)


def _squares(vectors: FloatArray) -> FloatArray:
    return np.einsum("ij,ij->i", vectors, vectors)
