"""The review page: one session, from its timeline to its notes."""

import streamlit as st

from app.dashboard import formatting, navigation, widgets
from app.dashboard.open_session import OpenSession
from app.dashboard.views import advanced, cards, details, exports, inspector, notes, timeline
from physio_motif.review import WorkspaceError

MOST_UNPLACED_NAMED = 12


def show() -> None:
    workspace, session_id = navigation.workspace(), navigation.session_id()
    if session_id is None:
        _open_first()
        return
    try:
        session = workspace.session(session_id)
    except WorkspaceError as error:
        widgets.title("This session cannot be opened", str(error))
        navigation.link("patients", "Go to the patients", look="primary", key="back")
        return
    opened = OpenSession(
        workspace, session, session_id, f"{'demo' * navigation.in_demo()}session{session_id}"
    )
    _heading(opened)
    _headline(opened)
    timeline.show(opened)
    inspector.show(opened)
    cards.show(opened)
    notes.show(opened)
    advanced.show(opened)


def _open_first() -> None:
    if first := navigation.usual_session("review"):
        navigation.go("review", session=first)
    widgets.title("Nothing to review yet")
    navigation.link("add", "Add a recording", look="primary", key="add")


def _heading(opened: OpenSession) -> None:
    session = opened.session
    detail = [
        formatting.exercise(session),
        formatting.day(session.date),
        formatting.length(session.recording.duration_s),
        "simulated" if session.recording.simulated else None,
    ]
    with widgets.row(gap="xsmall", wrap=False):
        widgets.title(session.patient, formatting.joined(detail))
        if st.button("Details", icon=":material/edit:", type="tertiary", key="details"):
            details.edit_session(opened.workspace, session, opened.id)
        exports.button(opened.workspace, "this session", session=opened.id)


def _headline(opened: OpenSession) -> None:
    session, workspace = opened.session, opened.workspace
    with widgets.row("headline", gap="xsmall"):
        widgets.text(formatting.headline(session.summary), "headline")
        st.button(
            "Undo",
            icon=":material/undo:",
            help=session.undoable and formatting.literal(f"Take back: {session.undoable}"),
            disabled=session.undoable is None,
            on_click=_undo,
            args=(opened,),
        )
        if session.summary.waiting and (count := len(session.open_suggestions)):
            st.button(
                "Accept all suggestions" if count > 1 else "Accept the suggestion",
                type="primary",
                icon=":material/done_all:",
                on_click=opened.taking(workspace.accept_suggestions),
            )
        elif not session.summary.waiting:
            arrow = ":material/arrow_forward:"
            if waiting := [one for one in workspace.sessions() if one.waiting]:
                label = f"Next session ({len(waiting)} waiting)"
                navigation.link(
                    "review", label, look="primary", key="on", icon=arrow, session=waiting[0].id
                )
            else:
                navigation.link(
                    "progress",
                    "See progress",
                    look="primary",
                    key="on",
                    icon=arrow,
                    session=opened.id,
                )
    with st.container(key="notices"):
        _notices(opened)


def _undo(opened: OpenSession) -> None:
    if after := opened.take(opened.workspace.undo):
        widgets.tell(after.history[-1].text)


def _notices(opened: OpenSession) -> None:
    session = opened.session
    if not session.sets:
        advice = (
            "If there was exercise, drag over one execution, then choose “Find more like this”."
        )
        st.info(
            formatting.literal(" ".join([*session.analysis.notes, advice])), icon=":material/info:"
        )
    if lost := session.unplaced:
        named = [
            f"{formatting.clock(start)} ({label})" for start, _, label in lost[:MOST_UNPLACED_NAMED]
        ]
        message = (
            f"{formatting.counted(len(lost), 'label')} could not be placed, because the new "
            f"analysis found no execution at {', '.join(named)}"
            f"{' and more' * (len(lost) > len(named))}. "
            "Drag over such a place to bring its label back, or undo the analysis."
        )
        st.warning(formatting.literal(message), icon=":material/warning:")
