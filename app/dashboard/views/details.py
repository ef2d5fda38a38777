"""Dialogs that change or erase a session or a patient."""

import datetime as dt
from collections.abc import Sequence

import streamlit as st

from app.dashboard import formatting, navigation, widgets
from physio_motif.review import Session, SessionSummary, Workspace

EARLIEST = dt.date(1970, 1, 1)


def exercises(sessions: Sequence[SessionSummary]) -> list[str]:
    return sorted({one.exercise for one in sessions if one.exercise}, key=str.casefold)


def date_input(value: dt.date | None, *, key: str, label: str = "Date") -> dt.date | None:
    """A sensor's clock may be set to any year, and the picker must still show it."""
    known = [value] if value else []
    first, last = min([EARLIEST, *known]), max([dt.date.today() + dt.timedelta(days=1), *known])
    return st.date_input(label, value, first, last, key=key, format="YYYY-MM-DD")


@st.dialog("Details of this session")
def edit_session(workspace: Workspace, session: Session, session_id: int) -> None:
    patient = widgets.name_input(
        "Patient",
        workspace.patients(),
        session.patient,
        key=f"edit-patient-{session_id}",
        placeholder="Name",
    )
    exercise = widgets.name_input(
        "Exercise",
        exercises(workspace.sessions()),
        session.exercise or None,
        key=f"edit-exercise-{session_id}",
        placeholder="Such as knee extension",
    )
    side = widgets.side_input(session.side, key=f"edit-side-{session_id}")
    date = date_input(session.date, key=f"edit-date-{session_id}")
    if st.button("Save", type="primary"):
        with widgets.explained():
            workspace.describe(
                session_id, patient=patient or "", exercise=exercise or "", side=side, date=date
            )
            st.rerun()
    if _deletion_confirmed(
        "session", f"the session of {session.patient} ({formatting.day(session.date)})"
    ):
        with widgets.explained():
            workspace.delete_session(session_id)
            widgets.tell("The session was erased.")
            navigation.go("patients")


@st.dialog("Rename or delete the patient")
def edit_patient(workspace: Workspace, patient: str, n_sessions: int) -> None:
    name = st.text_input("Name", patient)
    joins = name.strip() != patient and name.strip() in workspace.patients()
    if joins:
        widgets.text("Another patient has this name. Their sessions would become one record.")
    if st.button("Join the two" if joins else "Save", type="primary", key=f"rename-{joins}"):
        with widgets.explained():
            workspace.rename_patient(patient, name)
            st.rerun()
    if _deletion_confirmed("patient", f"{patient} and {formatting.counted(n_sessions, 'session')}"):
        with widgets.explained():
            workspace.delete_patient(patient)
            widgets.tell("The patient was erased.")
            navigation.go("patients")


def _deletion_confirmed(noun: str, what: str) -> bool:
    with st.expander(f"Delete this {noun}", icon=":material/delete:"):
        widgets.text(f"Erase {what}, with all signals, labels and notes? This cannot be undone.")
        return st.button("Delete for good", key="danger", icon=":material/delete_forever:")
