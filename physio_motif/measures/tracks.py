"""What one sensor shows of a set: angle curves where it can, else the main movement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.angles import Angles, rotation
from physio_motif.measures.frames import Frames
from physio_motif.measures.gain import gyroscope_gain
from physio_motif.measures.poses import unit
from physio_motif.measures.tilt import push, tilt, turning_tilt
from physio_motif.movement.filters import median
from physio_motif.movement.offset import gyroscope_offsets
from physio_motif.movement.orientation import Orientations, follow_upright
from physio_motif.recording import GRAVITY, Recording

SMOOTH_S = 0.2  # wider than the impact when a limb lands
SMOOTH_SHARE = 0.06  # of the execution at most, so that a brief top is not flattened
LEAST_RANGE_DEG = 2.0  # the accuracy of the angle
SLIGHT_RANGE_DEG = 15.0  # a smaller turn may be just the wobble of a straight movement
WIDE_DEG = 100.0  # in a smaller range the gyroscope's gain neither shows nor matters
DOUBT_DEG, DOUBT_SHARE = 2.0, 0.05  # the error allowed in a tilt: the larger of the two

NO_REFERENCE = "the sensor has no gyroscope, and gravity was removed from its acceleration"
HARDLY_TURNS = "the sensor hardly turns in this movement"
HARDLY_TILTS = "the sensor hardly tilts in this movement, and it has no gyroscope"
TOO_BRISK = "the movement is too brisk to take this without a gyroscope"


@dataclass(frozen=True)
class Track:
    """Arrays have the frames' rows and columns, after a first axis of x, y and z if any."""

    frames: Frames
    acc: FloatArray
    orientations: Orientations | None
    """What the gyroscope shows, if there is one."""
    angles: Angles | None
    why_no_angle: str = ""
    """Or, where there is an angle, why it does not show up, hold and down."""

    @cached_property
    def turns_deg(self) -> FloatArray | None:
        """The gyroscope's turn since the column before."""
        return _axes_first(self.orientations.turns_deg) if self.orientations else None

    @property
    def ups_at_rest(self) -> FloatArray:
        """(3, rows): which way is up at the lowest point of each curve."""
        rows, lowest = np.arange(len(self.curves)), self.curves.argmin(axis=1)
        if not self.orientations:
            return unit(self.acc[:, rows, lowest])
        # Over a whole execution the limb's own acceleration cancels out.
        gravity = self.orientations.felt.sum(axis=1)
        return unit(np.einsum("ri,rij->jr", gravity, self.orientations.matrices[rows, lowest]))

    @property
    def curves(self) -> FloatArray:
        """The angle from rest in degrees, or else the main movement in m/s²."""
        if self.angles:
            return self.angles.curves_deg
        inside = self.acc[:, :, self.frames.inside]
        return np.tensordot(
            main_direction(inside), self.acc - inside[:, :, :1].mean(axis=1, keepdims=True), 1
        )

    @property
    def rest_pose(self) -> FloatArray:
        """The direction of the acceleration where the executions start and end."""
        return unit(self.acc[:, :, [self.frames.first, self.frames.last]].sum(axis=(1, 2)))

    @property
    def direction(self) -> FloatArray:
        """The axis that the sensor turns about, or without a gyroscope the main direction."""
        turned = self.acc if self.turns_deg is None else np.cumsum(self.turns_deg, axis=2)
        return main_direction(turned[:, :, self.frames.inside])


def follow(recording: Recording, sensor_name: str, spans: Sequence[Span]) -> Track:
    """Follow one sensor through the spans."""
    sensor, frames = recording.sensors[sensor_name], Frames(recording, spans)
    smoothed_s = np.minimum(SMOOTH_S, SMOOTH_SHARE * frames.duration_s)
    acc = frames.mean(sensor.acc, smoothed_s)
    followed = None
    if sensor.has_gyroscope:
        offsets = np.array(gyroscope_offsets(recording, [sensor_name]))
        followed = follow_upright([sensor], recording.rate_hz, frames.positions, offsets)
        angles = rotation(_axes_first(followed.poses), frames)
        if sensor.has_gravity and median(angles.range_deg) > WIDE_DEG:
            gain = gyroscope_gain(followed, frames)
            angles = Angles(angles.curves_deg / gain, angles.range_deg / gain, angles.phases)
    elif sensor.has_gravity:
        angles = tilt(acc, frames, smoothed_s=smoothed_s)
    else:
        return Track(frames, acc, None, None, NO_REFERENCE)

    range_deg = median(angles.range_deg).item()
    by_turning = 2 * GRAVITY * np.radians(range_deg)  # twice the change in gravity along an axis
    straight = range_deg < SLIGHT_RANGE_DEG and push(acc, frames) > by_turning
    if range_deg < LEAST_RANGE_DEG or straight:
        reason = HARDLY_TURNS if followed else HARDLY_TILTS
        return Track(frames, acc, followed, None, reason)
    if angles.doubt_deg > max(DOUBT_DEG, DOUBT_SHARE * range_deg):
        return Track(frames, acc, None, turning_tilt(sensor.acc, frames, angles), TOO_BRISK)
    return Track(frames, acc, followed, angles)


def _axes_first(values: FloatArray) -> FloatArray:
    return np.ascontiguousarray(values.transpose(2, 0, 1))


def main_direction(vectors: FloatArray) -> FloatArray:
    """The direction in which (3, rows, columns) vectors vary most, pointing away from the start."""
    centred = vectors - vectors.mean(axis=2, keepdims=True)
    flat = centred.reshape(3, -1)
    direction = np.linalg.eigh(flat @ flat.T)[1][:, -1]
    return -direction if direction @ centred[:, :, 0].sum(axis=1) > 0 else direction
