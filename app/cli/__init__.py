"""The `physio-motif` command.

A command's module imports the libraries inside its function, so that `--help` answers at once.
"""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from app.cli.output import say

FAILED = 1  # some input failed; wrong usage is Typer's 2, and Ctrl-C its 130

cli = typer.Typer(
    name="physio-motif",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
for name in ("dashboard", "analyze", "inspect", "evaluate", "export"):
    if find_spec(f"app.cli.{name}"):
        cli.command()(getattr(import_module(f"app.cli.{name}"), name))


def _print_version(asked: bool) -> None:
    if asked:
        from physio_motif import __version__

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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page lacks most of the alphabets
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(arguments, prog_name="physio-motif")
    except Exception as error:
        from physio_motif import PhysioMotifError

        if not isinstance(error, PhysioMotifError):
            raise
        say(f"Error: {error}")
        sys.exit(FAILED)
