"""A gyroscope's offset: what it reads when it does not turn.

Still seconds show it directly. Without them it follows from two facts: gravity keeps its direction,
and a person who exercises does not keep turning the same way.
"""

import math
from collections.abc import Callable

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.motion.filters import mean, median
from physio_motif.motion.orientation import drift_of, integrate
from physio_motif.motion.vectors import angle_deg, length, unit, variance
from physio_motif.recording import Sensor

STILL_S = 1.0
STILL_DEG_S = 2.0  # The angular velocity spreads less than this in a limb that is kept still.
AGREEING_SHARE = 0.7  # If fewer of the still seconds agree, some of them are slow, even turns.
MOST_STILL = 600  # Looking at no more seconds than this keeps long recordings quick.

WINDOW_S, WINDOW_POINTS, MOST_WINDOWS = 12.0, 32, 24
NET_TURN_DEG = 60.0  # A limb may end this far from where it began a window.
SHORTEST_S = 6.0  # A shorter recording cannot tell an offset from the movement itself.
GAIN_ERROR = 0.02  # This share of a brisk movement's speed can pass for an offset.
USUAL_DEG_S = 2.0  # A sound gyroscope has an offset of about this size.
ITERATIONS = 3

Windows = Callable[[int], IntArray]
"""Gives the first samples of the windows of a size that touch no gap."""


def gyroscope_offset(sensor: Sensor, rate_hz: float, windows: Windows) -> FloatArray:
    """The offset in deg/s, however large it is."""
    readings = _still_readings(sensor, rate_hz, windows)
    agreeing = _near(readings, median(readings)) if len(readings) else readings
    if len(agreeing) >= max(2, AGREEING_SHARE * len(readings)):
        return median(agreeing)
    fitted = _from_movement(sensor, rate_hz, windows)
    return median(agreeing) if len(agreeing := _near(readings, fitted)) else fitted


def _still_readings(sensor: Sensor, rate_hz: float, windows: Windows) -> FloatArray:
    """The mean reading in each of the stiller half of the still seconds."""
    assert sensor.gyr is not None
    starts = windows(size := max(4, round(STILL_S * rate_hz)))
    samples = starts[:: len(starts) // MOST_STILL + 1] + np.arange(0, size, -(-size // 16))[:, None]
    rates = sensor.gyr.take(samples, axis=0)
    spread = np.sqrt(variance(rates))
    still = spread < STILL_DEG_S
    if sensor.has_gravity:  # A slow, even turn reads like an offset, but gravity turns with it.
        acc, half = sensor.acc.take(samples, axis=0), len(samples) // 2
        tilt_deg = angle_deg(unit(mean(acc[:half])), unit(mean(acc[half:])))
        still &= tilt_deg < STILL_DEG_S * STILL_S / 2
    return mean(rates)[still][np.argsort(spread[still])[: max(3, still.sum() // 2)]]


def _near(readings: FloatArray, centre: FloatArray) -> FloatArray:
    return readings[length(readings - centre) < STILL_DEG_S]


def _from_movement(sensor: Sensor, rate_hz: float, windows: Windows) -> FloatArray:
    """A robust least-squares fit over windows of the recording."""
    size, duration_s = max(1, round(WINDOW_S * rate_hz)), len(sensor.acc) / rate_hz
    if not len(starts := windows(size := min(size, len(sensor.acc)))):
        starts = windows(size := math.ceil(SHORTEST_S * rate_hz))
    offset, window_s = np.zeros(3), size / rate_hz
    if not len(starts) or duration_s < SHORTEST_S:
        return offset
    starts = starts[:: len(starts) // MOST_WINDOWS + 1]
    positions = starts[:, None] + np.linspace(0, size, WINDOW_POINTS)
    taper = np.hanning(WINDOW_POINTS + 1)[:-1]
    taper *= (WINDOW_POINTS - 1) / taper.sum() / window_s

    for iteration in range(ITERATIONS):
        orientations = integrate(sensor, rate_hz, positions, offset)
        # Each equation is weighted by the inverse of how far it may be off.
        weight = window_s / NET_TURN_DEG
        seen = np.broadcast_to(weight * np.eye(3), (len(starts), 3, 3))
        rates = weight * taper @ orientations.turns_deg
        # Gravity's drift is linear only in a small offset, so the first iteration goes without it.
        if iteration and sensor.has_gravity:
            drift = drift_of(orientations, np.full(len(starts), window_s))
            seen = np.vstack([seen, drift.seen / drift.doubt_deg_s[:, None, None]])
            rates = np.vstack([rates, drift.rate_deg_s / drift.doubt_deg_s[:, None]])
        step, information = _robust_fit(seen, rates)
        offset += step
    return _as_far_as_shown(sensor, offset, np.linalg.inv(information), duration_s)


def _as_far_as_shown(
    sensor: Sensor, offset: FloatArray, covariance: FloatArray, duration_s: float
) -> FloatArray:
    """An offset that the evidence does not clearly show is taken to be as small as is usual."""
    assert sensor.gyr is not None
    rates = sensor.gyr[:: len(sensor.gyr) // 2000 + 1] - offset
    speed = np.sqrt(np.vdot(rates, rates) / len(rates))
    least = np.hypot(GAIN_ERROR * speed, NET_TURN_DEG / 2 / duration_s)
    spread = covariance + least**2 * np.eye(3)
    if offset @ np.linalg.solve(spread, offset) > 3**2:
        return offset
    return np.linalg.solve(spread / USUAL_DEG_S**2 + np.eye(3), offset)


def _robust_fit(seen: FloatArray, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Solve `seen @ x = rates`, and give the information too. Rows that fit badly count less."""
    normals, targets = seen.mT @ seen, np.einsum("rij,ri->rj", seen, rates)
    weights = np.ones(len(seen))
    for _ in range(4):
        information = np.einsum("r,rij->ij", weights, normals)
        solution = np.linalg.solve(information, weights @ targets)
        weights = 1 / (1 + length(seen @ solution - rates) ** 2 / 4)
    return solution, information
