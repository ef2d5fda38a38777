"""What assets/timeline.js draws: the whole visit as a strip, and the open exercise below it."""

import base64
from itertools import groupby
from typing import Any

import numpy as np
import streamlit as st

from app.dashboard import actions, markup, selecting, steps, traces
from app.dashboard.open_visit import OpenVisit
from app.dashboard.views.review.cards import sign
from physio_motif import ExecutionSet, Recording
from physio_motif._runtime.types import Span
from physio_motif.curves import recording_curve
from physio_motif.palette import set_colours
from physio_motif.presentation import phrases, wording
from physio_motif.review import ReviewedExercise

MOST_POINTS = 36_000  # Ten a second for an hour are enough to trim by.
LEAST_FILLED = 0.5  # An exercise is shown whole if its bouts take this share of its time.
ACTIONS = (selecting.open_at, selecting.click_at, selecting.drag_over, steps.trim)


def show(visit: OpenVisit) -> None:
    timeline = st.components.v2.component(
        "timeline",
        html=markup.asset("timeline.html"),
        css=markup.asset("timeline.css"),
        js=markup.asset("timeline-drawing.js") + markup.asset("timeline.js"),
    )
    timeline(key=f"{visit.scope}-timeline", data=_data(visit))


def send_trace(visit: OpenVisit) -> None:
    """Call this after the cards, so that they never wait for a long recording's trace."""
    recording, sets = visit.session.recording, visit.exercise.sets if visit.exercise else ()
    trace = traces.remembered(
        recording, ("trace", _trace_id(visit)), lambda: _trace(recording, sets)
    )
    sender = st.components.v2.component("trace", js=markup.asset("trace.js"))
    sender(key="trace", data={"id": _trace_id(visit), **trace})


def _trace_id(visit: OpenVisit) -> str:
    sets = visit.exercise.sets if visit.exercise else ()
    return f"{visit.scope} {hash(tuple(map(traces.shape, sets)))}"


def _data(visit: OpenVisit) -> dict[str, Any]:
    session, exercise, picked = visit.session, visit.exercise, set(map(id, visit.picked))
    recording, sets = session.recording, exercise.sets if exercise else ()
    whole = (0.0, recording.duration_s)
    blocks = _blocks(visit, exercise)
    focus = _focus(visit, blocks) or whole
    executions = [
        {
            "index": index,
            "start": one.execution.start_s,
            "end": one.execution.end_s,
            "set": one.set_name,
            "label": one.label,
            "counted": one.counted,
            "picked": id(one) in picked,
            "range": one.execution.range_of(exercise.measure),
        }
        for index, one in enumerate(exercise.executions if exercise else ())
        if exercise
    ]
    target = exercise and exercise.prescription and exercise.prescription.least_range_deg
    return {
        "id": visit.id,
        "scope": visit.scope,
        "actions": {handler.__name__: actions.name_of(handler) for handler in ACTIONS},
        "duration": recording.duration_s,
        "origin": wording.since_midnight_s(recording.started_at),
        "opened": visit.opened,
        "focus": whole if len(session.exercises) == 1 and exercise else focus,
        "blocks": blocks,
        "executions": executions,
        "colours": set_colours(sets),
        "signs": {one.label: sign(one.label) for one in session.executions if one.label},
        "rests": session.analysis.rests,
        "gaps": recording.gaps,
        "marked": visit.marked,
        "target": target or None,
        "summary": f"Timeline of {phrases.headline(session.summary)}",
        "traceId": _trace_id(visit),
    }


def _focus(visit: OpenVisit, blocks: list[dict[str, Any]]) -> Span | None:
    """All of what is open, or only its nearest bout if the others are far away."""
    spans = [(block["start"], block["end"]) for block in blocks if block["open"]]
    if not spans:
        return None
    start_s, end_s = spans[0][0], spans[-1][1]
    if sum(end - start for start, end in spans) > LEAST_FILLED * (end_s - start_s):
        return (start_s, end_s)
    at_s = visit.at_s or 0.0
    return min(spans, key=lambda span: max(span[0] - at_s, at_s - span[1]))


def _blocks(visit: OpenVisit, present: ReviewedExercise | None) -> list[dict[str, Any]]:
    """Each unbroken run of one exercise, and each stretch of other movement."""
    session, blocks = visit.session, []
    for number, run in groupby(session.bouts, lambda bout: bout.exercise_number):
        if number:
            exercise = session.exercise_numbered(number)
            spans = [span for bout in run for span in bout.spans]
            whole, names = (spans[0][0], spans[-1][1]), [phrases.short_title(exercise), str(number)]
            look = "exercise" if exercise.summary.count else "other"
            blocks.append(_block(whole, sum(spans[0]) / 2, names, look, exercise is present))
    opened = visit.other_movement
    return blocks + [
        _block(bout.span, sum(bout.span) / 2, ["Other movement"], "other", bout is opened)
        for bout in session.bouts
        if not bout.is_exercise
    ]


def _block(span: Span, at_s: float, names: list[str], look: str, is_open: bool) -> dict[str, Any]:
    return {
        "start": span[0],
        "end": span[1],
        "at": at_s,
        "names": names,
        "look": look,
        "open": is_open,
    }


def _trace(recording: Recording, sets: tuple[ExecutionSet, ...]) -> dict[str, str]:
    curve = recording_curve(recording, sets, max_points=MOST_POINTS, leading=True)
    packed = np.concatenate([curve.times_s, curve.values]).astype("<f4")
    points = base64.b64encode(packed.tobytes()).decode("ascii")
    return {"title": curve.title, "unit": "°" if curve.is_angle else "", "points": points}
