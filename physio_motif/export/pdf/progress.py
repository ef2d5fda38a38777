"""The progress report, to hand to a patient or a doctor: each exercise over the visits."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import BinaryIO

from physio_motif.export.pdf.blocks import WIDTH, Block, Columns, Part, Section, Table, Text
from physio_motif.export.pdf.parts import patient_heading, picture, without_empty_columns
from physio_motif.export.pdf.typesetting import Pages, typeset, write_pdf
from physio_motif.export.selection import History, Selection
from physio_motif.measures.accuracy import CHECKED, error_deg
from physio_motif.placement import SIDES, sensor_of, side_and_part
from physio_motif.presentation import phrases, wording
from physio_motif.presentation.chart import Chart
from physio_motif.presentation.progress_charts import LEGEND, CourseCharts, Trend
from physio_motif.presentation.visit_charts import aligned_curves
from physio_motif.presentation.wording import NO_VALUE, counted, day, degrees, joined
from physio_motif.review.progress import Course
from physio_motif.review.session import Session

TITLE = "Progress report"
MOST_PAGES = 2
# Those pages have room for this many exercises with two rows of charts each, or with one.
MOST_LARGE, MOST_SMALL = 4, 9
TALL_ROW, LOW_ROW = 108.0, 82.0
GUTTER = 8.0  # layout.typ leaves this much room between two charts.
CONCERNS = {"Losing range": "losing_range", "Behind the prescription": "behind"}
READING_AID = (
    f"Each point is the median of a visit. {' '.join(LEGEND.values())} “Share correct” is of the "
    "repetitions that the therapist has judged."
)

Reader = Callable[[int], Session]


def write_progress(selection: Selection, stream: BinaryIO) -> None:
    parts = [_fitted(history, cache(selection.session)) for history in selection.histories()]
    write_pdf(TITLE, parts, stream)


def _fitted(history: History, read: Reader) -> Pages:
    """The report with as many and as large charts as fit its pages. The table is always whole."""
    # Where not all have room, those that need a look come first, then the latest and most done.
    ranked = sorted(
        (one for one in history.courses if one.visits),
        key=lambda one: (
            bool(one.losing_range),
            bool(one.behind),
            one.visits[-1].visit or 0,
            len(one.visits),
        ),
        reverse=True,
    )
    choices = [(len(ranked), True)] if len(ranked) <= MOST_LARGE else []
    choices += [(count, False) for count in range(min(len(ranked), MOST_SMALL), -1, -1)]
    drawn = cache(lambda at, large: _course(history.courses[at], history, read, large))
    for count, large in choices:
        places = sorted(map(history.courses.index, ranked[:count]))
        part = _report(history, read, [drawn(at, large) for at in places], len(ranked))
        if (pages := typeset(TITLE, part)).length <= MOST_PAGES:
            break
    return pages


def _report(history: History, read: Reader, sections: Sequence[Section], n_done: int) -> Part:
    first, latest = history.visits[0], read(history.visits[-1].id or 0)
    about = [TITLE, counted(len(history.visits), "visit")]
    if first.date and latest.date:
        about.append(" to ".join(map(day, sorted({first.date, latest.date}))))
    if any(one.simulated for one in history.visits):
        about.append("SIMULATED RECORDINGS")
    blocks: list[Block] = [*patient_heading(latest), Text(joined(about), "subtitle")]
    if pains := [one.pain for one in history.visits if one.pain is not None]:
        change = f"{pains[0]} when first noted, {pains[-1]} when last noted"
        blocks.append(Text(f"Pain, from 0 to 10: {change if len(pains) > 1 else pains[0]}."))
    if history.courses:
        blocks.append(_overview(history.courses))
    blocks += [Text(line, "caution") for line in _concerns(history.courses)]
    blocks += [Text(line) for line in _left_out(history, len(sections), n_done)]
    ranged = [
        x.measure or "" for one in history.courses for x in (one, *one.others) if _has_range(x)
    ]
    remarks = [READING_AID] * bool(sections) + [CHECKED] * bool(ranged)
    if any(map(sensor_of, ranged)):
        remarks.append("A sensor's range is the turn of that sensor, and no joint angle.")
    blocks += [*sections, Text(" ".join(remarks), "small")]
    return Part(joined([latest.patient, TITLE, day(latest.date) if latest.date else None]), blocks)


def _left_out(history: History, n_charted: int, n_done: int) -> Iterator[str]:
    exercises = (one for visit in history.visits for one in visit.exercises)
    if unnamed := sum(one.count for one in exercises if not one.course):
        yield f"Not shown: {counted(unnamed, 'repetition')} of exercises that have no name yet."
    elif not n_done:
        yield "No exercise has been recorded yet."
    waiting = [x for one in history.courses if not one.provisional for x in one.visits if x.waiting]
    if waiting:
        yield f"Not yet reviewed, and left out of the figures: {phrases.visit_numbers(waiting)}."
    if n_charted < n_done:
        yield (
            f"There is room for the charts of {n_charted} of the {n_done} exercises, "
            "chosen first from any that are losing range or behind."
        )


def _concerns(courses: Sequence[Course]) -> Iterator[str]:
    for heading, field in CONCERNS.items():
        found = ((one, how) for one in courses if (how := getattr(one, field)))
        told = (f"{phrases.course_title(one)} ({phrases.provisional(one, x)})" for one, x in found)
        if listed := joined(told):
            yield f"{heading}: {listed}."


def _overview(courses: Sequence[Course]) -> Table:
    header = ["Exercise", "Measure", "Visits", "First range", "Latest range", "Change", "Target"]
    header += ["Latest repetitions", "Latest correct"]
    rows = []
    for course in courses:
        last = course.standing[-1] if course.visits else None
        rows.append(
            (
                phrases.provisional(course, phrases.course_title(course)),
                *_range_cells(course),
                wording.out_of(last.count_that_day, last.prescribed) if last else NO_VALUE,
                wording.percent(last.share_correct if last else None),
            )
        )
        rows += [("", *_range_cells(other), "", "") for other in course.others]
    shares = (11, 7, 2.5, 3, 3, 5, 3, 4.5, 3.2)
    return without_empty_columns(Table(header, rows, shares, text_columns=2))


def _range_cells(course: Course) -> tuple[str, ...]:
    """All are of one measure, and of the visits that have it."""
    ranges = [one.range_deg for one in course.standing if one.range_deg is not None]
    first_deg, last_deg = next(iter(ranges[:-1]), None), next(reversed(ranges), None)
    return (
        phrases.course_measure(course) if ranges or course.others else NO_VALUE,
        str(len(ranges) if ranges or course.others else len(course.standing)),
        degrees(first_deg),
        degrees(last_deg),
        _change(course.measure or "", first_deg, last_deg),
        degrees(_least_deg(course)),
    )


def _least_deg(course: Course) -> float | None:
    """The range that is asked of the course's own measure."""
    prescription = course.standing[-1].prescription if course.visits else course.prescription
    return prescription.least_range_deg if prescription else None


def _change(measure: str, first_deg: float | None, last_deg: float | None) -> str:
    if first_deg is None or last_deg is None:
        return NO_VALUE
    if abs(last_deg - first_deg) <= error_deg(measure, max(first_deg, last_deg)):
        return "within error"
    return f"{round(last_deg) - round(first_deg):+d}°"


def _course(course: Course, history: History, read: Reader, large: bool) -> Section:
    charts, last = CourseCharts(course, history.courses, history.visits, read), course.standing[-1]
    blocks: list[Block] = [Text(phrases.course_title(course), "heading")]
    if last.entry:
        least = next(filter(None, map(_least_deg, (course, *course.others))), None)
        own = replace(last.entry.prescription, least_range_deg=least)
        of = (phrases.course_measure(one) for one in course.others if _least_deg(one))
        if own:
            blocks.append(Text(f"Prescribed: {phrases.prescribed(own, next(of, None))}."))
    if compared := charts.comparison():
        when = phrases.visit_title(read(last.session_id or 0)) or "Latest visit"
        blocks.append(Text(joined([when, compared.text])))
    blocks += [Text(line) for line in map(phrases.lacking, (course, *course.others)) if line]

    upper = [_range_chart(charts)] if charts.range else []
    upper += [one.chart() for one in charts.other_ranges[:1]]
    upper.append(charts.first_and_latest(aligned_curves))
    lower = [trend.chart() for trend in (charts.repetitions, charts.correct) if trend]
    times = [trend.series[0] for trend in (charts.tempo, charts.hold) if trend]
    lower.append(Trend("Time", times, " s").chart(with_keys=True))
    blocks.append(_row(upper, TALL_ROW) if large else _row(upper + lower, LOW_ROW))
    if charts.range:
        blocks.append(
            Text(f"{phrases.course_measure(course)}: {charts.about_the_range()}", "small")
        )
    if large:
        blocks.append(_row(lower, LOW_ROW))
    return Section(blocks)


def _range_chart(charts: CourseCharts) -> Chart:
    """To save room, it also holds the same joint of the other side."""
    sides, joint = charts.left_and_right(), side_and_part(charts.course.measure or "")[1]
    if sides and [one.measure for one in sides.series] == [f"{side}_{joint}" for side in SIDES]:
        return replace(sides, title=charts.range.title).chart(with_keys=True)
    return charts.range.chart()


def _has_range(course: Course) -> bool:
    return any(one.range_deg is not None for one in course.visits)


def _row(charts: Sequence[Chart], height: float) -> Columns:
    width = (WIDTH + GUTTER) / max(len(charts), 2) - GUTTER
    return Columns([picture(chart, width, height) for chart in charts])
