"""The `backup` and `restore` commands. Both work while the workspace is in use."""

import os
from pathlib import Path
from typing import Annotated

import typer

from app.cli.export import WorkspaceFile
from app.cli.output import say


def backup(
    out: Annotated[
        str,
        typer.Argument(metavar="OUT", help="The file to write, or a folder for a dated one."),
    ],
    workspace: WorkspaceFile = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace OUT if it exists.")
    ] = False,
) -> None:
    """Copy the whole workspace to one file. The dashboard may go on running.

    The workspace is only read. Go back to the copy with `physio-motif restore`.
    """
    from physio_motif.review.storage import backups
    from physio_motif.review.storage.database import Database
    from physio_motif.review.workspace.clinic import workspace_path

    source, target = workspace_path(workspace), Path(out).expanduser().absolute()
    if not out.strip():  # An unset variable in a script must not stand for the current folder.
        raise typer.BadParameter("Name the file or folder to write, such as backup.sqlite.")
    if target.is_dir() or out.endswith(("/", os.sep)):
        target /= backups.dated_name(source)
    backups.back_up(Database(source, read_only=True), target, overwrite=overwrite, warn=say)
    say(f"Wrote {target}")
    if warning := backups.disk_warning(source, target):
        say(warning)


def restore(
    backup: Annotated[Path, typer.Argument(metavar="BACKUP", help="What `backup` wrote.")],
    workspace: WorkspaceFile = None,
) -> None:
    """Put a backup in the workspace's place. The dashboard may go on running.

    The backup is checked first, and is only read. The workspace that it replaces is kept beside
    it, until a patient or a visit is next deleted.
    """
    from app.restoring import restore
    from physio_motif.review.workspace.clinic import workspace_path

    say("\n".join(restore(backup.expanduser().absolute(), workspace_path(workspace))))
