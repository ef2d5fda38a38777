"""The movement at ever coarser time scales, and its strokes at one of them."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel, record
from physio_motif._runtime.lanes import store
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import CHANNELS, row_of, running_sums, squared
from physio_motif.movement.filters import blur, column_means, resample
from physio_motif.movement.preprocessing import Movement

SMOOTHING = 0.8  # In samples of each scale. At the finest, this is a low-pass near 2 Hz.
HALVING = 1.66  # This further smoothing leaves about as much once the rate is halved.
NOISE_SPEED = 0.06  # In m/s² a sample. A sensor's noise changes the pose by this much.
SOFTNESS = 0.8  # At this share of the usual speed, a direction has half its weight.
SLOW = 0.27  # A direction this short belongs to a pause or a hold.


@record("i8, f8, f8[:, ::1], f8[:, ::1], f8[::1], f8[::1], f8[:, ::1]")
class Scale(NamedTuple):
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


@record("i8[::1], f8[:, ::1]")
class Strokes(NamedTuple):
    """Where the limb is heading while it moves.

    Directions depend neither on posture nor much on range, and with pauses and holds cut to two
    samples, executions follow each other evenly.
    """

    kept: IntArray
    """The sample of the scale that each direction belongs to."""
    directions: FloatArray


def scales_of(movement: Movement, count: int) -> list[Scale]:
    """From one to `count` scales, each at half the rate of the one before."""
    pose: FloatArray = movement.values - column_means(movement.values)
    if pose.shape[1] > CHANNELS:
        pose = _principal_components(pose)
    pose = blur(np.hstack([pose, np.zeros((len(pose), CHANNELS - pose.shape[1]))]), SMOOTHING)
    detail: FloatArray = np.zeros((len(pose), 1))
    sums = running_sums(pose)
    scales: list[Scale] = []
    while len(scales) < count and (len(pose) >= 8 or not scales):
        if scales:
            smooth = blur(pose, HALVING)
            detail = blur(detail + _squares(pose - smooth)[:, None], SMOOTHING)
            pose, detail = resample(smooth, 2, 1), resample(detail, 2, 1)
        step, (velocity, speed) = 2 ** len(scales), _velocity(pose)
        scales.append(
            Scale(step, movement.rate_hz / step, pose, velocity, speed, detail.ravel(), sums)
        )
    return scales


def _principal_components(pose: FloatArray) -> FloatArray:
    """Those in which the pose changes most."""

    def parts(values: FloatArray) -> list[FloatArray]:
        # A larger product would wake the threads of BLAS, which then keep a core busy.
        return [values[at : at + 768] for at in range(0, len(values) + 1, 768)]

    changes = parts(np.diff(resample(pose, 4, 1), axis=0))
    axes = np.linalg.eigh(sum(change.T @ change for change in changes))[1][:, -CHANNELS:]
    return np.concatenate([part @ axes for part in parts(pose)])


@kernel("Strokes(Scale, f8[::1], i8, i8)")
def strokes_of(scale: Scale, usual_speed: FloatArray, start: int, stop: int) -> Strokes:
    """The samples from `start` to `stop` that move, and one more to each side.

    They are weighed against the usual speed, which has one value for each or one for all.
    """
    velocity, speed = scale.velocity, scale.speed
    kept, directions = np.empty(stop - start, np.int64), np.empty((stop - start, CHANNELS))
    count, weight, last_moving = 0, 0.0, start - 3
    for at in range(start, stop + 1):
        before = weight
        if at < stop:
            soft = SOFTNESS * usual_speed[np.uint64(min(at - start, len(usual_speed) - 1))]
            weight = 1 / np.sqrt(speed[np.uint64(at)] ** 2 + (soft + NOISE_SPEED) ** 2)
            last_moving = at if speed[np.uint64(at)] * weight > SLOW else last_moving
        if at > start:
            kept[np.uint64(count)] = at - 1
            store(directions, (count, 0), row_of(velocity, at - 1) * before)
            count += last_moving >= at - 2
    return Strokes(kept[:count], directions[:count])


@kernel("Tuple((f8[:, ::1], f8[::1]))(f8[:, ::1])")
def _velocity(pose: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The change of the pose in a sample, and its size."""
    velocity, speed = np.empty(pose.shape), np.empty(len(pose))
    for at in range(len(pose)):
        before, after = max(at - 1, 0), min(at + 1, len(pose) - 1)
        change = (row_of(pose, after) - row_of(pose, before)) * (0.5 if after > before + 1 else 1.0)
        store(velocity, (at, 0), change)
        speed[at] = np.sqrt(squared(change))
    return velocity, speed


def _squares(vectors: FloatArray) -> FloatArray:
    return np.einsum("ij,ij->i", vectors, vectors)


@inline
def squared_distance(pose: FloatArray, first: int, second: int) -> float:
    """Between two rows. Only kernels call this."""
    return squared(row_of(pose, first) - row_of(pose, second))
