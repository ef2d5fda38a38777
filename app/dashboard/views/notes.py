"""A session's notes, pain and prescription."""

from threading import Lock
from typing import Any

import streamlit as st

from app.dashboard import widgets
from app.dashboard.open_session import OpenSession
from physio_motif.review.marks import LONGEST_NOTES, MOST_PRESCRIBED, WORST_PAIN

_merging = Lock()  # each tab is a thread, and none may save between another's reading and saving


def show(opened: OpenSession) -> None:
    session, workspace = opened.session, opened.workspace

    def saving(name: str) -> dict[str, Any]:
        return widgets.stored(
            f"{opened.scope}-{name}",
            getattr(session, name),
            lambda value: workspace.annotate(opened.id, **{name: value}),
        )

    def save_notes(notes: str) -> None:
        key = f"{opened.scope}-notes-saved"
        with _merging:
            theirs = workspace.session(opened.id).notes
            if theirs not in (session.notes, st.session_state.get(key)) and theirs not in notes:
                notes = f"{theirs}\n{notes.removeprefix(session.notes).strip()}".strip()
                widgets.tell("The notes were also changed in another tab. Both are kept.")
            workspace.annotate(opened.id, notes=notes)
        st.session_state[key] = notes

    with st.container(border=True, horizontal=True, gap="medium", key="notes"):
        st.text_area(
            "Notes",
            session.notes,
            max_chars=LONGEST_NOTES,
            height=148,
            placeholder="Saved as you type",
            **widgets.stored(f"{opened.scope}-notes", session.notes, save_notes),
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
    st.components.v2.component("notes", js=widgets.asset("notes.js"))(key="sender")
