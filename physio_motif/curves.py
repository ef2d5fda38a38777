"""Curves to look at: the angle from rest, or the main movement where there is no angle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.errors import InvalidValueError
from physio_motif.measures.joints.angles import joint_curves, moments_of
from physio_motif.measures.joints.trace import joint_trace
from physio_motif.measures.leading import measure_choices, most_moving
from physio_motif.measures.sensor_curves import SMOOTH_S, main_direction, sensor_curves
from physio_motif.motion import Motion
from physio_motif.motion.filters import moving_mean
from physio_motif.motion.resampling import stretch
from physio_motif.motion.vectors import angle_deg, unit
from physio_motif.placement import Joint, measure_title, sensor_measure, sensor_of
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet, spans_in

__all__ = ["Curve", "set_curves"]

MOST_POINTS = 300  # The curve of an execution has at most this many points.
TRACE_HZ = 25.0  # The trace of a recording keeps at least this rate, if the recording has it.


@dataclass(frozen=True, eq=False)
class Curve:
    """Values over time: degrees if `is_angle`, and otherwise m/s²."""

    times_s: FloatArray
    values: FloatArray
    is_angle: bool
    measure: str | None = None
    """The joint, or "sensor:" and the sensor, where a measure was asked for and all is of one."""

    @property
    def title(self) -> str:
        if self.measure is None:
            return "Angle from rest (°)" if self.is_angle else "Main movement (m/s²)"
        return f"{measure_title(self.measure)}{' (°)' if self.is_angle else ', movement (m/s²)'}"


def set_curves(
    recording: Recording, execution_set: ExecutionSet, measure: str | None = None
) -> list[Curve]:
    """The curve of each execution, with times from its start.

    It is that of the set's sensor, or of `measure`: a joint such as "right_knee", or the set's
    `leading_measure`. A joint's curve is NaN in an execution that has no range for it.
    """
    motion, spans = Motion.of(recording), spans_in(execution_set)
    if measure is not None and measure not in (choices := measure_choices(motion)):
        raise InvalidValueError(
            f"The sensors of {recording.name} do not show {measure!r}. "
            f"Choose from: {', '.join(choices)}."
        )
    if joint := _joint(motion, measure):
        rows, is_angle = _joint_rows(motion, joint, spans), True
    else:
        view = sensor_curves(motion, sensor_of(measure or "") or execution_set.sensor, spans)
        frames, is_angle = view.frames, view.angles is not None
        points = min(MOST_POINTS, frames.last - frames.first + 1)
        rows = stretch(view.curves, frames.first, frames.last, points)
    times_s = np.diff(spans) * np.linspace(0, 1, rows.shape[1])
    return [Curve(*curve, is_angle, measure) for curve in zip(times_s, rows, strict=True)]


def recording_curve(
    recording: Recording,
    sets: Sequence[ExecutionSet],
    *,
    max_points: int = 4000,
    leading: bool = False,
) -> Curve:
    """One trace of the whole recording, which is NaN in gaps and keeps its peaks when thinned.

    If every set has an angle, it is that angle within executions: the sensor's, or with `leading`
    that of the set's joint. Between them it is the angle from the rest pose, so that a missed
    execution shows too.
    """
    motion, step = Motion.of(recording), max(1, int(recording.rate_hz // TRACE_HZ))
    samples = np.arange(0, recording.n_samples, step)
    times_s = samples / recording.rate_hz
    parts: dict[tuple[int, str], list[ExecutionSet]] = {}
    for group in sets:
        joint = _joint(motion, group.joint) if leading else None
        # Gravity shows a joint only within executions, which makes no trace.
        shown = joint.name if joint and motion.has_gyroscopes(joint.sensors) else None
        key = (group.exercise_number, shown or sensor_measure(group.sensor))
        parts.setdefault(key, []).append(group)
    is_angle = bool(sets) and all(
        group.summary.get("range_deg") is not None and recording.sensors[group.sensor].has_gravity
        for (_, shown), own in parts.items()
        for group in own
        if sensor_of(shown) is not None
    )
    if is_angle:
        values, measures = _angle_trace(motion, parts, samples), {shown for _, shown in parts}
        measure = measures.pop() if len(measures) == 1 else None
    else:
        values, measure = _movement_trace(motion, sets, samples)
    for start, end in recording.gaps:
        values[slice(*np.searchsorted(times_s, (start, end)))] = np.nan
    kept = _peaks(values, max_points)
    return Curve(times_s[kept], values[kept], is_angle, measure if leading else None)


def _joint(motion: Motion, measure: str | None) -> Joint | None:
    return next((joint for joint in motion.joints if joint.name == measure), None)


def _joint_rows(motion: Motion, joint: Joint, spans: Sequence[Span]) -> FloatArray:
    rows = joint_curves(motion, [joint], spans)[joint.name]
    for start, end in motion.gaps:
        rows[[first < end and start < last for first, last in spans]] = np.nan
    return rows


def _angle_trace(
    motion: Motion, parts: Mapping[tuple[int, str], Sequence[ExecutionSet]], samples: IntArray
) -> FloatArray:
    """The curves of the executions, from sets by their exercise and measure, and what is between.

    Between two executions it is the angle from the rest pose of the one before or after, whichever
    is nearer. Both poses are fixed, so the trace moves only when the sensor does.
    """
    times_s = samples / motion.rate_hz
    starts_s = np.sort([span[0] for sets in parts.values() for span in spans_in(*sets)])
    after = np.searchsorted(starts_s, times_s)
    neighbours_s = starts_s.take([after - 1, after], mode="clip")
    between, rows = np.full(neighbours_s.shape, np.inf), []
    for (_, measure), sets in parts.items():
        spans = spans_in(*sets)
        own_s = np.array([one.start_s for group in sets for one in group.executions])
        which, at = np.nonzero(np.isin(neighbours_s, own_s))
        if joint := _joint(motion, measure):
            between[which, at] = joint_trace(motion, joint, spans, times_s[at])
            curves = _joint_rows(motion, joint, spans)
            rows += list(zip(spans, moments_of(motion, spans), curves, strict=True))
            continue
        views = [sensor_curves(motion, group.sensor, spans_in(group)) for group in sets]
        order = np.argsort(own_s)
        execution = order[np.searchsorted(own_s[order], neighbours_s[which, at])]
        rests = np.vstack([view.ups_at_rest for view in views])[execution]
        ups = unit(_smoothed(motion, sets[0].sensor, samples[at]))
        between[which, at] = angle_deg(ups, rests)
        for group, view in zip(sets, views, strict=True):
            rows += list(zip(spans_in(group), view.frames.times_s, view.curves, strict=True))

    values = between.min(axis=0)
    for span, moments_s, curve in rows:
        inside = slice(*np.searchsorted(times_s, span))
        values[inside] = np.interp(times_s[inside], moments_s, curve)
    return values


def _movement_trace(
    motion: Motion, sets: Sequence[ExecutionSet], samples: IntArray
) -> tuple[FloatArray, str]:
    """The main movement of the largest set's sensor, with its executions up, and that measure."""
    if sets:
        largest = max(sets, key=lambda group: len(group.executions))
        name, starts_s = largest.sensor, [one.start_s for one in largest.executions]
    else:
        name = most_moving(motion, [(0, motion.duration_s)], list(motion.sensors))
        starts_s = [0.0]
    acc = _smoothed(motion, name, samples)
    values = acc @ main_direction(acc[None])
    values -= np.median(np.interp(starts_s, samples / motion.rate_hz, values))
    return values if values.mean() >= 0 else -values, sensor_measure(name)


def _smoothed(motion: Motion, name: str, samples: IntArray) -> FloatArray:
    """The moving mean of a sensor's acceleration at the given samples."""
    return moving_mean(motion.sensors[name].acc, int(SMOOTH_S * motion.rate_hz))[samples]


def _peaks(values: FloatArray, most: int) -> IntArray:
    """The places of the lowest and highest value in equal stretches, or of a NaN there."""
    if len(values) <= most:
        return np.arange(len(values))
    size = -(-len(values) // max(1, most // 2))
    blocks = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    return np.unique([blocks.argmin(axis=1), blocks.argmax(axis=1)] + size * np.arange(len(blocks)))
