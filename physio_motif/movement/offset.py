"""A gyroscope's offset: what it reads when it does not turn.

Still seconds show it directly. Without them it follows from two facts: gravity keeps its direction,
and a person who exercises does not keep turning the same way.
"""

import math

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.movement.filters import median
from physio_motif.movement.orientation import drift_of, integrate
from physio_motif.movement.remembered import per_recording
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


@per_recording
def gyroscope_offset(recording: Recording, name: str) -> FloatArray:
    """The offset of the named sensor in deg/s, however large it is."""
    readings = _still_readings(recording, recording.sensors[name])
    if len(readings):
        agreeing = _near(readings, median(readings))
        if len(agreeing) >= max(2, AGREEING_SHARE * len(readings)):
            return median(agreeing)
    offset = _from_movement(recording, recording.sensors[name])
    agreeing = _near(readings, offset)
    return median(agreeing) if len(agreeing) else offset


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


def _from_movement(recording: Recording, sensor: Sensor) -> FloatArray:
    """A robust least-squares fit over windows of the recording."""
    assert sensor.gyr is not None
    size = min(recording.n_samples, max(1, round(WINDOW_S * recording.rate_hz)))
    if not len(starts := whole_windows(recording, size)):
        starts = whole_windows(recording, size := math.ceil(SHORTEST_S * recording.rate_hz))
    if not len(starts) or recording.duration_s < SHORTEST_S:
        return np.zeros(3)
    starts = starts[:: len(starts) // MOST_WINDOWS + 1]
    positions = starts[:, None] + np.linspace(0, size, WINDOW_POINTS)
    duration_s = np.full(len(starts), size / recording.rate_hz)
    taper = np.hanning(WINDOW_POINTS + 1)[:-1]
    taper *= (WINDOW_POINTS - 1) / taper.sum() / duration_s[0]

    offset = np.zeros(3)
    for _ in range(ROUNDS):
        followed = integrate(sensor, recording.rate_hz, positions, offset)
        seen, rates = np.tile(np.eye(3), (len(starts), 1, 1)), taper @ followed.turns_deg
        doubts = NET_TURN_DEG / duration_s
        # Gravity's drift is linear only in a small offset, so the first round goes without it.
        if sensor.has_gravity and offset.any():
            drift = drift_of(followed, duration_s)
            seen, rates = np.vstack([seen, drift.seen]), np.vstack([rates, drift.rate_deg_s])
            doubts = np.hstack([doubts, drift.doubt_deg_s])
        step, information = _robust_fit(seen / doubts[:, None, None], rates / doubts[:, None])
        offset = offset + step

    # An offset that the evidence does not clearly show is taken to be as small as is usual.
    speed = np.sqrt(np.square(sensor.gyr[:: len(sensor.gyr) // 2000 + 1] - offset).sum(1).mean())
    least = np.hypot(GAIN_ERROR * speed, NET_TURN_DEG / 2 / recording.duration_s)
    spread = np.linalg.inv(information) + least**2 * np.eye(3)
    if offset @ np.linalg.solve(spread, offset) > 3**2:
        return offset
    return np.linalg.solve(spread / USUAL_DEG_S**2 + np.eye(3), offset)


def _robust_fit(seen: FloatArray, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Solve `seen @ x = rates`, three equations to a row. Rows that fit badly count less."""
    normals, targets = seen.transpose(0, 2, 1) @ seen, np.einsum("rij,ri->rj", seen, rates)
    weights = np.ones(len(seen))
    for _ in range(4):
        information = np.einsum("r,rij->ij", weights, normals)
        solution = np.linalg.solve(information, weights @ targets)
        weights = 1 / (1 + np.square(seen @ solution - rates).sum(axis=1) / 4)
    return solution, information
