"""The charts of one visit: its timeline, and the curves of its executions."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from statistics import median
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.curves import Curve, recording_curve, set_curves
from physio_motif.palette import set_colours
from physio_motif.presentation.chart import (
    Axis,
    Bracket,
    Chart,
    Key,
    Line,
    Mark,
    Shade,
    clock_axis,
    value_axis,
)
from physio_motif.presentation.wording import degrees
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet
from physio_motif.review import Prescription, ReviewedExercise, Session

RISEN = 0.1  # At this share of its range, the limb has left its rest pose.
LEAD_S = 0.4  # This much of a curve is shown before that.
IMPACT_PERCENT = 2  # This much of a movement signal may leave the picture, or a jolt flattens it.
MOST_FAINT_CURVES = 20  # More curves of one set only blacken the picture.
MOST_OF_AN_EXERCISE = 120  # The sets of an exercise share this many faint curves.
FAINT_POINTS = 70
TIMELINE_POINTS = 2000


class Bundle(NamedTuple):
    """The curves of one set: one in bold, over the others."""

    bold: Curve
    others: Sequence[Curve]
    colour: str


def aligned_curves(recording: Recording, group: ExecutionSet, measure: str) -> list[Curve]:
    """Each execution's curve without the pause before it, so that like ones lie on each other."""

    def from_its_rise(curve: Curve) -> Curve:
        rise_s = curve.times_s[np.argmax(curve.values > RISEN * curve.values.max())]
        times_s = curve.times_s - max(0.0, rise_s - LEAD_S)
        return replace(curve, times_s=times_s[times_s >= 0], values=curve.values[times_s >= 0])

    curves = set_curves(recording, group, measure)
    return [from_its_rise(curve) if curve.is_angle else curve for curve in curves]


def typical(group: ExecutionSet, curves: Sequence[Curve]) -> Curve:
    return curves[group.executions.index(group.representative)]


def counted_sets(exercise: ReviewedExercise) -> list[ExecutionSet]:
    """The sets with an execution that counts, those with the most first."""
    counts = Counter(one.set_name for one in exercise.executions if one.counted)
    sets = [group for group in exercise.sets if counts[group.name]]
    return sorted(sets, key=lambda group: -counts[group.name])


def curve_axes(by_set: Sequence[Sequence[Curve]], target: Prescription) -> tuple[Axis, Axis]:
    """Axes for sets to share. The curves must all be angles, or none of them."""
    lengths_s = [[float(curve.times_s[-1]) for curve in curves] for curves in by_set]
    # One overlong execution must not squeeze all others.
    end_s = min(max(map(max, lengths_s)), 1.25 * max(map(median, lengths_s)))
    is_angle = by_set[0][0].is_angle
    ends, spare = ([0.0, target.least_range_deg or 0], 0) if is_angle else ([0.0], IMPACT_PERCENT)
    for curves in by_set:
        values = np.concatenate([curve.values for curve in curves])
        if len(values := values[np.isfinite(values)]):
            ends.extend(np.percentile(values, [spare, 100 - spare]))
    time = value_axis(0, max(end_s, _target_s(target)), " s")
    return time, value_axis(min(ends), max(ends), "°" if is_angle else "")


def curves_chart(
    bundles: Sequence[Bundle], axes: tuple[Axis, Axis], target: Prescription, n_sets: int = 1
) -> Chart:
    """Curves over time, with the prescribed range and time. Their exercise has `n_sets`."""
    (x, y), lead = axes, bundles[-1].bold
    most = min(MOST_FAINT_CURVES, math.ceil(MOST_OF_AN_EXERCISE / n_sets))
    marks = [
        Line(_thinned(curve.times_s), _thinned(curve.values), "faint", one.colour)
        for one in bundles
        for curve in one.others[:: math.ceil(len(one.others) / most) or 1]
    ]
    targets = {}
    if lead.is_angle and (least := target.least_range_deg):
        targets[degrees(least)] = Line(x.limits, (least, least), "target")
    if end_s := _target_s(target):
        targets[f"{end_s:g} s"] = Line((end_s, end_s), y.limits, "target")
    marks += targets.values()
    marks += [Line(one.bold.times_s, one.bold.values, "bold", one.colour) for one in bundles]
    keys = [Key(f"target {', '.join(targets)}", "target")] if targets else []
    return Chart(f"{lead.title} over time", x, y._replace(title=lead.title), marks, keys)


def timeline(session: Session) -> Chart:
    """The whole recording, each execution tinted like its set, under its exercise's number."""
    recording, colours = session.recording, set_colours(session.sets)
    curve = recording_curve(recording, session.sets, max_points=TIMELINE_POINTS, leading=True)
    counted = [one for one in session.executions if one.counted]
    muted = [*session.other_movement, *(one.span for one in session.executions if not one.counted)]
    marks: list[Mark] = [Shade(span, "muted") for span in muted]
    marks += [Shade(one.span, "execution", colours[one.set_name]) for one in counted]
    marks.append(Line(curve.times_s, curve.values, "trace"))
    if len(session.exercises) > 1:
        runs = [list(run) for _, run in groupby(session.executions, lambda e: e.exercise_number)]
        # Where numbers would overlap, the longer run keeps its own.
        for run in sorted(runs, key=len, reverse=True):
            span = (run[0].execution.start_s, run[-1].execution.end_s)
            marks.append(Bracket(span, str(run[0].exercise_number)))
    values = np.append(curve.values, (0, 1))
    return Chart(
        "The whole recording",
        clock_axis((0, recording.duration_s), recording.started_at),
        value_axis(np.nanmin(values), np.nanmax(values), "°" * curve.is_angle, curve.title),
        marks,
        [Key("Not counted", "muted")] if muted else [],
    )


def _target_s(target: Prescription) -> float:
    return target.tempo_s + (target.hold_s or 0) if target.tempo_s else 0


def _thinned(values: FloatArray) -> FloatArray:
    return values[:: math.ceil(len(values) / FAINT_POINTS)]
