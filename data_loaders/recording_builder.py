"""The tables of one recording → a Recording."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from data_loaders.clock.alignment import on_one_clock
from data_loaders.clock.grid import resample
from data_loaders.errors import LoadError, listed
from data_loaders.limits import MAX_SENSORS
from data_loaders.naming.paths import PathFacts, shared_start
from data_loaders.options import Options
from data_loaders.sensors import SensorStreams, choose_streams
from data_loaders.tables.interleaving import too_many_sensors
from data_loaders.tables.reader import TableReader
from data_loaders.tables.stream import Stream
from data_loaders.tables.table import Table
from physio_motif.recording import Recording

_LONE_SENSOR = "sensor"


@dataclass(frozen=True, eq=False)
class Part:
    """What one table adds to a recording."""

    streams: list[Stream]
    facts: PathFacts
    notes: list[str]
    refusal: LoadError
    """What to say if the recording turns out to have no accelerometer."""


def read_part(table: Table, stem: str, facts: PathFacts, options: Options) -> Part:
    reader = TableReader(table, stem, options)
    streams = reader.read()
    return Part(streams, facts, table.notes, reader.no_accelerometer())


def assemble(name: str, parts: Sequence[Part], options: Options) -> Recording:
    notes: list[str] = []
    shifted, aligned = on_one_clock([stream for part in parts for stream in part.streams])
    remaining = iter(shifted)
    parts = [replace(part, streams=[next(remaining) for _ in part.streams]) for part in parts]
    groups = _by_sensor(parts, notes)
    if not groups:
        raise parts[0].refusal
    if len(groups) > MAX_SENSORS:
        raise too_many_sensors(name, len(groups))
    sensors = {key: choose_streams(streams, options.unit) for key, streams in groups.items()}
    grid = resample(name, sensors, notes)
    lead = next(iter(sensors.values())).acc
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
        started_at=_start(lead, grid.late_s) or facts.started_at,
    )


def _by_sensor(parts: Sequence[Part], notes: list[str]) -> dict[str, list[Stream]]:
    """The streams of each sensor that has an accelerometer, by the sensor's name."""
    groups: dict[tuple, list[Stream]] = defaultdict(list)
    file_names: dict[tuple, str] = {}
    alike = Counter((p.facts.place, p.facts.words, p.facts.measured) for p in parts)
    for number, part in enumerate(parts):
        facts = part.facts
        folder = facts.place[-1] if facts.place != parts[number - 1].facts.place else ""
        # Files that measure the same thing are different sensors, whatever their names.
        twin = alike[facts.place, facts.words, facts.measured] > 1 or not facts.measured
        for stream in part.streams:
            key = (facts.place, facts.words, number if twin else None, stream.owner.lower())
            groups[key].append(stream)
            file_names.setdefault(key, facts.sensor or folder)
    worn = {key: s for key, s in groups.items() if any(x.quantity == "acc" for x in s)}
    for key, streams in groups.items():
        if key not in worn and worn:
            homes = [k for k in worn if k[:2] == key[:2] and k[3] == key[3]]
            homes = homes or [k for k in worn if key[3] and k[3] == key[3]] or list(worn)
            if len(homes) == 1:
                worn[homes[0]] += streams
            else:
                left_out = listed(f"{stream.label} in {stream.file}" for stream in streams)
                notes.append(f"Left out {left_out}: it is unclear which sensor they belong to.")
    owners = [next(s.owner for s in streams if s.quantity == "acc") for streams in worn.values()]
    names = _sensor_names(owners, [file_names[key] for key in worn])
    return dict(zip(names, worn.values(), strict=True))


def _sensor_names(owners: list[str], file_names: list[str]) -> list[str]:
    """The names in the files where they differ; else the part in which the files' names do."""
    if len(owners) == 1:
        return [owners[0] or _LONE_SENSOR]
    cut = len(shared_start(file_names))
    names = [
        (owner if owner and owners.count(owner) == 1 else f"{file[cut:]} {owner}".strip())
        or _LONE_SENSOR
        for owner, file in zip(owners, file_names, strict=True)
    ]
    return [name + f" #{number}" * (names.count(name) > 1) for number, name in enumerate(names, 1)]


def _notes_of(sensor: SensorStreams) -> list[str]:
    own = [note for note in sensor.gyr.notes if note not in sensor.acc.notes] if sensor.gyr else []
    named = ("gyroscope", "Angular")
    return sensor.acc.notes + [n if any(w in n for w in named) else f"Gyroscope: {n}" for n in own]


def _attributed(notes: dict[str, list[str]]) -> list[str]:
    """Each note once, with the names that it is about unless it is about all."""
    about: dict[str, list[str]] = defaultdict(list)
    for name, own in notes.items():
        for note in dict.fromkeys(own):
            about[note].append(name)
    return [
        note if len(names) == len(notes) else f"{listed(names)}: {note}"
        for note, names in about.items()
    ]


def _start(stream: Stream, late_s: float) -> datetime | None:
    on_rows, in_titles = stream.clock.started_at, stream.titles.started_at
    local = on_rows if on_rows and on_rows.tzinfo is not UTC else None
    start = local or in_titles or on_rows
    return start and start + timedelta(seconds=min(late_s, 86_400))
