"""A sensor's orientation through short stretches, from its gyroscope, with gravity against drift.

Each stretch starts afresh, so nothing builds up over a long recording.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import Sensor

WANDER_DEG_S = 1.0  # how far the offset in one stretch may be from that of the whole recording
# Beside the sensor's own acceleration, two things look like drift: a tilt that the accelerometer
# misreads by a degree, and in a brief stretch even a travel of 10 cm.
MISREAD_DEG, TRAVEL_DEG_S2 = 1.0, 70.0


@dataclass(frozen=True)
class Orientations:
    """One row per stretch, sensor after sensor, and one column per moment.

    All is in the sensor's axes at the first moment of the row.
    """

    poses: FloatArray
    """(rows, columns, 4) quaternions, scalar first."""
    matrices: FloatArray
    """The same as (rows, columns, 3, 3) rotation matrices."""
    felt: FloatArray
    """(rows, columns, 3): the mean acceleration since the column before, gravity included."""
    turns_deg: FloatArray
    """(rows, columns, 3): the turn since the column before, in the sensor's own axes."""


@dataclass(frozen=True)
class Drift:
    """What gravity says of the offset that is left in each stretch: `seen @ offset = rate_deg_s`.

    It says nothing of a turn about the vertical, so `seen` is often singular.
    """

    seen: FloatArray
    rate_deg_s: FloatArray
    doubt_deg_s: FloatArray
    """How far each row's rate may be off."""


def integrate(
    sensors: Sequence[Sensor], rate_hz: float, positions: FloatArray, offsets_deg_s: FloatArray
) -> Orientations:
    """Follow each gyroscope, less its offset, through (stretches, columns) rising `positions`.

    Positions count samples: sample i covers i to i + 1. The offsets are (sensors, 1, 3), or
    (sensors, stretches, 3).
    """
    positions = np.ascontiguousarray(positions.clip(0, len(sensors[0].acc)))
    offsets = np.zeros((len(sensors), len(positions), 3)) + offsets_deg_s
    shape = (len(sensors), *positions.shape)
    fields = [np.empty((*shape, *size)) for size in ((4,), (3, 3), (3,), (3,))]
    for sensor, offset, *own in zip(sensors, offsets, *fields, strict=True):
        _integrate(sensor.acc, sensor.gyr, offset, 1 / rate_hz, positions, *own)
    return Orientations(*(field.reshape(-1, *field.shape[2:]) for field in fields))


def follow_upright(
    sensors: Sequence[Sensor], rate_hz: float, positions: FloatArray, offsets_deg_s: FloatArray
) -> Orientations:
    """`integrate` from (sensors, 3) offsets, corrected so that gravity keeps its direction."""
    rough = integrate(sensors, rate_hz, positions, offsets_deg_s[:, None])
    if not all(sensor.has_gravity for sensor in sensors):
        return rough
    duration_s = np.maximum(positions[:, -1] - positions[:, 0], 1) / rate_hz
    drift = drift_of(rough, np.tile(duration_s, len(sensors)))
    doubt = (drift.doubt_deg_s / WANDER_DEG_S)[:, None, None]
    across = drift.seen.transpose(0, 2, 1)
    normal = across @ drift.seen + doubt**2 * np.eye(3)
    left_deg_s = np.linalg.solve(normal, across @ drift.rate_deg_s[..., None])
    corrected = offsets_deg_s[:, None] + left_deg_s.reshape(len(sensors), -1, 3)
    return integrate(sensors, rate_hz, positions, corrected)


def drift_of(orientations: Orientations, duration_s: FloatArray) -> Drift:
    """How fast gravity seems to turn from the first half of each stretch to the second.

    The weights fade out at both ends, so that the sensor's own speed there does not count.
    """
    rows, columns = orientations.felt.shape[:2]
    share = np.linspace(0, 1, columns)
    weights = -np.sin(2 * np.pi * share)
    weights /= weights @ share
    gravity = np.ones(columns) @ orientations.felt / columns
    size = np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), 1e-9)
    up, change = gravity / size, weights @ orientations.felt / size
    # An offset at one moment tilts all that follows it.
    later = np.cumsum(weights[::-1])[::-1] / columns
    pose = (later @ orientations.matrices.reshape(rows, columns, 9)).reshape(rows, 3, 3)
    seen = -(up @ _CROSS).reshape(rows, 3, 3) @ pose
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
    # The tangent of half the turn, as a series.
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


_SAMPLES = "Array(f8, 2, 'C', readonly=True)"


@kernel(
    f"void({_SAMPLES}, {_SAMPLES}, f8[:, ::1], f8, f8[:, ::1], "
    "f8[:, :, ::1], f8[:, :, :, ::1], f8[:, :, ::1], f8[:, :, ::1])"
)
def _integrate(
    acc: FloatArray,
    gyr: FloatArray,
    offsets: FloatArray,
    sample_s: float,
    positions: FloatArray,
    poses: FloatArray,
    matrices: FloatArray,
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
            poses[row, column, 0], poses[row, column, 1] = w, x
            poses[row, column, 2], poses[row, column, 3] = y, z
            for i in range(3):
                turns[row, column, i] = (turn_x, turn_y, turn_z)[i]
                felt[row, column, i] = (felt_x, felt_y, felt_z)[i]
                for j in range(3):
                    matrices[row, column, i, j] = before[i][j]
