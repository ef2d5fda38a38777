"""The charts of a visit's report: its timeline, and the curves of each exercise."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from physio_motif.curves import recording_curve, set_curves
from physio_motif.export.pdf.blocks import WIDTH, Drawing
from physio_motif.export.pdf.charts import GREY, INK, PALE, Chart
from physio_motif.export.wording import minutes
from physio_motif.palette import COLOURS
from physio_motif.results import ExecutionSet
from physio_motif.review.exercises import ReviewedExercise
from physio_motif.review.session import Session

TIMELINE_SIZE, CURVES_SIZE = (WIDTH, 110.0), (200.0, 110.0)
TIMELINE_POINTS = 2000  # four to a point of the page's width
CLOCK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)
MOST_CLOCK_MARKS = 12
BRACKET_ROOM = 4.0
MOST_THIN_CURVES = 15  # of a set; more would only be a blur


def timeline(session: Session, colours: Mapping[str, str]) -> Drawing:
    """The whole recording, each execution tinted like its set, under its exercise's number."""
    recording, length_s = session.recording, session.recording.duration_s
    curve = recording_curve(recording, session.sets, max_points=TIMELINE_POINTS, leading=True)
    several = len(session.exercises) > 1
    has_grey = session.other_movement or not all(one.counted for one in session.executions)
    chart = Chart(
        curve.title,
        TIMELINE_SIZE,
        (0, length_s),
        curve.values,
        x_marks=_clock_marks(length_s),
        key={"Not counted": PALE} if has_grey else None,
        headroom=BRACKET_ROOM * several,
    )
    for span in session.other_movement:
        chart.shade(span, GREY, 0.17)
    for one in session.executions:
        span = (one.execution.start_s, one.execution.end_s)
        chart.shade(span, *((colours[one.set_name], 0.3) if one.counted else (GREY, 0.17)))
    chart.line(curve.times_s, curve.values, INK, 0.4)

    runs = [list(run) for _, run in groupby(session.executions, lambda one: one.exercise_number)]
    # Where numbers would overlap, the longer run keeps its own.
    for run in sorted(runs, key=len, reverse=True) if several else ():
        span = (run[0].execution.start_s, run[-1].execution.end_s)
        chart.bracket(span, str(run[0].exercise_number))
    return chart.drawing()


def _clock_marks(length_s: float) -> dict[float, str]:
    """Minutes and seconds, as the report's sentences give a time."""
    least_s = length_s / MOST_CLOCK_MARKS
    step_s = next(
        (one for one in CLOCK_STEPS_S if one >= least_s), 3600 * math.ceil(least_s / 3600)
    )
    return {time_s: minutes(time_s) for time_s in range(0, int(length_s) + 1, step_s)}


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
    chart = Chart(lead.title, CURVES_SIZE, (0, length_s), values)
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
