"""The `analyze` command: one recording or a whole study."""

from collections import defaultdict
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli import reading
from app.cli import settings as flags
from app.cli.output import say, show
from app.cli.progress import ProgressLine
from app.cli.showing import show_result, show_subjects, show_warnings
from app.cli.usage import wrong_usage
from physio_motif.presentation.wording import counted

if TYPE_CHECKING:
    from data_loaders.batch.run import Run


def _checked_layout(layout: str | None) -> str | None:
    if layout is not None:
        from data_loaders.batch.selection import parse_layout

        with wrong_usage():
            parse_layout(layout)
    return layout


def _placements(pairs: list[str]) -> dict[str, str]:
    from physio_motif.placement import checked_place

    placements: dict[str, str] = {}
    for pair in pairs:
        sensor, _, words = pair.rpartition("=")
        if not sensor:
            raise typer.BadParameter(
                f"--place takes a sensor's name and its place, such as imu3=right_thigh, not "
                f"{pair!r}. `physio-motif inspect` shows the names."
            )
        with wrong_usage():
            place = checked_place(words)
        if placements.setdefault(sensor, place) != place:
            raise typer.BadParameter(f"--place gives {sensor} two places. Give one.")
    return placements


def analyze(
    context: typer.Context,
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, folders or zips of recordings.")
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per recording per line.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write tables and pictures here. A stopped run resumes."),
    ] = None,
    pictures: Annotated[
        bool, typer.Option(help="With --out, draw each recording's timeline.", show_default=False)
    ] = True,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace another run's results in --out.")
    ] = False,
    workspace: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Add new recordings to this workspace, for review."),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(
            metavar="LEVELS",
            help="What the folders' names stand for, such as subject/exercise.",
            callback=_checked_layout,
        ),
    ] = None,
    subject: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this subject. Repeat it for several."),
    ] = None,
    exercise: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this exercise. Repeat it for several."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Recordings to analyse at once. One per core."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    settings_file: flags.SettingsFile = None,
    preset: flags.Preset = None,
    sensors: flags.Sensors = None,
    shortest_s: flags.Shortest = None,
    longest_s: flags.Longest = None,
    strictness: flags.Strictness = None,
    max_sets: flags.MaxSets = None,
    working_rate_hz: flags.WorkingRate = None,
    warping: flags.Warping = None,
    rate_hz: reading.Rate = None,
    unit: reading.Unit = None,
    columns: reading.Columns = None,
    counts_per_g: reading.CountsPerG = None,
    counts_per_dps: reading.CountsPerDps = None,
    start: reading.Start = None,
    end: reading.End = None,
    join: reading.Join = False,
    template: reading.Template = False,
    place: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SENSOR=PLACE",
            help="Where a sensor is worn, such as imu3=right_thigh, if its name does not tell. "
            "Repeat it for several. Neighbouring sensors give joint ranges.",
        ),
    ] = None,
) -> None:
    """Find, group and measure the executions in recordings.

    Nothing needs setting: whatever is left open is chosen from the signal.

    Exit status: 0 all done, 1 some input failed, 2 wrong usage.
    """
    from app.opening import telling_if_made
    from data_loaders.batch.cluster import cluster_executor
    from data_loaders.batch.result import Failure
    from data_loaders.batch.run import Run

    with telling_if_made(workspace, say):
        run = Run(
            paths,
            out,
            settings=flags.chosen_settings(settings_file, context),
            reading=reading.given(context),
            placements=_placements(place or []),
            layout=layout,
            subjects=subject or [],
            exercises=exercise or [],
            pictures=pictures,
            workspace=workspace,
            overwrite=overwrite,
        )
    several = run.count > 1
    as_summary = several and out is not None and not as_json
    if run.reused:
        say(f"{len(run.reused)} of {run.count} were analysed by an earlier run.")
    warned: dict[str, list[str]] = defaultdict(list)
    progress = ProgressLine(at_once=several)
    try:
        with closing(run), ExitStack() as stack:
            stack.callback(progress.clear)
            executor = stack.enter_context(cluster_executor(cluster, say)) if cluster else None
            results = run.results(workers=workers, executor=executor, progress=progress)
            for result in stack.enter_context(closing(results)):
                progress.clear()
                if isinstance(result, Failure):
                    say(f"Failed: {result.recording}: {result.cause}")
                elif as_json:
                    show(result.to_json())
                else:
                    if not as_summary:
                        show_result(result, with_warnings=not several)
                    for warning in result.warnings if several else ():
                        warned[warning].append(result.recording)
    except KeyboardInterrupt:
        say("Stopped. The same command does what is left." if out else "Stopped.")
        raise
    if as_summary and run.folder:
        show_subjects(run.folder.results(run.failures))
    show_warnings(warned, saved=out is not None)
    _sum_up(run, out)
    if run.failures:
        raise typer.Exit(1)


def _sum_up(run: "Run", out: Path | None) -> None:
    n_done = run.count - len(run.failures)
    if run.count > 1:
        failed = f", {len(run.failures)} failed" if run.failures else ""
        say(f"{counted(n_done, 'recording')} analysed{failed}.")
    if out:
        say(f"The tables are in {out}")
    if run.workspace:
        known = n_done - run.n_added
        kept = f" ({known} there already, and left unchanged)" if known else ""
        say(f"{counted(run.n_added, 'session')} added to {run.workspace.path}{kept}")
