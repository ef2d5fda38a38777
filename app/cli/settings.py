"""The flags that stand for the fields of `Settings`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from app.cli.usage import wrong_usage

if TYPE_CHECKING:
    from physio_motif import Settings

FLAGS = {
    "preset": "--preset",
    "sensors": "--sensor",
    "shortest_s": "--shortest",
    "longest_s": "--longest",
    "strictness": "--strictness",
    "max_sets": "--max-sets",
    "working_rate_hz": "--working-rate",
    "warping": "--warping/--no-warping",
}


def _flag(field: str, metavar: str | None, text: str) -> Any:
    return typer.Option(FLAGS[field], metavar=metavar, help=text, show_default=False)


Preset = Annotated[
    Literal["auto", "paper"] | None,
    _flag("preset", None, "auto chooses all from the signal; paper is the published protocol."),
]
Sensors = Annotated[
    list[str] | None, _flag("sensors", "NAME", "Use only this sensor. Repeat it for several.")
]
Shortest = Annotated[
    float | None, _flag("shortest_s", "SECONDS", "The shortest execution to look for.")
]
Longest = Annotated[
    float | None, _flag("longest_s", "SECONDS", "The longest execution to look for.")
]
Strictness = Annotated[
    float | None, _flag("strictness", "0..1", "How alike movements must be to be repetitions.")
]
MaxSets = Annotated[int | None, _flag("max_sets", "N", "The most sets to return.")]
WorkingRate = Annotated[
    float | None, _flag("working_rate_hz", "HZ", "The rate at which movements are compared.")
]
Warping = Annotated[
    bool | None, _flag("warping", None, "Whether repetitions may differ in tempo. They may.")
]
SettingsFile = Annotated[
    Path | None,
    typer.Option("--settings", metavar="FILE", help="Settings in TOML. Flags outrank it."),
]


def chosen_settings(file: Path | None, context: typer.Context) -> "Settings":
    """The preset, under the file's values, under the flags. A bad value is wrong usage."""
    from data_loaders.batch.settings_file import read_values, settings_from
    from physio_motif import PhysioMotifError

    with wrong_usage():
        values = read_values(file) if file else {}
    flags = {name: context.params[name] for name in FLAGS}
    given = {name: value for name, value in flags.items() if value not in (None, (), [])}
    try:
        return settings_from(values | given)
    except PhysioMotifError as error:
        message = re.sub(rf"\b({'|'.join(FLAGS)})\b", lambda name: FLAGS[name[0]], str(error))
        raise typer.BadParameter(message) from None
