"""The page that adds recordings: read the files, ask what is unknown, analyse."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import streamlit as st

from app.dashboard import formatting, navigation, uploads, widgets
from app.dashboard.uploads import Reading
from app.dashboard.views import details
from physio_motif import PhysioMotifError, Recording
from physio_motif.export import import_bundle
from physio_motif.review import AlreadyAddedError, Workspace
from physio_motif.review.marks import MOST_PRESCRIBED

UNITS = {"m/s2": "m/s²"}
# The loader's messages end in the command line's option, which the page's question replaces.
_COMMAND_LINE_ADVICE = re.compile(r"(?<=\.) [^.]*--(rate|unit|columns)\b.*$", re.S)


def show() -> None:
    widgets.title("Add a recording")
    if navigation.in_demo():
        widgets.text(
            "The demo holds simulated patients only. Recordings go into your own workspace."
        )
        navigation.link("add", "Leave the demo and add one", look="primary", key="own", demo=False)
        return
    workspace = navigation.workspace()
    left, right = st.columns([3, 2])
    files = left.file_uploader(
        "Drop the sensors' files, or a zip", accept_multiple_files=True, key="files"
    )
    folder = right.file_uploader(
        "Or a whole folder", accept_multiple_files="directory", key="folder"
    )
    dropped = [*files, *folder]
    if dropped and all(map(uploads.is_bundle, dropped)):
        _import(workspace, dropped)
    elif dropped:
        _offer(workspace, dropped)
    else:
        st.session_state.pop("read", None)
        widgets.text(
            "Exports from Movella, Xsens, Shimmer, MetaWear, phone apps such as phyphox and many "
            "others are read as they are. Drop all sensors of one recording together. "
            "A session bundle from another workspace goes here too.",
            "soft",
        )


def _offer(workspace: Workspace, files: Sequence[Any]) -> None:
    scope = f"upload{hash(tuple(file.file_id for file in files))}"
    answers = st.session_state.setdefault(f"{scope}-answers", {})
    as_one = st.session_state.get(f"{scope}-one", False)
    asked = (scope, dict(answers), as_one)
    if st.session_state.get("read", (None,))[0] != asked:
        with st.spinner("Reading"):
            readings = uploads.read(files, answers, as_one=as_one)
            known = [one.recording and workspace.find(one.recording) for one in readings]
        st.session_state["read"] = (asked, readings, known)
    _, readings, known = st.session_state["read"]
    widgets.text("What was read", tag="h2")
    if as_one or 1 < len(readings) == len(files):
        st.toggle("These files are sensors of one recording", key=f"{scope}-one")
    with st.container(gap="xsmall"):
        for number, (reading, session_id) in enumerate(zip(readings, known, strict=True)):
            with st.container(border=True, gap="xsmall"):
                _describe(reading, session_id, number, unfolded=len(readings) < 3)
    needs = {one.option: one.choices for one in readings if one.option}
    _ask(scope, answers, needs)
    new = [
        one.recording for one, old in zip(readings, known, strict=True) if one.recording and not old
    ]
    if new:
        _form(workspace, new, scope)


def _describe(reading: Reading, session_id: int | None, number: int, *, unfolded: bool) -> None:
    recording = reading.recording
    if recording is None:
        show_message = st.warning if reading.option else st.error
        show_message(formatting.literal(_COMMAND_LINE_ADVICE.sub("", reading.problem)))
        return
    widgets.text(recording.name, "strong")
    widgets.text(formatting.contents(recording))
    if session_id:
        with widgets.row():
            st.info("This recording is in the workspace already, so it is not added again.")
            navigation.link("review", "Open it", key=f"known{number}", session=session_id)
    elif unfolded:
        widgets.bullets(recording.notes)
    elif recording.notes:
        with st.expander(formatting.counted(len(recording.notes), "note"), type="compact"):
            widgets.bullets(recording.notes)


def _ask(scope: str, answers: dict[str, Any], needs: dict[str, tuple[str, ...]]) -> None:
    """Ask for what a file does not say. A question stays, so that its answer can be mended."""
    questions = st.session_state.setdefault(f"{scope}-questions", {})
    questions.update(needs)
    for option, choices in questions.items():
        if option not in needs and not answers.get(option):
            continue  # another answer has settled it
        key = f"{scope}-{option}"
        answer: Any
        if option == "rate_hz":
            question = "How many samples a second did the sensor record (Hz)?"
            answer = st.number_input(question, 1.0, 10_000.0, None, 1.0, "%g", key=key, width=400)
        elif option == "unit":
            question = "In which unit is the acceleration?"
            answer = st.radio(
                question,
                choices,
                None,
                lambda unit: UNITS.get(unit, unit),
                key=key,
                horizontal=True,
            )
        else:
            question = (
                "Which columns hold the acceleration? Pick x, y and z, after any time column."
            )
            picked = st.multiselect(question, choices, key=key)
            answer = picked if len(picked) in (3, 4, 6, 7) else None
        if answer != answers.get(option):
            answers[option] = answer
            st.rerun()


def _form(workspace: Workspace, recordings: Sequence[Recording], scope: str) -> None:
    widgets.text("Whose is it?" if len(recordings) == 1 else "Whose are they?", tag="h2")
    sessions = workspace.sessions()
    left, right = st.columns(2)
    with left:
        subjects = [one.subject for one in recordings]
        latest_first = list(dict.fromkeys(one.patient for one in reversed(sessions)))
        patient = _name("Patient", latest_first, subjects, scope, "Type a name")
    own = [one for one in sessions if one.patient == patient]
    with right:
        known = dict.fromkeys([*details.exercises(own), *details.exercises(sessions)])
        exercises = [one.exercise for one in recordings]
        exercise = _name("Exercise", list(known), exercises, scope, "Such as knee extension")
    last = next((one for one in reversed(own) if one.exercise == exercise), None)
    days = {one.started_at and one.started_at.date() for one in recordings}
    with st.container(horizontal=True, gap="medium"):
        side = widgets.side_input(
            last.side if last else None, key=f"{scope}-side-{last and last.id}"
        )
        if len(days) == 1:
            date = details.date_input(next(iter(days)) or dt.date.today(), key=f"{scope}-{days}")
        else:
            date = details.date_input(
                None, key=f"{scope}-dates", label="Date (empty: as in the files)"
            )
        prescribed = st.number_input(
            "Prescribed repetitions",
            1,
            MOST_PRESCRIBED,
            last.prescribed if last else None,
            key=f"{scope}-prescribed-{last and last.id}",
        )
    label = "Analyse" if len(recordings) == 1 else f"Analyse {len(recordings)} recordings"
    line = st.empty()  # the button gives way to the progress bar
    if line.button(label, type="primary", icon=":material/play_arrow:"):
        if patient or all(subjects):
            given = {"patient": patient, "exercise": exercise, "side": side, "date": date}
            _analyse(workspace, recordings, given | {"prescribed": prescribed}, line)
        else:
            st.error("Name the patient first.")


def _name(
    label: str, known: Sequence[str], in_files: Sequence[str | None], scope: str, hint: str
) -> str | None:
    """One name for all recordings. Left empty, each keeps the one from its files."""
    names = list(dict.fromkeys(in_files))
    if len(names) > 1 and all(names):
        hint = "As in the files: " + ", ".join(filter(None, names))
    value = names[0] if len(names) == 1 else None
    return widgets.name_input(label, known, value, key=f"{scope}-{label}-{value}", placeholder=hint)


def _analyse(
    workspace: Workspace, recordings: Sequence[Recording], given: dict[str, Any], line: Any
) -> None:
    added, failures = [], 0
    for number, recording in enumerate(recordings, 1):
        with line:
            bar = widgets.progress_bar(f"{number} of {len(recordings)}: " * (len(recordings) > 1))
        try:
            session = workspace.add(recording, progress=bar, **given)
            added.append(session.id)
            if not session.sets and len(recordings) > 1:  # it will not be among those waiting
                widgets.warn(f"{recording.name} was added, but no executions were found in it.")
        except AlreadyAddedError as error:
            widgets.warn(str(error))
            added.append(error.session_id)
        except PhysioMotifError as error:
            st.error(formatting.literal(f"{recording.name}: {error}"))
            failures += 1
    line.empty()
    st.session_state.pop("read", None)
    if failures:
        st.info(f"Added {formatting.counted(len(added), 'recording')} of {len(recordings)}.")
    elif len(added) == 1:
        navigation.go("review", session=added[0])
    else:
        widgets.tell(f"Added {len(added)} recordings.")
        navigation.go("patients")


def _import(workspace: Workspace, bundles: Sequence[Any]) -> None:
    widgets.text("These are sessions from another workspace, with their labels and history.")
    if st.button("Import", type="primary"):
        results = [import_bundle(workspace, bundle.getvalue()) for bundle in bundles]
        added, known = (sum(map(len, part)) for part in zip(*results, strict=True))
        widgets.tell(f"Imported {formatting.counted(added, 'session')}.")
        if known:
            widgets.tell(f"Left as they are: {formatting.counted(known, 'session')} that you had.")
        navigation.go("patients")
