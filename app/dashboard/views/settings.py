"""The settings page: who is reviewing, the clinic's labels, the workspace, and Quit."""

from functools import partial

import streamlit as st

from app.dashboard import jobs, launch, markup, messages, navigation, tab, widgets
from app.dashboard.tab import Dialog, Tab
from app.dashboard.views import backups, parts
from physio_motif.labelling.labels import LABELS
from physio_motif.presentation import wording
from physio_motif.review import Workspace
from physio_motif.review.marks import LONGEST_NAME


def show() -> None:
    here = tab.current()
    if launch.current().has_quit:
        _farewell()
        return
    markup.show("heading", parts.heading("Settings", None))
    with st.container(width=720):
        with widgets.explained():  # A workspace that cannot be read can still be restored below.
            if not here.in_demo:
                _author(here.workspace)
            _labels(here.workspace)
            _workspace(here)
        if not here.in_demo:
            backups.restoring(here)
            markup.show("demo", navigation.link("patients", "Open the demo", demo=True))
        widgets.text("Finished?", element="h2")
        if st.button("Quit the dashboard", icon=":material/power_settings_new:"):
            if launch.current().running():
                here.dialog = Dialog("Quit the dashboard?", _confirm_quitting)
            else:
                _quit()


def _author(workspace: Workspace) -> None:
    st.text_input(
        "Your name, for the history of each visit",
        workspace.author,
        max_chars=LONGEST_NAME,
        **widgets.stored("author", workspace.author, partial(setattr, workspace, "author")),
    )


def _labels(workspace: Workspace) -> None:
    widgets.text("Labels", element="h2")
    widgets.text(
        f"Always on offer: {', '.join(LABELS)}. Add the clinic's own below. "
        "A label that you take away stays on the executions that have it.",
        "soft",
    )
    with widgets.row("own-labels", gap="xsmall"):
        for label in workspace.labels()[len(LABELS) :]:
            st.button(
                messages.literal(label),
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


def _workspace(here: Tab) -> None:
    widgets.text("Workspace", element="h2")
    if here.in_demo:
        widgets.text("The demo has a file of its own. Your patients are never in it.", "soft")
        if st.button("Start the demo afresh", icon=":material/restart_alt:"):
            launch.current().demo.reset()
            navigation.go("patients")
        return
    widgets.text(
        f"Everything is in one file, and every click is saved at once: {here.workspace.path}",
        "soft",
    )
    if kept := here.workspace.kept_copies:
        widgets.text(
            "Its state before an upgrade or a restore is kept beside it, until you delete any "
            "patient or visit:",
            "soft",
        )
        widgets.bullets([copy.name for copy in kept])
    backups.backing_up(here)


def _confirm_quitting() -> None:
    for job in launch.current().running():
        widgets.text(f"Quitting now cancels this: {job.title}.")
    if left := launch.current().pending():
        st.warning(messages.literal(f"These will not be added: {wording.listed(left)}."))
    with widgets.row():
        if st.button("Quit now", type="primary"):
            with st.spinner("Stopping the work"):
                _quit()
        if st.button("Keep working"):
            widgets.close_dialog()


def _quit() -> None:
    launch.current().quit()
    widgets.close_dialog()


def _farewell() -> None:
    with st.container(width=720):
        if left := launch.current().pending():
            advice = "Add them at the next start. All else is saved. Close this tab."
            words = f"The dashboard has stopped. {jobs.not_added(left)} {advice}"
            st.warning(messages.literal(words))
        else:
            st.success("The dashboard has stopped, and everything is saved. Close this tab.")
