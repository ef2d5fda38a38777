"""The panel under the timeline: correct the picked execution, or add the marked stretch."""

from functools import partial
from html import escape

import streamlit as st

from app.dashboard import pictures, widgets, words
from app.dashboard.desk import Desk
from app.dashboard.views.cards import badge, figures, label_chip
from physio_motif._types import Span
from physio_motif.review import ReviewedExecution
from physio_motif.review.corrections import free_parts

NEW_SET = "A new set"
MOST_SET_BUTTONS = 8
ORIGINS = {"found": None, "added": "added in review", "trimmed": "trimmed in review"}


def show(desk: Desk) -> None:
    with st.container(key="panel"):  # always there, so that the cards keep their place
        if one := desk.picked:
            with st.container(border=True, key="inspector", gap="xsmall"):
                _inspect(desk, one)
        elif span := desk.marked:
            with st.container(border=True, key="adder", gap="xsmall"):
                _offer(desk, span)


def _inspect(desk: Desk, one: ReviewedExecution) -> None:
    session, execution = desk.session, one.execution
    group = next(group for group in session.sets if group.name == one.set_name)
    _heading(desk, one)
    picture, controls = st.columns([2, 3], gap="medium")
    with picture:
        markup = pictures.set_pictures(session, group, group.executions.index(execution))
        pictures.show(markup, key="picture-of-execution")
    with controls.container(gap="xsmall"):
        speed = execution.peak_speed_deg_s
        numbers = [
            ("Duration", words.seconds(execution.duration_s)),
            ("Up", words.seconds(execution.up_s)),
            ("Hold", words.seconds(execution.hold_s)),
            ("Down", words.seconds(execution.down_s)),
            ("Range", words.degrees(execution.range_deg)),
            ("Top speed", words.NO_VALUE if speed is None else f"{speed:.0f}°/s"),
        ]
        st.html(f'<div class="pm">{figures(numbers)}</div>')
        shown = ("up_s", "hold_s", "down_s", "range_deg", "peak_speed_deg_s")
        if reasons := dict.fromkeys(filter(None, map(execution.missing.get, shown))):
            widgets.text(f"Not measured: {'; '.join(reasons)}.", "soft")
        desk.label_buttons(one.label, "execution", desk.workspace.label_execution, execution)
        _corrections(desk, one)


def _heading(desk: Desk, one: ReviewedExecution) -> None:
    executions = desk.session.executions
    index = executions.index(one)
    detail = words.joined(
        [
            f"at {words.clock(one.execution.start_s)}",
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
                on_click=desk.pick,
                args=(executions[index + step * exists].execution,),
            )
        st.button(
            "Close", icon=":material/close:", type="tertiary", on_click=desk.pick, args=(None,)
        )


def _corrections(desk: Desk, one: ReviewedExecution) -> None:
    workspace, execution = desk.workspace, one.execution
    with widgets.row(gap="xsmall"):
        with st.popover("Trim", icon=":material/content_cut:"):
            _trim(desk, one)
        moves = {
            label: desk.taking(workspace.move_execution, execution, set_name)
            for label, set_name in _targets(desk, but=one.set_name).items()
        }
        widgets.menu("Move to", moves, key=f"{desk.scope}-move")
        st.button(
            "Find more like this",
            icon=":material/search:",
            on_click=desk.find_more,
            args=(execution,),
        )
        st.button(
            "Remove",
            icon=":material/delete:",
            on_click=desk.taking(workspace.remove_execution, execution),
        )
        if one.label_from == "execution":
            st.button(
                "Use the set's label",
                on_click=desk.taking(workspace.label_execution, execution, None),
            )


def _trim(desk: Desk, one: ReviewedExecution) -> None:
    execution = one.execution
    widgets.text("Drag the handles on the timeline, or set the times here.", "soft")
    for name, value, bounds in (
        ("Start (s)", execution.start_s, lambda new: (new, execution.end_s)),
        ("End (s)", execution.end_s, lambda new: (execution.start_s, new)),
    ):
        saving = widgets.stored(
            f"{desk.scope}-{name}",
            float(value),
            lambda new, bounds=bounds: desk.trim(execution, bounds(new)),  # type: ignore[misc]
        )
        st.number_input(name, value=float(value), step=0.2, format="%.2f", **saving)


def _offer(desk: Desk, span: Span) -> None:
    session = desk.session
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
            question = f"Add {words.seconds(end_s - start_s)} at {words.clock(start_s)} to"
            st.html(f'<h2 class="pm">{question}</h2>', width="content")
            _add_buttons(desk, free)
        st.button("Cancel", type="tertiary", on_click=desk.pick, args=(None,))


def _add_buttons(desk: Desk, span: Span) -> None:
    def add(set_name: str | None) -> None:
        if desk.take(desk.workspace.add_execution, span, set_name):
            desk.pick((span[0] + span[1]) / 2)

    additions = {label: partial(add, set_name) for label, set_name in _targets(desk).items()}
    if len(additions) > MOST_SET_BUTTONS:
        widgets.menu("Choose a set", additions, key=f"{desk.scope}-add")
    else:
        for label, addition in additions.items():
            st.button(words.literal(label), icon=":material/add:", on_click=addition)


def _targets(desk: Desk, but: str | None = None) -> dict[str, str | None]:
    """The sets that an execution can go to, by the words that offer them."""
    labels = desk.session.set_labels
    return {
        words.joined([f"Set {group.name}", labels.get(group.name)]): group.name
        for group in desk.session.sets
        if group.name != but
    } | {NEW_SET: None}
