"""The dialog that prescribes an exercise."""

import datetime as dt
from collections import Counter
from functools import partial
from typing import Any

import streamlit as st

from app.dashboard import widgets
from app.dashboard.actions import action
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Dialog, Tab
from physio_motif import PhysioMotifError
from physio_motif.labelling.labels import CORRECT
from physio_motif.presentation import wording
from physio_motif.review import Prescription

FIELDS: dict[str, tuple[str, dict[str, Any]]] = {
    "sets": ("Sets", {"min_value": 1, "step": 1}),
    "repetitions": ("Repetitions in each", {"min_value": 1, "step": 1}),
    "least_range_deg": ("Least range (°)", {"min_value": 0.0, "step": 5.0, "format": "%g"}),
    "hold_s": ("Hold (s)", {"min_value": 0.0, "step": 0.5, "format": "%g"}),
    "tempo_s": ("Up and down (s)", {"min_value": 0.0, "step": 0.5, "format": "%g"}),
}


@action
def edit(tab: Tab, patient: str, exercise: str | None) -> None:
    """Change an exercise of the programme, or with None add one."""
    courses = [one for one in tab.workspace.progress(patient) if one.exercise == exercise]
    present = next((one.prescription for one in courses if one.prescription), Prescription())
    _open(tab, patient, exercise, present, dt.date.today())


@action
def like_latest(tab: Tab, patient: str, exercise: str, session_id: int, number: int) -> None:
    """Propose the targets that the exercise's largest set labelled Correct met at that visit."""
    session = tab.workspace.session(session_id)
    done = session.exercise_numbered(number)
    correct = Counter(one.set_name for one in done.executions if one.label == CORRECT)
    group = max(done.sets, key=lambda group: correct[group.name])
    _open(tab, patient, exercise, Prescription.like(group, session.sets), dt.date.today())


@on_visit
def like_set(visit: OpenVisit, set_name: str) -> None:
    session = visit.session
    if group := next((one for one in session.sets if one.name == set_name), None):
        exercise = session.exercise_numbered(group.exercise_number)
        if not (name := exercise.name or exercise.suggested_name):
            raise PhysioMotifError("Name the exercise first: a prescription goes by that name.")
        proposed = Prescription.like(group, session.sets)
        _open(visit.tab, session.patient, name, proposed, session.date or dt.date.today())


def _open(tab: Tab, patient: str, name: str | None, values: Prescription, since: dt.date) -> None:
    title = f"Prescribe {wording.isolated(name)}" if name else "Prescribe an exercise"
    tab.dialog = Dialog(title, partial(_form, tab, patient, name, values, since))


def _form(tab: Tab, patient: str, name: str | None, values: Prescription, since: dt.date) -> None:
    workspace = tab.workspace
    exercise = name or widgets.name_input(
        "Exercise",
        widgets.exercise_names(workspace.sessions(), patient),
        None,
        key="prescribed-exercise",
        placeholder="Such as knee extension",
    )
    widgets.text("Leave empty what does not matter. Earlier visits keep their targets.", "soft")
    given = {}
    with st.container(horizontal=True):
        for field, (title, options) in FIELDS.items():
            key, value = f"prescribed-{field}", getattr(values, field)
            st.session_state.setdefault(key, value and type(options["step"])(value))
            # Only a box whose default is empty can be emptied again.
            given[field] = st.number_input(title, value=None, key=key, width=200, **options) or None
        with st.container(width=200):
            day = widgets.date_input(
                "From", since, key="prescribed-since", latest=dt.date(2100, 1, 1)
            )
    if st.button("Save", type="primary"):
        workspace.prescribe(patient, exercise or "", Prescription(**given), since=day)
        tab.tell("The programme was changed.")
        widgets.close_dialog()
