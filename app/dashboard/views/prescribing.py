"""The dialogs that prescribe an exercise, and that delete a prescription."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from app.dashboard import messages, widgets
from app.dashboard.actions import action
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Dialog, Tab
from physio_motif import ExecutionSet, PhysioMotifError
from physio_motif.labelling.labels import CORRECT
from physio_motif.placement import JOINTS, SIDES, sensor_measure, sensor_of, side_and_part
from physio_motif.presentation import phrases, wording
from physio_motif.review import Course, Patient, Prescription, Session
from physio_motif.review.measure import Measure
from physio_motif.review.programme import Entry, exercise_in
from physio_motif.review.summaries import measure_of

FIELDS: dict[str, tuple[str, dict[str, Any]]] = {
    "sets": ("Sets", {"min_value": 1, "step": 1}),
    "repetitions": ("Repetitions in each", {"min_value": 1, "step": 1}),
    "hold_s": ("Hold (s)", {"min_value": 0.0, "step": 0.5, "format": "%g"}),
    "tempo_s": ("Up and down (s)", {"min_value": 0.0, "step": 0.5, "format": "%g"}),
    "least_range_deg": ("Least range (°)", {"min_value": 0.0, "step": 5.0, "format": "%g"}),
}
SIDE_CHOICES = {"Each side": None, "Left": "left", "Right": "right"}
BOX_WIDTH = 200


@action
def edit(tab: Tab, patient_id: str, exercise: str | None, side: str | None) -> None:
    """Change an exercise of the programme, or with None add one."""
    patient, today = tab.workspace.patient_at(patient_id), dt.date.today()
    courses = _courses(tab, patient, exercise)
    present = next((one.entry for one in courses if one.side == side), None)
    _open(
        tab, patient, exercise, replace(present or Entry(today, Prescription(), side), since=today)
    )


@action
def like_visit(tab: Tab, session_id: int, number: int) -> None:
    """Propose the targets that the exercise's largest set labelled Correct met at that visit."""
    session = tab.workspace.session(session_id)
    done = session.exercise_numbered(number)
    correct = Counter(one.set_name for one in done.executions if one.label == CORRECT)
    _like(tab, session, max(done.sets, key=lambda group: correct[group.name]), dt.date.today())


@on_visit
def like_set(visit: OpenVisit, set_name: str) -> None:
    session = visit.session
    if group := next((one for one in session.sets if one.name == set_name), None):
        _like(visit.tab, session, group, session.date or dt.date.today())


@action
def delete(tab: Tab, patient_id: str, name: str, since: str, side: str | None) -> None:
    patient, date = tab.workspace.patient_at(patient_id), dt.date.fromisoformat(since)

    def form() -> None:
        entries = exercise_in(tab.workspace.programme(patient), name).entries
        widgets.bullets([phrases.entry(x) for x in entries if (x.since, x.side) == (date, side)])
        widgets.text("The prescription before it then goes on, if there is one.")
        if st.button("Delete it", key="danger"):
            tab.workspace.delete_prescription(patient, name, date, side=side)
            widgets.close_dialog()

    tab.dialog = Dialog(f"Delete this prescription of {wording.isolated(name)}?", form)


def _like(tab: Tab, session: Session, group: ExecutionSet, since: dt.date) -> None:
    exercise = session.exercise_numbered(group.exercise_number)
    if not (name := exercise.name or exercise.suggested_name):
        raise PhysioMotifError("Name the exercise first: a prescription goes by that name.")
    proposed, present = Prescription.like(group, session.sets), exercise.summary.entry
    if present and present.prescription.quicker_is_better:
        proposed = replace(proposed, quicker_is_better=True)
    entry = Entry(since, proposed, exercise.side, ((None, measure_of(exercise.summary)),))
    _open(tab, tab.workspace.patient_at(session.patient_id), name, entry)


def _open(tab: Tab, patient: Patient, name: str | None, proposed: Entry) -> None:
    title = f"Prescribe {wording.isolated(name)}" if name else "Prescribe an exercise"
    tab.dialog = Dialog(title, partial(_form, tab, patient, name, proposed))


def _form(tab: Tab, patient: Patient, name: str | None, proposed: Entry) -> None:
    workspace = tab.workspace
    exercise = name or widgets.name_input(
        "Exercise",
        widgets.exercise_names(workspace.sessions(), patient.name),
        None,
        key="prescribed-exercise",
        placeholder="Such as knee extension",
    )
    widgets.text("Leave empty what does not matter. Earlier visits keep their targets.", "soft")
    usual = 1 + SIDES.index(proposed.side) if proposed.side in SIDES else 0
    words = st.radio("For", SIDE_CHOICES, usual, horizontal=True, label_visibility="collapsed")
    side, given = SIDE_CHOICES[words], dict[str, Any]()
    with st.container(horizontal=True):
        for field, (title, options) in FIELDS.items():
            key, value = f"prescribed-{field}", getattr(proposed.prescription, field)
            st.session_state.setdefault(key, value and type(options["step"])(value))
            # Only a box whose default is empty can be emptied again.
            typed = st.number_input(title, value=None, key=key, width=BOX_WIDTH, **options)
            given[field] = typed or None
        measure = _measure_input(_courses(tab, patient, exercise), side, proposed)
    given["quicker_is_better"] = st.checkbox(
        "Quicker is better, as in sit-to-stands", proposed.prescription.quicker_is_better
    )
    with st.container(width=BOX_WIDTH):
        latest = dt.date(2100, 1, 1)
        day = widgets.date_input("From", proposed.since, key="prescribed-since", latest=latest)
    if day is None:
        raise PhysioMotifError("Give the date from which it applies.")
    replace_later = _what_else_changes(tab, patient, exercise, day, side)
    if st.button("Save", type="primary"):
        with messages.titled({field: title for field, (title, _) in FIELDS.items()}):
            prescription = Prescription(**given)
        workspace.prescribe(
            patient,
            exercise or "",
            prescription,
            since=day,
            side=side,
            measure=measure,
            replace_later=replace_later,
        )
        tab.tell("The programme was changed.")
        widgets.close_dialog()


def _measure_input(courses: Sequence[Course], side: str | None, proposed: Entry) -> Measure | None:
    """Ask what the least range is of. None leaves that to the visits of each side."""
    own = [one for one in courses if one.visits and (side is None or one.side in (side, None))]
    choices: list[Measure | None] = [None]
    unsaid = "Each side's own" if own else "What its first visit measures"
    if not own:
        limbs = SIDES if side is None else (side,)
        choices += [Measure(joint) for joint in JOINTS if side_and_part(joint)[0] in limbs]
    elif len({one.side for one in own} & {*SIDES}) < 2:
        found = [proposed.measure_on(side) if proposed.side in (side, None, "both") else None]
        for course in own:
            last = course.visits[-1]
            joints = (key for key in last.ranges_deg if not sensor_of(key))
            found += [one.measured for one in (course, *course.others)]
            found += [measure_of(last, key) for key in (*joints, *map(sensor_measure, last.turns))]
        choices = [*{one.title: one for one in found if one and one.lasts}.values()] or [None]
        unsaid = "Open until the sensors are placed"
    titles = {one.title if one else unsaid: one for one in choices}
    return titles[st.selectbox("Range of", titles, width=BOX_WIDTH + 60)]


def _what_else_changes(
    tab: Tab, patient: Patient, name: str | None, day: dt.date, side: str | None
) -> bool:
    """Tell of the entries on that date and after it. Returns whether the later ones are to go."""
    exercise = exercise_in(tab.workspace.programme(patient), name)
    for one in exercise.entries:
        if one.since == day and one.side == side:
            widgets.text(f"This takes the place of “{phrases.entry(one)}”.", "soft")
        elif one.since == day and side is None:
            widgets.text(f"This stays in force for its side: “{phrases.entry(one)}”.", "notice")
    own = exercise.after(day, side)
    if not (later := [x for x in exercise.entries if x in own or (x.since > day and not x.side)]):
        return False
    widgets.text("It applies only until a later prescription begins:", "notice")
    widgets.bullets([phrases.entry(one) for one in later])
    which = "what is listed" if own == later else "those of this side"
    # A single one that has begun since is most likely the mistake that is being corrected.
    is_correction = len(own) == 1 and own[0].since <= dt.date.today()
    return bool(own) and st.checkbox(f"Delete {which}, so that this one goes on", is_correction)


def _courses(tab: Tab, patient: Patient, name: str | None) -> list[Course]:
    courses = tab.workspace.progress(patient) if name else []
    return [one for one in courses if one.exercise.casefold() == (name or "").casefold()]
