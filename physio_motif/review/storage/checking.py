"""Check a session's document from outside, so that nothing unreadable gets stored."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.bouts import Bout
from physio_motif.errors import PhysioMotifError
from physio_motif.placement import JOINTS
from physio_motif.recording import Recording
from physio_motif.results import Analysis, ExecutionSet, spans_in
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.marks import Marks, checked_name, checked_side
from physio_motif.review.measure import Measure
from physio_motif.review.programme import Entry
from physio_motif.review.session import HistoryEntry
from physio_motif.review.storage.document import (
    FORMAT,
    MALFORMED,
    details_from_plain,
    entry_from_plain,
    patient_from_plain,
    programme_in,
    recording_from_plain,
    sets_from_plain,
    step_from_plain,
    to_json,
)

_ID = re.compile("[0-9a-f]{16}")
LARGEST = 1e15  # No measure comes near it, and sums of such numbers cannot overflow.


def refuse_newer(document: Mapping[str, Any]) -> None:
    if document["format"] > FORMAT:
        raise WorkspaceError(
            f"The session was written by a newer physio-motif (format {document['format']}). "
            "Update physio-motif."
        )


def checked_recording(document: Mapping[str, Any], arrays: Mapping[str, FloatArray]) -> Recording:
    """Read every part of the document, and return its recording."""
    try:
        refuse_newer(document)
        to_json(document)
        patient_from_plain(details_from_plain(document)["patient"], document)
        _require(all(map(_ID.fullmatch, document.get("identities", ()))), "the patient")
        for exercise in programme_in(document):
            _check_exercise(exercise)
        recording = _recording(document["recording"], arrays)
        for entry in document["analyses"]:
            _require(_is_text(entry["version"]), "a version")
            _check_analysis(entry["analysis"], recording)
        for layout in document["layouts"]:
            _check_sets(sets_from_plain(layout), recording)
        for number, state in enumerate(document["states"]):
            _check_marks(Marks.from_dict(state["marks"]), recording)
            _require(state["parent"] is None or _is_below(state["parent"], number), "a state")
            _require(_is_below(state["analysis"], len(document["analyses"])), "a state")
            _require(_is_below(state["layout"], len(document["layouts"])), "a state")
        for entry in document["history"]:
            _require(_is(HistoryEntry)(step_from_plain(entry)), "a step")
            _require(all(_is_text(entry[key]) for key in ("author", "action", "text")), "a step")
            _require(_is_text(entry["at"] or ""), "a step")
            _require(_is_below(entry["state"], len(document["states"])), "a step")
        reached = {entry["state"] for entry in document["history"]}
        _require(0 < len(reached) == len(document["states"]), "the history")
    except WorkspaceError:
        raise
    except (*MALFORMED, PhysioMotifError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise WorkspaceError(
            f"The session is damaged ({cause}). Nothing was added. Export it again."
        ) from error
    return recording


def _check_exercise(values: Mapping[str, Any]) -> None:
    _require(checked_name(values["name"], "An exercise's name") == values["name"], "a name")
    _require(_is_text(values.get("uid", "")), "an exercise")
    for plain in values["entries"]:
        entry = entry_from_plain(plain)
        _require(entry is None or _is(Entry)(entry), "a prescription")
        _require(plain["since"] == str(dt.date.fromisoformat(plain["since"])), "a prescription")
        _require(plain["written_at"] is None or _is_text(plain["written_at"]), "a prescription")
    for side, measure in values.get("choices", ()):
        checked_side(side)
        _require(measure is None or _is(Measure)(Measure(*measure)), "a chosen measure")


def _recording(values: Mapping[str, Any], arrays: Mapping[str, FloatArray]) -> Recording:
    recording = recording_from_plain(values, arrays)
    _require(recording.n_samples == values["n_samples"], "the signal's length")
    names = [values["name"], *values["sources"], *values["notes"]]
    names += [sensor["name"] for sensor in values["sensors"]]
    names += [values[key] for key in ("subject", "exercise") if values[key] is not None]
    _require(all(isinstance(name, str) for name in names), "a name")
    placed = [sensor["name"] for sensor in values["sensors"] if sensor.get("placement")]
    _require(all(map(_is_text, placed)), "a name")
    return recording


def _check_analysis(values: Mapping[str, Any], recording: Recording) -> None:
    analysis = Analysis.from_dict(values)
    _check_sets(analysis.sets, recording)
    sensors = {name for key in ("settings", "chosen") for name in values[key]["sensors"] or ()}
    _require(sensors <= set(recording.sensors), "a sensor")
    _require(all(isinstance(note, str) for note in analysis.notes), "a note")
    for bout in analysis.bouts:
        _require(_is(Bout)(bout), "a bout")
        _check_spans(bout.spans, recording)


def _check_sets(sets: Sequence[ExecutionSet], recording: Recording) -> None:
    _require(all(map(_is(ExecutionSet), sets)), "a set")
    _require(len({group.name for group in sets}) == len(sets), "the names of the sets")
    for group in sets:
        checked_side(group.side)
        _require(group.sensor in recording.sensors, "a sensor")
        _require(group.representative in group.executions, "a representative")
        _require(0 < group.exercise_number < 2**31, "an exercise")
        _require(group.joint in (None, *JOINTS), "a joint")
        _check_spans(spans_in(group), recording)


def _check_marks(marks: Marks, recording: Recording) -> None:
    _require(_is(Marks)(marks), "a label or a correction")
    _require(set(marks.placements) <= set(recording.sensors), "a placement")
    said = [*marks.exercises.values(), *(said for said, _ in marks.shelved)]
    names = [*marks.placements, *(one.name or "" for one in said)]
    _require(all(map(_is_text, names)), "a name")
    for verdict in marks.bouts:
        _check_spans(verdict.spans, recording)


def _check_spans(spans: Sequence[Span], recording: Recording) -> None:
    end_s = recording.duration_s + 1  # At a low working rate, a bound may be rounded past the end.
    _require(bool(spans) and all(0 <= start < end <= end_s for start, end in spans), "a time")


def _is_text(value: object) -> bool:
    """JSON can hold half of a character, which a column of SQLite cannot."""
    return isinstance(value, str) and value.encode(errors="replace").decode() == value


def _is_below(number: object, limit: int) -> bool:
    return type(number) is int and 0 <= number < limit


@cache
def _is(hint: Any) -> Callable[[Any], bool]:
    """A test of whether a value has the type that an annotation gives, through all its parts."""
    origin, parts = get_origin(hint), get_args(hint)
    if isinstance(hint, type) and (is_dataclass(hint) or hasattr(hint, "_fields")):
        fields = {name: _is(kind) for name, kind in get_type_hints(hint).items() if name != "_"}
        return lambda value: all(test(getattr(value, name)) for name, test in fields.items())
    if origin is Literal:
        return lambda value: value in parts
    tests = [_is(part) for part in parts if part is not ...]
    if origin in (Union, UnionType):
        if len(parts) == 2 and parts[1] is NoneType:
            return lambda value: value is None or tests[0](value)
        return lambda value: any(test(value) for test in tests)
    if origin is Mapping:
        return lambda value: all(map(tests[0], value)) and all(map(tests[1], value.values()))
    if origin is tuple and parts[-1] is not ...:
        return lambda value: all(test(one) for test, one in zip(tests, value, strict=True))
    if origin is not None:
        return lambda value: isinstance(value, origin) and all(map(tests[0], value))
    if hint is float:
        return lambda value: type(value) in (int, float) and abs(value) < LARGEST
    return lambda value: isinstance(value, hint)


def _require(condition: bool, part: str) -> None:
    if not condition:
        raise ValueError(f"{part} does not fit")
