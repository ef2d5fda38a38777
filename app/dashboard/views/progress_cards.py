"""A card for each chart of one exercise and side over a patient's visits."""

from collections.abc import Sequence
from dataclasses import replace

from app.dashboard import traces
from app.dashboard.markup import Content, Html, tag
from physio_motif.presentation import svg, wording
from physio_motif.presentation.chart import Chart
from physio_motif.presentation.progress_charts import CourseCharts, Trend, legend
from physio_motif.review import Course, SessionSummary, Workspace, WorkspaceError

WIDTH, HEIGHT = 320, 150
NUMBERED = (
    "Some visits have no date of their own, so they are numbered, and all are evenly spaced. "
    "Give dates under Details."
)


def markup(
    workspace: Workspace,
    course: Course,
    courses: Sequence[Course],
    sessions: Sequence[SessionSummary],
) -> Content:
    charts = CourseCharts(course, courses, sessions, workspace.session)
    trends = [charts.range, charts.repetitions, charts.correct, charts.hold, charts.tempo]
    trends.append(charts.pain)
    cards: list[Content] = [_trend_card(one) if one else None for one in trends]
    notes: list[str | None] = [legend([one.chart() for one in trends if one])]
    try:
        curves = charts.first_and_latest(traces.curves)
        cards.insert(1, len(curves.keys) > 1 and _card(curves))
        sides, compared = charts.left_and_right(), charts.comparison()
        remark = compared.text if compared else None
        cards.insert(3, bool(sides) and _card(sides.chart(with_keys=True), remark=remark))
        notes.append(charts.about_the_range())
    except WorkspaceError as error:  # A damaged signal must not hide the figures.
        notes.append(str(error))
    if not charts.by_date:
        notes.append(NUMBERED)
    behind = course.behind and f"behind the prescription: {course.behind}"
    concerns = [words for words in (course.losing_range, behind) if words]
    return [
        bool(concerns) and tag("p.notice.concern", " ".join(map(wording.sentence, concerns))),
        tag("div.charts", cards),
        (tag("p.soft", note) for note in notes if note),
    ]


def _trend_card(trend: Trend) -> Html:
    """Its figures are those of reviewed visits, since a review may change the others."""
    points = trend.series[0].points
    reviewed = [one for one in points if one.reviewed] or points
    first, last = reviewed[0], reviewed[-1]
    remark = [
        last.when if last.reviewed else f"{last.when}, not reviewed",
        f"target {trend.text(last.target)}" if last.target else None,
        f"at first {trend.text(first.value)}" if last is not first else None,
    ]
    return _card(trend.chart(), trend.text(last.value), wording.joined(remark))


def _card(chart: Chart, figure: str | None = None, remark: str | None = None) -> Html:
    heading = tag("div.bar", tag("h2", chart.title), tag("b.figure", figure))
    picture = svg.draw(replace(chart, title=""), WIDTH, HEIGHT).for_page("trend")
    return tag("div.card", heading, tag("span.soft", remark), picture)
