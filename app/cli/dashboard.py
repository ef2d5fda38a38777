"""`physio-motif dashboard`: review recordings in the browser."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import reading
from app.cli.output import say, show

if TYPE_CHECKING:
    from physio_motif.review import Workspace


def dashboard(
    context: typer.Context,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Recordings to add first.", show_default=False),
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Open simulated patients, apart from your own.")
    ] = False,
    workspace: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The workspace, instead of the one in your data folder."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="The port, instead of a free one."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    rate_hz: reading.Rate = None,
    unit: reading.Unit = None,
    columns: reading.Columns = None,
    join: reading.Join = False,
    counts_per_g: reading.CountsPerG = None,
    counts_per_dps: reading.CountsPerDps = None,
    start: reading.Start = None,
    end: reading.End = None,
) -> None:
    """Review and label recordings in the browser.

    It answers only your own account, on this computer.
    """
    if demo and paths:
        raise typer.BadParameter("The demo holds only simulated patients. Give PATH or --demo.")
    from app.dashboard import launch, server

    with server.listen(port) as listener:
        started = launch.begin(workspace, demo=demo)
        opened = started.demo.workspace if demo else started.workspace
        if started.made_notice:
            say(started.made_notice)
        page = ""
        if paths:
            sessions = _add(opened, paths, **reading.given(context))
            page = f"review?session={sessions[0]}" if len(sessions) == 1 else ""

        def announce(address: str) -> None:
            show(f"The dashboard is at {address}")
            say("The patients are simulated." if demo else f"Workspace: {opened.path}")
            say("Keep this window open. Press Ctrl-C to stop.")

        server.serve(listener, page=page, browser=not no_browser, announce=announce, warn=say)


def _add(workspace: "Workspace", paths: list[Path], **options: Any) -> list[int | None]:
    """The sessions of the recordings under `paths`. One that fails is named and passed over."""
    from app.dashboard.jobs import not_added
    from data_loaders import find_recordings, load
    from physio_motif import PhysioMotifError
    from physio_motif.review.workspace.adding import Intake

    sessions, everything, intake = [], find_recordings(paths, **options), Intake(workspace)
    for done, found in enumerate(everything):
        steps: set[str] = set()
        recording = None

        def report(share: float, step: str, name: str = found.name, seen: set[str] = steps) -> None:
            if step not in seen:
                seen.add(step)
                say(f"{name}: {step}")

        try:
            recording = load(found)
            for warning in recording.warnings:
                say(f"{found.name}: {warning}")
            if known := workspace.find(recording):
                say(f"{found.name} is in the workspace already.")
            sessions.append(known or intake.add(recording, progress=report).id)
        except PhysioMotifError as error:
            say(f"Error: {error}")
        except KeyboardInterrupt:
            is_stored = recording is not None and workspace.find(recording) is not None
            if left := [one.name for one in everything[done + is_stored :]]:
                say(f"Stopped. {not_added(left, most=len(left))} The same command adds the rest.")
            raise
    if not sessions:
        raise typer.Exit(1)
    return sessions
