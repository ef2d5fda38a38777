"""A sensor's orientation through short stretches, from its gyroscope, with gravity against drift.

Each stretch starts afresh, so nothing builds up over a long recording.
"""

import math
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray
from physio_motif.motion.vectors import length
from physio_motif.recording import Sensor

WANDER_DEG_S = 1.0  # The offset in one stretch may be this far from that of the whole recording.
# Beside the sensor's own acceleration, two things look like drift: a tilt that the accelerometer
# misreads by a degree, and in a brief stretch even a travel of 10 cm.
MISREAD_DEG, TRAVEL_DEG_S2 = 1.0, 70.0


class Orientations(NamedTuple):
    """One row per stretch, and one column per moment.

    All is in the sensor's axes at the first moment of the row.
    """

    quaternions: FloatArray
    """(rows, columns, 4), with the scalar first."""
    rotations: FloatArray
    """The same as (rows, columns, 3, 3) rotation matrices."""
    felt: FloatArray
    """(rows, columns, 3): the mean acceleration since the column before, gravity included."""
    turns_deg: FloatArray
    """(rows, columns, 3): the turn since the column before, in the sensor's own axes."""


class Drift(NamedTuple):
    """What gravity says of the offset that is left in each stretch: `seen @ offset = rate_deg_s`.

    It says nothing of a turn about the vertical, so `seen` is often singular.
    """

    seen: FloatArray
    rate_deg_s: FloatArray
    doubt_deg_s: FloatArray
    """How far each row's rate may be off."""


def integrate(
    sensor: Sensor, rate_hz: float, positions: FloatArray, offset_deg_s: FloatArray
) -> Orientations:
    """Integrate the gyroscope, less its offset, through (stretches, columns) rising `positions`.

    There is one offset for all stretches, or one for each.
    """
    assert sensor.gyr is not None
    positions = np.ascontiguousarray(positions.clip(0, len(sensor.acc)))
    offsets = np.zeros((len(positions), 3)) + offset_deg_s
    found = [np.empty((*positions.shape, *size)) for size in ((4,), (3, 3), (3,), (3,))]
    _integrate(sensor.acc, sensor.gyr, offsets, 1 / rate_hz, positions, *found)
    return Orientations(*found)


def integrate_upright(
    sensor: Sensor, rate_hz: float, positions: FloatArray, offset_deg_s: FloatArray
) -> Orientations:
    """`integrate`, corrected so that gravity keeps its direction in each stretch."""
    rough = integrate(sensor, rate_hz, positions, offset_deg_s)
    if not sensor.has_gravity:
        return rough
    drift = drift_of(rough, np.maximum(positions[:, -1] - positions[:, 0], 1) / rate_hz)
    doubt = (drift.doubt_deg_s / WANDER_DEG_S)[:, None, None]
    normal = drift.seen.mT @ drift.seen + doubt**2 * np.eye(3)
    left_deg_s = np.linalg.solve(normal, drift.seen.mT @ drift.rate_deg_s[..., None])[..., 0]
    return integrate(sensor, rate_hz, positions, offset_deg_s + left_deg_s)


def drift_of(orientations: Orientations, duration_s: FloatArray) -> Drift:
    """How fast gravity seems to turn from the first half of each stretch to the second.

    The weights fade out at both ends, so that the sensor's own speed there does not count.
    """
    rows, columns = orientations.felt.shape[:2]
    share = np.linspace(0, 1, columns)
    weights = -np.sin(2 * np.pi * share)
    weights /= weights @ share
    gravity = np.ones(columns) @ orientations.felt / columns
    size = np.maximum(length(gravity), 1e-9)[:, None]
    up, change = gravity / size, weights @ orientations.felt / size
    # An offset at one moment tilts all that follows it.
    later = np.cumsum(weights[::-1])[::-1] / columns
    turned = (later @ orientations.rotations.reshape(rows, columns, 9)).reshape(rows, 3, 3)
    seen = -(up @ _CROSS).reshape(rows, 3, 3) @ turned
    own = orientations.felt - gravity[:, None]
    own_deg = np.degrees(np.sqrt(np.einsum("rci,rci->r", own, own) / columns) / size[:, 0])
    doubt_deg = np.sqrt(MISREAD_DEG**2 + own_deg**2 + (TRAVEL_DEG_S2 / duration_s**2) ** 2)
    return Drift(seen, np.degrees(change) / duration_s[:, None], doubt_deg / duration_s)


# `vector @ _CROSS` is the flattened matrix of the cross product with that vector.
_CROSS = np.cross(np.eye(3), np.eye(3)[:, None]).reshape(3, 3, 3).transpose(1, 2, 0).reshape(3, 9)


@inline
def _matrix(w: float, x: float, y: float, z: float) -> tuple[tuple[float, float, float], ...]:
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
        (2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
        (2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)),
    )


@inline
def _turned(
    w: float, x: float, y: float, z: float, a: float, b: float, c: float
) -> tuple[float, float, float, float]:
    """A quaternion after a small turn by (a, b, c) radians about its own axes."""
    # This series gives the tangent of half the turn.
    scale = 0.5 + (a * a + b * b + c * c) / 24
    a, b, c = a * scale, b * scale, c * scale
    size = 1 / math.sqrt(1 + a * a + b * b + c * c)
    return (
        size * (w - x * a - y * b - z * c),
        size * (x + w * a + y * c - z * b),
        size * (y + w * b - x * c + z * a),
        size * (z + w * c + x * b - y * a),
    )


@inline
def _along(axis: tuple[float, float, float], acc: FloatArray, sample: int) -> float:
    at = np.uint64(sample)
    return axis[0] * acc[at, 0] + axis[1] * acc[at, 1] + axis[2] * acc[at, 2]


@kernel(
    "void(Signal, Signal, f8[:, ::1], f8, f8[:, ::1], "
    "f8[:, :, ::1], f8[:, :, :, ::1], f8[:, :, ::1], f8[:, :, ::1])"
)
def _integrate(
    acc: FloatArray,
    gyr: FloatArray,
    offsets: FloatArray,
    sample_s: float,
    positions: FloatArray,
    quaternions: FloatArray,
    rotations: FloatArray,
    felt: FloatArray,
    turns: FloatArray,
) -> None:
    for row in range(len(positions)):
        w, x, y, z = 1.0, 0.0, 0.0, 0.0
        before, at = _matrix(w, x, y, z), positions[row, 0]
        for column in range(positions.shape[1]):
            start, end = at, positions[row, column]
            turn_x = turn_y = turn_z = felt_x = felt_y = felt_z = 0.0
            while at < end:
                sample = int(at)
                part, at = min(sample + 1.0, end) - at, min(sample + 1.0, end)
                a = (gyr[np.uint64(sample), 0] - offsets[row, 0]) * part * sample_s
                b = (gyr[np.uint64(sample), 1] - offsets[row, 1]) * part * sample_s
                c = (gyr[np.uint64(sample), 2] - offsets[row, 2]) * part * sample_s
                turn_x, turn_y, turn_z = turn_x + a, turn_y + b, turn_z + c
                w, x, y, z = _turned(w, x, y, z, math.radians(a), math.radians(b), math.radians(c))
                after, weight = _matrix(w, x, y, z), 0.5 * part / (end - start)
                for matrix in (before, after):
                    felt_x += weight * _along(matrix[0], acc, sample)
                    felt_y += weight * _along(matrix[1], acc, sample)
                    felt_z += weight * _along(matrix[2], acc, sample)
                before = after
            if end <= start:
                sample = min(int(at), len(acc) - 1)
                felt_x, felt_y = _along(before[0], acc, sample), _along(before[1], acc, sample)
                felt_z = _along(before[2], acc, sample)
            quaternions[row, column, 0], quaternions[row, column, 1] = w, x
            quaternions[row, column, 2], quaternions[row, column, 3] = y, z
            for i in range(3):
                turns[row, column, i] = (turn_x, turn_y, turn_z)[i]
                felt[row, column, i] = (felt_x, felt_y, felt_z)[i]
                for j in range(3):
                    rotations[row, column, i, j] = before[i][j]
