"""The charts of one exercise and side over a patient's visits."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from app.dashboard import formatting, traces
from app.dashboard.markup import Content, Html, tag
from app.dashboard.pictures.trends import Point, then_and_now, trend
from physio_motif import ExecutionSet, Recording
from physio_motif.curves import Curve
from physio_motif.measures.accuracy import checked_against, error_deg
from physio_motif.placement import measure_title
from physio_motif.review import Course, ExerciseSummary, SessionSummary, Workspace, WorkspaceError
from physio_motif.review.marks import WORST_PAIN

Figure = Callable[[ExerciseSummary], float | None]

NUMBERED = "Not every visit has a date of its own, so they are numbered. Give dates under Details."


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    digits: int
    value: Figure
    target: Figure = lambda one: None
    top: float = 0
    measure: str | None = None
    """For a range, what it is the range of."""

    def text(self, value: float) -> str:
        return f"{value:.{self.digits}f}{self.unit}"


def markup(
    workspace: Workspace,
    course: Course,
    courses: Sequence[Course],
    sessions: Sequence[SessionSummary],
) -> Content:
    pain = {one.id: one.pain for one in sessions}
    charts = [
        _range_chart(course.measure, lambda one: one.range_deg),
        Chart("Repetitions", "", 0, lambda one: one.count, lambda one: one.prescribed),
        Chart(
            "Share correct",
            "%",
            0,
            lambda one: one.share_correct and 100 * one.share_correct,
            top=100,
        ),
        Chart("Hold", " s", 1, lambda one: one.hold_s, _prescribed("hold_s")),
        Chart("Tempo: up and down", " s", 1, lambda one: one.tempo_s, _prescribed("tempo_s"))
        if any(one.tempo_s for one in course.visits)
        else Chart("Tempo: one execution", " s", 1, lambda one: one.execution_s),
        Chart("Pain at the visit", "", 0, lambda one: pain.get(one.session_id), top=WORST_PAIN),
    ]
    dates = {one.session_id: one.date for other in courses for one in other.visits}
    days = set(filter(None, dates.values()))
    axis = _Axis(len(days) == len(dates), len({day.year for day in days}) > 1)
    cards: list[Content] = [_card(chart, axis.points(chart, course.visits)) for chart in charts]
    notes = [_legend(course)]
    try:
        cards[1:1] = [_then_and_now(workspace, course)]
        cards.insert(3, _left_and_right(workspace, course, courses, axis))
        notes.append(_about_the_range(workspace, course))
    except WorkspaceError as error:  # A damaged signal must not hide the figures.
        notes.append(str(error))
    if not axis.by_date:
        notes.append(NUMBERED)
    behind = course.behind and f"behind the prescription: {course.behind}"
    concerns = [words for words in (course.losing_range, behind) if words]
    return [
        bool(concerns) and tag("p.notice.concern", " ".join(map(formatting.sentence, concerns))),
        tag("div.charts", cards),
        (tag("p.soft", note) for note in notes if note),
    ]


def latest_reviewed(course: Course) -> ExerciseSummary:
    """The visit whose figures stand for the exercise. A review may still change a later one's."""
    return ([one for one in course.visits if not one.waiting] or course.visits)[-1]


def _about_the_range(workspace: Workspace, course: Course) -> str:
    """What the range was checked against, or why there is none."""
    ranged = [one for one in course.visits if one.range_deg is not None]
    recording, group = _largest_set(workspace, (ranged or course.visits)[-1])
    if ranged and course.measure:
        return checked_against(course.measure, recording)
    return formatting.why_no_range(group) or ""


def _legend(course: Course) -> str:
    signs = {
        "The dashed line is the target.": (
            one.prescribed or one.prescription for one in course.visits
        ),
        "The pale band is the measurement error: a change within it may not be real.": (
            one.range_deg for one in course.visits
        ),
        "A hollow point waits for review.": (one.waiting for one in course.visits),
    }
    return " ".join(words for words, drawn in signs.items() if any(drawn))


@dataclass(frozen=True)
class _Axis:
    by_date: bool
    with_year: bool

    def points(self, chart: Chart, visits: Sequence[ExerciseSummary]) -> list[Point]:
        return [
            Point(
                *self._place(one.date, one.visit or 0),
                value,
                reviewed=not one.waiting,
                target=chart.target(one),
                error=error_deg(chart.measure, value) if chart.measure else None,
            )
            for one in visits
            if (value := chart.value(one)) is not None
        ]

    def _place(self, date: dt.date | None, number: int) -> tuple[float, str]:
        if not (self.by_date and date):
            return number, f"Visit {number}"
        return date.toordinal(), f"{date.day} {date:%b}" + f" {date:%y}" * self.with_year


def _prescribed(field: str) -> Figure:
    return lambda one: getattr(one.prescription, field, None)


def _range_chart(measure: str | None, value: Figure) -> Chart:
    title = f"Range: {formatting.isolated(measure_title(measure))}" if measure else "Range"
    return Chart(title, "°", 0, value, _prescribed("least_range_deg"), measure=measure)


def _frame(title: str, figure: Content, remark: Content, picture: Html) -> Html:
    words = tag("div.bar", tag("h2", title), tag("b.figure", figure))
    return tag("div.card", words, tag("span.soft", remark), picture)


def _card(chart: Chart, points: Sequence[Point]) -> Content:
    if not points:
        return None
    reviewed = [one for one in points if one.reviewed] or points  # A review may change the others.
    first, last = reviewed[0], reviewed[-1]
    remark = [
        last.when if last.reviewed else f"{last.when}, not reviewed",
        f"target {chart.text(last.target)}" if last.target else None,
        f"at first {chart.text(first.value)}" if last is not first else None,
    ]
    picture = trend(chart.title, [points], chart.unit, chart.top)
    return _frame(chart.title, chart.text(last.value), formatting.joined(remark), picture)


def _then_and_now(workspace: Workspace, course: Course) -> Content:
    visits = [one for one in course.visits if one.range_deg is not None] or course.visits
    if len(visits) < 2:
        return None
    first, latest = (_typical_curve(workspace, one) for one in (visits[0], visits[-1]))
    if first.title != latest.title:
        return None
    legend = [
        tag("span.key.earlier", f"Visit {visits[0].visit}"),
        tag("span.key.series0", f"Visit {visits[-1].visit}"),
    ]
    target = _prescribed("least_range_deg")(visits[-1]) if latest.is_angle else None
    return _frame("First and latest", None, legend, then_and_now(first, latest, target))


def _typical_curve(workspace: Workspace, visit: ExerciseSummary) -> Curve:
    return traces.typical_curve(*_largest_set(workspace, visit))


def _largest_set(workspace: Workspace, visit: ExerciseSummary) -> tuple[Recording, ExecutionSet]:
    """The set with the most executions that count, and its recording."""
    assert visit.session_id is not None
    session = workspace.session(visit.session_id)
    exercise = session.exercise_numbered(visit.number)
    counts = Counter(one.set_name for one in exercise.executions if one.counted)
    return session.recording, max(exercise.sets, key=lambda group: counts[group.name])


def _left_and_right(
    workspace: Workspace, course: Course, courses: Sequence[Course], axis: _Axis
) -> Content:
    """Both sides of one movement, or else this exercise beside the same one on the other side."""
    last = course.visits[-1]
    assert last.session_id is not None
    compared = next(
        (
            one
            for one in workspace.session(last.session_id).sides
            if last.number in (one.left_exercise, one.right_exercise)
        ),
        None,
    )
    named = {
        one.side: one for one in courses if one.exercise.casefold() == course.exercise.casefold()
    }

    def line(side: str) -> list[Point]:
        if compared and compared.left_exercise == compared.right_exercise:
            key = f"{side}_{compared.joint}"
            return axis.points(
                _range_chart(key, lambda one: one.ranges_deg.get(key)), course.visits
            )
        if not (own := named.get(side)):
            return []
        return axis.points(_range_chart(own.measure, lambda one: one.range_deg), own.visits)

    left, right = line("left"), line("right")
    if not (left and right):
        return None
    legend = [
        tag("span.key.series0", f"Left {formatting.degrees(left[-1].value)}"),
        tag("span.key.series1", f"Right {formatting.degrees(right[-1].value)}"),
    ]
    picture = trend("Left and right", [left, right], "°")
    remark = tag("p.soft", compared.text) if compared else None
    return _frame("Left against right", None, legend, tag("div", picture, remark))
