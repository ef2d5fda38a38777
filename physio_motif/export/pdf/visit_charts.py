"""The charts of a visit's report: its timeline, and the curves of each exercise."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from physio_motif.curves import recording_curve, set_curves
from physio_motif.export.pdf.blocks import WIDTH, Drawing
from physio_motif.export.pdf.charts import GREY, INK, PALE, Chart
from physio_motif.palette import COLOURS
from physio_motif.results import ExecutionSet
from physio_motif.review.exercises import ReviewedExercise
from physio_motif.review.session import Session

TIMELINE_SIZE, CURVES_SIZE = (WIDTH, 110.0), (200.0, 110.0)
TIMELINE_POINTS = 2000  # four to a point of the page's width
LONGEST_IN_SECONDS = 180  # a longer recording's axis is in minutes
MOST_THIN_CURVES = 15  # of a set; more would only be a blur
NUMBERS_ACROSS = 45  # so many exercises' numbers fit side by side


def timeline(session: Session, colours: Mapping[str, str]) -> Drawing:
    """The whole recording, each execution tinted like its set, under its exercise's number."""
    recording = session.recording
    curve = recording_curve(recording, session.sets, max_points=TIMELINE_POINTS, leading=True)
    unit, unit_s = ("s", 1) if recording.duration_s <= LONGEST_IN_SECONDS else ("min", 60)
    length = recording.duration_s / unit_s
    has_grey = session.other_movement or not all(one.counted for one in session.executions)
    key = {"Not counted": PALE} if has_grey else None
    chart = Chart(curve.title, TIMELINE_SIZE, (0, length), curve.values, x_unit=unit, key=key)
    for start_s, end_s in session.other_movement:
        chart.shade((start_s / unit_s, end_s / unit_s), GREY, 0.17)
    for one in session.executions:
        span = (one.execution.start_s / unit_s, one.execution.end_s / unit_s)
        chart.shade(span, *((colours[one.set_name], 0.3) if one.counted else (GREY, 0.17)))
    chart.line(curve.times_s / unit_s, curve.values, INK, 0.4)

    written_at = -math.inf
    for number, run in groupby(session.executions, lambda one: one.exercise_number):
        executions = [one.execution for one in run]
        middle = (executions[0].start_s + executions[-1].end_s) / 2 / unit_s
        if len(session.exercises) > 1 and middle - written_at > length / NUMBERS_ACROSS:
            chart.caption(middle, str(number))
            written_at = middle
    return chart.drawing()


def exercise_curves(
    session: Session, exercise: ReviewedExercise, colours: Mapping[str, str]
) -> Drawing:
    """Each set's representative over its other executions, and the prescribed range."""
    sets = counted_sets(exercise)[: len(COLOURS)]
    curves = {one.name: set_curves(session.recording, one, exercise.measure) for one in sets}
    lead = curves[sets[0].name][0]
    sets = [one for one in sets if curves[one.name][0].is_angle == lead.is_angle]
    shown = [curve for one in sets for curve in curves[one.name]]
    target = exercise.prescription.least_range_deg if exercise.prescription else None
    target = target if lead.is_angle else None
    length_s = max(curve.times_s[-1] for curve in shown)
    values = np.concatenate([[target or 0], *(curve.values for curve in shown)])
    chart = Chart(lead.title, CURVES_SIZE, (0, length_s), values, x_unit="s")
    for one in sets:
        for curve in curves[one.name][:: math.ceil(len(one.executions) / MOST_THIN_CURVES)]:
            chart.line(curve.times_s, curve.values, colours[one.name], 0.4, opacity=0.3)
    for one in sets:
        curve = curves[one.name][one.executions.index(one.representative)]
        chart.line(curve.times_s, curve.values, colours[one.name], 1.4)
    if target:
        chart.line((0, length_s), (target, target), INK, 0.7, dashed=True)
    return chart.drawing()


def counted_sets(exercise: ReviewedExercise) -> Sequence[ExecutionSet]:
    """The sets with an execution that counts, the largest first."""
    names = {one.set_name for one in exercise.executions if one.counted}
    sets = [one for one in exercise.sets if one.name in names]
    return sorted(sets, key=lambda one: -len(one.executions))
