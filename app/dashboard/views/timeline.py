"""The timeline: what assets/timeline.js draws, and what its clicks and drags do."""

import base64
from typing import Any

import numpy as np
import streamlit as st

from app.dashboard import formatting, traces, widgets
from app.dashboard.open_session import OpenSession, sign
from physio_motif.curves import recording_curve
from physio_motif.labelling.labels import NOT_AN_EXERCISE
from physio_motif.palette import set_colour
from physio_motif.review import Session

MOST_POINTS = 36_000  # ten a second for an hour: enough to trim by


def show(opened: OpenSession) -> None:
    key = f"{opened.scope}-timeline"
    html, css, js = (widgets.asset(f"timeline.{kind}") for kind in ("html", "css", "js"))
    timeline = st.components.v2.component("timeline", html=html, css=css, js=js)
    timeline(
        key=key,
        data=_data(opened),
        on_event_change=lambda: _handle(opened, st.session_state[key].get("event")),
    )


def _handle(opened: OpenSession, event: dict[str, Any] | None) -> None:
    match event:
        case {"kind": "pick", "time": time_s}:
            opened.pick(float(time_s))
        case {"kind": "mark", "start": start_s, "end": end_s}:
            opened.pick((float(start_s), float(end_s)))
        case {"kind": "trim", "time": time_s, "start": start_s, "end": end_s}:
            if one := opened.at(time_s):
                opened.trim(one.execution, (start_s, end_s))


def _data(opened: OpenSession) -> dict[str, Any]:
    session, picked = opened.session, opened.picked
    executions = [
        {
            "index": index,
            "start": one.execution.start_s,
            "end": one.execution.end_s,
            "set": one.set_name,
            "label": one.label,
            "range": one.execution.range_deg,
        }
        for index, one in enumerate(session.executions)
    ]
    return {
        "scope": opened.scope,
        "duration": session.recording.duration_s,
        "executions": executions,
        "colours": {group.name: set_colour(group.name) for group in session.sets},
        "signs": {one.label: sign(one.label) for one in session.executions if one.label},
        "ignored": NOT_AN_EXERCISE,
        "rests": session.analysis.rests,
        "gaps": session.recording.gaps,
        "picked": picked and session.executions.index(picked),
        "marked": opened.marked,
        "summary": f"Timeline of {formatting.headline(session.summary)}",
        **traces.remembered(
            session.recording, ("trace", traces.layout(session)), lambda: _trace(session)
        ),
    }


def _trace(session: Session) -> dict[str, str]:
    curve = recording_curve(session.recording, session.sets, max_points=MOST_POINTS)
    packed = np.concatenate([curve.times_s, curve.values]).astype("<f4")
    trace = base64.b64encode(packed.tobytes()).decode("ascii")
    return {"title": curve.title, "unit": "°" if curve.is_angle else "", "trace": trace}
