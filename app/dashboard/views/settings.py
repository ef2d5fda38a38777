"""The settings page: who is reviewing, the clinic's labels, and where the workspace lies."""

from functools import partial

import streamlit as st

from app.dashboard import formatting, launch, navigation, widgets
from physio_motif.labelling.labels import LABELS
from physio_motif.review import Workspace
from physio_motif.review.marks import LONGEST_NAME


def show() -> None:
    workspace = navigation.workspace()
    widgets.title("Settings")
    with st.container(width=720):
        if not navigation.in_demo():
            st.text_input(
                "Your name, for the history of each session",
                workspace.author,
                max_chars=LONGEST_NAME,
                **widgets.stored("author", workspace.author, partial(setattr, workspace, "author")),
            )
        _labels(workspace)
        _workspace(workspace)
        widgets.text("Finished?", tag="h2")
        if st.button("Quit the dashboard", icon=":material/power_settings_new:"):
            st.success("The dashboard has stopped, and everything is saved. Close this tab.")
            launch.current().stop()


def _labels(workspace: Workspace) -> None:
    widgets.text("Labels", tag="h2")
    widgets.text(
        f"Always on offer: {', '.join(LABELS)}. Add the clinic's own below. "
        "A label that you take away stays on the executions that have it.",
        "soft",
    )
    with widgets.row("own-labels", gap="xsmall"):
        for label in workspace.labels()[len(LABELS) :]:
            st.button(
                formatting.literal(label),
                key=f"own-{label}",
                icon=":material/close:",
                icon_position="right",
                on_click=widgets.guarded(partial(workspace.remove_label, label)),
            )
    add = widgets.guarded(lambda: workspace.add_label(st.session_state["new-label"]))
    with st.form("label", clear_on_submit=True, border=False), widgets.row():
        st.text_input(
            "New label",
            key="new-label",
            placeholder="Such as Knee not straight",
            label_visibility="collapsed",
        )
        st.form_submit_button("Add label", on_click=add)


def _workspace(workspace: Workspace) -> None:
    widgets.text("Workspace", tag="h2")
    if navigation.in_demo():
        widgets.text("The demo has a file of its own. Your patients are never in it.", "soft")
        if st.button("Start the demo afresh", icon=":material/restart_alt:"):
            launch.current().demo.reset()
            navigation.go("patients")
        return
    widgets.text(
        "Everything is in this one file, and every click is saved at once. "
        "To back it up, quit the dashboard and copy the file.",
        "soft",
    )
    widgets.text(str(workspace.path))
    navigation.link("patients", "Open the demo", key="demo", demo=True)
