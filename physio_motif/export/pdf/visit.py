"""The report of a visit, for the patient's record: an overview, then each exercise."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import BinaryIO

from physio_motif.export.pdf.blocks import WIDTH, Block, Columns, Part, Section, Table, Text
from physio_motif.export.pdf.parts import patient_heading, picture, without_empty_columns
from physio_motif.export.pdf.typesetting import typeset, write_pdf
from physio_motif.export.selection import Selection
from physio_motif.labelling.labels import NOT_AN_EXERCISE
from physio_motif.labelling.prescription import Prescription
from physio_motif.measures.accuracy import CHECKED, checked_against, error_deg
from physio_motif.palette import COLOURS, set_colours
from physio_motif.placement import segment_title
from physio_motif.presentation import phrases, visit_charts, wording
from physio_motif.presentation.chart import Chart
from physio_motif.presentation.wording import NO_VALUE, degrees, isolated, joined, number, percent
from physio_motif.recording import warnings_in
from physio_motif.results import MEASURE_TITLES, ExecutionSet
from physio_motif.review.exercises import ReviewedExercise
from physio_motif.review.session import Session
from physio_motif.review.summaries import ExerciseSummary

TITLE = "Exercise report"
TIMELINE_SIZE, CURVES_SIZE = (WIDTH, 110.0), (200.0, 110.0)
DECIMALS = {
    **dict.fromkeys(("duration_s", "up_s", "hold_s", "down_s"), 1),
    "peak_speed_deg_s": 0,
    "smoothness": 2,
    **dict.fromkeys(("range_drift_pct", "tempo_drift_pct"), 0),
}
LONGEST_IN_HEADER = 11  # A word above the column of ranges has room for this many letters.
SET_COLUMN_SHARES = (3, 15, 3, 4.4, 4, 2.4, 2.6, 3, 3.2, 5.2, 3.4, 3.4)


def write_report(selection: Selection, stream: BinaryIO) -> None:
    parts = [typeset(TITLE, _visit(session, selection)) for session in selection.sessions()]
    write_pdf(TITLE, parts, stream)


def _visit(session: Session, selection: Selection) -> Part:
    # A name that is only suggested brings no prescription into a record.
    named = {one.number for one in session.summary.exercises if one.course}
    asked = {number: one for number, one in session.prescriptions.items() if number in named}
    session = replace(session, prescriptions=asked)
    began = session.recording.started_at
    timeline = picture(visit_charts.timeline(session), *TIMELINE_SIZE)
    blocks: list[Block] = [*_heading(session), timeline]
    if len(session.exercises) > 1:
        blocks.append(_overview(session))
    blocks += [Text(line) for line in phrases.other_movement(session.other_movement, began)]
    warnings = warnings_in((*session.recording.notes, *session.analysis.notes))
    doubts = phrases.unsure_bouts(session.bouts, began)
    blocks += [Text(line, "caution") for line in (*doubts, *warnings)]
    blocks += _notes(session)
    sections: list[list[Block]] = []
    for exercise in session.exercises:
        earlier = selection.first_and_last(session.id or 0, exercise.number)
        sections.append(list(_exercise(session, exercise, earlier)))
    # They go with the last exercise, so that no page holds them alone.
    (sections[-1] if sections else blocks).append(Text(" ".join(_remarks(session)), "small"))
    blocks += map(Section, sections)
    return Part(joined([session.patient, phrases.visit_title(session)]), blocks)


def _heading(session: Session) -> Iterator[Text]:
    summary = session.summary
    yield from patient_heading(session)
    about = [phrases.visit_title(session), wording.length(summary.duration_s)]
    yield Text(joined([*about, "SIMULATED RECORDING" * summary.simulated]), "subtitle")

    line = f"{phrases.headline(summary)}."
    if session.prescribed and not any(one.summary.prescribed for one in session.exercises):
        line += f" Prescribed: {session.prescribed}."
    if session.pain is not None:
        line += f" Pain: {session.pain} of 10."
    yield Text(line)
    if summary.waiting:
        yield Text("The review of this visit is not finished. Its figures may change.", "caution")


def _overview(session: Session) -> Table:
    began = session.recording.started_at
    start = "From (h:min:s)" if wording.since_midnight_s(began) else "From (min:s)"
    header = ("Exercise", "Measure", start, "Count", "Correct", "Range", "Target")
    rows = [
        (
            _title(one),
            NO_VALUE if one.summary.range_deg is None else phrases.measure_name(one.measure),
            wording.clock(one.start_s, began),
            phrases.short_count(one.summary),
            percent(one.summary.share_correct),
            degrees(one.summary.range_deg),
            degrees(one.prescription.least_range_deg if one.prescription else None),
        )
        for one in session.exercises
    ]
    return without_empty_columns(Table(header, rows, (14.4, 7, 4.2, 4, 3, 3, 3), text_columns=2))


def _title(exercise: ReviewedExercise) -> str:
    """In a record, a name that is only suggested must be marked as one in words."""
    title = phrases.exercise_title(exercise.number, exercise.name, exercise.side)
    suggested = exercise.suggested_name
    if suggested and suggested.casefold() != (exercise.name or "").casefold():
        return f"{title} (suggested: {isolated(suggested)})"
    return title


def _curves(session: Session, exercise: ReviewedExercise) -> Chart:
    """The largest sets in one chart, as far as their colours differ and their curves compare."""
    colours, bundles = set_colours(exercise.sets), []
    for group in visit_charts.counted_sets(exercise)[: len(COLOURS)]:
        curves = visit_charts.aligned_curves(session.recording, group, exercise.measure)
        bold = visit_charts.typical(group, curves)
        bundles.append(visit_charts.Bundle(bold, curves, colours[group.name]))
    bundles = [one for one in bundles if one.bold.is_angle == bundles[0].bold.is_angle]
    target = exercise.prescription or Prescription()
    axes = visit_charts.curve_axes([one.others for one in bundles], target)
    return visit_charts.curves_chart(bundles, axes, target, len(bundles))


def _exercise(
    session: Session, exercise: ReviewedExercise, earlier: Sequence[ExerciseSummary]
) -> Iterator[Block]:
    yield Text(_title(exercise), "heading")
    if not exercise.summary.count:
        yield Text(_count_line(exercise))
        return
    findings = Section(list(_findings(session, exercise, earlier)))
    yield Columns([picture(_curves(session, exercise), *CURVES_SIZE), findings])

    counts = Counter(one.set_name for one in exercise.executions if one.counted)
    rows = [
        [group.name, _labels(exercise, group), str(counts[group.name])]
        + [number(group.leading_range_deg)]
        + [number(group.summary.get(measure), decimals) for measure, decimals in DECIMALS.items()]
        for group in exercise.sets
    ]
    measure = phrases.measure_name(exercise.measure)
    fits = max(map(len, measure.split())) <= LONGEST_IN_HEADER and len(measure.split()) <= 3
    header = ["Set", "Label", "Count", f"{measure} range (°)" if fits else "Range (°)"]
    header += [MEASURE_TITLES[measure] for measure in DECIMALS]
    marks = list(set_colours(exercise.sets).values())
    yield without_empty_columns(Table(header, rows, SET_COLUMN_SHARES, 2, marks))
    remarks = [f"Set {one.name}: {one.difference}." for one in exercise.sets if one.difference]
    remarks += [] if fits else [f"Range: {measure}."]
    if remarks:
        yield Text(" ".join(remarks), "small")


def _findings(
    session: Session, exercise: ReviewedExercise, earlier: Sequence[ExerciseSummary]
) -> Iterator[Text]:
    summary = exercise.summary
    yield Text(_count_line(exercise))
    in_count_line = Prescription(repetitions=summary.prescribed)
    if exercise.prescription and exercise.prescription != in_count_line:
        yield Text(f"Prescribed: {phrases.prescribed(exercise.prescription)}.")
    if unmeasured := phrases.unmeasured_target(summary):
        yield Text(unmeasured)
    moving = (one for one, value in summary.ranges_deg.items() if value > error_deg(one, value))
    measures = [
        one for one in dict.fromkeys((exercise.measure, *moving)) if one in summary.ranges_deg
    ]
    if ranges := [phrases.measured(one, summary.ranges_deg[one]) for one in measures]:
        yield Text(f"Median range: {joined(ranges)}.")
    elif why := phrases.why_no_range(exercise.sets[0]):
        yield Text(why)
    for sides in phrases.sides_of(session.sides, exercise.number):
        text = phrases.left_against_right(sides, exercise.number)
        yield Text(text, "caution" if sides.flagged else "body")
    for one in earlier:
        when = f"visit {one.visit}" if one.visit and not one.date else wording.day(one.date)
        figures = [
            wording.counted(one.count, "execution"),
            phrases.measured(exercise.measure, one.range_deg),
            None if one.share_correct is None else f"{percent(one.share_correct)} correct",
            "not reviewed" * one.waiting,
        ]
        yield Text(f"{'Last' if one is earlier[-1] else 'First'} time ({when}): {joined(figures)}.")
    place = segment_title(session.recording.placements.get(exercise.sensor), exercise.sensor)
    remarks = [f"Range: {checked_against(exercise.measure, session.recording)}"] if ranges else []
    if len(session.recording.sensors) > 1:
        remarks.append(f"Timing and speed: {isolated(place)}.")
    yield Text(" ".join(remarks), "small")


def _count_line(exercise: ReviewedExercise) -> str:
    summary = exercise.summary
    line = f"Count: {phrases.count_of(summary)}"
    if summary.share_correct is not None:
        unlabelled = summary.n_executions - summary.n_labelled
        rest = f" of those labelled, {unlabelled} not labelled" if unlabelled else ""
        line += f" ({percent(summary.share_correct)} correct{rest})"
    if discarded := summary.n_executions - summary.count:
        line += f". Not counted: {discarded} labelled “{NOT_AN_EXERCISE}”"
    return f"{line}."


def _labels(exercise: ReviewedExercise, group: ExecutionSet) -> str:
    """The labels of a set's executions, counted where they differ, and remarks on the set."""
    counts = Counter(one.label for one in exercise.executions if one.set_name == group.name)
    lines = [
        f"{count} × " * (len(counts) > 1) + isolated(label or "Not labelled")
        for label, count in counts.most_common()
    ]
    if group.suggestion and None in counts:
        lines.append(f"(suggested: {isolated(group.suggestion.label)})")
    if group.unusual:
        lines.append("(unlike any other execution)")
    if group.leading_measure != exercise.measure:
        lines.append(f"(its range: {phrases.measure_name(group.leading_measure)})")
    return "\n".join(lines)


def _notes(session: Session) -> Iterator[Text]:
    if notes := session.notes.strip():
        yield Text("Notes", "heading")
        for paragraph in re.split(r"\n\s*\n", notes):
            yield Text("\n".join(map(isolated, paragraph.splitlines())))


def _remarks(session: Session) -> Iterator[str]:
    if session.sets:
        yield "A set's measures are medians. Its thick curve is the execution that stands for it."
        yield "The curves are laid so that all rise together."
        yield from phrases.why_empty(session.sets, DECIMALS)
        if any(one.summary.ranges_deg for one in session.exercises):
            yield CHECKED
    if origins := Counter(one.origin for one in session.executions if one.origin != "found"):
        corrections = ", ".join(f"{count} {how}" for how, count in origins.most_common())
        yield f"Corrected in the review: {corrections}."
    if reviewers := {step.author for step in session.history if step.action == "label"} - {""}:
        yield f"Labelled by: {', '.join(map(isolated, sorted(reviewers)))}."
    yield f"Reference in the workspace: {session.id}."
