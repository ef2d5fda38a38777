"""Curves to look at: the angle from rest, or the main movement where there is no angle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.measures.frames import stretch
from physio_motif.measures.leading import most_moving
from physio_motif.measures.poses import angle_between, unit
from physio_motif.measures.tracks import SMOOTH_S, Track, follow, main_direction
from physio_motif.movement.filters import moving_mean
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet

__all__ = ["Curve", "set_curves"]

POINTS_PER_EXECUTION = 300  # at most
TRACE_HZ = 25.0  # at least, where the recording has it


@dataclass(frozen=True, eq=False)
class Curve:
    """Values over time: degrees if `is_angle`, and otherwise m/s²."""

    times_s: FloatArray
    values: FloatArray
    is_angle: bool

    @property
    def title(self) -> str:
        return "Angle from rest (°)" if self.is_angle else "Main movement (m/s²)"


def set_curves(recording: Recording, execution_set: ExecutionSet) -> list[Curve]:
    """The curve of each execution, with times from its start."""
    track = follow(recording, execution_set.sensor, _spans(execution_set))
    frames = track.frames
    points = min(POINTS_PER_EXECUTION, frames.last - frames.first + 1)
    rows = stretch(track.curves, frames.first, frames.last, points)
    times_s = frames.duration_s * np.linspace(0, 1, points)
    return [Curve(*curve, track.angles is not None) for curve in zip(times_s, rows, strict=True)]


def recording_curve(
    recording: Recording, sets: Sequence[ExecutionSet], *, max_points: int = 4000
) -> Curve:
    """One trace of the whole recording, which is NaN in gaps and keeps its peaks when thinned.

    If every set has an angle, it is that angle within executions. Between them it is the tilt from
    their rest poses, so that a missed execution shows too.
    """
    step = max(1, int(recording.rate_hz // TRACE_HZ))
    samples = np.arange(0, recording.n_samples, step)
    times_s = samples / recording.rate_hz
    is_angle = bool(sets) and all(
        group.summary.get("range_deg") is not None and recording.sensors[group.sensor].has_gravity
        for group in sets
    )
    if is_angle:
        values = _angle_trace(recording, sets, samples)
    else:
        values = _movement_trace(recording, sets, samples)
    for start, end in recording.gaps:
        values[slice(*np.searchsorted(times_s, (start, end)))] = np.nan
    kept = _peaks(values, max_points)
    return Curve(times_s[kept], values[kept], is_angle)


def _angle_trace(
    recording: Recording, sets: Sequence[ExecutionSet], samples: IntArray
) -> FloatArray:
    times_s = samples / recording.rate_hz
    tracks = [follow(recording, group.sensor, _spans(group)) for group in sets]
    spans = np.concatenate([_spans(group) for group in sets])
    order = np.argsort(spans[:, 0])
    bounds_s = spans[order].ravel()
    names = np.array([group.sensor for group in sets for _ in group.executions])[order].repeat(2)
    nearest = names[np.interp(times_s, bounds_s, np.arange(len(names))).round().astype(int)]
    rests = np.hstack([_rest_poses(track) for track in tracks])[:, order].repeat(2, axis=1)

    values = np.zeros(len(samples))
    for name in set(names):
        near, own = nearest == name, names == name
        rest = np.array([np.interp(times_s[near], bounds_s[own], axis[own]) for axis in rests])
        values[near] = angle_between(unit(_smoothed(recording, name, samples[near])), unit(rest))
    rows = (row for track in tracks for row in zip(track.frames.times_s, track.curves, strict=True))
    for span, row in zip(spans, rows, strict=True):
        inside = slice(*np.searchsorted(times_s, span))
        values[inside] = np.interp(times_s[inside], *row)
    return values


def _rest_poses(track: Track) -> FloatArray:
    return track.acc[:, np.arange(len(track.curves)), track.curves.argmin(axis=1)]


def _movement_trace(
    recording: Recording, sets: Sequence[ExecutionSet], samples: IntArray
) -> FloatArray:
    """The main movement of the largest set's sensor, with that set's executions pointing up."""
    if sets:
        largest = max(sets, key=lambda group: len(group.executions))
        name, starts_s = largest.sensor, [one.start_s for one in largest.executions]
    else:
        name = most_moving(recording, [(0, recording.duration_s)], list(recording.sensors))
        starts_s = [0.0]
    acc = _smoothed(recording, name, samples)
    values = main_direction(acc[:, None]) @ acc
    values -= np.median(np.interp(starts_s, samples / recording.rate_hz, values))
    return values if values.mean() >= 0 else -values


def _smoothed(recording: Recording, name: str, samples: IntArray) -> FloatArray:
    """The moving mean of a sensor's acceleration at the given samples, as (3, samples)."""
    return moving_mean(recording.sensors[name].acc, int(SMOOTH_S * recording.rate_hz))[samples].T


def _peaks(values: FloatArray, most: int) -> IntArray:
    """The places of the lowest and highest value in equal stretches, or of a NaN there."""
    if len(values) <= most:
        return np.arange(len(values))
    size = -(-len(values) // max(1, most // 2))
    blocks = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    return np.unique([blocks.argmin(axis=1), blocks.argmax(axis=1)] + size * np.arange(len(blocks)))


def _spans(execution_set: ExecutionSet) -> list[Span]:
    return [(one.start_s, one.end_s) for one in execution_set.executions]
