"""Dialogs that change or erase a visit, a patient, or the name of an exercise."""

from functools import partial

import streamlit as st

from app.dashboard import navigation, widgets
from app.dashboard.actions import action
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Dialog, Tab
from physio_motif.presentation import wording


@on_visit
def edit_visit(visit: OpenVisit) -> None:
    visit.tab.dialog = Dialog("Details of this visit", partial(_visit, visit))


@action
def edit_patient(tab: Tab, name: str) -> None:
    tab.dialog = Dialog("The patient's details", partial(_patient, tab, name))


@action
def rename_exercise(tab: Tab, patient: str, exercise: str) -> None:
    def form() -> None:
        name = st.text_input("Name, in all of this patient's visits", exercise)
        if st.button("Save", type="primary"):
            tab.workspace.rename_exercise(patient, exercise, name)
            widgets.close_dialog()

    tab.dialog = Dialog("Rename the exercise", form)


@action
def delete_damaged(tab: Tab, session_id: int) -> None:
    def form() -> None:
        if _erasing_confirmed("this damaged visit"):
            tab.workspace.delete_session(session_id)
            _erased(tab, "visit")

    tab.dialog = Dialog("Delete this visit", form)


def _visit(visit: OpenVisit) -> None:
    session, workspace = visit.session, visit.tab.workspace
    patient = widgets.name_input(
        "Patient", workspace.patients(), session.patient, key="edit-patient", placeholder="Name"
    )
    date = widgets.date_input("Date", session.date, key="edit-date")
    exercise, side = session.exercise, session.side
    if exercise or side:  # They came with the recording, or from a release that knew only these.
        exercise = st.text_input("Name of the exercises that have none of their own", exercise)
        side = st.segmented_control(
            "Side", list(widgets.SIDES), default=side, format_func=str.capitalize, key="edit-side"
        )
    clears = session.prescribed is not None and not st.toggle(
        f"Ask for {session.prescribed} repetitions in this visit, whatever the programme says", True
    )
    if st.button("Save", type="primary"):
        workspace.describe(visit.id, patient=patient or "", exercise=exercise, side=side, date=date)
        if clears:
            workspace.annotate(visit.id, prescribed=None)
        widgets.close_dialog()
    whose = f"{wording.isolated(session.patient)} ({wording.day(session.date)})"
    if _deletion_confirmed("visit", f"this visit of {whose}"):
        workspace.delete_session(visit.id)
        _erased(visit.tab, "visit")


def _patient(tab: Tab, old_name: str) -> None:
    workspace = tab.workspace
    patient = workspace.patient(old_name)
    name = st.text_input("Name", patient.name).strip()
    with st.container(horizontal=True):
        number = st.text_input("Record number", patient.record_number or "").strip()
        born = widgets.date_input("Birth date", patient.birth_date, key="edit-born")
    joins = name != patient.name and name in workspace.patients()
    if joins:
        widgets.text("Another patient has this name. Their visits would become one record.")
    if st.button("Join the two" if joins else "Save", type="primary", key=f"rename-{joins}"):
        workspace.describe_patient(old_name, record_number=number or None, birth_date=born)
        if name != patient.name:
            workspace.rename_patient(old_name, name)
        widgets.close_dialog()
    visits = wording.counted(len(workspace.sessions(old_name)), "visit")
    if _deletion_confirmed("patient", f"{wording.isolated(old_name)} and {visits}"):
        workspace.delete_patient(old_name)
        _erased(tab, "patient")


def _deletion_confirmed(noun: str, what: str) -> bool:
    with st.expander(f"Delete this {noun}", icon=":material/delete:"):
        return _erasing_confirmed(what)


def _erasing_confirmed(what: str) -> bool:
    widgets.text(f"Erase {what}, with all signals, labels and notes? This cannot be undone.")
    return st.button("Delete for good", key="danger", icon=":material/delete_forever:")


def _erased(tab: Tab, noun: str) -> None:
    tab.jobs.dismiss_finished()  # A file that waits for its download may hold what was erased.
    tab.last_session = None
    tab.tell(f"The {noun} was erased.")
    navigation.go("patients")
