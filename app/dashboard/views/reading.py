"""What was read from the dropped files, and the questions that they leave open."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from app.dashboard import markup, messages, navigation, uploads, widgets
from app.dashboard.markup import Html, tag
from app.dashboard.tab import Tab
from app.dashboard.uploads import Reading
from physio_motif import Recording
from physio_motif.presentation import phrases, wording

GROUPINGS = {None: "As the files tell", "one": "One recording", "apart": "Separate recordings"}
# Where a loader advises one of these flags, the page unfolds its box and points to it instead.
WAYS_OUT = {
    "--counts-per-g": "If you know its counts per g, give them below.",
    "--counts-per-dps": "If you know its counts per °/s, give them below.",
    "--start": "Give the stretch with the exercises below.",
    "--template": "To read those instead, say so below.",
}
STRETCH_HELP = "Such as 10:30, 2024-03-14 10:30, or 15min after the beginning."


def show(here: Tab, files: Sequence[Any], scope: str) -> list[Recording]:
    """Returns the recordings that are not in the workspace yet."""
    widgets.text("What was read", element="h2")
    answers = st.session_state.setdefault(f"{scope}-answers", {})
    grouping = st.session_state.get(f"{scope}-grouping")
    asked = (scope, dict(answers), grouping)
    if here.dropped is None or here.dropped[0] != asked:
        with st.spinner("Reading"):
            here.dropped = (asked, uploads.read(files, answers, grouping=grouping))
    readings: list[Reading] = here.dropped[1]
    known = [here.workspace.find(one.recording) if one.recording else None for one in readings]
    pairs = list(zip(readings, known, strict=True))
    unread = (_refusal(one) for one in readings if not one.recording)
    markup.show("unread", tag("div.stack.unread", unread))
    needs = {one.option: one.choices for one in readings if one.option}
    given = _questions(scope, answers, needs)
    read = (_describe(one, session_id) for one, session_id in pairs if one.recording)
    markup.show("readings", tag("div.stack.readings", read))
    said = [*_warnings(readings), *(one.problem for one in readings)]
    if any(map(_ways_out, said)) or needs.keys() - given.keys():
        # The box stays unfolded while the answer is typed.
        st.session_state[f"{scope}-unfolded"] = True
    unfolded = f"{scope}-unfolded" in st.session_state
    with st.expander("Read the files differently", expanded=unfolded):
        if len(files) > 1:
            st.radio(
                "These files are",
                list(GROUPINGS),
                format_func=GROUPINGS.__getitem__,
                key=f"{scope}-grouping",
                horizontal=True,
            )
        given |= _options(scope, readings, answers)
    if (given := {option: answer for option, answer in given.items() if answer}) != answers:
        st.session_state[f"{scope}-answers"] = given
        st.rerun()
    return [one.recording for one, session_id in pairs if one.recording and not session_id]


def _ways_out(message: str) -> list[str]:
    return [words for flag, words in WAYS_OUT.items() if flag in message]


def _for_the_page(message: str) -> str:
    return " ".join([messages.without_flags(message), *_ways_out(message)])


def _refusal(reading: Reading) -> Html:
    look = "p.notice" if reading.option else "p.notice.concern"
    return tag(look, _for_the_page(reading.problem), role="alert")


def _describe(reading: Reading, session_id: int | None) -> Html:
    recording = reading.recording
    assert recording
    files, began = len(recording.sources), recording.started_at
    title = tag(
        "div.bar",
        tag("b", tag("bdi", recording.name)),
        files > 1 and tag("span.chip", f"{files} files"),
        tag("span.soft", wording.day_and_time(began)) if began else None,
    )
    lines = [title, tag("p", phrases.contents(recording))]
    if reading.joined_because:
        lines.append(tag("p.soft", reading.joined_because))
    if session_id:
        words = tag("span", "This recording is in the workspace already.")
        lines.append(
            tag("div.bar", words, navigation.link("review", "Open it", session=session_id))
        )
    else:
        lines += [tag("p.notice", _for_the_page(one)) for one in recording.warnings]
        routine = [note for note in recording.notes if not note.endswith(tuple(recording.warnings))]
        if routine:
            notes = (tag("p", messages.without_flags(note)) for note in routine)
            lines.append(tag("details.soft", tag("summary", "How it was read"), notes))
    return tag("div.card", lines)


def _questions(
    scope: str, answers: dict[str, Any], needs: dict[str, tuple[str, ...]]
) -> dict[str, Any]:
    """Ask for what a file does not say. A question stays, so that its answer can be mended."""
    questions = st.session_state.setdefault(f"{scope}-questions", {})
    questions.update(needs)
    given: dict[str, Any] = {}
    for option, choices in questions.items():
        key = f"{scope}-{option}"
        if option not in needs and not answers.get(option):
            continue  # Another answer has settled it.
        if option == "rate_hz":
            question = "How many samples a second did the sensor record (Hz)?"
            given[option] = st.number_input(question, 1.0, 10_000.0, None, 1.0, "%g", key=key)
        elif option == "unit":
            question = "In which unit is the acceleration?"
            given[option] = st.radio(question, choices, None, key=key, horizontal=True)
        elif option == "columns":
            question = "Which columns hold the acceleration? Pick x, y, z, after any time column."
            picked = st.multiselect(question, choices, key=key)
            given[option] = picked if len(picked) in (3, 4, 6, 7) else None
    return given


def _options(scope: str, readings: Sequence[Reading], answers: dict[str, Any]) -> dict[str, Any]:
    """The options that may be given for any file."""
    given: dict[str, Any] = {}
    with st.container(horizontal=True):
        for option, title in (
            ("counts_per_g", "Counts per g"),
            ("counts_per_dps", "Counts per °/s"),
        ):
            given[option] = st.number_input(
                title,
                min_value=0.0,
                value=None,
                format="%g",
                key=f"{scope}-{option}",
                help="Only for a file of raw counts. The sensor's data sheet has this figure.",
            )
    with st.container(horizontal=True):
        for option, title in (("start", "Read from"), ("end", "Read up to")):
            given[option] = st.text_input(title, key=f"{scope}-{option}", help=STRETCH_HELP).strip()
    if answers.get("template") or any("--template" in note for note in _warnings(readings)):
        given["template"] = st.toggle("Read the template recordings", key=f"{scope}-template")
    return given


def _warnings(readings: Sequence[Reading]) -> list[str]:
    return [note for one in readings if one.recording for note in one.recording.warnings]
