"""The report of a visit, for the patient's record: an overview, then each exercise."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import BinaryIO

from physio_motif.export import wording
from physio_motif.export.pdf import phrases, visit_charts
from physio_motif.export.pdf.blocks import Block, Columns, Part, Section, Table, Text, isolated
from physio_motif.export.pdf.phrases import EMPTY, dotted, measure_name, number, out_of, percent
from physio_motif.export.pdf.typesetting import typeset, write_pdf
from physio_motif.export.selection import Selection
from physio_motif.labelling.labels import NOT_AN_EXERCISE
from physio_motif.labelling.prescription import Prescription
from physio_motif.measures.accuracy import CHECKED, checked_against, error_deg
from physio_motif.palette import set_colours
from physio_motif.placement import segment_title
from physio_motif.recording import warnings_in
from physio_motif.results import MEASURE_TITLES, ExecutionSet
from physio_motif.review.exercises import ReviewedExercise
from physio_motif.review.session import Session
from physio_motif.review.summaries import ExerciseSummary

TITLE = "Exercise report"
DECIMALS = {
    **dict.fromkeys(("duration_s", "up_s", "hold_s", "down_s"), 1),
    "peak_speed_deg_s": 0,
    "smoothness": 2,
    **dict.fromkeys(("range_drift_pct", "tempo_drift_pct"), 0),
}
LONGEST_IN_HEADER = 11  # letters of a word above the column of ranges
SET_COLUMN_SHARES = (3, 15, 3, 4.4, 4, 2.4, 2.6, 3, 3.2, 5.2, 3.4, 3.4)


def write_report(selection: Selection, stream: BinaryIO) -> None:
    parts = [typeset(TITLE, _visit(session, selection)) for session in selection.sessions()]
    write_pdf(TITLE, parts, stream)


def _visit(session: Session, selection: Selection) -> Part:
    # A name that is only suggested brings no prescription into a record.
    prescriptions = {one.number: one.prescription for one in session.summary.exercises}
    session = replace(session, prescriptions={n: one for n, one in prescriptions.items() if one})
    colours = set_colours(session.sets)
    blocks: list[Block] = [*_heading(session), visit_charts.timeline(session, colours)]
    if len(session.exercises) > 1:
        blocks.append(_overview(session))
    blocks += [Text(line) for line in wording.other_movement(session.other_movement)]
    warnings = warnings_in((*session.recording.notes, *session.analysis.notes))
    blocks += [Text(line, "caution") for line in (*wording.unsure_bouts(session.bouts), *warnings)]
    blocks += _notes(session)
    sections: list[list[Block]] = []
    for exercise in session.exercises:
        earlier = selection.first_and_last(session.id or 0, exercise.number)
        sections.append(list(_exercise(session, exercise, earlier, colours)))
    # They go with the last exercise, so that no page holds them alone.
    (sections[-1] if sections else blocks).append(Text(" ".join(_remarks(session)), "small"))
    blocks += map(Section, sections)
    return Part(dotted([isolated(session.patient), *_when(session)]), blocks)


def _when(session: Session) -> tuple[object, ...]:
    return (session.visit and f"Visit {session.visit}", session.date)


def _heading(session: Session) -> Iterator[Text]:
    summary = session.summary
    yield from phrases.patient_heading(session)
    length = "{} min {} s".format(*divmod(round(summary.duration_s), 60))
    simulated = summary.simulated and "SIMULATED RECORDING"
    yield Text(dotted([*_when(session), length, simulated]), "subtitle")

    line = "There are no executions in this recording."
    if session.executions:
        done = wording.counted(sum(one.summary.count > 0 for one in session.exercises), "exercise")
        line = f"{wording.counted(summary.count, 'execution')} in {done}."
    if session.prescribed and not any(one.summary.prescribed for one in session.exercises):
        line += f" Prescribed: {session.prescribed}."
    if session.pain is not None:
        line += f" Pain: {session.pain} of 10."
    yield Text(line)


def _overview(session: Session) -> Table:
    header = ("", "Exercise", "Measure", "From (min:s)", "Count", "Correct", "Range", "Target")
    rows = [
        (
            str(one.number),
            _name(one),
            EMPTY if one.summary.range_deg is None else measure_name(one.measure),
            wording.minutes(one.start_s),
            out_of(one.summary.count, one.summary.prescribed),
            percent(one.summary.share_correct),
            number(one.summary.range_deg, unit="°"),
            number(one.prescription.least_range_deg if one.prescription else None, unit="°"),
        )
        for one in session.exercises
    ]
    return phrases.without_empty_columns(Table(header, rows, (1.4, 13, 7, 4, 4, 3, 3, 3), 3))


def _name(exercise: ReviewedExercise) -> str:
    """Its name and side, as far as they are known. A suggested name is marked as one."""
    suggested = exercise.suggested_name
    if suggested and suggested.casefold() == (exercise.name or "").casefold():
        suggested = None
    name = dotted([isolated(exercise.name or "Not named"), wording.side(exercise.side)])
    return f"{name} (suggested: {isolated(suggested)})" if suggested else name


def _exercise(
    session: Session,
    exercise: ReviewedExercise,
    earlier: Sequence[ExerciseSummary],
    colours: Mapping[str, str],
) -> Iterator[Block]:
    yield Text(f"{exercise.number}. {_name(exercise)}", "heading")
    if not exercise.summary.count:
        yield Text(_count_line(exercise))
        return
    findings = Section(list(_findings(session, exercise, earlier)))
    yield Columns([visit_charts.exercise_curves(session, exercise, colours), findings])

    counts = Counter(one.set_name for one in exercise.executions if one.counted)
    rows = [
        [group.name, _labels(exercise, group), str(counts[group.name])]
        + [number(group.leading_range_deg)]
        + [number(group.summary.get(measure), decimals) for measure, decimals in DECIMALS.items()]
        for group in exercise.sets
    ]
    measure = measure_name(exercise.measure)
    fits = max(map(len, measure.split())) <= LONGEST_IN_HEADER and len(measure.split()) <= 3
    header = ["Set", "Label", "Count", f"{measure} range (°)" if fits else "Range (°)"]
    header += [MEASURE_TITLES[measure] for measure in DECIMALS]
    marks = [colours[group.name] for group in exercise.sets]
    yield phrases.without_empty_columns(Table(header, rows, SET_COLUMN_SHARES, 2, marks))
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
        yield Text(phrases.prescription_text(exercise.prescription))
    moving = (one for one, value in summary.ranges_deg.items() if value > error_deg(one, value))
    measures = [
        one for one in dict.fromkeys((exercise.measure, *moving)) if one in summary.ranges_deg
    ]
    if ranges := [phrases.range_text(one, summary.ranges_deg[one]) for one in measures]:
        yield Text(f"Median range: {dotted(ranges)}.")
    elif reason := exercise.sets[0].representative.missing.get("range_deg"):
        yield Text(f"No range: {reason}.")
    for sides in session.sides:
        if exercise.number in (sides.left_exercise, sides.right_exercise):
            text = wording.left_against_right(sides, exercise.number)
            yield Text(text, "caution" if sides.flagged else "body")
    for one in earlier:
        when = one.date or (f"visit {one.visit}" if one.visit else "no date")
        figures = [wording.counted(one.count, "execution")]
        if one.range_deg is not None:
            figures.append(phrases.range_text(exercise.measure, one.range_deg))
        if one.share_correct is not None:
            figures.append(f"{percent(one.share_correct)} correct")
        yield Text(f"{'Last' if one is earlier[-1] else 'First'} time ({when}): {dotted(figures)}.")
    place = segment_title(session.recording.placements.get(exercise.sensor), exercise.sensor)
    remarks = [f"Range: {checked_against(exercise.measure, session.recording)}"] if ranges else []
    if len(session.recording.sensors) > 1:
        remarks.append(f"Timing and speed: {isolated(place)}.")
    yield Text(" ".join(remarks), "small")


def _count_line(exercise: ReviewedExercise) -> str:
    summary = exercise.summary
    line = f"Executions: {out_of(summary.count, summary.prescribed)}"
    line += " prescribed" if summary.prescribed else ""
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
        lines.append(f"(its range: {measure_name(group.leading_measure)})")
    return "\n".join(lines)


def _notes(session: Session) -> Iterator[Text]:
    if notes := session.notes.strip():
        yield Text("Notes", "heading")
        for paragraph in re.split(r"\n\s*\n", notes):
            yield Text("\n".join(map(isolated, paragraph.splitlines())))


def _remarks(session: Session) -> Iterator[str]:
    if session.sets:
        yield "A set's measures are medians. Its thick curve is the execution that stands for it."
        if any(one.prescription and one.prescription.least_range_deg for one in session.exercises):
            yield "A dashed line is the prescribed range."
        yield from wording.why_empty(session.sets, DECIMALS)
        if any(one.summary.ranges_deg for one in session.exercises):
            yield CHECKED
    if origins := Counter(one.origin for one in session.executions if one.origin != "found"):
        corrections = ", ".join(f"{count} {how}" for how, count in origins.most_common())
        yield f"Corrected in the review: {corrections}."
    if reviewers := {step.author for step in session.history if step.action == "label"} - {""}:
        yield f"Labelled by: {', '.join(map(isolated, sorted(reviewers)))}."
    yield f"Reference in the workspace: {session.id}."
