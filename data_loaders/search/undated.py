"""Sensor files whose clocks all start at zero, and so cannot show that they ran together.

Three other things can, and two of them are needed: names that differ only in the sensor, exactly
the same length, and movement at the same moments.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from data_loaders.limits import MAX_SENSORS
from data_loaders.naming.paths import body_parts, without_placement
from data_loaders.naming.vocabulary import SIDES
from data_loaders.physics.vectors import block_means, magnitudes
from data_loaders.search.preview import Content, Preview
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import FloatArray

_SENSOR_MARK = re.compile(
    r"(?i)(?<![a-z])(?:(?:u|unit|imu|sensor|device|dot|node)[-_ ]?(?:\d+|[a-z](?![a-z]))"
    r"|(?:copy|kopie|copie|copia)(?![a-z]) ?\d*)|\(\d+\)"
)
_NEARLY_AS_LONG = 0.01
_ALIKE = 0.05  # Recordings of one protocol differ in length by about this share.
_ACTIVITY_STEP_S = 0.2
_SHORTEST_S = 15.0  # Shorter stretches of movement agree by chance.
_TOGETHER = 0.6  # Two sensors move together if their activity correlates above this.

Group = list[Preview]


def join_undated(
    groups: Sequence[Group],
    count_rows: Callable[[Preview], int],
    beginning: Callable[[Preview], Stream | None],
) -> list[tuple[Group, str]]:
    """Sets of sensors, each given as its files, that are one recording; and how that shows."""
    alike: dict[tuple, list[Group]] = defaultdict(list)
    for group in groups:
        lead, stream = group[0], group[0].stream
        if stream and lead.content is Content.ACCELERATION and _is_undated(stream):
            rate = round(np.log(stream.step_s), 1)
            starts = stream.titles.started_at, lead.facts.started_at
            alike[lead.facts.occasion, stream.device.name, rate, starts].append(group)
    joined = []
    for same_kind in (same for same in alike.values() if len(same) > 1):
        for candidates in _candidates(same_kind, count_rows):
            leads = [group[0] for group in candidates]
            rows = [count_rows(lead) for lead in leads]
            crowded = any(0 < abs(count_rows(g[0]) - rows[0]) < _ALIKE * rows[0] for g in same_kind)
            if reason := _evidence(leads, rows, beginning, crowded=crowded):
                joined.append(([preview for group in candidates for preview in group], reason))
    return joined


def _is_undated(stream: Stream) -> bool:
    return stream.clock.wall_offset_s is None and stream.starts_at_zero


def _candidates(groups: list[Group], count_rows: Callable[[Preview], int]) -> list[list[Group]]:
    """Those that are named alike and nearly as long; of the rest, those exactly as long."""
    by_name: dict[tuple[str, ...], list[Group]] = defaultdict(list)
    for group in groups:
        by_name[_name_without_sensor(group[0])].append(group)
    found, by_length = [], defaultdict(list)
    for named in by_name.values():
        rows = [count_rows(group[0]) for group in named]
        if len(named) > 1 and max(rows) - min(rows) <= _NEARLY_AS_LONG * max(rows):
            found.append(named)
        else:
            for count, group in zip(rows, named, strict=True):
                by_length[count].append(group)
    return [same for same in (*found, *by_length.values()) if 1 < len(same) <= MAX_SENSORS]


def _name_without_sensor(preview: Preview) -> tuple[str, ...]:
    plain = _SENSOR_MARK.sub(" ", preview.facts.without_serials)
    return without_placement(tuple(re.findall(r"[^\W\d_]+|\d+", plain.lower())))


def _evidence(
    leads: list[Preview],
    rows: list[int],
    beginning: Callable[[Preview], Stream | None],
    *,
    crowded: bool,
) -> str | None:
    """Lengths are `crowded` where another file is about as long, as under a paced protocol.

    Two recordings may then be exactly as long by chance, and they move at the same moments too.
    """
    streams = [lead.stream for lead in leads if lead.stream]
    if any(_is_same_sensor(a, b) for a, b in combinations(streams, 2)):
        return None
    parts = {body_parts(lead.facts.words) for lead in leads}
    sides = {SIDES & {*lead.facts.words} for lead in leads}
    in_turn = len(parts) == 1 and len(sides) > 1  # Left and right are often done one by one.
    named = len({_name_without_sensor(lead) for lead in leads}) == 1 and not in_turn
    equal = len(set(rows)) == 1 and not _is_set_length(leads[0], rows[0])
    if named and equal:
        return "are exactly as long, and their names differ only in the sensor"
    if not named and (crowded or not equal):
        return None
    # Sensors on limbs at rest show nothing, so with a set length and such names one pair will do.
    needed = 2 if named and len(set(rows)) == 1 else max(2, len(leads) / 2)
    if _n_moving_together([beginning(lead) for lead in leads]) < needed:
        return None
    other = "their names differ only in the sensor" if named else "they are exactly as long"
    return f"show movement at the same moments, and {other}"


def _is_same_sensor(a: Stream, b: Stream) -> bool:
    same_device = a.titles.serial and a.titles.serial == b.titles.serial
    return bool(same_device or np.array_equal(a.values, b.values, equal_nan=True))


def _is_set_length(lead: Preview, rows: int) -> bool:
    """Separate recordings are equally long too, if a timer or a script cut them."""
    assert lead.stream
    five_seconds = max(1, round(5 / lead.stream.step_s))
    return any(
        count % 50 == 0 or count % 128 == 0 or count % five_seconds == 0
        for count in (rows, rows - 1)
    )


def _n_moving_together(streams: list[Stream | None]) -> int:
    """How many of the sensors move when another of them does."""
    activities = [_activity(stream) for stream in streams if stream]
    length = min(map(len, activities), default=0)
    if len(activities) < len(streams) or length * _ACTIVITY_STEP_S < _SHORTEST_S:
        return 0
    agreement = np.nan_to_num(np.corrcoef([activity[:length] for activity in activities]))
    agreement = agreement - np.eye(len(activities))
    return int((agreement.max(axis=1) > _TOGETHER).sum())


def _activity(stream: Stream) -> FloatArray:
    """How fast the acceleration changes, on a scale on which small movements count too."""
    step_s = _ACTIVITY_STEP_S / 10
    count = min(int((stream.times[-1] - stream.times[0]) / step_s), 200_000)
    means = block_means(stream.at(stream.times[0] + np.arange(count + 1) * step_s), 10)
    return np.sqrt(magnitudes(np.diff(means, axis=0)))
