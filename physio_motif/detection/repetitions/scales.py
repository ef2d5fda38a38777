"""The poses at ever coarser time scales, and the directions in which they change."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.outlines import CHANNELS, outline_sums
from physio_motif.motion.filters import blur, mean
from physio_motif.motion.poses import Poses
from physio_motif.motion.resampling import resample
from physio_motif.motion.vectors import dot, length

SMOOTHING = 0.8  # Each scale is smoothed over this many samples. At the finest, that is 2 Hz.
HALVING = 1.66  # This further smoothing leaves about as much once the rate is halved.
NOISE_SPEED = 0.06  # A sensor's noise changes the pose by this many m/s² a sample.
SOFTNESS = 0.8  # At this share of the usual speed, a direction has half its weight.
SLOW = 0.27  # A direction this short belongs to a pause or a hold.


class Scale(NamedTuple):
    """The poses with one sample for every `step` samples of the working rate."""

    step: int
    rate_hz: float
    pose: FloatArray
    velocity: FloatArray
    speed: FloatArray
    detail: FloatArray
    """The variance that is too fast for this scale. It counts as unexplained."""
    sums: FloatArray
    """The `outline_sums` of the pose at the working rate."""


class Moving(NamedTuple):
    """The samples of a scale in which the limb moves, and where it is heading in each.

    Directions depend neither on posture nor much on range, and with pauses and holds cut to two
    samples, executions follow each other evenly.
    """

    samples: IntArray
    directions: FloatArray


def scales_of(poses: Poses, count: int) -> list[Scale]:
    """From one to `count` scales, each at half the rate of the one before."""
    pose: FloatArray = poses.values - mean(poses.values)
    if pose.shape[1] > CHANNELS:
        pose = _principal_components(pose)
    pose = blur(np.hstack([pose, np.zeros((len(pose), CHANNELS - pose.shape[1]))]), SMOOTHING)
    detail: FloatArray = np.zeros((len(pose), 1))
    sums = outline_sums(pose)
    scales: list[Scale] = []
    while len(scales) < count and (len(pose) >= 8 or not scales):
        if scales:
            smooth = blur(pose, HALVING)
            detail = blur(detail + dot(pose - smooth, pose - smooth)[:, None], SMOOTHING)
            pose, detail = resample(smooth, 2, 1), resample(detail, 2, 1)
        step, velocity = 2 ** len(scales), np.gradient(pose, axis=0) if len(pose) > 1 else 0 * pose
        scales.append(
            Scale(
                step, poses.rate_hz / step, pose, velocity, length(velocity), detail.ravel(), sums
            )
        )
    return scales


def moving_in(scale: Scale, usual_speed: FloatArray | float, start: int, stop: int) -> Moving:
    """The samples from `start` to `stop` that move, and one more to each side.

    They are weighed against the usual speed, which has one value for each or one for all.
    """
    soft = np.zeros(stop - start) + (SOFTNESS * usual_speed + NOISE_SPEED)
    return Moving(*_moving(scale.velocity, scale.speed, soft, start))


@kernel("Tuple((i8[::1], f8[:, ::1]))(f8[:, ::1], f8[::1], f8[::1], i8)")
def _moving(
    velocity: FloatArray, speed: FloatArray, soft: FloatArray, start: int
) -> tuple[IntArray, FloatArray]:
    samples, directions = np.empty(len(soft), np.int64), np.empty((len(soft), CHANNELS))
    count, weights, moves = 0, np.empty(len(soft)), np.zeros(len(soft) + 2, np.bool_)
    for at in range(len(soft)):
        weights[at] = 1 / np.sqrt(speed[np.uint64(start + at)] ** 2 + soft[at] ** 2)
        moves[at + 1] = speed[np.uint64(start + at)] * weights[at] > SLOW
    for at in range(len(soft)):
        if moves[at] | moves[at + 1] | moves[at + 2]:
            for channel in range(CHANNELS):
                directions[count, channel] = velocity[start + at, channel] * weights[at]
            samples[count], count = start + at, count + 1
    return samples[:count], directions[:count]


def _principal_components(pose: FloatArray) -> FloatArray:
    """Those in which the pose changes most."""
    changes = np.diff(resample(pose, 4, 1), axis=0)
    # As one large product, either of these would wake the threads of BLAS, which keep a core busy.
    axes = np.linalg.eigh(np.einsum("ti,tj->ij", changes, changes))[1][:, -CHANNELS:]
    return np.concatenate([part @ axes for part in np.array_split(pose, 1 + len(pose) // 768)])
