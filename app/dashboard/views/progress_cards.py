"""A card for each chart of one exercise and side over a patient's visits."""

from collections.abc import Sequence
from dataclasses import replace

from app.dashboard import traces
from app.dashboard.markup import Content, Html, tag
from app.dashboard.views import placing
from physio_motif.presentation import phrases, svg, wording
from physio_motif.presentation.chart import Chart
from physio_motif.presentation.progress_charts import CourseCharts, Trend, legend
from physio_motif.review import Course, SessionSummary, Workspace, WorkspaceError

WIDTH, HEIGHT = 320, 150
NUMBERED = (
    "Some visits have no date, so they are numbered, and all are evenly spaced. "
    "Give dates under Details."
)


def markup(
    workspace: Workspace,
    course: Course,
    courses: Sequence[Course],
    sessions: Sequence[SessionSummary],
) -> Content:
    behind = course.behind and f"behind the prescription: {course.behind}"
    concerns = map(wording.sentence, phrases.concerns(replace(course, behind=behind)))
    notice = " ".join(concerns)
    if not course.visits:
        return [
            bool(notice) and tag("p.notice.concern", notice),
            tag("p", "It is prescribed, but no visit has an exercise of this name and side yet."),
            tag("p.soft", phrases.entry(course.entry)) if course.entry else None,
        ]
    charts = CourseCharts(course, courses, sessions, workspace.session)
    trends = [charts.range, *charts.other_ranges, charts.repetitions, charts.correct]
    trends += [charts.hold, charts.tempo, charts.pain]
    cards: list[Content] = [_trend_card(one) if one else None for one in trends]
    notes: list[str | None] = [legend([one.chart() for one in trends if one])]
    more = len(charts.other_ranges)
    try:
        curves = charts.first_and_latest(traces.curves)
        cards.insert(more + 1, len(curves.keys) > 1 and _card(curves))
        sides, compared = charts.left_and_right(), charts.comparison()
        remark = compared.text if compared else None
        cards.insert(more + 3, bool(sides) and _card(sides.chart(with_keys=True), remark=remark))
        notes.append(charts.about_the_range())
    except WorkspaceError as error:  # A damaged signal must not hide the figures.
        notes.append(str(error))
    if not charts.by_date:
        notes.append(NUMBERED)
    return [
        bool(notice) and tag("p.notice.concern", notice),
        _gaps(workspace, course),
        tag("div.charts", cards),
        (tag("p.soft", note) for note in notes if note),
    ]


def _gaps(workspace: Workspace, course: Course) -> Content:
    """Which visits lack a measure, and what may be done about it."""
    said = [line for line in map(phrases.lacking, (course, *course.others)) if line]
    if not said:
        return None
    if any(one.by_order and not one.place for one in course.visits):
        said.append(placing.BY_ORDER)
    ranged = [one for one in course.visits if one.range_deg is not None] or course.visits
    return [
        tag("p.soft", " ".join(said)),
        placing.for_others(workspace, ranged[-1].session_id or 0),
    ]


def _trend_card(trend: Trend) -> Html:
    """Its figures are those of reviewed visits, since a review may change the others."""
    reviewed = trend.series[0].standing or trend.series[0].points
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
