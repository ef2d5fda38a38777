"""The second check: a gyroscope must predict how its own accelerometer's gravity turns.

The acceleration is turned back by the rotation that the gyroscope reports. With the right
gyroscope at the right scale, the movement then averages out and gravity stands still.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data_loaders.physics.vectors import block_means, magnitudes, readings_in
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_STEP_S = 0.05
_WINDOW_S = 8.0
_SMOOTHING_S = 1.0  # A limb's own acceleration averages out over about this long.
_WINDOWS_TRIED, _WINDOWS_KEPT = 60, 12
_LEAST_TILT_DEG = 1.5  # With less, there is nothing to predict.
FITS = 0.4
"""A gyroscope fits if it leaves less than this share of gravity's turning unexplained."""
_SCALES = 2.0 ** np.arange(-11, 8)  # These scales run from mdeg/s to beyond rad/s.
_FASTEST_TURN_RAD_S = 35.0  # This is 2000 deg/s, the range of most gyroscopes.
_FASTEST_EXERCISE_RAD_S = 12.0


@dataclass(frozen=True)
class Turning:
    """The liveliest few seconds of two streams. Arrays have the shape (windows, samples, 3)."""

    acc_g: FloatArray
    gyr: FloatArray
    """In the file's unit."""
    step_s: float

    @classmethod
    def of(cls, acc: Stream, gyr: Stream) -> "Turning | None":
        """`acc` is in m/s², with gravity. None if the two share too little unbroken time."""
        rows = max(1, round(_STEP_S / acc.step_s))
        step_s = rows * acc.step_s
        length = min(len(acc.times) // rows, round(_WINDOW_S / step_s))
        if length * step_s < 4.5 * _SMOOTHING_S or step_s > _SMOOTHING_S / 4:
            return None
        size = length * rows
        count = min(_WINDOWS_TRIED, math.ceil(len(acc.times) / size))
        picks = np.linspace(0, len(acc.times) - size, count).astype(int)[:, None] + np.arange(size)
        times = acc.times[picks]
        same_rows = len(gyr.times) == len(acc.times) and np.array_equal(gyr.times[picks], times)
        rates = gyr.values[picks] if same_rows else gyr.at(times.ravel(), outside=np.nan)
        a, w = (_blocks(v, count, length, rows) for v in (acc.values[picks] / GRAVITY, rates))
        unbroken = np.abs((times[:, -1] - times[:, 0]) / (size * acc.step_s) - 1) < 0.1
        sound = np.flatnonzero(unbroken & np.isfinite(a + w).all(axis=(1, 2)))
        kept = sound[np.argsort(-a[sound].std(axis=1).sum(axis=1))[:_WINDOWS_KEPT]]
        return cls(a[kept], w[kept], step_s) if len(kept) else None

    @cached_property
    def tilt_deg(self) -> float:
        """How much gravity turns, as seen by the sensor."""
        return self._wander_deg(self.acc_g[:, 1:])

    @property
    def tilts(self) -> bool:
        return self.tilt_deg > _LEAST_TILT_DEG

    def unexplained(self, scale: float) -> float:
        """The share of the tilt that is left if one unit of the gyroscope is `scale` deg/s."""
        steps = (self.gyr[:, 1:] + self.gyr[:, :-1]) * (math.radians(scale) * self.step_s / 2)
        upright = _turned_back(self.acc_g[:, 1:], steps)
        return self._wander_deg(upright) / max(self.tilt_deg, _LEAST_TILT_DEG)

    def best_scale(self) -> tuple[float, float]:
        """The scale that leaves least unexplained, and that share."""
        scale = float(min(_SCALES, key=self.unexplained))
        for factor in 2.0 ** (1 / np.array([2, 4, 8, 16, 32])):
            scale = float(min((scale / factor, scale, scale * factor), key=self.unexplained))
        return scale, self.unexplained(scale)

    def _wander_deg(self, acc_g: FloatArray) -> float:
        """How far the mean acceleration is from a steady 1 g. An even drift does not count."""
        reach = round(_SMOOTHING_S / self.step_s)
        mean = _smoothed(_smoothed(acc_g, reach), reach)
        size = magnitudes(mean)
        down = mean / np.maximum(size, 1e-9)[..., None]
        bend = down[:, 2 * reach :] - 2 * down[:, reach:-reach] + down[:, : -2 * reach]
        one_g = min(1.0, float(magnitudes(acc_g).mean()))
        lost = np.maximum(0, 1 - size.mean(axis=1) / one_g)
        return float(np.degrees(np.sqrt((bend**2).sum(axis=2).mean(axis=1) / 4 + lost**2)).mean())


def _blocks(values: FloatArray, count: int, length: int, rows: int) -> FloatArray:
    """Means of `rows` samples each. A missing sample is passed over where others remain."""
    blocks = values.reshape(count, length, rows, 3)
    known = np.isfinite(blocks)
    if known.all():
        return np.einsum("ijkl->ijl", blocks) / rows
    return np.where(known, blocks, 0).sum(axis=2) / known.sum(axis=2)


def _smoothed(values: FloatArray, reach: int) -> FloatArray:
    sums = np.cumsum(values, axis=1)
    return (sums[:, reach:] - sums[:, :-reach]) / reach


def _turned_back(vectors: FloatArray, steps_rad: FloatArray) -> FloatArray:
    """Vectors in the frame that the sensor had at the start of each window.

    A rotation is the quaternion `p + q j`, held as two complex numbers. Each round of the loop
    doubles how many steps have been multiplied up.
    """
    half = magnitudes(steps_rad) / 2
    x, y, z = np.moveaxis(steps_rad, -1, 0) * np.sinc(half / np.pi) / 2
    p, q = np.cos(half) + 1j * x, y + 1j * z
    for reach in 2 ** np.arange((p.shape[1] - 1).bit_length()):
        p0, q0, p1, q1 = p[:, :-reach], q[:, :-reach], p[:, reach:], q[:, reach:]
        p[:, reach:], q[:, reach:] = p0 * p1 - q0 * q1.conj(), p0 * q1 + q0 * p1.conj()
    axis = np.stack([p.imag, q.real, q.imag], axis=-1)
    twice = 2 * np.cross(axis, vectors)
    return vectors + p.real[..., None] * twice + np.cross(axis, twice)


def turns_both_ways(values: FloatArray) -> bool:
    """Unlike a magnetic field or an angle, angular velocity keeps coming back to zero."""
    values = readings_in(values)
    return bool(len(values) and magnitudes(values.mean(axis=0)) < 0.5 * magnitudes(values).mean())


def too_fast_for_radians(gyr: FloatArray) -> bool:
    return fastest(gyr) > _FASTEST_TURN_RAD_S


def fastest(gyr: FloatArray) -> float:
    readings = readings_in(gyr)
    return float(np.percentile(magnitudes(readings), 99)) if len(readings) else 0.0


def likely_unit(gyr: FloatArray, acc: FloatArray | None, step_s: float) -> str:
    """A guess at deg/s or rad/s: the one in which it turns about as fast as gravity does.

    `acc` is acceleration with gravity at the same moments, where there is any.
    """
    peak = fastest(gyr)
    size = 0.2 / step_s
    if acc is None or peak > _FASTEST_TURN_RAD_S or len(gyr) < 5 * max(1, size):
        return "deg/s" if peak > _FASTEST_EXERCISE_RAD_S else "rad/s"
    down = block_means(acc, size)
    down /= magnitudes(down)[:, None]
    tilting = magnitudes(np.diff(down, axis=0)) / (max(1, int(size)) * step_s)
    turning = magnitudes(np.cross(block_means(gyr, size), down))
    noise_rad_s = 0.01
    ratio = np.nanpercentile(turning, 90) / (np.nanpercentile(tilting, 90) + noise_rad_s)
    return "deg/s" if ratio > np.sqrt(180 / np.pi) else "rad/s"
