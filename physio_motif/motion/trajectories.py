"""Trajectories: what every sensor did in each execution, stretched to one length."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.motion.filters import blur, upper_median
from physio_motif.motion.frames import Frames
from physio_motif.motion.resampling import running_sums
from physio_motif.motion.signals import FILTERED_HZ, Motion, remembered
from physio_motif.motion.vectors import angle_deg, centres, length, unit
from physio_motif.recording import GRAVITY

POINTS = 32  # Every execution is stretched to this many points.
SMOOTHING_S = 0.12
MOST_IN_MEAN = 50  # More executions than this add nothing to a mean but time.
_SHIFTED = (np.arange(POINTS) - np.arange(POINTS)[:, None]) % POINTS  # Each row has another delay.
_RAMP = np.linspace(0, 1, POINTS)


@dataclass(frozen=True, eq=False)
class Ends:
    """The two poses that executions move between. Arrays have the shape (rows, sensors, 3)."""

    near: FloatArray
    """The acceleration in g at the end that the execution starts from."""
    far: FloatArray
    turn: FloatArray
    """The turn from near to far, as its axis times its angle in radians.

    Without a gyroscope it is the tilt, which leaves out any turn about the vertical.
    """
    height: FloatArray
    """Shape (rows, points): how far the execution has come, from 0 at near to 1 at far."""


@dataclass(frozen=True, eq=False)
class Trajectories:
    """One row for each execution, or for the mean of several.

    A small tilt changes the acceleration in g by its angle in radians, so that `acc` and `turn`
    are on one scale.
    """

    sensors: tuple[str, ...]
    has_gravity: BoolArray
    """One entry for each sensor."""
    has_gyroscope: BoolArray
    acc: FloatArray
    """Shape (rows, points, sensors, 3), in g."""
    turn: FloatArray
    """The same shape: the gyroscope's turn since the start, in radians. Zero without one."""
    duration_s: FloatArray

    def __len__(self) -> int:
        return len(self.duration_s)

    def rows(self, members: IntArray | Sequence[int]) -> "Trajectories":
        at = np.asarray(members, int)
        return replace(self, acc=self.acc[at], turn=self.turn[at], duration_s=self.duration_s[at])

    def only(self, sensors: Sequence[str]) -> "Trajectories":
        at = [self.sensors.index(name) for name in sensors]
        kinds = self.has_gravity[at], self.has_gyroscope[at]
        return Trajectories(
            tuple(sensors), *kinds, self.acc[:, :, at], self.turn[:, :, at], self.duration_s
        )

    def turned(self, rotations: FloatArray) -> "Trajectories":
        """As if each sensor sat otherwise. `rotations` has one matrix for each."""
        acc, turn = (np.einsum("sxy,npsy->npsx", rotations, own) for own in (self.acc, self.turn))
        return replace(self, acc=acc, turn=turn)

    def means(self, groups: Sequence[IntArray]) -> "Trajectories":
        """One row for each group: its typical execution, cut where most of the group are.

        Each member is shifted round its cycle to fit the others, so that no mean is a blur.
        """
        acc, turn = np.empty((2, len(groups), *self.acc.shape[1:]))
        for row, members in enumerate(groups):
            waves = self.waves[members]
            flat = waves.reshape(len(members), -1)
            model = waves[(flat @ flat.sum(axis=0) / self.size[members].clip(1e-12)).argmax()]
            # A matrix product would wake the threads of BLAS, which then keep a core busy.
            fits = np.vecdot(flat[:, None], model[_SHIFTED].reshape(POINTS, -1))
            points = members[:, None], (np.arange(POINTS) + fits.argmax(axis=1)[:, None]) % POINTS
            acc[row], turn[row] = (
                own[points].sum(axis=0) / len(members) for own in (self.acc, self.turn)
            )
        duration_s = np.array([upper_median(self.duration_s[own]) for own in groups])
        return replace(self, acc=acc, turn=turn - turn[:, :1], duration_s=duration_s)

    @cached_property
    def mean_pose(self) -> FloatArray:
        """Shape (rows, sensors, 3): the mean acceleration."""
        return self.acc.sum(axis=1) / POINTS

    @cached_property
    def waves(self) -> FloatArray:
        """Shape (rows, points, channels): all channels, each less its mean over the execution."""
        both = np.concatenate([self.acc, self.turn], axis=3).reshape(len(self), POINTS, -1)
        return both - centres(both)

    @cached_property
    def size(self) -> FloatArray:
        """How much each row moves: the root mean square of its waves."""
        return length(self.waves.reshape(len(self), -1)) / np.sqrt(POINTS)

    @cached_property
    def ranges(self) -> FloatArray:
        """Shape (rows, sensors): how far each sensor turns between the very ends, in radians."""
        height = self.ends.height
        return length(self._between(0.1 - height, height - 0.9)[2])

    @cached_property
    def ends(self) -> Ends:
        waves = self.waves
        along = length(waves - (waves[:, :1] + waves[:, -1:]) / 2)[:, :, None]
        scaled = unit(waves.reshape(len(self), -1)).reshape(waves.shape)
        for _ in range(6):  # Power iteration finds each execution's main direction.
            along = scaled @ (scaled.mT @ along)
        low, high = np.sort(along, axis=1)[:, [1, -3]].transpose(1, 0, 2)
        height = np.clip((along[:, :, 0] - low) / (high - low + 1e-12), 0, 1)
        return Ends(*self._between(0.5 - height, height - 0.5), height)

    def _between(self, *weights: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Two poses, each a mean over the points with a positive weight, and the turn between."""
        shares = np.maximum(np.stack(weights, axis=1), 1e-9)
        shares /= shares.sum(axis=2, keepdims=True)
        (near, far), (before, after) = (
            (shares @ own.reshape(len(self), POINTS, -1))
            .swapaxes(0, 1)
            .reshape(2, len(self), -1, 3)
            for own in (self.acc, self.turn)
        )
        if self.has_gyroscope.all():
            return near, far, after - before
        tilt = np.radians(angle_deg(unit(near), unit(far))) * self.has_gravity
        tilted = unit(np.cross(far, near)) * tilt[..., None]
        return near, far, np.where(self.has_gyroscope[:, None], after - before, tilted)


def trajectories_of(
    motion: Motion, spans: Sequence[Span], sensors: Sequence[str] | None = None
) -> Trajectories:
    """What the named sensors, or else all, did in each of at least one span."""
    frames, names = Frames(motion, spans, POINTS), tuple(sensors or motion.sensors)
    has_gravity = np.array([motion.sensors[name].has_gravity for name in names])
    has_gyroscope = np.array([motion.sensors[name].has_gyroscope for name in names])
    acc, turn = np.zeros((2, len(spans), POINTS, len(names), 3))
    for at, name in enumerate(names):
        acc[:, :, at] = frames.middles(_smooth_g(motion, name), FILTERED_HZ)
        if has_gyroscope[at]:
            turn[:, :, at] = frames.middles(_turned_radians(motion, name), FILTERED_HZ, first=0)
    turn -= turn[:, :1]
    # An execution ends where it began, so what is left over is the gyroscope's offset.
    turn -= turn[:, -1:] * _RAMP[:, None, None]
    return Trajectories(names, has_gravity, has_gyroscope, acc, turn, frames.duration_s[:, 0])


def mean_trajectories(motion: Motion, groups: Sequence[Sequence[Span]]) -> Trajectories:
    """One row for each group of spans: its typical execution, on all sensors."""
    samples = [group[:: len(group) // MOST_IN_MEAN + 1] for group in groups]
    rows = trajectories_of(motion, [span for sample in samples for span in sample])
    return rows.means(np.split(np.arange(len(rows)), np.cumsum([len(s) for s in samples])[:-1]))


def stacked(parts: Sequence[Trajectories]) -> Trajectories:
    """The rows of several, which share their sensors, one after another."""
    return replace(
        parts[0],
        acc=np.concatenate([part.acc for part in parts]),
        turn=np.concatenate([part.turn for part in parts]),
        duration_s=np.concatenate([part.duration_s for part in parts]),
    )


def comparable(one: Trajectories, other: Trajectories) -> tuple[Trajectories, Trajectories]:
    """Two visits' rows, cut down to the sensors and the kinds of signal that both have."""
    shared = [sensor for sensor in one.sensors if sensor in other.sensors]
    if not shared and len(one.sensors) == len(other.sensors) == 1:
        # A lone sensor is the same one, whatever the day's file calls it.
        shared, other = [*one.sensors], replace(other, sensors=one.sensors)
    one, other = one.only(shared), other.only(shared)
    gravity, gyroscope = (
        one.has_gravity & other.has_gravity,
        one.has_gyroscope & other.has_gyroscope,
    )

    def reduced(rows: Trajectories) -> Trajectories:
        lost = (rows.has_gravity & ~gravity)[:, None]
        acc, turn = rows.acc - lost * rows.mean_pose[:, None], rows.turn
        return Trajectories(
            rows.sensors, gravity, gyroscope, acc, turn * gyroscope[:, None], rows.duration_s
        )

    return reduced(one), reduced(other)


def correlations(one: FloatArray, other: FloatArray) -> FloatArray:
    """Entry [i, j, k] is the inner product of wave `i`, read `k` points later, with wave `j`."""
    ours, theirs = (np.fft.rfft(waves, axis=1).transpose(1, 0, 2) for waves in (one, other))
    return np.fft.irfft(ours @ theirs.conj().transpose(0, 2, 1), POINTS, axis=0).transpose(1, 2, 0)


@remembered
def _smooth_g(motion: Motion, name: str) -> FloatArray:
    return blur(motion.acceleration(name, FILTERED_HZ), SMOOTHING_S * FILTERED_HZ) / GRAVITY


@remembered
def _turned_radians(motion: Motion, name: str) -> FloatArray:
    return running_sums(np.radians(motion.turns_deg(name, FILTERED_HZ)))
