"""What one sensor shows of a set: angle curves where it can, else the main movement."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.angles import Angles, rotation
from physio_motif.measures.gain import gyroscope_gain
from physio_motif.measures.tilt import push, tilt, turning_tilt
from physio_motif.motion import Motion
from physio_motif.motion.filters import median
from physio_motif.motion.frames import Frames
from physio_motif.motion.orientation import Orientations
from physio_motif.motion.vectors import centres, main_axis, unit
from physio_motif.recording import GRAVITY

GRID_HZ = 40.0  # This places a phase to 25 ms.
STEPS = (64, 1600)  # An execution has between these many steps. The most is 40 s at GRID_HZ.
QUICK_STEPS = 200  # A quick execution keeps up to this many samples, or its peak would be missed.
MARGIN = 0.15  # Bounds may cut the slow start of a move, so this share is added to each side.

SMOOTH_S = 0.2  # This is longer than the impact when a limb lands.
SMOOTH_SHARE = 0.06  # Smoothing over more of the execution than this would flatten a brief top.
LEAST_RANGE_DEG = 2.0  # The angle is no more accurate than this.
SLIGHT_RANGE_DEG = 15.0  # A smaller turn may be just the wobble of a straight movement.
WIDE_DEG = 100.0  # In a smaller range the gyroscope's gain neither shows nor matters.
DOUBT_DEG, DOUBT_SHARE = 2.0, 0.05  # A tilt may be off by the larger of these two.

NO_REFERENCE = "the sensor has no gyroscope, and gravity was removed from its acceleration"
HARDLY_TURNS = "the sensor hardly turns in this movement"
HARDLY_TILTS = "the sensor hardly tilts in this movement, and it has no gyroscope"
TOO_BRISK = "the movement is too brisk to take this without a gyroscope"


@dataclass(frozen=True)
class SensorCurves:
    """Arrays have the frames' rows and columns, and then x, y and z if they are vectors."""

    frames: Frames
    acc: FloatArray
    orientations: Orientations | None
    """What the gyroscope shows, if there is one."""
    angles: Angles | None
    why_no_angle: str = ""
    """Or, where there is an angle, why it does not show up, hold and down."""

    @property
    def ups_at_rest(self) -> FloatArray:
        """(rows, 3): which way is up at the lowest point of each curve."""
        lowest = np.arange(len(self.acc)), self.curves.argmin(axis=1)
        if not self.orientations:
            return unit(self.acc[lowest])
        # Over a whole execution the limb's own acceleration cancels out.
        gravity = self.orientations.felt.sum(axis=1)
        return unit(np.einsum("ri,rij->rj", gravity, self.orientations.rotations[lowest]))

    @property
    def curves(self) -> FloatArray:
        """The angle from rest in degrees, or else the main movement in m/s²."""
        if self.angles:
            return self.angles.curves_deg
        inside = self.acc[:, self.frames.inside]
        return (self.acc - inside[:, 0].mean(axis=0)) @ main_direction(inside)

    @property
    def rest_pose(self) -> FloatArray:
        """The direction of the acceleration where the executions start and end."""
        return unit(self.acc[:, [self.frames.first, self.frames.last]].sum(axis=(0, 1)))

    @property
    def direction(self) -> FloatArray:
        """The axis that the sensor turns about, or without a gyroscope the main direction."""
        turned = np.cumsum(self.orientations.turns_deg, axis=1) if self.orientations else self.acc
        return main_direction(turned[:, self.frames.inside])


def fine_frames(motion: Motion, spans: Sequence[Span]) -> Frames:
    """Frames that are fine enough to time the phases of the longest span, with margins."""
    longest_s = max(end - start for start, end in spans)
    every_sample = min(longest_s * motion.rate_hz, QUICK_STEPS)
    steps = int(np.clip(max(longest_s * GRID_HZ, every_sample), *STEPS))
    return Frames(motion, spans, steps, round(MARGIN * steps))


def sensor_curves(motion: Motion, name: str, spans: Sequence[Span]) -> SensorCurves:
    """What the named sensor shows in the spans."""
    sensor, frames = motion.sensors[name], fine_frames(motion, spans)
    smoothed_s = np.minimum(SMOOTH_S, SMOOTH_SHARE * frames.duration_s)
    acc, orientations = frames.mean(sensor.acc, smoothed_s), None
    if sensor.has_gyroscope:
        orientations = motion.orientations(name, frames.positions)
        angles = rotation(orientations.quaternions, frames)
        if sensor.has_gravity and median(angles.range_deg) > WIDE_DEG:
            gain = gyroscope_gain(orientations, frames)
            angles = Angles(angles.curves_deg / gain, angles.range_deg / gain, angles.phases)
    elif sensor.has_gravity:
        angles = tilt(acc, frames, smoothed_s=smoothed_s)
    else:
        return SensorCurves(frames, acc, None, None, NO_REFERENCE)

    range_deg = median(angles.range_deg).item()
    # Turning alone changes gravity along an axis by about half of this.
    by_turning = 2 * GRAVITY * np.radians(range_deg)
    straight = range_deg < SLIGHT_RANGE_DEG and push(acc, frames) > by_turning
    if range_deg < LEAST_RANGE_DEG or straight:
        reason = HARDLY_TURNS if orientations else HARDLY_TILTS
        return SensorCurves(frames, acc, orientations, None, reason)
    if angles.doubt_deg > max(DOUBT_DEG, DOUBT_SHARE * range_deg):
        return SensorCurves(frames, acc, None, turning_tilt(sensor.acc, frames, angles), TOO_BRISK)
    return SensorCurves(frames, acc, orientations, angles)


def main_direction(vectors: FloatArray) -> FloatArray:
    """The direction in which (rows, columns, 3) vectors vary most, pointing away from the start."""
    centred = vectors - centres(vectors)
    direction = main_axis(centred.reshape(-1, 3))
    return -direction if direction @ centred[:, 0].sum(axis=0) > 0 else direction
