"""The pictures on a set's card: its curves with their targets, and a protractor."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from app.dashboard import traces
from app.dashboard.markup import Html, html, tag
from app.dashboard.pictures.plot import Plot, label, picture, ticks
from physio_motif import ExecutionSet, Recording
from physio_motif.curves import Curve
from physio_motif.review import Prescription, ReviewedExercise

WIDTH, HEIGHT = 244, 124
LARGE_WIDTH, LARGE_HEIGHT = 430, 220
MOST_FAINT_CURVES = 20  # More only blacken the picture.
MOST_CURVES_ON_PAGE = 120
MOST_MARKS = 100
IMPACT_PERCENT = 2  # This much of a movement signal may leave the picture, or a jolt flattens it.


def set_pictures(
    recording: Recording,
    exercise: ReviewedExercise,
    group: ExecutionSet,
    index: int | None = None,
    *,
    large: bool = False,
) -> Html:
    """The set's curves and range, with its representative or its execution `index` in bold."""

    def draw() -> Html:
        curves, measure = traces.curves(recording, group), group.leading_measure
        bold = traces.typical_curve(recording, group) if index is None else curves[index]
        most = min(MOST_FAINT_CURVES, math.ceil(MOST_CURVES_ON_PAGE / len(exercise.sets)))
        faint = curves[:: math.ceil(len(curves) / most)]
        ranges = [one.range_of(measure) for one in group.executions]
        main = group.leading_range_deg if index is None else ranges[index]
        known = [one for one in ranges if one is not None]
        return tag(
            "div.pictures.large" if large else "div.pictures",
            _curves(plots[bold.is_angle], bold, faint, target),
            main is not None and _protractor(main, known, target.least_range_deg),
        )

    target = exercise.prescription or Prescription()
    plots = _shared_plots(recording, exercise, target)
    if large:
        plots = {
            is_angle: replace(plot, width=LARGE_WIDTH, height=LARGE_HEIGHT)
            for is_angle, plot in plots.items()
        }
    key = (traces.shape(group), group.representative.start_s, index, target, *plots.values())
    return traces.remembered(recording, ("pictures", key), draw)


def _shared_plots(
    recording: Recording, exercise: ReviewedExercise, target: Prescription
) -> dict[bool, Plot]:
    """An exercise's sets share their axes: one pair for angles, and one for other curves."""

    def compute() -> dict[bool, Plot]:
        by_set = [traces.curves(recording, group) for group in exercise.sets]
        longest_s = max(float(curve.times_s[-1]) for curves in by_set for curve in curves)
        # One overlong execution must not squeeze all others.
        typical_s = max(median(curve.times_s[-1] for curve in curves) for curves in by_set)
        end_s = ticks(0, max(min(longest_s, 1.25 * typical_s), _target_s(target) or 0))[-1]
        limits = {True: [0, target.least_range_deg or 0], False: [0.0]}
        for curves in by_set:
            values = np.concatenate([curve.values for curve in curves])
            spare = 0 if curves[0].is_angle else IMPACT_PERCENT
            if len(values := values[np.isfinite(values)]):
                limits[curves[0].is_angle].extend(np.percentile(values, [spare, 100 - spare]))
        return {
            is_angle: Plot(WIDTH, HEIGHT, (0, end_s), ticks(min(ends), max(ends)))
            for is_angle, ends in limits.items()
        }

    key = ("plots", target, *map(traces.shape, exercise.sets))
    return traces.remembered(recording, key, compute)


def _target_s(target: Prescription) -> float | None:
    return target.tempo_s and target.tempo_s + (target.hold_s or 0)


def _curves(plot: Plot, bold: Curve, faint: Sequence[Curve], target: Prescription) -> Html:
    targets, words = [], []
    if bold.is_angle and (least := target.least_range_deg):
        targets.append(plot.level(least, "target"))
        words.append(f"{least:.0f}°")
    if end_s := _target_s(target):
        targets.append(plot.line([(end_s, plot.values[0]), (end_s, plot.values[-1])], "target"))
        words.append(f"{end_s:g} s")
    return plot.picture(
        "curves",
        f"{bold.title} over time",
        label(0, 10, bold.title, "start"),
        bool(words) and label(plot.width - 8, 10, f"┅ target {', '.join(words)}", "end"),
        plot.grid("°" if bold.is_angle else ""),
        plot.seconds(),
        plot.clipped(
            (plot.curve(one, "faint") for one in faint), targets, plot.curve(bold, "bold")
        ),
    )


def _protractor(range_deg: float, others_deg: Sequence[float], target_deg: float | None) -> Html:
    """A dial with the range as a wedge from the rest pose, and a mark for each other range.

    It is a half circle, unless a turn goes beyond that.
    """
    whole = max(range_deg, *others_deg) > 180
    end_deg, middle, radius = (360, 54, 32) if whole else (180, 76, 48)

    def at(angle_deg: float, reach: float = radius) -> str:
        angle = math.radians(min(angle_deg, 359.9))
        return f"{60 + reach * math.cos(angle):.2f} {middle - reach * math.sin(angle):.2f}"

    def wedge(angle_deg: float, look: str) -> Html:
        arc = f"A{radius} {radius} 0 {int(angle_deg > 180)} 0 {at(angle_deg)}"
        return tag(f"path.{look}", d=f"M{at(0, 0)}L{at(0)}{arc}Z")

    def spokes(angles_deg: Sequence[float], inward: float, outward: float, look: str) -> Html:
        lines = (f"M{at(one, radius - inward)}L{at(one, radius + outward)}" for one in angles_deg)
        return tag(f"path.{look}", d="".join(lines))

    parts = html(
        wedge(end_deg, "dial"),
        wedge(range_deg, "wedge"),
        spokes(range(15, end_deg, 15), 4, 0, "ticks"),
        spokes(range(45, end_deg, 45), 9, 0, "ticks"),
        spokes(others_deg[:MOST_MARKS], -1, 7, "faint.strong"),
        spokes([target_deg] if target_deg else [], radius, 7, "target"),
        spokes([range_deg], radius, 7, "bold"),
        label(108, 58 if whole else 89, "0°"),
        label(60, 14, "90°"),
        label(12, 58 if whole else 89, "180°"),
        label(62, 115, f"{range_deg:.0f}°", look="large"),
    )
    return picture("protractor", 120, HEIGHT, f"Range {range_deg:.0f}°", parts)
