"""A sensor's pose over time, as unit vectors: quaternions, or the direction of gravity."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.frames import median
from physio_motif.recording import Recording, Sensor

STILL_S = 1.0
STILL_DEG_S = 2.0  # spread of the angular velocity in a limb that lies or is held still
LARGEST_BIAS_DEG_S = 10.0  # a steady reading above this is a turn
MOST_BLOCKS = 600  # enough to find the stillest, and keeps long recordings quick


def gyroscope_bias(recording: Recording, sensor: Sensor) -> FloatArray:
    """What the gyroscope reads in the stillest seconds, or zero where it is never still."""
    assert sensor.gyr is not None
    size = max(4, round(STILL_S * recording.rate_hz))
    blocks = np.arange(recording.n_samples // size)
    for start, end in np.array(recording.gaps) * recording.rate_hz / size:
        blocks = blocks[(blocks + 1 <= start) | (blocks >= end)]
    blocks = blocks[:: len(blocks) // MOST_BLOCKS + 1]
    samples = blocks * size + np.arange(0, size, max(1, size // 12))[:, None]
    rates = sensor.gyr.take(samples, axis=0)
    means, spread = rates.mean(axis=0), np.sqrt(variance(rates))
    still = (spread < STILL_DEG_S) & (length(means.T) < LARGEST_BIAS_DEG_S)
    if sensor.has_gravity:  # a slow, even turn reads like a bias, but gravity turns with it
        half = len(samples) // 2
        acc = sensor.acc.take(samples, axis=0)
        early, late = (unit(part.sum(axis=0).T) for part in (acc[:half], acc[half:]))
        still &= angle_between(early, late) < STILL_DEG_S * STILL_S / 2
    if not still.any():
        return np.zeros(3)
    stillest = np.argsort(spread[still])[: max(3, still.sum() // 2)]
    return median(means[still][stillest])


def integrate(turns_deg: FloatArray) -> FloatArray:
    """Chain (3, rows, columns) small turns into (4, rows, columns) quaternions, scalar first."""
    half = np.radians(turns_deg) / 2
    size = np.maximum(length(half), 1e-12)
    x, y, z = half * (np.sin(size) / size)
    a, b = np.cos(size) + 1j * x, y + 1j * z  # a quaternion is a + bj
    a, b = np.ascontiguousarray(a.T), np.ascontiguousarray(b.T)
    reach = 1
    while reach < len(a):  # a running product in log(columns) passes
        a1, b1, a2, b2 = a[:-reach], b[:-reach], a[reach:], b[reach:]
        a[reach:], b[reach:] = a1 * a2 - b1 * b2.conj(), a1 * b2 + b1 * a2.conj()
        reach *= 2
    return np.array([a.real.T, a.imag.T, b.real.T, b.imag.T])


def angle_between(poses: FloatArray, reference: FloatArray) -> FloatArray:
    """Degrees between poses: up to 180 for directions, up to 360 for quaternions."""
    angle = np.degrees(np.arccos((poses * reference).sum(axis=0).clip(-1, 1)))
    return 2 * angle if len(poses) == 4 else angle


def variance(vectors: FloatArray) -> FloatArray:
    """The variance of (samples, ..., 3) vectors, summed over their axes."""
    centred = vectors - np.einsum("i...->...", vectors) / len(vectors)
    return np.einsum("i...,i...->...", centred, centred).sum(axis=-1) / len(vectors)


def length(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.square(vectors).sum(axis=0))


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(length(vectors), 1e-12)
