"""The review page: one session, from its timeline to its notes."""

import streamlit as st

from app.dashboard import place, widgets, words
from app.dashboard.desk import Desk
from app.dashboard.views import cards, details, exports, folded, inspector, notes, timeline
from physio_motif.review import WorkspaceError

MOST_UNPLACED_NAMED = 12


def show() -> None:
    workspace, session_id = place.workspace(), place.session_id()
    if session_id is None:
        _open_first()
        return
    try:
        session = workspace.session(session_id)
    except WorkspaceError as error:
        widgets.title("This session cannot be opened", str(error))
        place.link("patients", "Go to the patients", look="primary", key="back")
        return
    desk = Desk(workspace, session, session_id, f"{'demo' * place.in_demo()}session{session_id}")
    _heading(desk)
    _headline(desk)
    timeline.show(desk)
    inspector.show(desk)
    cards.show(desk)
    notes.show(desk)
    folded.show(desk)


def _open_first() -> None:
    if first := place.usual_session("review"):
        place.go("review", session=first)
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


def _headline(desk: Desk) -> None:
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
        if session.summary.waiting and (count := len(session.open_suggestions)):
            st.button(
                "Accept all suggestions" if count > 1 else "Accept the suggestion",
                type="primary",
                icon=":material/done_all:",
                on_click=desk.taking(workspace.accept_suggestions),
            )
        elif not session.summary.waiting:
            arrow = ":material/arrow_forward:"
            if waiting := [one for one in workspace.sessions() if one.waiting]:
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
