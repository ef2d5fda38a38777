"""Dialogs that change or erase a visit, a patient, or the name of an exercise."""

from functools import partial

import streamlit as st

from app.dashboard import navigation, widgets
from app.dashboard.actions import action
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Dialog, Tab
from physio_motif.presentation import phrases, wording
from physio_motif.review import Patient
from physio_motif.review.marks import checked_name
from physio_motif.review.patient import agreements
from physio_motif.review.programme import exercise_in

LAST_VISIT = (
    "A patient stays after their last visit if they have a record number, a birth date or a "
    "prescription."
)


@on_visit
def edit_visit(visit: OpenVisit) -> None:
    visit.tab.dialog = Dialog("Details of this visit", partial(_visit, visit))


@action
def edit_patient(tab: Tab, patient_id: str) -> None:
    tab.dialog = Dialog("The patient's details", partial(_patient, tab, patient_id))


@action
def rename_exercise(tab: Tab, patient_id: str, exercise: str) -> None:
    def form() -> None:
        patient = tab.workspace.patient_at(patient_id)
        typed = st.text_input("Name, in all of this patient's visits", exercise, live=True)
        name = checked_name(typed, "An exercise's name", may_be_empty=True)
        programme = tab.workspace.programme(patient)
        taken = {*programme, *(one.exercise.casefold() for one in tab.workspace.progress(patient))}
        if joins := name.casefold() in taken - {exercise.casefold(), ""}:
            widgets.text(
                "Another exercise has this name. The two become one, with one course and the "
                "prescriptions of both. This cannot be undone.",
                "notice",
            )
            entries = [x for one in (exercise, name) for x in exercise_in(programme, one).entries]
            widgets.bullets([phrases.entry(x) for x in sorted(entries, key=lambda x: x.since)])
        if st.button("Join the two" if joins else "Save", type="primary", key=f"rename-{joins}"):
            tab.workspace.rename_exercise(patient, exercise, name)
            widgets.close_dialog()

    tab.dialog = Dialog("Rename the exercise", form)


@action
def delete_damaged(tab: Tab, session_id: int) -> None:
    def form() -> None:
        if _erasing_confirmed(tab, "this damaged visit"):
            tab.workspace.delete_session(session_id)
            _erased(tab, "visit")

    tab.dialog = Dialog("Delete this visit", form)


def _visit(visit: OpenVisit) -> None:
    session, workspace = visit.session, visit.tab.workspace
    records = {one.name: one for one in workspace.patient_records()}
    remarks = {name: phrases.identity(one) for name, one in records.items()}
    present = workspace.patient_at(None, visit.id)
    name = widgets.name_input(
        "Patient",
        list(records),
        present.name,
        key="edit-patient",
        placeholder="Name",
        remarks=remarks,
    )
    if moves := name != present.name:
        widgets.text(
            f"This moves the visit, with its names, labels and sensors' places, away from "
            f"{phrases.named(present)}. Any record number and prescriptions stay behind. To mend a "
            "spelling, use “Patient's details” under Progress.",
            "notice",
        )
    exercise, side = session.exercise, session.side
    if exercise or side:  # They came with the recording, or from a release that knew only these.
        words = "Name of the exercises that have none of their own"
        exercise = st.text_input(words, exercise, key="edit-exercise")
        side = st.segmented_control(
            "Side", list(widgets.SIDES), default=side, format_func=str.capitalize, key="edit-side"
        )
    clears = session.prescribed is not None and not st.toggle(
        f"Ask for {session.prescribed} repetitions in this visit, whatever the programme says", True
    )
    date = widgets.date_input("Date", session.date, key="edit-date")
    if st.button("Save", type="primary"):
        patient = records.get(name or "", name or "") if moves else present
        workspace.describe(visit.id, patient=patient, exercise=exercise, side=side, date=date)
        if clears:
            workspace.annotate(visit.id, prescribed=None)
        widgets.close_dialog()
    whose = f"{phrases.named(present)} ({wording.day(session.date)})"
    if _deletion_confirmed(visit.tab, "visit", f"this visit of {whose}"):
        workspace.delete_session(visit.id)
        _erased(visit.tab, "visit")


def _patient(tab: Tab, patient_id: str) -> None:
    workspace = tab.workspace
    patient = workspace.patient_at(patient_id)
    name = st.text_input("Name", patient.name, live=True)
    with st.container(horizontal=True):
        number = st.text_input("Record number", patient.record_number or "", live=True)
        born = widgets.date_input("Birth date", patient.birth_date, key="edit-born")
    wanted = Patient(name, number, born)
    others = (one for one in workspace.patient_records() if one.id != patient.id)
    namesake = next((one for one in others if one.name == wanted.name), None)
    may_join = namesake and all(agreements(wanted, namesake) + agreements(patient, namesake))
    if namesake:
        how = "If they are one person, join the two. That cannot be undone." if may_join else ""
        widgets.text(f"Another patient has this name: {phrases.named(namesake)}. {how}", "notice")
    with widgets.row():
        saves = st.button("Keep them apart" if namesake else "Save", type="primary")
        joins = bool(may_join) and st.button("Join the two")
    if joins:
        joined = workspace.patient(workspace.rename_patient(patient, wanted.name))
        number, born = number or joined.record_number or "", born or joined.birth_date
    if saves or joins:
        workspace.describe_patient(patient, record_number=number, birth_date=born)
        workspace.rename_patient(patient, wanted.name, join=False)
        widgets.close_dialog()
    visits = wording.counted(len(workspace.sessions(patient)), "visit")
    if _deletion_confirmed(tab, "patient", f"{phrases.named(patient)} and {visits}"):
        workspace.delete_patient(patient)
        _erased(tab, "patient")


def _deletion_confirmed(tab: Tab, noun: str, what: str) -> bool:
    with st.expander(f"Delete this {noun}", icon=":material/delete:"):
        widgets.text(LAST_VISIT if noun == "visit" else "Their programme goes too.", "soft")
        return _erasing_confirmed(tab, what)


def _erasing_confirmed(tab: Tab, what: str) -> bool:
    widgets.text(f"Erase {what}, with all signals, labels and notes? This cannot be undone.")
    if copies := wording.joined((one.name for one in tab.workspace.kept_copies), ", "):
        widgets.text(f"These earlier states of the workspace are deleted too: {copies}.", "notice")
    return st.button("Delete for good", key="danger", icon=":material/delete_forever:")


def _erased(tab: Tab, noun: str) -> None:
    tab.jobs.dismiss_finished()  # A file that waits for its download may hold what was erased.
    tab.last_session = tab.last_patient = None
    tab.tell(f"The {noun} was erased.")
    navigation.go("patients")
