"""Trajectories: what every sensor did in each execution, stretched to one length."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.movement.filters import blur, median_of_five, resample
from physio_motif.recording import GRAVITY, Recording

POINTS = 32  # per execution
RATE_HZ = 25.0
SMOOTHING_S = 0.12
MOST_IN_MEAN = 50  # executions: more add nothing but time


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

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with the curves in thousandths."""
        return {
            "sensors": list(self.sensors),
            "has_gravity": self.has_gravity.tolist(),
            "has_gyroscope": self.has_gyroscope.tolist(),
            "acc": np.rint(1000 * self.acc).astype(int).ravel().tolist(),
            "turn": np.rint(1000 * self.turn).astype(int).ravel().tolist(),
            "duration_s": self.duration_s.round(3).tolist(),
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Trajectories":
        shape = (-1, POINTS, len(values["sensors"]), 3)
        return cls(
            tuple(values["sensors"]),
            np.array(values["has_gravity"], bool),
            np.array(values["has_gyroscope"], bool),
            np.reshape(values["acc"], shape) / 1000,
            np.reshape(values["turn"], shape) / 1000,
            np.array(values["duration_s"], float),
        )

    def means(self, groups: Sequence[IntArray]) -> "Trajectories":
        """One row for each group: its typical execution, cut where most of the group are."""
        curves = np.array([self._mean(members) for members in groups])
        duration_s = np.array([np.median(self.duration_s[members]) for members in groups])
        return replace(self, acc=curves[..., :3], turn=curves[..., 3:], duration_s=duration_s)

    def _mean(self, members: IntArray) -> FloatArray:
        """Each is shifted round its cycle to fit the others, so that no mean is a blur."""
        waves = self.waves[members]
        fits = correlations(waves, np.median(waves, axis=0)[None])[:, 0]
        points = (np.arange(POINTS) + fits.argmax(axis=1)[:, None]) % POINTS
        turn = self.turn[members[:, None], points].mean(axis=0)
        return np.concatenate([self.acc[members[:, None], points].mean(axis=0), turn - turn[0]], 2)

    @cached_property
    def waves(self) -> FloatArray:
        """Shape (rows, points, channels): all channels, each less its mean over the execution."""
        both = np.concatenate([self.acc, self.turn], axis=3).reshape(len(self), POINTS, -1)
        return both - both.mean(axis=1, keepdims=True)

    @cached_property
    def ranges(self) -> FloatArray:
        """Shape (rows, sensors): how far each sensor turns between the very ends, in radians."""
        height = self.ends.height
        return np.linalg.norm(self._between(0.1 - height, height - 0.9)[2], axis=2)

    @cached_property
    def ends(self) -> Ends:
        waves = self.waves
        along = np.linalg.norm(waves - (waves[:, :1] + waves[:, -1:]) / 2, axis=2)[:, :, None]
        for _ in range(6):  # Power iteration finds each execution's main direction.
            direction = waves.transpose(0, 2, 1) @ along
            along = waves @ (direction / (np.linalg.norm(direction, axis=1, keepdims=True) + 1e-12))
        low, high = np.sort(along, axis=1)[:, [1, -3]].transpose(1, 0, 2)
        height = np.clip((along[:, :, 0] - low) / (high - low + 1e-12), 0, 1)
        return Ends(*self._between(0.5 - height, height - 0.5), height)

    def _between(self, *weights: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Two poses, each a mean over the points with a positive weight, and the turn between."""
        positive = (np.maximum(each, 1e-9) for each in weights)
        to_near, to_far = (each / each.sum(axis=1, keepdims=True) for each in positive)
        near, far = (np.einsum("np,npsx->nsx", end, self.acc) for end in (to_near, to_far))
        turned = np.einsum("np,npsx->nsx", to_far - to_near, self.turn)
        tilted = unit(np.cross(far, near)) * angle(near, far)[..., None] * self.has_gravity[:, None]
        return near, far, np.where(self.has_gyroscope[:, None], turned, tilted)


def trace(
    recording: Recording, spans: Sequence[Span], sensors: Sequence[str] | None = None
) -> Trajectories:
    """Follow the named sensors, or else all, through at least one span."""
    units = {name: recording.sensors[name] for name in sensors or recording.sensors}
    starts, ends = np.array(spans, float).T
    times_s = starts[:, None] + (ends - starts)[:, None] * (np.arange(POINTS) + 0.5) / POINTS
    first = max(0, min(int((starts.min() - 1) * recording.rate_hz), recording.n_samples - 1))
    inside = slice(first, int((ends.max() + 1) * recording.rate_hz) + 1)
    at = (times_s - first / recording.rate_hz) * RATE_HZ

    def slowed(arrays: list[FloatArray]) -> FloatArray:
        return np.hstack([resample(one[inside], recording.rate_hz, RATE_HZ) for one in arrays])

    # The median takes out the impact when a limb lands.
    smooth = blur(median_of_five(slowed([s.acc for s in units.values()])), SMOOTHING_S * RATE_HZ)
    acc = _sampled(smooth, at - 0.5) / GRAVITY
    turn = np.zeros(acc.shape)
    # Some exports fill the columns of a gyroscope that was switched off.
    live = [s.gyr is not None and bool((s.gyr[::7] != s.gyr[0]).any()) for s in units.values()]
    if gyroscopes := [
        s.gyr for s, on in zip(units.values(), live, strict=True) if on and s.gyr is not None
    ]:
        turned = _sampled(np.cumsum(slowed(gyroscopes), axis=0), at - 1) * np.radians(1 / RATE_HZ)
        turned -= turned[:, :1]
        # An execution ends where it began, so what is left over is the gyroscope's offset.
        turn[:, :, live] = turned - turned[:, -1:] * np.linspace(0, 1, POINTS)[:, None, None]
    has_gravity = np.array([sensor.has_gravity for sensor in units.values()])
    return Trajectories(tuple(units), has_gravity, np.array(live), acc, turn, ends - starts)


def trace_means(recording: Recording, groups: Sequence[Sequence[Span]]) -> Trajectories:
    """One row for each group of spans: its typical execution, on all sensors."""
    samples = [group[:: len(group) // MOST_IN_MEAN + 1] for group in groups]
    rows = trace(recording, [span for sample in samples for span in sample])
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
        acc, turn = rows.acc - lost * rows.acc.mean(axis=1, keepdims=True), rows.turn
        return Trajectories(
            rows.sensors, gravity, gyroscope, acc, turn * gyroscope[:, None], rows.duration_s
        )

    return reduced(one), reduced(other)


def correlations(one: FloatArray, other: FloatArray) -> FloatArray:
    """Entry [i, j, k] is the inner product of wave `i`, read `k` points later, with wave `j`."""
    ours, theirs = (np.fft.rfft(waves, axis=1).transpose(1, 0, 2) for waves in (one, other))
    return np.fft.irfft(ours @ theirs.conj().transpose(0, 2, 1), POINTS, axis=0).transpose(1, 2, 0)


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


def angle(one: FloatArray, other: FloatArray) -> FloatArray:
    """Radians between vectors along the last axis."""
    return np.arccos(np.einsum("...x,...x->...", unit(one), unit(other)).clip(-1, 1))


def _sampled(values: FloatArray, at: FloatArray) -> FloatArray:
    """Interpolate (samples, 3 * sensors) values to the shape (rows, points, sensors, 3)."""
    at = at.clip(0, len(values) - 1)
    before = at.astype(int)
    low, high = values[before], values[np.minimum(before + 1, len(values) - 1)]
    return (low + (at - before)[..., None] * (high - low)).reshape(*at.shape, -1, 3)
