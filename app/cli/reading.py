"""The options that supply what a file does not say, shared by every command that reads files."""

from typing import Annotated, Any

import typer

from app.cli.usage import wrong_usage

_KEYWORDS = (
    *("rate_hz", "unit", "columns", "counts_per_g", "counts_per_dps"),
    *("start", "end", "template", "join"),
)


def given(context: typer.Context) -> dict[str, Any]:
    """A command's options for `find_recordings`. Its parameters must be named like the keywords."""
    return {key: value for key, value in context.params.items() if key in _KEYWORDS}


def _checked(parameter: typer.CallbackParam, value: Any) -> Any:
    """Turn a value that no file could make right into a usage error."""
    if value is not None:
        from data_loaders.options import Options

        with wrong_usage():
            Options.checked(**{str(parameter.name): value})
    return value


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, callback=_checked)


Rate = Annotated[
    float | None, _option("--rate", "HZ", "Samples per second, for files with no clock.")
]
Unit = Annotated[str | None, _option("--unit", "UNIT", "Unit of acceleration: g, mg or m/s2.")]
Columns = Annotated[
    str | None,
    _option(
        "--columns",
        "X,Y,Z",
        "The acceleration columns, by name or by number from 1. "
        "A time column may come before them, and three gyroscope columns after.",
    ),
]
CountsPerG = Annotated[
    float | None, _option("--counts-per-g", "N", "For raw acceleration: how many counts make 1 g.")
]
CountsPerDps = Annotated[
    float | None,
    _option(
        "--counts-per-dps", "N", "For a raw gyroscope: how many counts make one degree a second."
    ),
]
Start = Annotated[
    str | None,
    _option(
        "--start",
        "TIME",
        "Read from here: seconds from the beginning, 90min, 10:30 or '2024-03-14 10:30'.",
    ),
]
End = Annotated[str | None, _option("--end", "TIME", "Read up to here, written like --start.")]
Template = Annotated[
    bool,
    typer.Option(
        "--template",
        help="In the Physical Therapy Exercises data set, read the template recordings.",
    ),
]
Join = Annotated[
    bool,
    typer.Option(
        "--join", help="The files given, or those of each folder, are sensors of one recording."
    ),
]
