"""What a therapist seldom needs. Each part is computed only while it is unfolded."""

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from app.dashboard import analysing, markup, messages, traces, widgets
from app.dashboard.actions import button
from app.dashboard.markup import tag
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.views import placing
from app.dashboard.views.review import finding, keys
from physio_motif import Recording
from physio_motif._runtime.types import Span
from physio_motif.measures.accuracy import CHECKED
from physio_motif.motion import Motion
from physio_motif.palette import COLOURS
from physio_motif.presentation import phrases, wording

RAW_POINTS = 2000  # Each axis of a raw signal is drawn with at most this many points.
RAW_S, SIMILARITY_S = 60.0, 300.0  # These two pictures show this much of a recording at first.
HISTORY_LINES = 200
NUMBER_SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "shortest_s": ("Shortest execution (s)", {"min_value": 0.0, "step": 0.5}),
    "longest_s": ("Longest execution (s)", {"min_value": 0.0, "step": 0.5}),
    "strictness": ("Strictness (0 to 1)", {"min_value": 0.0, "max_value": 1.0, "step": 0.05}),
    "max_sets": ("Most sets", {"min_value": 1, "step": 1}),
}


def show(visit: OpenVisit) -> None:
    parts = {
        "found": ("How it was found", finding.show),
        "sensors": ("Sensors' places", _places),
        "about": ("About the recording", _about),
        "raw": ("Raw signals", _raw_signals),
        "similarity": ("Similarity", _similarity),
        "again": ("Analyse again", _settings),
        "history": ("History", _history),
        "keys": ("Keys", None),
    }
    switches = (
        button(
            title,
            visit.does(unfold, name),
            "quiet",
            aria_expanded="true" if name == visit.unfolded else "false",
        )
        for name, (title, _) in parts.items()
    )
    markup.show("folds", tag("div.bar.folds", switches), keys.markup(visit))
    if visit.unfolded in parts and (part := parts[visit.unfolded][1]):
        with st.container(key=f"unfolded-{visit.unfolded}", border=True), widgets.explained():
            part(visit)
        markup.show(f"end-of-{visit.unfolded}", tag("div", data_reveal=True))


@on_visit
def unfold(visit: OpenVisit, name: str) -> None:
    visit.unfolded = None if name == visit.unfolded else name


def _places(visit: OpenVisit) -> None:
    markup.show("places", placing.markup(visit.tab, visit.session))


def _about(visit: OpenVisit) -> None:
    recording = visit.session.recording
    widgets.text(wording.joined([recording.name, phrases.contents(recording)]))
    notes = map(messages.without_flags, recording.notes)
    widgets.bullets([*notes, *visit.session.analysis.notes, CHECKED])


def _stretch(visit: OpenVisit, key: str, at_first_s: float) -> Span:
    duration_s = float(np.ceil(visit.session.recording.duration_s))
    whole = (0.0, min(duration_s, at_first_s))
    return st.slider("Stretch (s)", 0.0, duration_s, whole, 1.0, "%d", key=f"{visit.scope}-{key}")


def _raw_signals(visit: OpenVisit) -> None:
    recording = visit.session.recording
    measured = [group.sensor for group in visit.session.sets]
    names = list(dict.fromkeys([*measured, *recording.sensors]))
    name = st.selectbox("Sensor", names, key=f"{visit.scope}-sensor", width=260)
    first, last = (int(time_s * recording.rate_hz) for time_s in _stretch(visit, "raw", RAW_S))
    step = max(1, -((first - last) // RAW_POINTS))
    rows = np.arange(first, min(last, recording.n_samples), step)
    if step > 1:
        widgets.text(f"One sample in {step} is drawn. Choose a shorter stretch to see all.", "soft")
    sensor = recording.sensors[name]
    for title, values in (("Acceleration (m/s²)", sensor.acc), ("Rotation (°/s)", sensor.gyr)):
        if values is not None and len(rows):
            columns = {"time": rows / recording.rate_hz} | dict(
                zip("xyz", values[rows].T, strict=True)
            )
            axis = {"field": "axis", "title": None}
            chart = {
                "height": 230,
                "transform": [{"fold": list("xyz"), "as": ["axis", "value"]}],
                "mark": {"type": "line", "strokeWidth": 1.2},
                "encoding": {
                    "x": {"field": "time", "type": "quantitative", "title": "Time (s)"},
                    "y": {"field": "value", "type": "quantitative", "title": title},
                    "color": axis | {"scale": {"range": COLOURS[:3]}},
                    "strokeDash": axis,
                },
            }
            st.vega_lite_chart(columns, chart)


def _similarity(visit: OpenVisit) -> None:
    session = visit.session
    widgets.text(
        "Both axes are the recording's time. A point is dark where the sensors read alike at its "
        "two moments, so repetitions make a chequered block, and a rest a solid one.",
        "soft",
    )
    span, sensors = _stretch(visit, "alike", SIMILARITY_S), session.analysis.chosen.sensors
    if span[1] - span[0] >= 2:
        picture = traces.remembered(
            session.recording,
            ("similarity", sensors, span),
            lambda: _similarity_picture(session.recording, sensors, span),
        )
        st.image(picture, width=640)


def _similarity_picture(recording: Recording, sensors: Sequence[str] | None, span: Span) -> bytes:
    from physio_motif.motion.poses import poses_of
    from physio_motif.plots import plot_similarity

    moved = poses_of(Motion.of(recording), sensors)
    first, last = (int(time_s * moved.rate_hz) for time_s in span)
    figure = plot_similarity(moved.values[first:last])
    matrix = figure.axes[0]
    for axis in (matrix.xaxis, matrix.yaxis):
        axis.set_major_formatter(lambda sample, _: wording.clock((first + sample) / moved.rate_hz))
    matrix.set_xlabel("Time (min:s)")
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    return picture.getvalue()


def _settings(visit: OpenVisit) -> None:
    session = visit.session
    given, chosen = session.analysis.settings, session.analysis.chosen
    widgets.text(
        "What you leave empty is chosen from the signal. Your names, labels and corrections stay "
        "with their executions. Any that are not found again are named, and return with them.",
        "soft",
    )
    form = f"{visit.scope}-settings-{hash(given)}"
    with st.form(form, border=False):
        values: dict[str, Any] = {
            "sensors": st.multiselect(
                "Sensors",
                list(session.recording.sensors),
                given.sensors,
                placeholder=f"Chosen: {', '.join(chosen.sensors or session.recording.sensors)}",
            )
            or None
        }
        with st.container(horizontal=True):
            for name, (title, limits) in NUMBER_SETTINGS.items():
                taken = getattr(chosen, name)
                st.session_state.setdefault(f"{form}-{name}", getattr(given, name))
                values[name] = st.number_input(
                    title,
                    value=None,  # Only a box that starts empty can be emptied again.
                    key=f"{form}-{name}",
                    **limits,
                    placeholder="" if taken is None else f"Chosen: {taken:.3g}",
                )
        asked = st.form_submit_button("Analyse with these settings", type="primary")
    if asked:
        with messages.titled({name: title for name, (title, _) in NUMBER_SETTINGS.items()}):
            settings = replace(given, **values)
        work = partial(analysing.analyse_again, visit.tab.workspace, visit.id, settings)
        visit.tab.awaited = visit.tab.jobs.start("Analysing again", work)
        st.rerun()


def _history(visit: OpenVisit) -> None:
    history = visit.session.history
    lines = []
    for step in history[::-1][:HISTORY_LINES]:
        when = wording.day_and_time(step.at.astimezone()) if step.at else None
        lines.append(wording.joined([when, step.author, step.text]))
    earlier = len(history) - len(lines)
    widgets.bullets(lines + [f"and {wording.counted(earlier, 'earlier step')}"] * bool(earlier))
