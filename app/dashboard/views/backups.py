"""The part of the settings page that makes backups and restores them."""

import datetime as dt
from contextlib import suppress
from functools import partial
from pathlib import Path

import streamlit as st

from app.dashboard import launch, widgets
from app.dashboard.jobs import Job
from app.dashboard.tab import Dialog, Tab
from app.restoring import COPY_GOES, holdings, restore
from physio_motif import PhysioMotifError
from physio_motif.presentation import wording
from physio_motif.review import Workspace
from physio_motif.review.storage import backups, files
from physio_motif.review.storage.restoring import check_backup
from physio_motif.review.workspace.clinic import workspace_path


def backing_up(here: Tab) -> None:
    workspace = here.workspace
    usual = workspace.path.parent / "backups"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(
            "Folder for backups, best on another disk", str(workspace.backup_folder or usual)
        )
        asked = st.button("Back up now", icon=":material/save:")
    if asked:
        with widgets.explained():
            folder = _full_path(typed, "folder for backups", usual)
            _require_folder(folder, may_be_made=folder == usual)
            # The usual folder is not stored, so that it follows a workspace that is moved.
            workspace.backup_folder = None if folder == usual else folder
            here.jobs.start("Backup", partial(_back_up, workspace, folder))
            st.rerun()


def restoring(here: Tab) -> None:
    """It does not open the workspace, which may be damaged or missing."""
    workspace = workspace_path(launch.current().path)
    example = workspace.parent / "backups" / backups.dated_name(workspace)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input("Backup to go back to", placeholder="The full path of its file")
        asked = st.button("Restore…", icon=":material/history:")
    if asked:
        with widgets.explained():
            backup = _full_path(typed, "backup", example)
            check_backup(backup, workspace)
            saved = dt.datetime.fromtimestamp(backup.stat().st_mtime)
            here.dialog = Dialog(
                "Restore this backup?", partial(_confirm, here, backup, saved, workspace)
            )


def _full_path(typed: str, what: str, example: Path) -> Path:
    """A relative path would depend on where the dashboard happened to be started."""
    text = typed.strip().strip('"')  # Windows puts quotes around a path that is copied.
    with suppress(RuntimeError):  # The text begins with ~ and names no account.
        if (path := Path(text).expanduser()).is_absolute():
            return path
    raise PhysioMotifError(f"Give the full path of the {what}, such as {example}")


def _require_folder(folder: Path, *, may_be_made: bool) -> None:
    with files.explained(f"The folder {folder} cannot be used"):
        if may_be_made:
            folder.mkdir(mode=0o700, exist_ok=True)
        if not folder.is_dir():
            raise PhysioMotifError(
                f"There is no folder {folder}, so no backup was made. If it is on another disk, "
                "plug that in. Otherwise make the folder first, or name another."
            )


def _back_up(workspace: Workspace, folder: Path, job: Job) -> None:
    job.report(0.0, "Copying the workspace")
    saved = workspace.backup(folder / backups.dated_name(workspace.path))
    job.outcome = f"Saved as {saved}. {backups.disk_warning(workspace.path, saved) or ''}".strip()


def _confirm(here: Tab, backup: Path, saved: dt.datetime, workspace: Path) -> None:
    when = wording.day_and_time(saved)
    widgets.text(f"The backup {backup.name}, saved on {when}, has {holdings(backup)}.")
    if workspace.exists():
        widgets.text(f"It replaces all of {workspace.name}, which has {holdings(workspace)}.")
        widgets.text(f"What it replaces is kept as a copy beside it. {COPY_GOES}", "soft")
    else:
        widgets.text(f"It replaces nothing, since {workspace} is missing.")
    with widgets.row():
        confirmed = st.button("Replace the workspace", key="danger", icon=":material/history:")
        if st.button("Keep it as it is"):
            widgets.close_dialog()
    if confirmed:
        if running := [job.title for job in here.jobs.listed() if job.running]:
            raise PhysioMotifError(f"Wait until this has ended, or cancel it: {running[0]}.")
        here.jobs.start("Restore", partial(_restore, backup, workspace))
        widgets.close_dialog()


def _restore(backup: Path, workspace: Path, job: Job) -> None:
    job.report(0.0, "Checking and restoring the backup")
    job.outcome = " ".join(restore(backup, workspace))
    job.cancelled = False  # A click on Cancel came too late, and the page must not say otherwise.
    launch.current().notice_restore()  # Noticing it later would dismiss this job too.
