"""A gyroscope's offset: what it reads when it does not turn.

Still seconds show it directly. Without them it follows from two facts: gravity keeps its direction,
and a person who exercises does not keep turning the same way.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.motion.filters import mean, median
from physio_motif.motion.orientation import Orientations, drift_of, integrate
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


def gyroscope_offsets(
    sensors: Mapping[str, Sensor], rate_hz: float, windows: Windows
) -> dict[str, FloatArray]:
    """The offset of each sensor in deg/s, however large it is."""
    stills = {name: _still_readings(sensor, rate_hz, windows) for name, sensor in sensors.items()}
    offsets = {}
    for name, readings in stills.items():
        agreeing = _near(readings, median(readings)) if len(readings) else readings
        if len(agreeing) >= max(2, AGREEING_SHARE * len(readings)):
            offsets[name] = median(agreeing)
    if restless := [name for name in sensors if name not in offsets]:
        fitted = _from_movement([sensors[name] for name in restless], rate_hz, windows)
        for name, offset in zip(restless, fitted, strict=True):
            agreeing = _near(stills[name], offset)
            offsets[name] = median(agreeing) if len(agreeing) else offset
    return offsets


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


def _from_movement(sensors: Sequence[Sensor], rate_hz: float, windows: Windows) -> list[FloatArray]:
    """A robust least-squares fit over windows of the recording, for all the sensors at once."""
    size, duration_s = max(1, round(WINDOW_S * rate_hz)), len(sensors[0].acc) / rate_hz
    if not len(starts := windows(size := min(size, len(sensors[0].acc)))):
        starts = windows(size := math.ceil(SHORTEST_S * rate_hz))
    offsets, window_s = np.zeros((len(sensors), 3)), size / rate_hz
    if not len(starts) or duration_s < SHORTEST_S:
        return list(offsets)
    starts = starts[:: len(starts) // MOST_WINDOWS + 1]
    positions = starts[:, None] + np.linspace(0, size, WINDOW_POINTS)
    taper = np.hanning(WINDOW_POINTS + 1)[:-1]
    taper *= (WINDOW_POINTS - 1) / taper.sum() / window_s
    shape = len(sensors), len(starts)
    has_gravity = np.repeat([sensor.has_gravity for sensor in sensors], len(starts))

    for iteration in range(ITERATIONS):
        each = [integrate(one, rate_hz, positions, offsets[at]) for at, one in enumerate(sensors)]
        orientations = Orientations._make(map(np.concatenate, zip(*each, strict=True)))
        # Each equation is weighted by the inverse of how far it may be off.
        weight = window_s / NET_TURN_DEG
        seen = np.broadcast_to(weight * np.eye(3), (*shape, 3, 3))
        rates = (weight * taper @ orientations.turns_deg).reshape(*shape, 3)
        # Gravity's drift is linear only in a small offset, so the first iteration goes without it.
        if iteration:
            drift = drift_of(orientations, np.full(len(has_gravity), window_s))
            weights = (has_gravity / drift.doubt_deg_s)[:, None]
            seen = np.hstack([seen, (drift.seen * weights[..., None]).reshape(seen.shape)])
            rates = np.hstack([rates, (drift.rate_deg_s * weights).reshape(rates.shape)])
        steps, information = _robust_fit(seen, rates)
        offsets += steps
    fits = zip(sensors, offsets, np.linalg.inv(information), strict=True)
    return [_as_far_as_shown(*fit, duration_s) for fit in fits]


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
    """Solve `seen @ x = rates` for each sensor. Rows that fit badly count less."""
    normals, targets = seen.mT @ seen, np.einsum("srij,sri->srj", seen, rates)
    weights = np.ones(seen.shape[:2])
    for _ in range(4):
        information = np.einsum("sr,srij->sij", weights, normals)
        solution = np.linalg.solve(information, (weights[:, None] @ targets).mT)[..., 0]
        misses = np.einsum("srij,sj->sri", seen, solution) - rates
        weights = 1 / (1 + np.square(misses).sum(axis=2) / 4)
    return solution, information
