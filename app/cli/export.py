"""The `export` and `import` commands: sessions out of a workspace, and bundles into one."""

import warnings
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.output import print_table, say
from app.cli.usage import wrong_usage
from physio_motif.presentation.wording import counted

if TYPE_CHECKING:
    from physio_motif.review import Workspace

WorkspaceFile = Annotated[
    Path | None,
    typer.Option("--workspace", metavar="FILE", help="The workspace, if not the usual one."),
]


class FormatName(StrEnum):
    """The keys of `physio_motif.export.FORMATS`, which takes too long to import for `--help`."""

    pdf = "pdf"
    xlsx = "xlsx"
    csv = "csv"
    sets = "sets"
    samples = "samples"
    intervals = "intervals"
    bids = "bids"
    bundle = "bundle"
    progress = "progress"
    exercises = "exercises"
    sides = "sides"


def export(
    path: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="The file or folder to write.")
    ] = None,
    format: Annotated[
        FormatName | None,
        typer.Option(metavar="FORMAT", help="Not needed if OUT ends in .pdf, .xlsx or .csv."),
    ] = None,
    workspace: WorkspaceFile = None,
    patient: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this patient's sessions.")
    ] = None,
    session: Annotated[
        int | None, typer.Option(metavar="N", help="Only this session; see --list.")
    ] = None,
    anonymous: Annotated[
        bool,
        typer.Option(
            "--anonymous",
            help="Replace names with codes; drop record numbers, notes, dates and paths.",
        ),
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace OUT if it exists.")
    ] = False,
    as_list: Annotated[
        bool, typer.Option("--list", help="List the sessions, and export nothing.")
    ] = False,
    without: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Leave out this session. Repeat it for several."),
    ] = None,
) -> None:
    """Export one session, a patient or the whole workspace.

    \b
    Formats:
      pdf        each visit with its exercises, for the patient's record
      progress   each exercise over a patient's visits, on one or two pages (a .pdf)
      xlsx       all tables, a sheet each
      csv        one row per execution
      sets       one row per set, as CSV
      exercises  one row per exercise of each visit, as CSV
      sides      left against right, as CSV
      samples    the signal with a label per sample (a folder or .zip)
      intervals  start,end,type in samples (a folder or .zip)
      bids       a BIDS-Motion data set (a folder or .zip)
      bundle     everything, for `physio-motif import` (a .zip)
    """
    from physio_motif.export import export as write
    from physio_motif.export.fonts import MissingFontWarning
    from physio_motif.export.formats import format_for
    from physio_motif.export.selection import Selection
    from physio_motif.review import Workspace

    if as_list:
        _list_sessions(Workspace(workspace, create=False), patient)
        return
    if path is None:
        raise typer.BadParameter("Name the file or folder to write, such as report.pdf.")
    name = format.value if format else None
    with wrong_usage():
        format_for(path, name)
    source = Workspace(workspace, create=False)
    with warnings.catch_warnings(action="always", category=MissingFontWarning):
        warnings.showwarning = lambda message, *_, **__: say(f"Check: {message}")
        write(
            source,
            path,
            name,
            patient=patient,
            session=session,
            anonymous=anonymous,
            overwrite=overwrite,
            without=without or (),
        )
    say(f"Wrote {path}")
    if anonymous and (
        texts := Selection(source, patient, session, True, without or ()).shared_texts()
    ):
        say(f"Check that this typed text names nobody, since it may be in it: {'; '.join(texts)}")


def import_bundles(
    bundles: Annotated[
        list[Path],
        typer.Argument(metavar="BUNDLE...", help="What `export --format bundle` wrote."),
    ],
    workspace: WorkspaceFile = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Only say whose records it would change, and how.")
    ] = False,
) -> None:
    """Add the sessions and prescriptions of bundles to a workspace.

    A recording that is there already is left as it is.
    """
    from app.opening import open_workspace
    from physio_motif.export import ExportError
    from physio_motif.export.bundle import Bundle
    from physio_motif.presentation import phrases
    from physio_motif.presentation.arrivals import effects

    target, failed = open_workspace(workspace, say), False
    for bundle in bundles:
        try:
            checked = Bundle(bundle)
            for one in (arrivals := checked.arrivals(target)):
                say("\n  ".join([phrases.named(one.visitor.patient), *effects(one)]))
            if preview:
                continue
            added, known = checked.add_to(target, arrivals)
        except ExportError as error:
            say(f"Failed: {error}")
            failed = True
        else:
            kept = f" ({len(known)} there already, and left unchanged)" if known else ""
            say(f"{bundle}: {counted(len(added), 'session')} added to {target.path}{kept}")
    if failed:
        raise typer.Exit(1)


def _list_sessions(workspace: "Workspace", patient: str | None) -> None:
    """A line for each exercise."""
    rows: list[tuple[object, ...]] = []
    for visit in workspace.sessions(patient):
        about = (visit.id, visit.patient, visit.date, visit.name)
        rows += [
            (*about, one.number, one.name, one.count, one.n_executions - one.n_labelled)
            for one in visit.exercises
        ] or [(*about, None, visit.exercise or None, 0, 0)]
    print_table(
        ("Session", "Patient", "Date", "Recording", "Exercise", "Name", "Executions", "Unlabelled"),
        rows,
    )
