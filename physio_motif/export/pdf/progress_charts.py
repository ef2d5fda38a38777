"""The charts of one exercise over a patient's visits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.types import FloatArray
from physio_motif.curves import Curve
from physio_motif.export.pdf.blocks import Drawing
from physio_motif.export.pdf.charts import INK, LEFT, LETTER_WIDTH, Chart
from physio_motif.measures.accuracy import error_deg
from physio_motif.palette import COLOURS
from physio_motif.placement import measure_title
from physio_motif.review.progress import Course
from physio_motif.review.summaries import ExerciseSummary

MAIN, SECOND, EARLIER = COLOURS[0], COLOURS[1], "#999999"
DATE_WIDTH = 42.0  # points that a date on the axis needs
LONGEST_WITHOUT_YEAR = 300  # days; over a longer time, the axis gives months and years
MARGIN = 0.07  # of the axis, before the first visit and after the latest

Size = tuple[float, float]


@dataclass(frozen=True)
class OtherSide:
    """The same range on the other side of the body."""

    own_name: str
    name: str
    ranges_deg: Mapping[int | None, float | None]
    """By session."""


def range_chart(course: Course, other: OtherSide | None, size: Size) -> Drawing:
    """With the measurement error as a bar around each range, and the target."""
    visits, measure = course.visits, course.measure or ""
    ranges = _values([one.range_deg for one in visits])
    errors = _values([one.range_deg and error_deg(measure, one.range_deg) for one in visits])
    others = _values([other and other.ranges_deg.get(one.session_id) for one in visits])
    targets = _targets(visits, "least_range_deg")
    key = {other.own_name: MAIN, other.name: SECOND} if other else {}
    title = f"{measure_title(measure)} range (°)"
    title = title if LETTER_WIDTH * len(title) <= size[0] else "Range (°)"
    chart, x = _over_visits(title, visits, [*(ranges + errors), *others, *targets], size, key)
    for at, value, error in zip(x, ranges, errors, strict=True):
        if np.isfinite(value + error):
            chart.bar(at, (value - error, value + error), MAIN, _bar_width(x, size, 5), 0.2)
    _draw_target(chart, x, targets)
    _draw_series(chart, x, others, SECOND)
    _draw_series(chart, x, ranges, MAIN)
    return chart.drawing()


def count_chart(course: Course, size: Size) -> Drawing:
    counts = [one.count for one in course.visits]
    targets = _values([one.prescribed for one in course.visits])
    chart, x = _over_visits("Repetitions", course.visits, [*counts, *targets], size, {})
    for at, count in zip(x, counts, strict=True):
        chart.bar(at, (0, count), MAIN, _bar_width(x, size, 9), 0.7)
    _draw_target(chart, x, targets)
    return chart.drawing()


def correct_chart(course: Course, size: Size) -> Drawing:
    shares = 100 * _values([one.share_correct for one in course.visits])
    chart, x = _over_visits("Correct (%)", course.visits, [100], size, {})
    _draw_series(chart, x, shares, MAIN)
    return chart.drawing()


def timing_chart(course: Course, size: Size) -> Drawing:
    """Tempo and hold, or the whole execution where the sensors do not show its phases."""
    visits, names = course.visits, {"tempo_s": MAIN, "hold_s": SECOND}
    key = {"Moving": MAIN, "Hold": SECOND}
    if visits[-1].tempo_s is None:
        names, key = {"execution_s": MAIN}, {"One repetition": MAIN}
    times = {name: _values([getattr(one, name) for one in visits]) for name in names}
    targets = {name: _targets(visits, name) for name in names}
    values = np.concatenate([*times.values(), *targets.values()])
    chart, x = _over_visits("Time (s)", visits, values, size, key)
    for name, colour in names.items():
        _draw_target(chart, x, targets[name], colour)
        _draw_series(chart, x, times[name], colour)
    return chart.drawing()


def curve_chart(first: Curve | None, latest: Curve, size: Size, *, named: bool) -> Drawing:
    """A typical execution of the first visit, under one of the latest.

    It is `named` where it does not show the measure of the range beside it.
    """
    curves = [(first, "First", EARLIER)] if first else []
    curves.append((latest, "Latest", MAIN))
    chart = Chart(
        latest.title if named else "One repetition (°)",
        size,
        (0, max(curve.times_s[-1] for curve, _, _ in curves)),
        np.concatenate([curve.values for curve, _, _ in curves]),
        key={name: colour for _, name, colour in curves},
    )
    for curve, _, colour in curves:
        chart.line(curve.times_s, curve.values, colour, 1.3)
    return chart.drawing()


def _over_visits(
    title: str,
    visits: Sequence[ExerciseSummary],
    values: ArrayLike,
    size: Size,
    key: Mapping[str, str],
) -> tuple[Chart, FloatArray]:
    """Axes, and each visit's place on them: by its date where every visit has one of its own."""
    dates = [one.date for one in visits if one.date]
    if len(set(dates)) == len(visits):
        x = _values([date.toordinal() for date in dates])
    else:
        x = np.arange(len(visits), dtype=float)
    is_long = bool(dates) and (max(dates) - min(dates)).days > LONGEST_WITHOUT_YEAR
    pattern = "{0:%b %Y}" if is_long else "{0.day} {0:%b}"
    names = [
        pattern.format(one.date) if one.date else f"Visit {one.visit or place}"
        for place, one in enumerate(visits, 1)
    ]
    length = max(x[-1] - x[0], 1)
    spacing = DATE_WIDTH / (size[0] - LEFT) * length
    marks, marked = {x[0]: names[0], x[-1]: names[-1]}, x[0]
    for at, name in zip(x, names, strict=True):
        if at - marked > spacing and x[-1] - at > spacing:
            marks[at], marked = name, at
    limits = (x[0] - MARGIN * length, x[-1] + MARGIN * length)
    return Chart(title, size, limits, values, x_marks=marks, key=key), x


def _draw_series(chart: Chart, x: FloatArray, values: FloatArray, colour: str) -> None:
    known = np.isfinite(values)
    chart.line(x[known], values[known], colour)
    chart.dots(x, values, colour)


def _draw_target(chart: Chart, x: FloatArray, targets: FloatArray, colour: str = INK) -> None:
    """Steps, each as wide as the visits to which it applied."""
    edges = [-np.inf, *((a + b) / 2 for a, b in pairwise(x)), np.inf]
    chart.line(np.repeat(edges, 2)[1:-1], np.repeat(targets, 2), colour, 0.7, dashed=True)


def _targets(visits: Sequence[ExerciseSummary], name: str) -> FloatArray:
    return _values([getattr(one.prescription, name, None) for one in visits])


def _bar_width(x: FloatArray, size: Size, widest: float) -> float:
    return min(widest, 0.6 * (size[0] - LEFT) / len(x))


def _values(values: Sequence[object]) -> FloatArray:
    """None becomes NaN, which is not drawn."""
    return np.array(values, dtype=float)
