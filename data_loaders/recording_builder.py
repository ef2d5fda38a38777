"""The tables of one recording → a Recording."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from data_loaders.clock.alignment import on_one_clock
from data_loaders.clock.grid import resample
from data_loaders.clock.stamps import DAY_S
from data_loaders.clock.stretch import Stretch
from data_loaders.errors import LoadError, listed
from data_loaders.limits import MAX_SENSORS
from data_loaders.naming.paths import PathFacts
from data_loaders.options import Options
from data_loaders.sensors.acceleration import best_acceleration
from data_loaders.sensors.gyroscopes import with_gyroscopes
from data_loaders.sensors.ownership import by_sensor
from data_loaders.sensors.sensor_streams import SensorStreams
from data_loaders.tables.interleaving import too_many_sensors
from data_loaders.tables.reader import TableReader
from data_loaders.tables.stream import Stream
from data_loaders.tables.table import Table
from physio_motif.recording import WARNING_MARK, Recording


@dataclass(frozen=True, eq=False)
class Part:
    """What one table adds to a recording."""

    streams: list[Stream]
    facts: PathFacts
    notes: list[str]
    refusal: LoadError
    """What to say if the recording turns out to have no accelerometer."""
    is_stretch: bool
    """Whether only the stretch that the caller asked for was read."""


def read_part(table: Table, stem: str, facts: PathFacts, options: Options) -> Part:
    reader = TableReader(table, stem, options)
    streams = reader.read()
    return Part(streams, facts, table.notes, reader.no_accelerometer(), table.is_stretch)


def assemble(name: str, parts: Sequence[Part], options: Options) -> Recording:
    notes: list[str] = []
    shifted, aligned = on_one_clock([stream for part in parts for stream in part.streams])
    remaining = iter(shifted)
    parts = [replace(part, streams=[next(remaining) for _ in part.streams]) for part in parts]
    groups, unclaimed = by_sensor([(part.facts, part.streams) for part in parts])
    if not groups:
        raise parts[0].refusal
    if len(groups) > MAX_SENSORS:
        raise too_many_sensors(name, len(groups))
    sensors = with_gyroscopes(
        {key: best_acceleration(streams, options) for key, streams in groups.items()},
        {key: [s for s in streams if s.quantity == "gyr"] for key, streams in groups.items()},
        [stream for stream in unclaimed if stream.quantity == "gyr"],
        options.counts_per_dps,
        notes,
    )
    lead = next(iter(sensors.values())).acc
    skipped_s = 0.0
    if options.stretch and not all(part.is_stretch for part in parts):
        sensors = _in_stretch(name, sensors, options.stretch)
        skipped_s = next(iter(sensors.values())).acc.times[0] - lead.times[0]
    if options.stretch:
        notes.append("Only the stretch that was asked for was kept.")
    grid = resample(name, sensors, notes)
    facts = parts[0].facts.for_sensor(parts[0].streams[0].owner)
    for what in ("subject", "exercise"):
        if getattr(facts, what) and not getattr(lead.titles, what):
            notes.append(f"The {what}, {getattr(facts, what)}, was taken from the path.")
    of_files = {p.streams[0].file: p.notes for p in parts}
    of_sensors = {key: _notes_of(sensor) for key, sensor in sensors.items()}
    return Recording(
        grid.sensors,
        grid.rate_hz,
        gaps=grid.gaps,
        notes=(*_attributed(of_files), *_attributed(of_sensors), *aligned, *notes),
        name=name,
        subject=lead.titles.subject or facts.subject,
        exercise=lead.titles.exercise or facts.exercise,
        started_at=_start(lead, skipped_s + grid.late_s) or facts.started_at,
    )


def _in_stretch(
    name: str, sensors: dict[str, SensorStreams], stretch: Stretch
) -> dict[str, SensorStreams]:
    lead = next(iter(sensors.values())).acc
    start_s, end_s = stretch.within(name, _start(lead, 0), lead.times[-1] - lead.times[0])
    bounds = lead.times[0] + np.array([start_s, end_s]) - lead.step_s / 100

    def cut(stream: Stream) -> Stream | None:
        rows = slice(*np.searchsorted(stream.times, bounds))
        if np.isfinite(stream.values[rows, 0]).sum() < 2 or not np.ptp(stream.times[rows]):
            return None
        return replace(stream, times=stream.times[rows], values=stream.values[rows].copy())

    kept = {}
    for key, sensor in sensors.items():
        if (acc := cut(sensor.acc)) is None:
            raise LoadError(
                f"{sensor.acc.file} has no samples in the stretch that was asked for. "
                "Give another start and end."
            )
        kept[key] = replace(sensor, acc=acc, gyr=sensor.gyr and cut(sensor.gyr))
    return kept


def _about(names: str, note: str) -> str:
    """The note with names before it, and its mark as a warning before those."""
    text = note.removeprefix(WARNING_MARK)
    return f"{note.removesuffix(text)}{names}: {text}"


def _notes_of(sensor: SensorStreams) -> list[str]:
    own = [note for note in sensor.gyr.notes if note not in sensor.acc.notes] if sensor.gyr else []
    named = ("gyroscope", "Angular")
    return sensor.acc.notes + [
        n if any(w in n for w in named) else _about("Gyroscope", n) for n in own
    ]


def _attributed(notes: dict[str, list[str]]) -> list[str]:
    """Each note once, with the names that it is about unless it is about all."""
    about: dict[str, list[str]] = defaultdict(list)
    for name, own in notes.items():
        for note in dict.fromkeys(own):
            about[note].append(name)
    return [
        note if len(names) == len(notes) else _about(listed(names), note)
        for note, names in about.items()
    ]


def _start(stream: Stream, late_s: float) -> datetime | None:
    on_rows, in_titles = stream.clock.started_at, stream.titles.started_at
    local = on_rows if on_rows and on_rows.tzinfo is not UTC else None
    start = local or in_titles or on_rows
    if start and start.tzinfo is UTC and stream.titles.zone:
        start = start.astimezone(
            timezone(start.astimezone(stream.titles.zone).utcoffset() or timedelta())
        )
    if start is None or not 1 < start.year < 9000:
        return None
    return start + timedelta(seconds=min(late_s, 366 * DAY_S))
