"""A rigid limb, and what a sensor on it reads.

The limb has three angles: sweep (about the vertical), raise (about a horizontal axis) and twist
(about its own length). Each is a sum of minimum-jerk moves.
"""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY
from physio_motif.simulation.movements import eased
from physio_motif.simulation.plans import MOTIONS
from physio_motif.simulation.skeleton import random_turn

LEVER_M = 0.3  # The sensor sits this far from the joint.
# A consumer sensor is about this noisy and biased, in m/s², deg/s and deg/s.
ACC_NOISE, GYR_NOISE, GYR_BIAS = 0.04, 0.4, 0.3
# A limb that lands gives a jolt of this many m/s², which dies away while it rings.
IMPACT, IMPACT_DECAY_S, IMPACT_RING_HZ = 3.0, 0.04, 9.0


class Limb:
    """The limb's three angles and their rates over time, in degrees."""

    def __init__(self, times: FloatArray) -> None:
        self.times = times
        self.values, self.rates = np.zeros((2, len(MOTIONS), len(times)))

    def add(self, other: "Limb", share: float = 1.0) -> None:
        """Follow a share of another limb's movement, which may go on for longer."""
        self.values += share * other.values[:, : len(self.times)]
        self.rates += share * other.rates[:, : len(self.times)]

    def move(self, motion: str, start_s: float, takes_s: float, by_deg: float) -> None:
        """Turn, and stay there."""
        row, where = MOTIONS.index(motion), during(self.times, start_s, start_s + takes_s)
        values, rates = _minimum_jerk(self.times[where] - start_s, takes_s)
        self.values[row, where] += by_deg * values
        self.values[row, where.stop :] += by_deg
        self.rates[row, where] += by_deg * rates

    def there_and_back(
        self, motion: str, start_s: float, up_s: float, hold_s: float, down_s: float, by_deg: float
    ) -> None:
        where = during(self.times, start_s, start_s + up_s + hold_s + down_s)
        row, since = MOTIONS.index(motion), self.times[where] - start_s
        shape = _minimum_jerk(since, up_s) - _minimum_jerk(since - up_s - hold_s, down_s)
        self.values[row, where] += by_deg * shape[0]
        self.rates[row, where] += by_deg * shape[1]

    def swing(self, motion: str, where: slice, angle_deg: FloatArray) -> None:
        """Follow any curve that starts and ends at 0."""
        self.values[MOTIONS.index(motion), where] += angle_deg
        self.rates[MOTIONS.index(motion), where] += np.gradient(angle_deg, self.times[1])

    def wander(self, motion: str, by_deg: float, random: np.random.Generator) -> None:
        row, speed = MOTIONS.index(motion), 2 * np.pi / random.uniform(120, 300)
        phase = speed * self.times + random.uniform(0, 2 * np.pi)
        self.values[row] += by_deg * np.sin(phase)
        self.rates[row] += by_deg * speed * np.cos(phase)


def landings(times: FloatArray, ends_s: Sequence[float], sizes: Sequence[float]) -> FloatArray:
    """The upward acceleration from the limb's landings."""
    jolts = np.zeros(len(times))
    for end_s, size in zip(ends_s, sizes, strict=True):
        where = during(times, end_s, end_s + 6 * IMPACT_DECAY_S)
        since = times[where] - end_s
        ring = np.exp(-since / IMPACT_DECAY_S) * np.cos(2 * np.pi * IMPACT_RING_HZ * since)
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
    mounting = random_turn(random)
    hiss = noise * random.standard_normal((2, len(x), 3), dtype=np.float32)
    bias = noise * GYR_BIAS * random.normal(size=3)
    return (
        acc.T @ mounting + ACC_NOISE * hiss[0],
        np.degrees(spin).T @ mounting + GYR_NOISE * hiss[1] + bias,
    )


def _minimum_jerk(since_s: FloatArray, takes_s: float) -> FloatArray:
    """The smoothest way from 0 to 1, and its rate."""
    x = np.clip(since_s / takes_s, 0, 1)
    return np.array([eased(since_s, takes_s), 30 * (x * (1 - x)) ** 2 / takes_s])


def during(times: FloatArray, start_s: float, end_s: float) -> slice:
    return slice(*np.searchsorted(times, (start_s, end_s)))
