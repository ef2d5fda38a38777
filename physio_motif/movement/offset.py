"""A gyroscope's offset: what it reads when it does not turn.

Still seconds show it directly. Without them it follows from two facts: gravity keeps its direction,
and a person who exercises does not keep turning the same way.
"""

import math
from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.movement.filters import median
from physio_motif.movement.orientation import drift_of, integrate
from physio_motif.movement.remembered import each_per_recording
from physio_motif.recording import Recording, Sensor

STILL_S = 1.0
STILL_DEG_S = 2.0  # spread of the angular velocity in a limb that lies or is held still
AGREEING_SHARE = 0.7  # of the still seconds; if fewer agree, some of them are slow, even turns
MOST_STILL = 600  # seconds are looked at, which keeps long recordings quick

WINDOW_S, WINDOW_POINTS, MOST_WINDOWS = 12.0, 32, 24
NET_TURN_DEG = 60.0  # how far a limb may end from where it began in one window
SHORTEST_S = 6.0  # less cannot tell an offset from the movement itself
GAIN_ERROR = 0.02  # this share of a brisk movement's speed can pass for an offset
USUAL_DEG_S = 2.0  # the offset of a sound gyroscope
ROUNDS = 3


@each_per_recording
def gyroscope_offsets(recording: Recording, names: Sequence[str]) -> list[FloatArray]:
    """The offset of each named sensor in deg/s, however large it is."""
    stills = {name: _still_readings(recording, recording.sensors[name]) for name in names}
    offsets = {}
    for name, readings in stills.items():
        agreeing = _near(readings, median(readings)) if len(readings) else readings
        if len(agreeing) >= max(2, AGREEING_SHARE * len(readings)):
            offsets[name] = median(agreeing)
    if restless := [name for name in names if name not in offsets]:
        fitted = _from_movement(recording, [recording.sensors[name] for name in restless])
        for name, offset in zip(restless, fitted, strict=True):
            agreeing = _near(stills[name], offset)
            offsets[name] = median(agreeing) if len(agreeing) else offset
    return [offsets[name] for name in names]


def whole_windows(recording: Recording, size: int) -> IntArray:
    """The first samples of consecutive windows of `size` samples that touch no gap."""
    starts = np.arange(recording.n_samples // size) * size
    for start, end in np.array(recording.gaps) * recording.rate_hz:
        starts = starts[(starts + size <= start) | (starts >= end)]
    return starts


def _still_readings(recording: Recording, sensor: Sensor) -> FloatArray:
    """The mean reading in each of the stiller half of the still seconds."""
    assert sensor.gyr is not None
    size = max(4, round(STILL_S * recording.rate_hz))
    starts = whole_windows(recording, size)
    samples = starts[:: len(starts) // MOST_STILL + 1] + np.arange(0, size, -(-size // 16))[:, None]
    rates = sensor.gyr.take(samples, axis=0)
    means = rates.sum(axis=0) / len(rates)
    spread = np.sqrt(np.einsum("tbi,tbi->b", rates - means, rates - means) / len(rates))
    still = spread < STILL_DEG_S
    if sensor.has_gravity:  # a slow, even turn reads like an offset, but gravity turns with it
        acc, half = sensor.acc.take(samples, axis=0), len(samples) // 2
        early, late = acc[:half].sum(axis=0), acc[half:].sum(axis=0)
        sizes = np.sqrt(np.square(early).sum(axis=1) * np.square(late).sum(axis=1))
        still &= (early * late).sum(axis=1) > sizes * np.cos(np.radians(STILL_DEG_S * STILL_S / 2))
    return means[still][np.argsort(spread[still])[: max(3, still.sum() // 2)]]


def _near(readings: FloatArray, centre: FloatArray) -> FloatArray:
    return readings[np.square(readings - centre).sum(axis=1) < STILL_DEG_S**2]


def _from_movement(recording: Recording, sensors: Sequence[Sensor]) -> list[FloatArray]:
    """A robust least-squares fit over windows of the recording, for each sensor."""
    size = min(recording.n_samples, max(1, round(WINDOW_S * recording.rate_hz)))
    if not len(starts := whole_windows(recording, size)):
        starts = whole_windows(recording, size := math.ceil(SHORTEST_S * recording.rate_hz))
    if not len(starts) or recording.duration_s < SHORTEST_S:
        return [np.zeros(3) for _ in sensors]
    starts = starts[:: len(starts) // MOST_WINDOWS + 1]
    positions = starts[:, None] + np.linspace(0, size, WINDOW_POINTS)
    window_s, shape = size / recording.rate_hz, (len(sensors), len(starts))
    taper = np.hanning(WINDOW_POINTS + 1)[:-1]
    taper *= (WINDOW_POINTS - 1) / taper.sum() / window_s
    has_gravity = np.repeat([sensor.has_gravity for sensor in sensors], len(starts))

    offsets = np.zeros((len(sensors), 3))
    for attempt in range(ROUNDS):
        followed = integrate(sensors, recording.rate_hz, positions, offsets[:, None])
        # Each equation is weighted by the inverse of how far it may be off.
        weight = window_s / NET_TURN_DEG
        seen = np.broadcast_to(weight * np.eye(3), (*shape, 3, 3))
        rates = (weight * taper @ followed.turns_deg).reshape(*shape, 3)
        # Gravity's drift is linear only in a small offset, so the first round goes without it.
        if attempt:
            drift = drift_of(followed, np.full(len(has_gravity), window_s))
            weights = (has_gravity / drift.doubt_deg_s)[:, None]
            seen = np.hstack([seen, (drift.seen * weights[..., None]).reshape(seen.shape)])
            rates = np.hstack([rates, (drift.rate_deg_s * weights).reshape(rates.shape)])
        steps, information = _robust_fit(seen, rates)
        offsets += steps
    fits = zip(sensors, offsets, np.linalg.inv(information), strict=True)
    return [_as_far_as_shown(*fit, recording.duration_s) for fit in fits]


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
