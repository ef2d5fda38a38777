"""Which files of one folder are one recording. Only evidence merges them."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from data_loaders.clock.alignment import (
    SAME_START_S,
    overlap_s,
    shared_counter_offsets,
    wall_seconds,
)
from data_loaders.clock.stamps import DAY_S
from data_loaders.naming.names import MOTION
from data_loaders.naming.paths import body_parts, without_placement
from data_loaders.naming.vocabulary import ROLES
from data_loaders.search.preview import Content, Preview
from data_loaders.search.undated import join_undated
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import Span

_SAME_TICK_S = 2.0
_KINDS_OF_MOTION = {*MOTION, "free", "total", "second choice", "turning", "filler"}
_ONE_SENSOR = "hold different measurements of one sensor, from the same time"
_TOGETHER = "come from different sensors, and their times agree"


def group_files(
    previews: Sequence[Preview],
    count_rows: Callable[[Preview], int],
    beginning: Callable[[Preview], Stream | None],
) -> list[tuple[list[Preview], str | None]]:
    """Groups of files with motion data, each with its evidence, to follow the word "they".

    Files with acceleration must come first, and stay so.
    """
    sensors: list[list[Preview]] = []
    by_name: dict[tuple[str, ...], list[list[Preview]]] = {}
    for preview in previews:
        named_alike = by_name.setdefault(preview.facts.words, [])
        home = next((s for s in named_alike if all(_same_sensor(preview, g) for g in s)), None)
        if home is None:
            named_alike.append(home := [])
            sensors.append(home)
        home.append(preview)
    recordings: list[list[list[Preview]]] = []
    for sensor in sensors:
        homes = [
            recording
            for recording in recordings
            if all(_worn_together(sensor[0], other[0], count_rows) for other in recording)
        ]
        if homes:
            min(homes, key=lambda recording: _apart_s(sensor[0], recording[0][0])).append(sensor)
        else:
            recordings.append([sensor])
    groups = [[preview for sensor in recording for preview in sensor] for recording in recordings]
    reasons = [_TOGETHER if len(recording) > 1 else _ONE_SENSOR for recording in recordings]
    undated = join_undated(groups, count_rows, beginning)
    taken = {preview for group, _ in undated for preview in group}
    rest = [pair for pair in zip(groups, reasons, strict=True) if pair[0][0] not in taken]
    return [*undated, *rest]


def _same_sensor(a: Preview, b: Preview) -> bool:
    """Files whose names differ only in what they measure, and whose clocks agree."""
    assert a.stream and b.stream
    if a.facts.device_folder and a.facts.device_folder == b.facts.device_folder:
        return True
    if a.facts.measured == b.facts.measured or _is_copy(a.stream, b.stream):
        return False
    differing = {ROLES.get(word) for word in {*a.facts.measured} ^ {*b.facts.measured}}
    if a.content is b.content and not differing & _KINDS_OF_MOTION:
        return False  # In "pitch.csv" and "roll.csv", the words name the movement.
    walls = _wall_span(a.stream), _wall_span(b.stream)
    if walls[0] and walls[1]:
        return overlap_s([walls[0], walls[1]]) > 0
    return _named_at_once(a, b) is not False and overlap_s([a.stream.span, b.stream.span]) > 0


def _worn_together(a: Preview, b: Preview, count_rows: Callable[[Preview], int]) -> bool:
    """Different sensors that ran at the same time, with nothing to say that they were apart."""
    x, y = a.stream, b.stream
    assert x and y
    if a.facts.occasion != b.facts.occasion or Content.COMPANION in (a.content, b.content):
        return False
    if a.facts.device_folder and b.facts.device_folder:  # The folder around them is one session.
        return overlap_s([x.span, y.span]) > 0
    ids = _identity(a), _identity(b)
    if ids[0] and ids[0] == ids[1]:
        return False
    placed = a.facts.words != b.facts.words and (
        without_placement(a.facts.words) == without_placement(b.facts.words)
    )
    walls = _wall_span(x), _wall_span(y)
    if walls[0] and walls[1] and x.clock.dated and y.clock.dated:
        return _mostly_overlap(walls[0], walls[1]) and not _is_copy(x, y)
    if not (all(ids) or placed) or x.device is not y.device:
        return False
    at_once = _named_at_once(a, b)
    if at_once is False or _is_copy(x, y):
        return False
    if walls[0] and walls[1]:
        lag_s = DAY_S * round((walls[0][0] - walls[1][0]) / DAY_S)
        return _mostly_overlap(walls[0], (walls[1][0] + lag_s, walls[1][1] + lag_s))
    serials = bool(a.facts.serials and b.facts.serials)
    one_trial = serials and a.facts.without_serials == b.facts.without_serials
    from_zero = x.starts_at_zero and y.starts_at_zero
    if from_zero or x.titles.unsynced or y.titles.unsynced:
        # Left and right are often done in turn, for a set time; thigh and shin are not.
        segments = placed and body_parts(a.facts.words) != body_parts(b.facts.words)
        return at_once or ((segments or one_trial) and count_rows(a) == count_rows(b))
    offsets = shared_counter_offsets([x, y])
    if not offsets or at_once or placed or one_trial:
        return bool(offsets)
    return abs(x.times[0] - y.times[0] - offsets[1]) < _SAME_TICK_S and not (
        serials and _trial_numbers(a) != _trial_numbers(b)
    )


def _trial_numbers(preview: Preview) -> list[str]:
    return re.findall(r"\d{3,}", preview.facts.without_serials)


def _identity(preview: Preview) -> str:
    stream = preview.stream
    assert stream
    return stream.titles.serial or " ".join([*preview.facts.serials, stream.owner]).strip()


def _is_copy(a: Stream, b: Stream) -> bool:
    return a.quantity == b.quantity and np.array_equal(a.values, b.values, equal_nan=True)


def _named_at_once(a: Preview, b: Preview) -> bool | None:
    """Whether the starts in the titles or the names agree; None where they do not tell."""
    assert a.stream and b.stream
    for first, second in (
        (a.stream.titles.started_at, b.stream.titles.started_at),
        (a.facts.started_at, b.facts.started_at),
    ):
        if first and second:
            if abs(wall_seconds(first) - wall_seconds(second)) > SAME_START_S:
                return False
            if wall_seconds(first.replace(tzinfo=None)) % DAY_S:  # A date alone proves nothing.
                return True
    return None


def _apart_s(a: Preview, b: Preview) -> float:
    assert a.stream and b.stream
    starts = [(_wall_span(stream) or stream.span)[0] for stream in (a.stream, b.stream)]
    return abs(starts[0] - starts[1])


def _wall_span(stream: Stream) -> Span | None:
    offset_s = stream.clock.wall_offset_s
    return None if offset_s is None else (stream.times[0] + offset_s, stream.times[-1] + offset_s)


def _mostly_overlap(a: Span, b: Span) -> bool:
    """Half of the longer one, so that a sensor worn all day does not join every session."""
    return overlap_s([a, b]) >= 0.5 * max(a[1] - a[0], b[1] - b[0])
