"""A rigid limb, and what a sensor on it reads.

The limb has three angles: sweep (about the vertical), raise (about a horizontal axis) and twist
(about its own length). Each is a sum of minimum-jerk moves.
"""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY
from physio_motif.simulation.plans import (
    MOTIONS,
    TrueExecution,
)

LEVER_M = 0.3  # from the joint to the sensor
ACC_NOISE, GYR_NOISE, GYR_BIAS = 0.04, 0.4, 0.3  # m/s² and deg/s, as in consumer units
IMPACT, IMPACT_S, IMPACT_HZ = 3.0, 0.04, 9.0  # m/s², decay and ring of a limb that lands


class Limb:
    """The limb's three angles and their rates over time, in degrees."""

    def __init__(self, times: FloatArray) -> None:
        self.times = times
        self.values, self.rates = np.zeros((2, len(MOTIONS), len(times)))

    def copy(self) -> "Limb":
        twin = Limb(self.times)
        twin.values[:], twin.rates[:] = self.values, self.rates
        return twin

    def move(self, motion: str, start_s: float, takes_s: float, by_deg: float) -> None:
        """Turn, and stay there."""
        row, where = MOTIONS.index(motion), _between(self.times, start_s, start_s + takes_s)
        values, rates = _minimum_jerk(self.times[where] - start_s, takes_s)
        self.values[row, where] += by_deg * values
        self.values[row, where.stop :] += by_deg
        self.rates[row, where] += by_deg * rates

    def there_and_back(
        self, motion: str, one: TrueExecution, share: float = 1.0
    ) -> tuple[slice, FloatArray]:
        row, where = MOTIONS.index(motion), _between(self.times, one.start_s, one.end_s)
        since = self.times[where] - one.start_s
        up = _minimum_jerk(since, one.up_s)
        down = _minimum_jerk(since - one.up_s - one.hold_s, one.down_s)
        values, rates = share * one.range_deg * (up - down)
        self.values[row, where] += values
        self.rates[row, where] += rates
        return where, values

    def wander(self, motion: str, by_deg: float, random: np.random.Generator) -> None:
        row, speed = MOTIONS.index(motion), 2 * np.pi / random.uniform(120, 300)
        phase = speed * self.times + random.uniform(0, 2 * np.pi)
        self.values[row] += by_deg * np.sin(phase)
        self.rates[row] += by_deg * speed * np.cos(phase)


def landings(times: FloatArray, ends_s: Sequence[float], sizes: Sequence[float]) -> FloatArray:
    """The upward acceleration from the limb's landings."""
    jolts = np.zeros(len(times))
    for end_s, size in zip(ends_s, sizes, strict=True):
        where = _between(times, end_s, end_s + 6 * IMPACT_S)
        since = times[where] - end_s
        ring = np.exp(-since / IMPACT_S) * np.cos(2 * np.pi * IMPACT_HZ * since)
        jolts[where] += size * IMPACT * ring
    return jolts


def sense(
    limb: Limb,
    jolts: FloatArray,
    rate_hz: float,
    gravity: bool,
    noise: float,
    random: np.random.Generator,
) -> tuple[FloatArray, FloatArray]:
    """What a unit reads when it is strapped to the limb any way round."""
    sin_raise, sin_twist = np.sin(np.radians(limb.values[1:]))
    cos_raise, cos_twist = np.cos(np.radians(limb.values[1:]))
    sweep_rate, raise_rate, twist_rate = np.radians(limb.rates)
    up = np.array([-sin_raise, sin_twist * cos_raise, cos_twist * cos_raise])
    spin = sweep_rate * up + [twist_rate, raise_rate * cos_twist, -raise_rate * sin_twist]
    x, y, z = spin
    _, dy, dz = np.gradient(spin, 1 / rate_hz, axis=1) if len(x) > 1 else 0 * spin
    acc = LEVER_M * np.array([-y * y - z * z, dz + x * y, x * z - dy])
    acc += up * (jolts + gravity * GRAVITY)
    mounting = np.linalg.qr(random.normal(size=(3, 3)))[0]
    mounting *= np.linalg.det(mounting)
    hiss = noise * random.standard_normal((2, len(x), 3), dtype=np.float32)
    bias = noise * GYR_BIAS * random.normal(size=3)
    return (
        acc.T @ mounting + ACC_NOISE * hiss[0],
        np.degrees(spin).T @ mounting + GYR_NOISE * hiss[1] + bias,
    )


def _minimum_jerk(since_s: FloatArray, takes_s: float) -> FloatArray:
    """The smoothest way from 0 to 1, and its rate."""
    x = np.clip(since_s / takes_s, 0, 1)
    return np.array([x**3 * (10 - 15 * x + 6 * x**2), 30 * (x * (1 - x)) ** 2 / takes_s])


def _between(times: FloatArray, start_s: float, end_s: float) -> slice:
    return slice(*np.searchsorted(times, (start_s, end_s)))
