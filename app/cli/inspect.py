"""The `inspect` command: what a file holds, and how it was read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import reading
from app.cli.output import say, show

if TYPE_CHECKING:
    from physio_motif import Recording


def inspect(
    context: typer.Context,
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, folders or zips to look into.")
    ],
    rate_hz: reading.Rate = None,
    unit: reading.Unit = None,
    columns: reading.Columns = None,
    join: reading.Join = False,
    template: reading.Template = False,
    counts_per_g: reading.CountsPerG = None,
    counts_per_dps: reading.CountsPerDps = None,
    start: reading.Start = None,
    end: reading.End = None,
) -> None:
    """Show what recordings hold, and how they were read."""
    from data_loaders import find_recordings, load
    from physio_motif import PhysioMotifError

    failed = False
    for item in find_recordings(paths, **reading.given(context)):
        try:
            show(_describe(load(item)))
        except PhysioMotifError as error:
            say(f"Error: {error}\n")
            failed = True
    if failed:
        raise typer.Exit(1)


def _describe(recording: "Recording") -> str:
    started, places = recording.started_at, recording.placements
    sensors = [
        f"{name}: acceleration {'with' if sensor.has_gravity else 'without'} gravity, "
        f"{'no ' if sensor.gyr is None else ''}gyroscope"
        + (f", worn on the {places[name].replace('_', ' ')}" if name in places else "")
        for name, sensor in recording.sensors.items()
    ]
    facts: dict[str, list[Any]] = {
        "Subject": [recording.subject],
        "Exercise": [recording.exercise],
        "Started": [started and started.isoformat(" ", "seconds")],
        "Length": [f"{recording.duration_s:.1f} s ({recording.n_samples:,} samples)"],
        "Rate": [f"{recording.rate_hz:.5g} Hz"],
        "Sensors": sensors,
        "Gaps": [f"{start:.2f} s to {end:.2f} s" for start, end in recording.gaps] or ["none"],
        "Notes": list(recording.notes),
    }
    lines = [recording.name]
    for label, values in facts.items():
        for index, value in enumerate(filter(None, values)):
            lines.append(f"  {'' if index else label:<9} {value}")
    return "\n".join(lines) + "\n"
