"""The options that supply what a file does not say, shared by every command that reads files."""

from typing import Annotated, Any

import typer

from app.cli.usage import wrong_usage

_KEYWORDS = {
    "--rate": "rate_hz",
    "--unit": "unit",
    "--columns": "columns",
    "--counts-per-g": "counts_per_g",
    "--counts-per-dps": "counts_per_dps",
    "--start": "start",
    "--end": "end",
}


def _checked(parameter: typer.CallbackParam, value: Any) -> Any:
    """Turn a value that no file could make right into a usage error."""
    if value is not None:
        from data_loaders.options import Options

        with wrong_usage():
            Options.checked(**{_KEYWORDS[parameter.opts[0]]: value})
    return value


Rate = Annotated[
    float | None,
    typer.Option(
        "--rate",
        metavar="HZ",
        help="Samples per second, for files with no clock.",
        callback=_checked,
    ),
]
Unit = Annotated[
    str | None,
    typer.Option(
        "--unit",
        metavar="UNIT",
        help="Unit of acceleration: g, mg or m/s2.",
        callback=_checked,
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="X,Y,Z",
        help="The acceleration columns, by name or by number from 1. "
        "A time column may come before them, and three gyroscope columns after.",
        callback=_checked,
    ),
]
CountsPerG = Annotated[
    float | None,
    typer.Option(
        "--counts-per-g",
        metavar="N",
        help="For raw acceleration: how many counts make 1 g.",
        callback=_checked,
    ),
]
CountsPerDps = Annotated[
    float | None,
    typer.Option(
        "--counts-per-dps",
        metavar="N",
        help="For a raw gyroscope: how many counts make one degree a second.",
        callback=_checked,
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="TIME",
        help="Read from here: seconds from the beginning, 90min, 10:30 or '2024-03-14 10:30'.",
        callback=_checked,
    ),
]
End = Annotated[
    str | None,
    typer.Option(
        "--end", metavar="TIME", help="Read up to here, written like --start.", callback=_checked
    ),
]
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
        "--join",
        help="The files given, or those of each folder, are sensors of one recording.",
    ),
]
