"""From a recording to the slow signal in which executions are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.lanes import load, total
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.errors import InvalidValueError
from physio_motif.movement.filters import median, median_of_five, moving_mean, resample, sums_before
from physio_motif.recording import GRAVITY, Recording, Sensor

WORKING_RATE_HZ = 12.5  # nine samples of the fastest execution
STILL_SENSOR = 0.1  # of the most active sensor's movement; one that stays below does not count
HEADING_WEIGHT = 0.3  # against tilt: people also turn without exercising
DRIFT_SPAN_S = 8.0  # over this long, a limb turns one way as often as the other


@dataclass(frozen=True, eq=False)
class Movement:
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

    def spans(self, segments: FloatArray) -> tuple[Span, ...]:
        """(start, end) rows of samples as seconds, to the millisecond."""
        milliseconds = np.floor(segments * (1000 / self.rate_hz) + 1e-6)
        return tuple((start / 1000, end / 1000) for start, end in milliseconds.tolist())

    def segments(self, spans: Sequence[Span]) -> IntArray:
        """The reverse of `spans`, in whole samples. Each segment holds at least one."""
        start, stop = np.rint(np.reshape(spans, (-1, 2)) * self.rate_hz).astype(np.int64).T
        start = start.clip(0, len(self.values) - 1)
        return np.column_stack([start, stop.clip(start + 1, len(self.values))])


def movement(
    recording: Recording, sensors: Sequence[str] | None = None, rate_hz: float | None = None
) -> Movement:
    """Filter the named sensors, or else those that move, down to the working rate."""
    rate_hz = rate_hz or WORKING_RATE_HZ
    poses = {
        name: _pose(recording.sensors[name], recording, 2 * rate_hz)
        for name in checked_sensors(recording, sensors)
    }
    if sensors is None:
        activity = {name: _activity(pose, round(2 * rate_hz)) for name, pose in poses.items()}
        least = STILL_SENSOR * max(activity.values())
        poses = {name: pose for name, pose in poses.items() if activity[name] >= least}
    values = np.hstack([resample(pose, 2, 1) for pose in poses.values()])
    drifts = np.concatenate([np.arange(pose.shape[1]) >= 3 for pose in poses.values()])
    missing = in_gaps(recording, len(values), rate_hz)
    shows_pose = drifts.any() or any(recording.sensors[name].has_gravity for name in poses)
    return Movement(values, rate_hz, tuple(poses), drifts, bool(shows_pose), missing)


def checked_sensors(recording: Recording, names: Sequence[str] | None) -> list[str]:
    """The named sensors, or else all."""
    for name in names or ():
        if name not in recording.sensors:
            raise InvalidValueError(
                f"{recording.name} has no sensor called {name!r}. "
                f"Choose from: {', '.join(recording.sensors)}."
            )
    return list(names or recording.sensors)


def in_gaps(recording: Recording, samples: int, rate_hz: float) -> BoolArray:
    """Mark the samples at `rate_hz` that touch a gap."""
    marked = np.zeros(samples, bool)
    for start, end in recording.gaps:
        marked[int(start * rate_hz + 1e-9) : int(np.ceil(end * rate_hz - 1e-9))] = True
    return marked


def _pose(sensor: Sensor, recording: Recording, rate_hz: float) -> FloatArray:
    """Acceleration without impacts, then the rotation that it cannot show."""
    acc = resample(sensor.acc, recording.rate_hz, rate_hz)
    missing = in_gaps(recording, len(acc), rate_hz)
    if missing.any():
        known = np.flatnonzero(~missing) if not missing.all() else np.zeros(1, int)
        acc = np.column_stack([np.interp(np.arange(len(acc)), known, a[known]) for a in acc.T])
    acc = median_of_five(acc)  # 0.2 s: wider than the impact when a limb lands
    if sensor.gyr is None:
        return acc
    turning = resample(sensor.gyr, recording.rate_hz, rate_hz)
    if sensor.has_gravity:
        turning = _about_vertical(np.ascontiguousarray(turning), moving_mean(acc, round(rate_hz)))
    angle = sums_before(turning * ~missing[:, None])[1:] * np.radians(GRAVITY / rate_hz)
    lag = min(round(DRIFT_SPAN_S * rate_hz), len(angle) // 2)
    if lag:
        drift = median((angle[lag:] - angle[:-lag])[:: 1 + lag // 16]) / lag
        angle -= np.arange(len(angle))[:, None] * drift
    return np.hstack([acc, angle])


@kernel("f8[:, ::1](Array(f8, 2, 'C', readonly=True), f8[:, ::1])")
def _about_vertical(turning: FloatArray, up: FloatArray) -> FloatArray:
    """The part of an angular velocity that changes the heading, with its weight."""
    found = np.empty((len(up), 1))
    for at in range(len(up)):
        own = load(up, (at, 0), 3)
        along = total(load(turning, (at, 0), 3) * own)
        found[at, 0] = HEADING_WEIGHT * along / (np.sqrt(total(own * own)) + 1e-9)
    return found


def _activity(pose: FloatArray, second: int) -> float:
    """How far the pose changes from second to second, at its fifth liveliest."""
    steps = np.linalg.norm(np.diff(resample(pose, second, 1), axis=0), axis=1)
    return float(np.sort(steps)[-5:][0]) if len(steps) else 0.0
