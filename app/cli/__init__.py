"""The `physio-motif` command.

A command's module imports the libraries inside its function, so that `--help` answers at once.
"""

import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from app.cli import analyze, backup, dashboard, evaluate, export, inspect
from app.cli.output import say
from physio_motif import PhysioMotifError, __version__

FAILED = 1  # Typer itself exits with 2 after wrong usage, and with 130 after Ctrl-C.

cli = typer.Typer(
    name="physio-motif",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
cli.command()(dashboard.dashboard)
cli.command()(analyze.analyze)
cli.command()(inspect.inspect)
cli.command()(evaluate.evaluate)
cli.command()(export.export)
cli.command("import")(export.import_bundles)
cli.command()(backup.backup)
cli.command()(backup.restore)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"physio-motif {__version__}")
        raise typer.Exit


@cli.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Find, group and measure exercise executions in motion-sensor recordings."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit with its status."""
    gc.set_threshold(50_000)  # Loading Numba makes many objects, and few are garbage.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # An old code page lacks most alphabets.
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(arguments, prog_name="physio-motif")
    except PhysioMotifError as error:
        say(f"Error: {error}")
        sys.exit(FAILED)
    except MemoryError:
        say("Error: The memory ran out. Close other programs, or take fewer recordings at a time.")
        sys.exit(FAILED)
