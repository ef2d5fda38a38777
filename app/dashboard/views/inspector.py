"""The panel under the timeline: correct the picked execution, or add the marked stretch."""

from functools import partial
from html import escape

import streamlit as st

from app.dashboard import formatting, pictures, widgets
from app.dashboard.open_session import OpenSession
from app.dashboard.views.cards import badge, figures, label_chip
from physio_motif._runtime.types import Span
from physio_motif.review import ReviewedExecution
from physio_motif.review.spans import free_parts

NEW_SET = "A new set"
MOST_SET_BUTTONS = 8
ORIGINS = {"found": None, "added": "added in review", "trimmed": "trimmed in review"}


def show(opened: OpenSession) -> None:
    with st.container(key="panel"):  # always there, so that the cards keep their place
        if one := opened.picked:
            with st.container(border=True, key="inspector", gap="xsmall"):
                _inspect(opened, one)
        elif span := opened.marked:
            with st.container(border=True, key="adder", gap="xsmall"):
                _offer(opened, span)


def _inspect(opened: OpenSession, one: ReviewedExecution) -> None:
    session, execution = opened.session, one.execution
    group = next(group for group in session.sets if group.name == one.set_name)
    _heading(opened, one)
    picture, controls = st.columns([2, 3], gap="medium")
    with picture:
        markup = pictures.set_pictures(session, group, group.executions.index(execution))
        pictures.show(markup, key="picture-of-execution")
    with controls.container(gap="xsmall"):
        speed = execution.peak_speed_deg_s
        numbers = [
            ("Duration", formatting.seconds(execution.duration_s)),
            ("Up", formatting.seconds(execution.up_s)),
            ("Hold", formatting.seconds(execution.hold_s)),
            ("Down", formatting.seconds(execution.down_s)),
            ("Range", formatting.degrees(execution.range_deg)),
            ("Top speed", formatting.NO_VALUE if speed is None else f"{speed:.0f}°/s"),
        ]
        st.html(f'<div class="pm">{figures(numbers)}</div>')
        shown = ("up_s", "hold_s", "down_s", "range_deg", "peak_speed_deg_s")
        if reasons := dict.fromkeys(filter(None, map(execution.missing.get, shown))):
            widgets.text(f"Not measured: {'; '.join(reasons)}.", "soft")
        opened.label_buttons(one.label, "execution", opened.workspace.label_execution, execution)
        _corrections(opened, one)


def _heading(opened: OpenSession, one: ReviewedExecution) -> None:
    executions = opened.session.executions
    index = executions.index(one)
    detail = formatting.joined(
        [
            f"at {formatting.clock(one.execution.start_s)}",
            {"execution": "its own label", "set": "label of its set", None: None}[one.label_from],
            ORIGINS.get(one.origin),
            "resembles no other" if one.execution.unusual else None,
        ]
    )
    with widgets.row(wrap=False):
        st.html(
            f'<div class="pm card-head">{badge(one.set_name)}'
            f"<h2>Execution {index + 1} of {len(executions)}</h2>{label_chip(one.label)}"
            f'<span class="soft">{escape(detail)}</span></div>'
        )
        for name, icon, step in (("Previous", "chevron_left", -1), ("Next", "chevron_right", 1)):
            exists = 0 <= index + step < len(executions)
            st.button(
                name,
                icon=f":material/{icon}:",
                type="tertiary",
                disabled=not exists,
                on_click=opened.pick,
                args=(executions[index + step * exists].execution,),
            )
        st.button(
            "Close", icon=":material/close:", type="tertiary", on_click=opened.pick, args=(None,)
        )


def _corrections(opened: OpenSession, one: ReviewedExecution) -> None:
    workspace, execution = opened.workspace, one.execution
    with widgets.row(gap="xsmall"):
        with st.popover("Trim", icon=":material/content_cut:"):
            _trim(opened, one)
        moves = {
            label: opened.taking(workspace.move_execution, execution, set_name)
            for label, set_name in _targets(opened, but=one.set_name).items()
        }
        widgets.menu("Move to", moves, key=f"{opened.scope}-move")
        st.button(
            "Find more like this",
            icon=":material/search:",
            on_click=opened.find_more,
            args=(execution,),
        )
        st.button(
            "Remove",
            icon=":material/delete:",
            on_click=opened.taking(workspace.remove_execution, execution),
        )
        if one.label_from == "execution":
            st.button(
                "Use the set's label",
                on_click=opened.taking(workspace.label_execution, execution, None),
            )


def _trim(opened: OpenSession, one: ReviewedExecution) -> None:
    execution = one.execution
    widgets.text("Drag the handles on the timeline, or set the times here.", "soft")
    for name, value, bounds in (
        ("Start (s)", execution.start_s, lambda new: (new, execution.end_s)),
        ("End (s)", execution.end_s, lambda new: (execution.start_s, new)),
    ):
        saving = widgets.stored(
            f"{opened.scope}-{name}",
            float(value),
            lambda new, bounds=bounds: opened.trim(execution, bounds(new)),  # type: ignore[misc]
        )
        st.number_input(name, value=float(value), step=0.2, format="%.2f", **saving)


def _offer(opened: OpenSession, span: Span) -> None:
    session = opened.session
    taken = [(one.execution.start_s, one.execution.end_s) for one in session.executions]
    parts = free_parts(span, [*taken, *session.recording.gaps])
    with widgets.row(gap="xsmall"):
        if not parts:
            widgets.text(
                "There is no room for another execution here. "
                "Click the one that is there to trim or remove it."
            )
        else:
            start_s, end_s = free = max(parts, key=lambda part: part[1] - part[0])
            question = (
                f"Add {formatting.seconds(end_s - start_s)} at {formatting.clock(start_s)} to"
            )
            st.html(f'<h2 class="pm">{question}</h2>', width="content")
            _add_buttons(opened, free)
        st.button("Cancel", type="tertiary", on_click=opened.pick, args=(None,))


def _add_buttons(opened: OpenSession, span: Span) -> None:
    def add(set_name: str | None) -> None:
        if opened.take(opened.workspace.add_execution, span, set_name):
            opened.pick((span[0] + span[1]) / 2)

    additions = {label: partial(add, set_name) for label, set_name in _targets(opened).items()}
    if len(additions) > MOST_SET_BUTTONS:
        widgets.menu("Choose a set", additions, key=f"{opened.scope}-add")
    else:
        for label, addition in additions.items():
            st.button(formatting.literal(label), icon=":material/add:", on_click=addition)


def _targets(opened: OpenSession, but: str | None = None) -> dict[str, str | None]:
    """The sets that an execution can go to, by the words that offer them."""
    labels = opened.session.set_labels
    return {
        formatting.joined([f"Set {group.name}", labels.get(group.name)]): group.name
        for group in opened.session.sets
        if group.name != but
    } | {NEW_SET: None}
