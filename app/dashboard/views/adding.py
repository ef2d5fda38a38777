"""The page that adds recordings: read the files, ask what is unknown, choose the patient."""

import datetime as dt
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from app.dashboard import analysing, markup, messages, navigation, search, tab, uploads, widgets
from app.dashboard.jobs import Work
from app.dashboard.markup import tag
from app.dashboard.tab import Tab
from app.dashboard.views import importing, parts, reading
from physio_motif import Recording
from physio_motif.presentation import phrases, wording
from physio_motif.review import Patient
from physio_motif.review.patient import plain_name

MOST_PATIENTS_OFFERED = 6
ADVICE = (
    "Drop the files of all sensors together. They are read as the device or the phone app saved "
    "them: CSV, text, Excel or JSON, also zipped or as .gz, and CWA, GT3X, GENEActiv BIN, EDF, "
    "HDF5, MATLAB or NumPy. A session bundle from another workspace goes here too."
)


def show() -> None:
    here = tab.current()
    markup.show("heading", parts.heading("Add a recording", None))
    if here.in_demo:
        words = "The demo holds simulated patients only. Recordings go into your own workspace."
        leave = navigation.link("add", "Leave the demo and add one", "primary", demo=False)
        markup.show("leave", tag("div.bar", tag("p", words), leave))
        return
    if here.awaited:
        widgets.text("If you stay, the result opens by itself. You may also go on working.", "soft")
        return
    left, right = st.columns([3, 2])
    with left.container(key="files"):
        files = st.file_uploader("Drop the sensors' files, or a zip", accept_multiple_files=True)
    with right.container(key="folder"):
        folder = st.file_uploader("Or a whole folder", accept_multiple_files="directory")
    dropped = [*files, *folder]
    scope = f"upload{hash(tuple(file.file_id for file in dropped))}"
    if not dropped:
        here.dropped = None
        widgets.text(ADVICE, "soft")
    elif all(map(uploads.is_bundle, dropped)):
        chosen = importing.show(here, dropped, scope)
        if st.button("Import", type="primary"):
            _start(here, "Importing", partial(analysing.import_all, here.workspace, *chosen))
    else:
        left, right = st.columns(2, gap="large")
        with left:
            recordings = reading.show(here, dropped, scope)
        if recordings:
            with right:
                _whose(here, recordings, scope)


def _whose(here: Tab, recordings: Sequence[Recording], scope: str) -> None:
    """A click on a patient starts the analysis. What is typed stays while more files arrive."""
    several = len(recordings) > 1
    widgets.text("Whose are they?" if several else "Whose is it?", element="h2")
    days = {one.started_at and one.started_at.date() for one in recordings}
    with st.container(horizontal=True, key="whose"):
        typed = widgets.search_input("Patient", "Search, or type a new name", key="who")
        with st.container(width=180):
            if len(days) == 1:
                usual = next(iter(days)) or dt.date.today()
                date = widgets.date_input("Date", usual, key=f"date-{days}")
            else:
                date = widgets.date_input("Date (empty: as in files)", None, key="dates")
    markup.show("focus", tag("span", data_focus_in=".st-key-whose input"))
    what = f"{len(recordings)} recordings" if several else recordings[0].name

    def offer(whom: str, key: str, kind: Any = "secondary", **details: Any) -> None:
        words = f"Analyse {what} {whom}" if several else f"Analyse {whom}"
        if st.button(messages.literal(words), key=f"{scope}-{key}", type=kind, width="stretch"):
            given = details | {"date": date}
            work = partial(analysing.add_all, here.workspace, recordings, given)
            _start(here, f"Analysing {wording.isolated(what)}", work)

    subjects = list(dict.fromkeys(one.subject for one in recordings))
    if len(subjects) > 1 and all(subjects) and not typed:
        offer(f"as in the files: {wording.joined(subjects, ', ')}", "files", "primary")
    wanted = typed or (subjects[0] if len(subjects) == 1 else None) or ""
    known = _patients(here, typed, first=wanted, file_name=recordings[0].name)
    # Part of a name may be a known patient's or the whole of a new one's, so it favours neither.
    meant = [one for one in known if _has([one], wanted) or (typed and _is_detail(typed, one))]
    with st.container(gap="xsmall", key="known"):
        for one in known:
            kind = "primary" if known == meant == [one] else "secondary"
            offer(f"for {phrases.named(one)}", f"known-{one.id}", kind, patient=one)
    if not wanted:
        if not known:
            widgets.text("Type the patient's name.", "soft")
        return
    records = here.workspace.patient_records()
    found = bool(meant or (typed and known))
    title = "Another patient of this name" if _has(records, wanted) else "New patient"
    with st.expander(title, expanded=not meant):
        if new := _new_patient(records, wanted):
            whom = f"for new patient {wording.isolated(new.name)}"
            offer(whom, f"new-{new.name}", "secondary" if found else "primary", patient=new)


def _new_patient(records: Sequence[Patient], wanted: str) -> Patient | None:
    """Ask for a new patient's details. None while they would not keep the patient apart."""
    numbered = {(one.record_number or "").casefold(): one for one in records if one.record_number}
    name = wanted
    # What was searched for is no name if it is a date, or finds someone's record number.
    finds_number = any(wanted.casefold() in number for number in numbered)
    if search.is_date(wanted) or (finds_number and any(map(str.isdigit, wanted))):
        name = st.text_input("Name", key="new-name", live=True).strip()
    with st.container(horizontal=True):
        number = st.text_input("Record number (optional)", key="record-number", live=True).strip()
        born = widgets.date_input("Birth date (optional)", None, key="born")
    namesakes = [one for one in records if _has([one], name)]
    if holder := numbered.get(number.casefold()):
        widgets.text(f"That is the record number of {phrases.named(holder)}.", "notice")
        return None
    if namesakes and not (number or born):
        widgets.text("Give one of these, so that the two stay apart.", "soft")
        return None
    if twin := next((one for one in namesakes if born and one.birth_date == born), None):
        widgets.text(f"{phrases.named(twin)} has this name and birth date too.", "notice")
    return Patient(name, number, born) if name else None


def _is_detail(typed: str, patient: Patient) -> bool:
    """Whether a search that found this patient was for their record number or birth date."""
    return search.is_date(typed) or typed.casefold() == (patient.record_number or "").casefold()


def _has(patients: Sequence[Patient], name: str) -> bool:
    return any(search.plain(plain_name(one)) == search.plain(name) for one in patients)


def _patients(here: Tab, typed: str, *, first: str, file_name: str) -> list[Patient]:
    """Those who match: the one of that very name, those whom the file names, then the latest."""
    recency = {one.patient: place for place, one in enumerate(here.workspace.sessions())}
    found = [
        one
        for one in here.workspace.patient_records()
        if search.matches(typed, search.searchable(one))
    ]

    def rank(one: Patient) -> tuple[bool, bool, int]:
        signs = filter(None, (one.name, one.record_number))
        in_file_name = any(search.matches(sign, file_name) for sign in signs)
        is_first = search.plain(one.name) == search.plain(first)
        return (not is_first, not in_file_name, -recency.get(one.name, 0))

    found.sort(key=rank)
    return found[:MOST_PATIENTS_OFFERED]


def _start(here: Tab, title: str, work: Work) -> None:
    here.awaited, here.dropped = here.jobs.start(title, work), None
    st.rerun()
