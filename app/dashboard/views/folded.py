"""What a therapist seldom needs. Each part is computed only while it is unfolded."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from app.dashboard import traces, widgets, words
from app.dashboard.desk import Desk
from physio_motif import Recording, Settings
from physio_motif._types import Span
from physio_motif.palette import COLOURS

RAW_POINTS = 2000  # for each axis
SIMILARITY_RATE_HZ = 8.0
SIMILARITY_S = 240.0  # the picture grows with the square of the length
HISTORY_LINES = 200
NUMBER_SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "shortest_s": ("Shortest execution (s)", {"min_value": 0.0, "step": 0.5}),
    "longest_s": ("Longest execution (s)", {"min_value": 0.0, "step": 0.5}),
    "strictness": ("Strictness (0 to 1)", {"min_value": 0.0, "max_value": 1.0, "step": 0.05}),
    "max_sets": ("Most sets", {"min_value": 1, "step": 1}),
}


def show(desk: Desk) -> None:
    parts = {
        "About the recording": _about,
        "Raw signals": _raw_signals,
        "Similarity picture": _similarity,
        "Analyse again, with other settings": _settings,
        "History": _history,
    }
    with st.container(gap="xsmall"):
        for title, part in parts.items():
            expander = st.expander(title, key=f"{desk.scope}-{part.__name__}", on_change="rerun")
            if expander.open:
                with expander, widgets.explained():
                    part(desk)


def _about(desk: Desk) -> None:
    recording = desk.session.recording
    widgets.text(f"{recording.name}: {words.contents(recording)}")
    measured = [f"Set {group.name} is measured on {group.sensor}." for group in desk.session.sets]
    widgets.bullets([*recording.notes, *desk.session.analysis.notes, *measured])


def _stretch(desk: Desk, key: str, at_first_s: float) -> Span:
    duration_s = float(np.ceil(desk.session.recording.duration_s))
    whole = (0.0, min(duration_s, at_first_s))
    return st.slider("Stretch (s)", 0.0, duration_s, whole, 1.0, "%d", key=f"{desk.scope}-{key}")


def _raw_signals(desk: Desk) -> None:
    recording = desk.session.recording
    name = st.selectbox("Sensor", list(recording.sensors), key=f"{desk.scope}-sensor", width=260)
    first, last = (int(time_s * recording.rate_hz) for time_s in _stretch(desk, "raw", 60))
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
                "height": 180,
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


def _similarity(desk: Desk) -> None:
    session = desk.session
    widgets.text(
        "Both axes are the recording's time. A line joins two stretches in which the patient "
        "moved alike, so repetitions make a block of parallel lines.",
        "soft",
    )
    start_s, end_s = _stretch(desk, "alike", SIMILARITY_S)
    if end_s - start_s > SIMILARITY_S:
        end_s = start_s + SIMILARITY_S
        widgets.text(f"The first {words.length(SIMILARITY_S)} of this stretch are drawn.", "soft")
    chosen = session.analysis.chosen
    with st.spinner("Comparing"):
        picture = traces.remembered(
            session.recording,
            ("similarity", chosen, start_s, end_s),
            lambda: _similarity_picture(session.recording, chosen, (start_s, end_s)),
        )
    if picture:
        st.image(picture, width=640)


def _similarity_picture(recording: Recording, chosen: Settings, span: Span) -> bytes:
    from physio_motif.locomotif import find_paths
    from physio_motif.plots import plot_similarity
    from physio_motif.preprocessing import movement

    moved = movement(recording, chosen.sensors, min(SIMILARITY_RATE_HZ, recording.rate_hz))
    series = moved.values[int(span[0] * moved.rate_hz) : int(span[1] * moved.rate_hz)]
    shortest = max(4, round((chosen.shortest_s or 1.0) * moved.rate_hz))
    if len(series) < 2 * shortest:
        return b""
    paths = find_paths(series, shortest, rho=chosen.strictness or 0.8, warping=chosen.warping)
    picture = io.BytesIO()
    plot_similarity(series, paths).savefig(picture, format="png", dpi=130)
    return picture.getvalue()


def _settings(desk: Desk) -> None:
    session = desk.session
    given, chosen = session.analysis.settings, session.analysis.chosen
    widgets.text(
        "What you leave empty is chosen from the signal. Your labels and corrections are kept.",
        "soft",
    )
    with st.form(f"{desk.scope}-settings-{hash(given)}", border=False):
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
                values[name] = st.number_input(
                    title,
                    value=getattr(given, name),
                    **limits,
                    placeholder="" if taken is None else f"Chosen: {taken:.3g}",
                )
        asked = st.form_submit_button("Analyse again", type="primary")
    if asked:
        after = desk.workspace.reanalyze(
            desk.id, replace(given, **values), progress=widgets.progress_bar()
        )
        lost = f" {words.counted(len(after.unplaced), 'label')} could not be placed."
        widgets.tell(
            f"Analysed again: {words.headline(after.summary)}.{lost * bool(after.unplaced)}"
        )
        st.rerun()


def _history(desk: Desk) -> None:
    history = desk.session.history
    lines = [
        words.joined([words.moment(step.at), step.author, step.text])
        for step in history[::-1][:HISTORY_LINES]
    ]
    earlier = len(history) - len(lines)
    widgets.bullets(lines + [f"and {words.counted(earlier, 'earlier step')}"] * bool(earlier))
