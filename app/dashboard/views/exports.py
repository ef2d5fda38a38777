"""Downloads of a session, a patient or the whole workspace."""

from typing import Any

import streamlit as st

from app.dashboard import formatting, widgets
from physio_motif.export import FORMATS, export_bytes
from physio_motif.review import Workspace


def button(workspace: Workspace, what: str, **selection: Any) -> None:
    """`selection` is `session=`, `patient=` or nothing, as for `export_bytes`."""
    if st.button("Export", icon=":material/download:", type="tertiary", key="export"):
        st.dialog(f"Export {what}", width="medium")(_choose)(workspace, selection)


def _choose(workspace: Workspace, selection: dict[str, Any]) -> None:
    kind = st.radio(
        "Format",
        list(FORMATS),
        format_func=lambda name: formatting.literal(FORMATS[name].title),
        captions=[formatting.literal(one.description) for one in FORMATS.values()],
        label_visibility="collapsed",
    )
    anonymous = st.toggle("For sharing: codes instead of names, and no notes or dates")
    slot = st.empty()  # the last choice's file, which may hold names, must go at once
    if "session" not in selection and not slot.button("Prepare the file"):
        return  # many sessions take a while, so wait for the choice
    # Made here and not at the download's click, so that a refusal can be shown with its cause.
    with widgets.explained():
        slot.button("Preparing the file", icon="spinner", disabled=True)
        download = export_bytes(workspace, kind, anonymous=anonymous, **selection)
        slot.download_button(
            formatting.literal(f"Download {download.file_name}"),
            download.data,
            download.file_name,
            download.mime,
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
