"""Downloads of a visit, a patient or the whole workspace."""

from functools import partial
from typing import Any

import streamlit as st

from app.dashboard import actions, messages, widgets
from app.dashboard.jobs import Job
from app.dashboard.markup import Html
from app.dashboard.tab import Dialog, Tab
from physio_motif.export import FORMATS, export_bytes
from physio_motif.export.fonts import font_warning
from physio_motif.export.selection import DamagedSessionsError, Selection
from physio_motif.presentation import wording
from physio_motif.review import Workspace

FEW_TEXTS, FREE_TEXT_HEIGHT = 6, 180  # A longer list scrolls within this many pixels.


def button(
    what: str, words: str = "Export", look: str = "quiet", kind: str = "pdf", **selection: Any
) -> Html:
    """`selection` is `session=`, `patient=` with their id, or nothing."""
    return actions.button(words, actions.does(ask, what, kind, selection), look)


@actions.action
def ask(tab: Tab, what: str, kind: str, selection: dict[str, Any]) -> None:
    tab.dialog = Dialog(f"Export {what}", partial(_choose, tab, kind, selection))


def _choose(tab: Tab, usual: str, selection: dict[str, Any]) -> None:
    if patient_id := selection.get("patient"):
        selection = {"patient": tab.workspace.patient_at(patient_id).name}
    kinds = sorted(FORMATS, key=lambda name: (name != usual, FORMATS[name].suffix != ".pdf"))
    kind = st.selectbox("Format", kinds, format_func=lambda name: FORMATS[name].title)
    widgets.text(FORMATS[kind].description, "soft")
    anonymous = st.toggle("For sharing: codes instead of names, and no notes or dates")
    if anonymous:
        _free_text(tab, selection)
    prints_names = FORMATS[kind].suffix == ".pdf" and not anonymous
    if prints_names and (warning := font_warning(_printed_names(tab, selection))):
        st.warning(messages.literal(warning))
    if st.button("Prepare the file", type="primary"):
        options = selection | {"anonymous": anonymous}
        for earlier in tab.jobs.listed():
            if earlier.download:  # It may hold the names that this file is to leave out.
                tab.jobs.dismiss(earlier)
        tab.jobs.start(FORMATS[kind].title, partial(_export, tab.workspace, kind, options))
        widgets.close_dialog()


def _free_text(tab: Tab, selection: dict[str, Any]) -> None:
    chosen = Selection(tab.workspace, selection.get("patient"), selection.get("session"), True, ())
    if texts := chosen.shared_texts():
        widgets.text(
            "This typed text may go out as it reads here. If any of it tells who a patient is, "
            "rename that exercise or label first."
        )
        with st.container(height=FREE_TEXT_HEIGHT if len(texts) > FEW_TEXTS else "content"):
            widgets.bullets(texts)
    else:
        widgets.text("No typed text goes out.", "soft")


def _printed_names(tab: Tab, selection: dict[str, Any]) -> list[str]:
    visits = [
        one
        for one in tab.workspace.sessions(selection.get("patient"))
        if selection.get("session") in (None, one.id)
    ]
    names = {*(one.patient for one in visits), *widgets.exercise_names(visits)}
    notes = [tab.visit.session.notes] if tab.visit else []
    return [*sorted(names), *tab.workspace.labels(), *notes]


def _export(workspace: Workspace, kind: str, options: dict[str, Any], job: Job) -> None:
    job.report(0.0, "Preparing the file")
    try:
        download = export_bytes(workspace, kind, **options)
    except DamagedSessionsError as error:
        job.problems.append(error.cause)
        if error.others:
            rest = partial(_export, workspace, kind, options | {"without": error.session_ids})
            job.way_out = (f"Export the other {wording.counted(error.others, 'visit')}", rest)
        return
    job.report(1.0, "Done")
    if number := options.get("session"):  # The therapist knows a visit by its own number.
        visit = f"_visit_{workspace.session(number).visit}_"
        download = download._replace(
            file_name=download.file_name.replace(f"_session_{number}_", visit)
        )
    job.download = download
