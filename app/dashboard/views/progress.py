"""The progress page: one patient's exercise over time, and their sessions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import streamlit as st

from app.dashboard import formatting, navigation, widgets
from app.dashboard.views import details, exports
from app.dashboard.views.patients import ROWS_A_PAGE, entry
from physio_motif.review import SessionSummary

COLOUR = "#1596a0"  # legible on the light and the dark theme
GREY = "#84949a"


@dataclass(frozen=True)
class Chart:
    title: str
    detail: str
    value: Callable[[SessionSummary], float | None]
    form: str
    top: int | None = None


CHARTS = (
    Chart(
        "Repetitions",
        "done, against prescribed (grey dashes)",
        lambda one: one.count if one.n_executions else None,  # none found is not none done
        "{:.0f}",
    ),
    Chart(
        "Share correct",
        "of the labelled executions, in %",
        lambda one: one.share_correct and 100 * one.share_correct,
        "{:.0f}%",
        100,
    ),
    Chart("Range", "median, in degrees", lambda one: one.range_deg, "{:.0f}°"),
    Chart("Tempo", "median active time of an execution", lambda one: one.execution_s, "{:.1f} s"),
    Chart("Pain", "0 none, 10 worst", lambda one: one.pain, "{:.0f}", 10),
)


def show() -> None:
    workspace = navigation.workspace()
    everything = workspace.sessions()
    if not everything:
        widgets.title("No progress to show yet")
        navigation.link("add", "Add a recording", look="primary", key="add")
        return
    chosen = next((one for one in everything if one.id == navigation.session_id()), None)
    if chosen is None:
        navigation.go("progress", session=navigation.usual_session("progress"))
    own = [one for one in everything if one.patient == chosen.patient]
    course = [one for one in own if _course(one) == _course(chosen)]
    with widgets.row(gap="xsmall", wrap=False):
        widgets.title(chosen.patient, formatting.counted(len(own), "session"))
        if st.button("Rename or delete", icon=":material/edit:", type="tertiary", key="details"):
            details.edit_patient(workspace, chosen.patient, len(own))
        exports.button(workspace, "this patient", patient=chosen.patient)
    with widgets.row():
        _switch("Patient", {one.patient: one.id for one in everything}, chosen.patient)
        courses = {_course(one): one for one in own}
        names = {formatting.exercise(one): one.id for one in courses.values()}
        _switch("Exercise", names, formatting.exercise(courses[_course(chosen)]))
    _charts(course)
    _sessions(course[::-1])


def _course(summary: SessionSummary) -> str:
    return formatting.exercise(summary).casefold()


def _switch(label: str, sessions: dict[str, int | None], present: str) -> None:
    """Choose a name, and go to the session that stands for it."""
    names = sorted(sessions, key=str.casefold)
    key = f"switch-{label}-{navigation.session_id()}"
    name = st.selectbox(label, names, names.index(present), key=key, width=320)
    if name != present and name in sessions:
        navigation.go("progress", session=sessions[name])


def _charts(sessions: Sequence[SessionSummary]) -> None:
    with st.container(key="charts"):
        for chart in CHARTS:
            known = [one for one in sessions if chart.value(one) is not None]
            with st.container(border=True, gap="xsmall"):
                st.html(_latest(chart, known))
                if known:
                    st.vega_lite_chart(_specification(chart, sessions))
    if any(one.waiting for one in sessions):
        widgets.text(
            "A hollow point waits for review. A large figure is the last reviewed one, if any.",
            "soft",
        )
    if not all(one.date for one in sessions):
        widgets.text(
            "Not every session has a date, so they are numbered. Give dates under Details.",
            "soft",
        )


def _latest(chart: Chart, known: Sequence[SessionSummary]) -> str:
    known = [one for one in known if not one.waiting] or known  # a review may change the others
    values = [chart.form.format(chart.value(one)) for one in known]
    figure = '<span class="soft">Not recorded</span>'
    if known:
        target = known[-1].prescribed if chart is CHARTS[0] else None
        since = f"from {values[0]}" if len(known) > 1 else ""
        remark = "not reviewed" if known[-1].waiting else since
        figure = (
            f"<b>{values[-1]}{f' of {target}' if target else ''}</b>"
            f'<span class="soft">{remark}</span>'
        )
    return (
        f'<div class="pm trend"><div><h2>{chart.title}</h2>'
        f'<span class="soft">{escape(chart.detail)}</span></div><div>{figure}</div></div>'
    )


def _time_axis(sessions: Sequence[SessionSummary]) -> tuple[list[Any], dict[str, Any]]:
    """Each session's place, and their axis: the calendar, or else their order."""
    axis: dict[str, Any] = {"field": "when", "title": None}
    if not all(one.date for one in sessions):
        numbers = list(range(1, len(sessions) + 1))
        return numbers, axis | {
            "type": "ordinal",
            "scale": {"domain": numbers},
            "axis": {"labelAngle": 0},
        }
    days = [f"{one.date}T00:00:00Z" for one in sessions]
    form = "%-d %b" if days[0][:4] == days[-1][:4] else "%-d %b %y"
    labels = {"format": form, "labelOverlap": "greedy", "labelSeparation": 8}
    return days, axis | {
        "type": "temporal",
        "scale": {"type": "utc", "domain": [days[0], days[-1]], "padding": 26},
        "axis": labels | {"values": sorted(set(days))},
    }


def _specification(chart: Chart, sessions: Sequence[SessionSummary]) -> dict[str, Any]:
    places, time = _time_axis(sessions)
    rows = [
        {
            "when": when,
            "Date": formatting.day(one.date),
            "value": value,
            chart.title: chart.form.format(value),
            "prescribed": one.prescribed,
            "reviewed": not one.waiting,
        }
        for when, one in zip(places, sessions, strict=True)
        if (value := chart.value(one)) is not None
    ]
    height = {
        "field": "value",
        "type": "quantitative",
        "title": None,
        "scale": {"domainMin": 0} | ({"domainMax": chart.top} if chart.top else {}),
        "axis": {"tickCount": 4, "tickMinStep": 1},
    }
    point = {"type": "point", "size": 70, "stroke": COLOUR, "strokeWidth": 2, "opacity": 1}
    fill = {"condition": {"test": "datum.reviewed", "value": COLOUR}, "value": "transparent"}
    layers: list[dict[str, Any]] = [
        {"mark": {"type": "line", "color": COLOUR, "strokeWidth": 2}},
        {
            "mark": point,
            "encoding": {"fill": fill, "tooltip": [{"field": "Date"}, {"field": chart.title}]},
        },
    ]
    if chart is CHARTS[0]:
        dash = {"type": "tick", "orient": "horizontal", "size": 22, "thickness": 3, "color": GREY}
        layers.insert(0, {"mark": dash, "encoding": {"y": height | {"field": "prescribed"}}})
    encoding = {"x": time, "y": height}
    return {"height": 190, "data": {"values": rows}, "encoding": encoding, "layer": layers}


def _sessions(sessions: Sequence[SessionSummary]) -> None:
    widgets.text("Sessions", tag="h2")
    shown = widgets.paged(sessions, ROWS_A_PAGE, "Sessions", key="sessions")
    with st.container(gap="xsmall"):
        for one in shown:
            figures = [
                f"{chart.title} {chart.form.format(value)}"
                for chart in CHARTS
                if (value := chart.value(one)) is not None
            ]
            with widgets.row(f"entry-{one.id}", wrap=False):
                heading = formatting.joined([formatting.day(one.date), one.name])
                entry(heading, formatting.joined(figures), widgets.status(one))
                look: Any = "primary" if one.waiting else "button"
                label = "Review" if one.waiting else "Open"
                navigation.link("review", label, look=look, key=f"s{one.id}", session=one.id)
