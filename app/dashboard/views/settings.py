"""The settings page: who is reviewing, the clinic's labels, and where the workspace lies."""

import datetime as dt
from functools import partial
from pathlib import Path

import streamlit as st

from app.dashboard import launch, markup, messages, navigation, tab, widgets
from app.dashboard.jobs import Job
from app.dashboard.tab import Tab
from app.dashboard.views import parts
from physio_motif.labelling.labels import LABELS
from physio_motif.review import Workspace
from physio_motif.review.marks import LONGEST_NAME


def show() -> None:
    here = tab.current()
    workspace = here.workspace
    markup.show("heading", parts.heading("Settings", None))
    with st.container(width=720):
        if not here.in_demo:
            st.text_input(
                "Your name, for the history of each visit",
                workspace.author,
                max_chars=LONGEST_NAME,
                **widgets.stored("author", workspace.author, partial(setattr, workspace, "author")),
            )
        _labels(workspace)
        _workspace(here)
        widgets.text("Finished?", element="h2")
        if running := launch.current().running():
            widgets.text(f"Quitting now cancels this: {running[0].title}.", "soft")
        if st.button("Quit the dashboard", icon=":material/power_settings_new:"):
            st.success("The dashboard has stopped, and everything is saved. Close this tab.")
            launch.current().stop()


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
    if copy := here.workspace.upgrade_copy:
        widgets.text(f"Its state before the last upgrade is kept as {copy.name} beside it.", "soft")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        folder = st.text_input(
            "Folder for backups, best on another disk", str(here.workspace.path.parent / "backups")
        )
        if st.button("Back up now", icon=":material/save:"):
            here.jobs.start("Backup", partial(_back_up, here.workspace, folder.strip()))
            st.rerun()
    markup.show("demo", navigation.link("patients", "Open the demo", demo=True))


def _back_up(workspace: Workspace, folder: str, job: Job) -> None:
    job.report(0.0, "Copying the workspace")
    name = f"{workspace.path.stem}-{dt.datetime.now():%Y-%m-%d-%H%M%S}.sqlite"
    job.outcome = f"Saved as {workspace.backup(Path(folder) / name)}"
