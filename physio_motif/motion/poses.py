"""The pose of the body over time: the slow signal in which executions are looked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.motion.filters import median, moving_mean, runs
from physio_motif.motion.idle import find_idle
from physio_motif.motion.resampling import resample
from physio_motif.motion.signals import FILTERED_HZ, Motion, remembered
from physio_motif.motion.vectors import dot, length
from physio_motif.recording import GRAVITY

WORKING_RATE_HZ = FILTERED_HZ / 2  # The fastest execution then has nine samples.
STILL_SENSOR = 0.1  # A sensor counts only if it moves this share of what the liveliest one does.
HEADING_WEIGHT = 0.3  # Heading counts less than tilt, as people also turn without exercising.
DRIFT_SPAN_S = 8.0  # Over this long, a limb turns one way as often as the other.
SHORTEST_REST_S = 3.0
REST_VARIANCE = 0.2**2  # This is about a degree of sway, in (m/s²)².


@dataclass(frozen=True, eq=False)
class Poses:
    """The pose of the sensors over time, in m/s² on one scale, so that still ones weigh little.

    Sample `i` stands for the step that starts at `i / rate_hz`.
    """

    values: FloatArray
    rate_hz: float
    sensors: tuple[str, ...]
    drifts: BoolArray
    """The channels that come from a gyroscope. Only their changes mean something."""
    shows_pose: bool
    """False without gravity and gyroscope: all poses that are kept then look the same."""
    missing: BoolArray
    """The samples that touch a gap. They are bridged with a straight line."""

    @cached_property
    def idle(self) -> BoolArray:
        """Marks the samples in which nothing moves. Rests are idle, and so are holds."""
        tilts = self.values[:, ~self.drifts]
        return find_idle(tilts, window=self._window, max_variance=REST_VARIANCE) & ~self.missing

    def rests(self, movements: Sequence[Span]) -> tuple[Span, ...]:
        """The idle stretches that are no part of the given movements."""
        resting = self.idle.copy()
        for start_s, end_s in movements:
            resting[int(start_s * self.rate_hz) : int(np.ceil(end_s * self.rate_hz))] = False
        segments = np.reshape(runs(resting), (-1, 2))
        return self.spans(segments[np.diff(segments)[:, 0] >= self._window])

    def spans(self, segments: FloatArray | IntArray) -> tuple[Span, ...]:
        """(start, end) rows of samples as seconds, to the millisecond."""
        milliseconds = np.floor(segments * (1000 / self.rate_hz) + 1e-6)
        return tuple((start / 1000, end / 1000) for start, end in milliseconds.tolist())

    def segments(self, spans: Sequence[Span]) -> IntArray:
        """The reverse of `spans`, in whole samples. Each segment holds at least one."""
        start, stop = np.rint(np.reshape(spans, (-1, 2)) * self.rate_hz).astype(np.int64).T
        start = start.clip(0, len(self.values) - 1)
        return np.column_stack([start, stop.clip(start + 1, len(self.values))])

    @property
    def _window(self) -> int:
        return max(2, round(SHORTEST_REST_S * self.rate_hz))


def poses_of(
    motion: Motion, sensors: Sequence[str] | None = None, rate_hz: float | None = None
) -> Poses:
    """The poses of the named sensors, or else of those that move, at the working rate."""
    return _poses_of(motion, tuple(sensors or ()), rate_hz or WORKING_RATE_HZ)


@remembered
def _poses_of(motion: Motion, sensors: tuple[str, ...], rate_hz: float) -> Poses:
    poses = {name: _pose(motion, name, 2 * rate_hz) for name in sensors or motion.sensors}
    if not sensors:
        activity = {name: _activity(pose, round(2 * rate_hz)) for name, pose in poses.items()}
        least = STILL_SENSOR * max(activity.values())
        poses = {name: pose for name, pose in poses.items() if activity[name] >= least}
    values = np.hstack([resample(pose, 2, 1) for pose in poses.values()])
    drifts = np.concatenate([np.arange(pose.shape[1]) >= 3 for pose in poses.values()])
    shows_pose = bool(drifts.any()) or any(motion.sensors[name].has_gravity for name in poses)
    missing = motion.in_gaps(len(values), rate_hz)
    return Poses(values, rate_hz, tuple(poses), drifts, shows_pose, missing)


def _pose(motion: Motion, name: str, rate_hz: float) -> FloatArray:
    """A sensor's acceleration, followed by the rotation that it cannot show."""
    acc, sensor = motion.acceleration(name, rate_hz), motion.sensors[name]
    if sensor.gyr is None:
        return acc
    turns = motion.turns_deg(name, rate_hz)
    if sensor.has_gravity:
        up = moving_mean(acc, round(rate_hz))
        turns = (HEADING_WEIGHT * dot(turns, up) / (length(up) + 1e-9))[:, None]
    angle = np.cumsum(turns, axis=0) * np.radians(GRAVITY)
    if lag := min(round(DRIFT_SPAN_S * rate_hz), len(angle) // 2):
        drift = median((angle[lag:] - angle[:-lag])[:: 1 + lag // 16]) / lag
        angle -= np.arange(len(angle))[:, None] * drift
    return np.hstack([acc, angle])


def _activity(pose: FloatArray, second: int) -> float:
    """How far the pose changes from second to second, at its fifth liveliest."""
    steps = length(np.diff(resample(pose, second, 1), axis=0))
    return float(np.sort(steps)[-5:][0]) if len(steps) else 0.0
