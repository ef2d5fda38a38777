"""The PDF for the patient's record: what each session's page says."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from threading import Lock
from typing import Any, BinaryIO

from matplotlib.figure import Figure
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Spacer

from physio_motif._version import __version__
from physio_motif.export import pages
from physio_motif.export.pages import HEADING, SMALL, SUBTITLE, TITLE, picture, table, text
from physio_motif.export.rows import why_empty
from physio_motif.export.selection import Selection
from physio_motif.labelling.labels import NOT_AN_EXERCISE
from physio_motif.plots import MOST_LANES, plot_set_curves, plot_timeline
from physio_motif.results import MEASURE_TITLES, ExecutionSet
from physio_motif.review.session import Session, SessionSummary

FOOTER = (
    f"physio-motif {__version__} is not a medical device. "
    "Range is the sensor's angle from its rest pose, not a joint angle."
)
DECIMALS = {
    **dict.fromkeys(("duration_s", "up_s", "hold_s", "down_s"), 1),
    **dict.fromkeys(("range_deg", "peak_speed_deg_s"), 0),
    "smoothness": 2,
    **dict.fromkeys(("range_drift_pct", "tempo_drift_pct"), 0),
}
MOST_CURVES = 4  # side by side and still legible
MOST_SESSIONS = 7  # in the progress table: the first, and the latest
WIDTH_IN, HEIGHT_IN, LANE_IN = 8.6, 2.0, 0.14  # of the pictures, and of a set's lane
BLANK_LINE = 6  # points
EMPTY = "–"

_lock = Lock()  # neither Matplotlib nor ReportLab's fonts may serve two threads at once


def write_report(selection: Selection, stream: BinaryIO) -> None:
    with _lock:
        pages.load_fonts()
        canvas = Canvas(stream, A4, initialFontName=pages.FONT, lang="en")
        canvas.setTitle("Exercise report")
        canvas.setCreator(f"physio-motif {__version__}")
        for session in selection.sessions():
            content = [
                *_heading(session),
                *_pictures(session),
                *_sets(session),
                *_progress(selection.progress(session)),
                *_notes(session),
            ]
            continued = f"{session.patient}, session {session.id}, continued"
            pages.draw_page(canvas, content, footer=FOOTER, continued=continued)
        canvas.save()


def _heading(session: Session) -> Iterator[Flowable]:
    summary = session.summary
    minutes, seconds = divmod(round(summary.duration_s), 60)
    about = (
        session.exercise,
        {"both": "both sides", None: None}.get(session.side, f"{session.side} side"),
        session.date and session.date.isoformat(),
        f"session {session.id}",
        f"{minutes} min {seconds} s",
        summary.simulated and "SIMULATED RECORDING",
    )
    yield text(session.patient, TITLE)
    yield text(" · ".join(part for part in about if part), SUBTITLE)

    labels = Counter(one.label for one in session.executions)
    discarded = labels.pop(NOT_AN_EXERCISE, 0)
    line = f"Executions: {summary.count}"
    if session.prescribed:
        line += f" of {session.prescribed} prescribed"
    if labels:
        line += f" ({_tally(labels)})"
    if discarded:
        line += f". Not counted: {discarded} labelled “{NOT_AN_EXERCISE}”"
    if session.pain is not None:
        line += f". Pain: {session.pain} of 10"
    yield text(f"{line}.")


def _pictures(session: Session) -> Iterator[Flowable]:
    recording, sets = session.recording, session.sets
    labels = {name: pages.printable(label) for name, label in session.set_labels.items()}
    yield text("Timeline", HEADING)
    figure = _blank(min(len(sets), MOST_LANES))
    yield picture(
        plot_timeline(recording, sets, rests=session.analysis.rests, labels=labels, figure=figure)
    )
    if sets:
        largest = sorted(
            sets,
            key=lambda group: (labels.get(group.name) == NOT_AN_EXERCISE, -len(group.executions)),
        )[:MOST_CURVES]
        which = "each set" if len(sets) <= MOST_CURVES else f"{MOST_CURVES} of the {len(sets)} sets"
        yield text(f"The representative of {which}, over the other executions", HEADING)
        shown = [group for group in sets if group in largest]
        yield picture(plot_set_curves(recording, shown, labels=labels, figure=_blank()))


def _blank(lanes: int = 0) -> Figure:
    return Figure((WIDTH_IN, HEIGHT_IN + LANE_IN * lanes), layout="constrained")


def _sets(session: Session) -> Iterator[Flowable]:
    if not session.sets:
        yield text("There are no executions in this recording.")
        return
    rows = [
        [group.name, _label(session, group), str(len(group.executions))]
        + [_number(group.summary.get(measure), decimals) for measure, decimals in DECIMALS.items()]
        for group in session.sets
    ]
    header = ["Set", "Label", "Count", *(MEASURE_TITLES[measure] for measure in DECIMALS)]
    yield text("Measures (the median of each set)", HEADING)
    yield table(header, rows, (2, 13, 3.2, 4.2, 2.8, 2.8, 3.2, 3.4, 3.4, 5.4, 3.6, 3.6), words=2)

    sensors = ", ".join(dict.fromkeys(group.sensor for group in session.sets))
    remarks = [f"Measured on: {sensors}.", *why_empty(session.sets, DECIMALS)]
    origins = Counter(one.origin for one in session.executions if one.origin != "found")
    if origins:
        remarks.append(f"Corrected in the review: {_tally(origins)}.")
    if reviewers := {step.author for step in session.history if step.action == "label"} - {""}:
        remarks.append(f"Labelled by: {', '.join(sorted(reviewers))}.")
    yield text(" ".join(remarks), SMALL)


def _label(session: Session, group: ExecutionSet) -> str:
    label = session.set_labels.get(group.name)
    others = Counter(
        one.label for one in session.executions if one.set_name == group.name and one.label != label
    )
    lines = [label or "Not labelled"]
    if others:
        lines.append(f"except {_tally(others)}")
    if group.suggestion and not label:
        lines.append(f"(suggested: {group.suggestion.label})")
    if group.unusual:
        lines.append("(unlike any other execution)")
    return "\n".join(lines)


def _progress(summaries: Sequence[SessionSummary]) -> Iterator[Flowable]:
    left_out = len(summaries) - MOST_SESSIONS
    shown = [summaries[0], *summaries[1 - MOST_SESSIONS :]] if left_out > 0 else summaries
    rows = [
        [
            f"{one.id} (this one)" if one is shown[-1] else str(one.id),
            one.date.isoformat() if one.date else EMPTY,
            f"{one.count} of {one.prescribed}" if one.prescribed else str(one.count),
            _number(one.share_correct and 100 * one.share_correct, 0),
            _number(one.range_deg, 0),
            _number(one.execution_s, 1),
            _number(one.pain, 0),
        ]
        for one in shown
    ]
    header = ["Session", "Date", "Executions", "Correct (% of labelled)", "Median range (°)"]
    header += ["Median active time (s)", "Pain (0 to 10)"]
    yield text("Progress in this exercise", HEADING)
    yield table(header, rows, (4, 4, 4, 6, 5, 5, 4), words=2)
    if left_out > 0:
        yield text(f"The first and the latest of {len(summaries)} sessions so far.", SMALL)


def _notes(session: Session) -> Iterator[Flowable]:
    if session.notes.strip():
        yield text("Notes", HEADING)
        # A paragraph a line: splitting a long one over pages takes quadratic time.
        for line in re.sub(r"\n\s*\n", "\n\n", session.notes.strip()).splitlines():
            yield text(line) if line.strip() else Spacer(0, BLANK_LINE)


def _tally(counts: Counter[Any]) -> str:
    return ", ".join(f"{count} {name or 'not labelled'}" for name, count in counts.most_common())


def _number(value: float | None, decimals: int) -> str:
    return EMPTY if value is None else f"{value:z.{decimals}f}"
