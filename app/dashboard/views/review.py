"""The review page: one session, from its timeline to its notes."""

import streamlit as st

from app.dashboard import place, widgets, words
from app.dashboard.desk import Desk
from app.dashboard.views import cards, details, exports, folded, inspector, timeline
from physio_motif.review import SessionSummary, Workspace
from physio_motif.review.marks import LONGEST_NOTES, MOST_PRESCRIBED, WORST_PAIN

MOST_UNPLACED_NAMED = 12


def show() -> None:
    workspace, session_id = place.workspace(), place.session_id()
    everything = workspace.sessions()
    if session_id is None:
        _open_first(everything)
        return
    if all(summary.id != session_id for summary in everything):
        widgets.title("This session is not in the workspace", "It may have been deleted.")
        place.link("patients", "Go to the patients", look="primary", key="back")
        return
    session = workspace.session(session_id)
    desk = Desk(workspace, session, session_id, f"{'demo' * place.in_demo()}session{session_id}")
    _heading(desk)
    _headline(desk, [one for one in everything if one.waiting and one.id != session_id])
    timeline.show(desk)
    inspector.show(desk)
    cards.show(desk)
    _notes(desk, workspace)
    folded.show(desk)


def _open_first(everything: list[SessionSummary]) -> None:
    if everything:
        place.go(
            "review", session=next((one for one in everything if one.waiting), everything[-1]).id
        )
    widgets.title("Nothing to review yet")
    place.link("add", "Add a recording", look="primary", key="add")


def _heading(desk: Desk) -> None:
    session = desk.session
    detail = [
        words.exercise(session),
        words.day(session.date),
        words.length(session.recording.duration_s),
        "simulated" if session.recording.simulated else None,
    ]
    with widgets.row(gap="xsmall", wrap=False):
        widgets.title(session.patient, words.joined(detail))
        if st.button("Details", icon=":material/edit:", type="tertiary", key="details"):
            details.edit_session(desk.workspace, session, desk.id)
        exports.button(desk.workspace, "this session", session=desk.id)


def _headline(desk: Desk, waiting: list[SessionSummary]) -> None:
    session, workspace = desk.session, desk.workspace
    with widgets.row("headline", gap="xsmall"):
        widgets.text(words.headline(session.summary), "headline")
        st.button(
            "Undo",
            icon=":material/undo:",
            help=session.undoable and words.literal(f"Take back: {session.undoable}"),
            disabled=session.undoable is None,
            on_click=_undo,
            args=(desk,),
        )
        if count := len(session.open_suggestions):
            st.button(
                "Accept all suggestions" if count > 1 else "Accept the suggestion",
                type="primary",
                icon=":material/done_all:",
                on_click=desk.taking(workspace.accept_suggestions),
            )
        elif not session.summary.waiting:
            arrow = ":material/arrow_forward:"
            if waiting:
                label = f"Next session ({len(waiting)} waiting)"
                place.link(
                    "review", label, look="primary", key="on", icon=arrow, session=waiting[0].id
                )
            else:
                place.link(
                    "progress",
                    "See progress",
                    look="primary",
                    key="on",
                    icon=arrow,
                    session=desk.id,
                )
    with st.container(key="notices"):
        _notices(desk)


def _undo(desk: Desk) -> None:
    if after := desk.take(desk.workspace.undo):
        widgets.tell(after.history[-1].text)


def _notices(desk: Desk) -> None:
    session = desk.session
    if not session.sets:
        advice = (
            "If there was exercise, drag over one execution, then choose “Find more like this”."
        )
        st.info(words.literal(" ".join([*session.analysis.notes, advice])), icon=":material/info:")
    if lost := session.unplaced:
        named = [
            f"{words.clock(start)} ({label})" for start, _, label in lost[:MOST_UNPLACED_NAMED]
        ]
        message = (
            f"{words.counted(len(lost), 'label')} could not be placed, because the new analysis "
            f"found no execution at {', '.join(named)}{' and more' * (len(lost) > len(named))}. "
            "Drag over such a place to bring its label back, or undo the analysis."
        )
        st.warning(words.literal(message), icon=":material/warning:")


def _notes(desk: Desk, workspace: Workspace) -> None:
    session = desk.session

    def saving(name: str) -> dict:
        return widgets.stored(
            f"{desk.scope}-{name}",
            getattr(session, name),
            lambda value: workspace.annotate(desk.id, **{name: value}),
        )

    def save_notes(notes: str) -> None:
        if (theirs := workspace.session(desk.id).notes) not in (session.notes, notes):
            notes = f"{theirs}\n{notes.removeprefix(session.notes).strip()}".strip()
            widgets.tell("The notes were also changed in another tab. Both are kept.")
        workspace.annotate(desk.id, notes=notes)

    with st.container(border=True, horizontal=True, gap="medium", key="notes"):
        st.text_area(
            "Notes",
            max_chars=LONGEST_NOTES,
            height=148,
            placeholder="Saved as soon as you leave this box",
            **widgets.stored(f"{desk.scope}-notes", session.notes, save_notes),
        )
        with st.container(width="content"):
            st.segmented_control("Pain (0 none, 10 worst)", range(WORST_PAIN + 1), **saving("pain"))
            st.number_input(
                "Prescribed repetitions",
                1,
                MOST_PRESCRIBED,
                None,
                width=220,
                **saving("prescribed"),
            )
