"""The movement at ever coarser time scales, and its strokes at one of them."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import running_sums
from physio_motif.movement.filters import blur, resample
from physio_motif.movement.preprocessing import Movement

CHANNELS = 6  # Further principal components add time and no accuracy.
SMOOTHING = 0.8  # In samples of each scale. At the finest, this is a low-pass near 2 Hz.
HALVING = 1.66  # This further smoothing leaves about as much once the rate is halved.
NOISE_SPEED = 0.06  # In m/s² a sample. A sensor's noise changes the pose by this much.
SOFTNESS = 0.8  # At this share of the usual speed, a direction has half its weight.
SLOW = 0.27  # A direction this short belongs to a pause or a hold.


@dataclass(frozen=True, eq=False)
class Scale:
    """The movement with one sample for every `step` samples of the working rate."""

    step: int
    rate_hz: float
    pose: FloatArray
    velocity: FloatArray
    speed: FloatArray
    detail: FloatArray
    """The variance that is too fast for this scale. It counts as unexplained."""
    sums: FloatArray
    """The running sums of the pose at the working rate, from which curves are made."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Where the limb is heading while it moves.

    Directions depend neither on posture nor much on range, and with pauses and holds cut to two
    samples, executions follow each other evenly.
    """

    kept: IntArray
    """The sample of the scale that each direction belongs to."""
    directions: FloatArray


def scales_of(movement: Movement, count: int) -> list[Scale]:
    """From one to `count` scales, each at half the rate of the one before."""
    pose = movement.values - movement.values.mean(axis=0)
    if pose.shape[1] > CHANNELS:
        change = np.diff(resample(pose, 4, 1), axis=0)
        pose = pose @ np.linalg.eigh(change.T @ change)[1][:, -CHANNELS:]
    pose = blur(pose, SMOOTHING)
    detail: FloatArray = np.zeros((len(pose), 1))
    sums = running_sums(pose)
    scales: list[Scale] = []
    while len(scales) < count and (len(pose) >= 8 or not scales):
        if scales:
            smooth = blur(pose, HALVING)
            detail = blur(detail + _squares(pose - smooth)[:, None], SMOOTHING)
            pose, detail = resample(smooth, 2, 1), resample(detail, 2, 1)
        velocity = np.gradient(pose, axis=0) if len(pose) > 1 else 0 * pose
        step = 2 ** len(scales)
        speed = np.sqrt(_squares(velocity))
        scales.append(
            Scale(step, movement.rate_hz / step, pose, velocity, speed, detail.ravel(), sums)
        )
    return scales


def strokes_of(scale: Scale, usual_speed: FloatArray | float, start: int, stop: int) -> Strokes:
    """The strokes from `start` to `stop`, weighed against the speed that is usual there."""
    kept, directions = np.empty(stop - start, np.int64), np.empty(scale.velocity[start:stop].shape)
    usual = np.atleast_1d(usual_speed)
    count = _strokes(scale.velocity, scale.speed, usual, start, stop, kept, directions)
    return Strokes(kept[:count], directions[:count])


@kernel("i8(f8[:, ::1], f8[::1], f8[::1], i8, i8, i8[::1], f8[:, ::1])")
def _strokes(
    velocity: FloatArray,
    speed: FloatArray,
    usual: FloatArray,
    start: int,
    stop: int,
    kept: IntArray,
    directions: FloatArray,
) -> int:
    """Keep the samples that move, and one more to each side. `usual` may be a single value."""
    count, weight, last_moving = 0, 0.0, start - 3
    for at in range(start, stop + 1):
        before = weight
        if at < stop:
            soft = SOFTNESS * usual[min(at - start, len(usual) - 1)] + NOISE_SPEED
            weight = 1 / np.sqrt(speed[at] ** 2 + soft**2)
            last_moving = at if speed[at] * weight > SLOW else last_moving
        if at > start and last_moving >= at - 2:
            kept[count] = at - 1
            for channel in range(velocity.shape[1]):
                directions[count, channel] = velocity[at - 1, channel] * before
            count += 1
    return count


def _squares(vectors: FloatArray) -> FloatArray:
    return np.einsum("ij,ij->i", vectors, vectors)


@inline
def squared_distance(pose: FloatArray, first: int, second: int) -> float:
    """Between two rows. Only kernels call this."""
    total = 0.0
    for channel in range(pose.shape[1]):
        total += (pose[first, channel] - pose[second, channel]) ** 2
    return total
