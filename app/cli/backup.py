"""The `backup` command: a copy of the workspace, also while it is in use."""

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

    The copy is a workspace itself: open it with --workspace.
    """
    import datetime as dt

    from physio_motif.review import Workspace

    source = Workspace(workspace, create=False)
    path = Path(out)
    if path.is_dir() or out.endswith(("/", os.sep)):
        path /= f"{source.path.stem}-{dt.datetime.now():%Y-%m-%d-%H%M%S}.sqlite"
    say(f"Wrote {source.backup(path, overwrite=overwrite)}")
