"""What the files beside a table say of it: BIDS's sidecars, and two phone apps' metadata."""

import csv
import io
import json
import math
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from data_loaders.clock.stamps import parse_moment
from data_loaders.errors import LoadError, warning
from data_loaders.files.sources import Shelf, Source
from data_loaders.naming.names import Meaning, read_name
from data_loaders.naming.units import parse_unit
from data_loaders.tables.cells import to_number
from data_loaders.tables.table import Description, Table
from data_loaders.tables.titles import Titles, rate_in_cell, zone_named

BIDS_PAPERWORK = re.compile(
    r"(?:sub|task|tracksys)-.*_(?:channels|events|scans|sessions)"
    r"|participants|dataset_description|CHANGES"
)
_BIDS_QUANTITIES = {"ACCEL": "acc", "GYRO": "gyr", "MAGN": "magnetic field"}
_BIDS_QUANTITIES |= {"ACC": "acc", "ANGVEL": "gyr"}  # Older data sets use these names.
_BIDS_LEVELS = 3  # A sidecar may stand in the session's, the subject's or the data set's folder.
_LARGEST_SIDE_FILE = 2**20

Opener = Callable[[Source], Table]


def with_side_files(shelf: Shelf, source: Source, table: Table, open_side: Opener) -> Table:
    names = [name.lower() for name in table.layout.names]
    if source.parts[-1].endswith("_motion") and source.suffix == ".tsv":
        return _with_bids_sidecars(shelf, source, table)
    if "seconds_elapsed" in names:
        return _with_sensor_logger_metadata(shelf, source, table)
    if names[0].endswith("(s)"):
        return _with_phyphox_pauses(shelf, source, table, open_side)
    return table


def _text(shelf: Shelf, source: Source) -> str:
    with shelf.open(source) as stream:
        return stream.read(_LARGEST_SIDE_FILE).decode("utf-8-sig", "replace")


def _records(text: str) -> list[dict[str, str]]:
    """A small table of words, with its names in lower case and with underscores."""
    delimiter = max("\t,;", key=text.lstrip().partition("\n")[0].count)
    try:
        cells = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
        rows = [[cell.strip() for cell in row] for row in cells if "".join(row).strip()]
    except csv.Error:
        return []
    names = [name.lower().replace(" ", "_") for row in rows[:1] for name in row]
    return [dict(zip(names, row, strict=False)) for row in rows[1:]]


def _with_sensor_logger_metadata(shelf: Shelf, source: Source, table: Table) -> Table:
    side = shelf.beside(source, "Metadata.csv")
    facts = next(iter(_records(_text(shelf, side) if side else "")), {})
    titles = Titles(zone=zone_named(facts.get("recording_timezone", "")))
    unit = "m/s²" if facts.get("standardisation", "").lower() == "true" else None
    return replace(table, described=Description(titles, usual_acc_unit=unit))


def _with_phyphox_pauses(shelf: Shelf, source: Source, table: Table, open_side: Opener) -> Table:
    """Its experiment time stands still in a pause. The list of events has the system time too."""
    places = ("Metadata Time",) if source.sheet else ("meta/time.csv", "time.csv")
    side = next(filter(None, (shelf.beside(source, place) for place in places)), None)
    if side is None or side == source:
        return table
    try:
        layout = open_side(side).layout
    except LoadError:
        if side.parts[-2] == "meta":
            table.notes.append(warning(f"{side} cannot be read, so any pauses are unknown."))
        return table
    if [name.lower() for name in layout.names[1:3]] != ["experiment time", "system time"]:
        return table
    events = [
        [to_number(cell, layout.decimal_comma) for cell in row[1:3]]
        for row in layout.head
        if len(row) > 2 and row[0].strip() in ("START", "PAUSE")
    ]
    moments = [(own, wall) for own, wall in events if own is not None and wall is not None]
    pauses = [(b[0], (b[1] - a[1]) - (b[0] - a[0])) for a, b in pairwise(moments)]
    found = tuple((at_s, length_s) for at_s, length_s in pauses if 0.2 < length_s < math.inf)
    return replace(table, described=Description(pauses=found))


def _with_bids_sidecars(shelf: Shelf, source: Source, table: Table) -> Table:
    """A motion file has no header. The channels file names its columns, in order."""
    channel_files = _bids_sidecars(shelf, source, "channels", ".tsv")
    if not channel_files:
        return table
    channels = _records(_text(shelf, channel_files[0]))
    width = max(map(len, table.layout.head[:20]))
    if not width - 1 <= len(channels) <= width or "number" in table.layout.kinds[len(channels) :]:
        raise LoadError(
            f"{source} has {width} columns, but {channel_files[0]} lists {len(channels)} channels. "
            "Mend the channels file, so that it has a row for each column."
        )
    facts: dict[str, object] = {}
    for file in reversed(_bids_sidecars(shelf, source, "motion", ".json")):
        try:
            facts |= json.loads(_text(shelf, file))
        except (ValueError, TypeError, RecursionError):
            raise LoadError(f"{file} is no valid JSON object. Mend it, or remove it.") from None
    rates = [facts.get(key) for key in ("SamplingFrequencyEffective", "SamplingFrequency")]
    rates += [channel.get("sampling_frequency") for channel in channels[:1]]
    subject = re.match(r"sub-[^_]+", source.parts[-1])
    task = facts.get("TaskName")
    titles = Titles(
        next(filter(None, (rate_in_cell(f"{rate} Hz") for rate in rates)), None),
        _bids_start(shelf, source),
        subject=subject[0] if subject else None,
        exercise=task if isinstance(task, str) else None,
    )
    channels += [{}] * (len(table.layout.kinds) - len(channels))
    layout = replace(table.layout, names=[channel.get("name", "") for channel in channels])
    meanings = [_bids_meaning(channel) for channel in channels]
    return replace(table, layout=layout, described=Description(titles, meanings))


def _bids_start(shelf: Shelf, source: Source) -> datetime | None:
    """The session's scans file says when each of its recordings began."""
    files = _bids_sidecars(shelf, source, "scans", ".tsv")
    for scan in _records(_text(shelf, files[0])) if files else ():
        if scan.get("filename", "").rpartition("/")[2].startswith(source.parts[-1]):
            return parse_moment(scan.get("acq_time", ""))
    return None


def _bids_sidecars(shelf: Shelf, source: Source, kind: str, suffix: str) -> list[Source]:
    """The nearest comes first. A sidecar holds for all files below it that have its entities."""
    entities = {*source.parts[-1].split("_")[:-1], kind}
    return [
        file
        for level in range(_BIDS_LEVELS + 1)
        for file in sorted(shelf.in_folder_of(source, level), key=lambda f: -len(f.parts[-1]))
        if file.suffix == suffix
        and (words := file.parts[-1].split("_"))[-1] == kind
        and entities.issuperset(words)
    ]


def _bids_meaning(channel: dict[str, str]) -> Meaning:
    kind, axis = channel.get("type", "").upper(), channel.get("component", "").lower()
    unit = parse_unit(channel.get("units", ""))
    if kind == "LATENCY":
        return Meaning(unit=unit or "s", roles=frozenset({"time"}))
    if kind not in _BIDS_QUANTITIES or axis not in ("x", "y", "z"):
        return Meaning("other signals")
    point = channel.get("tracked_point", "").replace("n/a", "")
    roles = read_name(channel.get("name", "").replace(point, "")).roles & {"free", "second choice"}
    if "gravity removed" in channel.get("description", "").lower():
        roles |= {"free"}
    return Meaning(_BIDS_QUANTITIES[kind], axis, unit, roles, point)
