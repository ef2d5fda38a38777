"""The progress report, to hand to a patient or a doctor: each exercise over the visits."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import BinaryIO

from physio_motif.curves import Curve, set_curves
from physio_motif.export.pdf import phrases
from physio_motif.export.pdf import progress_charts as charts
from physio_motif.export.pdf.blocks import (
    WIDTH,
    Block,
    Columns,
    Drawing,
    Part,
    Section,
    Table,
    Text,
    isolated,
)
from physio_motif.export.pdf.phrases import EMPTY, dotted, measure_name, number, out_of, percent
from physio_motif.export.pdf.typesetting import Pages, typeset, write_pdf
from physio_motif.export.pdf.visit_charts import counted_sets
from physio_motif.export.selection import History, Selection
from physio_motif.export.wording import counted
from physio_motif.measures.accuracy import CHECKED, checked_against, error_deg
from physio_motif.placement import SIDES, sensor_measure, sensor_of, side_and_part
from physio_motif.review.progress import Course, same_sensor
from physio_motif.review.session import Session
from physio_motif.review.summaries import ExerciseSummary

TITLE = "Progress report"
MOST_PAGES = 2
MOST_LARGE, MOST_SMALL = 4, 9  # exercises whose charts fit those pages in two rows, and in one
UPPER_HEIGHT, LOWER_HEIGHT = 108.0, 82.0  # of the rows of charts; one row is like the lower
GUTTER = 8.0  # between two charts, as in layout.typ
CONCERNS = {"Losing range": "losing_range", "Behind the prescription": "behind"}
READING_AID = (
    "Each point is the median of a visit. A dashed line is what was prescribed. The pale bar "
    "around a range is its measurement error: a smaller change may not be real. “Moving” is the "
    "time up and down together. “Correct” is a share of the repetitions that the therapist has "
    "judged."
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
        about.append(" to ".join(map(str, sorted({first.date, latest.date}))))
    if any(one.simulated for one in history.visits):
        about.append("SIMULATED RECORDINGS")
    blocks: list[Block] = [*phrases.patient_heading(latest), Text(dotted(about), "subtitle")]
    if pains := [one.pain for one in history.visits if one.pain is not None]:
        change = f"{pains[0]} when first noted, {pains[-1]} when last noted"
        blocks.append(Text(f"Pain, from 0 to 10: {change if len(pains) > 1 else pains[0]}."))
    if history.courses:
        blocks.append(_overview(history.courses))
    blocks += [Text(line, "caution") for line in _concerns(history.courses)]
    blocks += [Text(line) for line in _left_out(history, len(sections), n_done)]
    ranged = [one.measure or "" for one in history.courses if _has(one, "range_deg")]
    remarks = [READING_AID] * bool(sections) + [CHECKED] * bool(ranged)
    if any(map(sensor_of, ranged)):
        remarks.append("A sensor's range is the turn of that sensor, and no joint angle.")
    blocks += [*sections, Text(" ".join(remarks), "small")]
    return Part(dotted([isolated(latest.patient), TITLE, latest.date]), blocks)


def _left_out(history: History, n_charted: int, n_done: int) -> Iterator[str]:
    exercises = (one for visit in history.visits for one in visit.exercises)
    if unnamed := sum(one.count for one in exercises if not one.course):
        yield f"Not shown: {counted(unnamed, 'repetition')} of exercises that have no name yet."
    elif not n_done:
        yield "No exercise has been recorded yet."
    if n_charted < n_done:
        yield (
            f"There is room for the charts of {n_charted} of the {n_done} exercises, "
            "chosen first from any that are losing range or behind."
        )


def _concerns(courses: Sequence[Course]) -> Iterator[str]:
    for heading, field in CONCERNS.items():
        found = ((isolated(one.title), getattr(one, field)) for one in courses)
        if listed := dotted(f"{title} ({how})" for title, how in found if how):
            yield f"{heading}: {listed}."


def _overview(courses: Sequence[Course]) -> Table:
    header = ["Exercise", "Measure", "Visits", "First range", "Latest range", "Change", "Target"]
    header += ["Latest repetitions", "Latest correct"]
    rows = []
    for course in courses:
        last = course.visits[-1] if course.visits else None
        prescription = last.prescription if last else course.prescription
        first_deg = next((one.range_deg for one in course.visits[:-1] if one.range_deg), None)
        last_deg = last.range_deg if last else None
        rows.append(
            (
                isolated(course.title),
                measure_name(course.measure)
                if course.measure and (first_deg or last_deg)
                else EMPTY,
                str(len(course.visits)),
                number(first_deg, unit="°"),
                number(last_deg, unit="°"),
                _change(course.measure or "", first_deg, last_deg),
                number(prescription.least_range_deg if prescription else None, unit="°"),
                out_of(last.count, last.prescribed) if last else EMPTY,
                percent(last.share_correct if last else None),
            )
        )
    shares = (11, 7, 2.5, 3, 3, 5, 3, 4.5, 3.2)
    return phrases.without_empty_columns(Table(header, rows, shares, text_columns=2))


def _change(measure: str, first_deg: float | None, last_deg: float | None) -> str:
    if first_deg is None or last_deg is None:
        return EMPTY
    if abs(last_deg - first_deg) <= error_deg(measure, max(first_deg, last_deg)):
        return "within error"
    return f"{round(last_deg) - round(first_deg):+d}°"


def _course(course: Course, history: History, read: Reader, large: bool) -> Section:
    last = course.visits[-1]
    latest = read(last.session_id or 0)
    comparisons = [
        one
        for one in latest.sides
        if last.number in (one.left_exercise, one.right_exercise)
        and one.joint == side_and_part(course.measure or "")[1]
    ]
    blocks: list[Block] = [Text(isolated(course.title), "heading")]
    if last.prescription:
        blocks.append(Text(phrases.prescription_text(last.prescription)))
    when = last.date or (f"Visit {last.visit}" if last.visit else "Latest visit")
    blocks += [Text(dotted([when, one.text])) for one in comparisons]

    other = _other_side(course, history.courses, any(one.together for one in comparisons))
    curves, has_range = _typical_curves(course, read), _has(course, "range_deg")
    upper = [partial(charts.range_chart, course, other)] if has_range else []
    upper.append(partial(charts.curve_chart, *curves, named=last.range_deg is None))
    lower = [partial(charts.count_chart, course), partial(charts.timing_chart, course)]
    if _has(course, "share_correct"):
        lower.insert(1, partial(charts.correct_chart, course))

    blocks.append(_row(upper, UPPER_HEIGHT) if large else _row(upper + lower, LOWER_HEIGHT))
    if has_range and course.measure:
        checked = checked_against(course.measure, latest.recording)
        blocks.append(Text(f"{measure_name(course.measure)}: {checked}", "small"))
    if large:
        blocks.append(_row(lower, LOWER_HEIGHT))
    return Section(blocks)


def _has(course: Course, figure: str) -> bool:
    return any(getattr(one, figure) is not None for one in course.visits)


def _row(drawers: Sequence[Callable[[charts.Size], Drawing]], height: float) -> Columns:
    width = (WIDTH + GUTTER) / max(len(drawers), 2) - GUTTER
    return Columns([draw((width, height)) for draw in drawers])


def _other_side(course: Course, every: Sequence[Course], together: bool) -> charts.OtherSide | None:
    """From the same executions where both sides move together, else from the mirrored course."""
    side, joint = side_and_part(course.measure or "")
    if side is None:
        return None
    opposite = SIDES[1 - SIDES.index(side)]
    mirrored = f"{opposite}_{joint}"
    twins = (
        one.visits
        for one in every
        if one.measure == mirrored and one.exercise.casefold() == course.exercise.casefold()
    )
    visits = course.visits if together else next(twins, ())
    ranges = {one.session_id: one.ranges_deg.get(mirrored) for one in visits}
    return charts.OtherSide(side.capitalize(), opposite.capitalize(), ranges) if ranges else None


def _typical_curves(course: Course, read: Reader) -> tuple[Curve | None, Curve]:
    """Of the first visit and the latest, provided that both show the same measure."""

    def typical(visit: ExerciseSummary) -> Curve:
        session = read(visit.session_id or 0)
        exercise = session.exercise_numbered(visit.number)
        group = counted_sets(exercise)[0]
        has_joint = visit.measure in visit.ranges_deg and not sensor_of(visit.measure)
        measure = visit.measure if has_joint else sensor_measure(exercise.sensor)
        curves = set_curves(session.recording, group, measure)
        return curves[group.executions.index(group.representative)]

    def comparable(one: ExerciseSummary) -> bool:
        if last.range_deg is None:
            return one.range_deg is None and same_sensor(one, last.sensor, last.place)
        return one.range_deg is not None

    *earlier, last = course.visits
    first, latest = next(map(typical, filter(comparable, earlier)), None), typical(last)
    return first if first and first.is_angle == latest.is_angle else None, latest
