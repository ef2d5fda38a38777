"""A session without what identifies its patient, for sharing."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from physio_motif.labelling.labels import LABELS
from physio_motif.placement import place_from_name, sensor_measure, sensor_of
from physio_motif.results import Analysis
from physio_motif.review.marks import Marks
from physio_motif.review.session import Session
from physio_motif.review.storage.document import (
    Arrays,
    Document,
    document_of,
    recording_from_plain,
    sets_from_plain,
    to_json,
)

SHORTEST_WORD = 3  # of a name: shorter ones, such as "de", are as likely to mean something else
DATE = r"\d{4}[-./_]\d\d?[-./_]\d\d?|\d\d?[-./_]\d\d?[-./_]\d{2}(?:\d\d)?|(?:19|20)\d{6}"
HIDDEN = "…"


def anonymous_document(original: Document, code: str, number: int) -> Document:
    """A copy under the patient's `code`, with no names, notes, dates or paths.

    The exercise and the labels stay, since they are the data, but names and dates in them go.
    """
    document: Document = json.loads(to_json(original))
    recording = document["recording"]
    scrub = _scrubber(document)
    # A sensor may be named after its file or its serial number.
    sensors = {sensor["name"]: f"sensor{n}" for n, sensor in enumerate(recording["sensors"], 1)}

    document.update(patient=code, exercise=scrub(document["exercise"]), date=None)
    document.update(record_number=None, birth_date=None, prescriptions=[])  # These have dates.
    recording.update(name=f"recording{number}", subject=None, exercise=None, started_at=None)
    recording.update(sources=[], notes=[])
    for sensor in recording["sensors"]:
        sensor["placement"] = sensor.get("placement") or place_from_name(sensor["name"])
        sensor["name"] = sensors[sensor["name"]]
    for entry in document["analyses"]:
        analysis = entry["analysis"]
        analysis["notes"] = []
        for settings in (analysis["settings"], analysis["chosen"]):
            if settings["sensors"]:
                settings["sensors"] = [sensors[name] for name in settings["sensors"]]
    for group in _sets(document):
        group["sensor"] = sensors[group["sensor"]]
        group["difference"] = None  # It may name a sensor.
        if suggestion := group["suggestion"]:
            suggestion.update(label=scrub(suggestion["label"]), reason=scrub(suggestion["reason"]))
    for state in document["states"]:
        marks = state["marks"]
        marks["notes"] = ""
        marks["set_labels"] = {name: scrub(label) for name, label in marks["set_labels"].items()}
        for labelled in (*marks["own_labels"], *marks["unplaced"]):
            labelled[-1] = scrub(labelled[-1])
        marks["placements"] = {
            sensors[name]: place or place_from_name(name)
            for name, place in marks["placements"].items()
        }
        for said in marks["exercises"].values():
            said["name"] = said["name"] and scrub(said["name"])
            if (name := sensor_of(said["measure"] or "")) is not None:
                said["measure"] = sensor_measure(sensors[name]) if name in sensors else None
    for entry in document["history"]:
        entry.update(at=None, author="", text=scrub(entry["text"]))
    return document


def anonymous_session(session: Session, code: str, number: int) -> Session:
    """The same for a session as it stands."""
    document, arrays = snapshot(session)
    scrub = _scrubber(document)
    document = anonymous_document(document, code, number)
    return replace(
        session,
        recording=recording_from_plain(document["recording"], arrays),
        analysis=Analysis.from_dict(document["analyses"][-1]["analysis"]),
        sets=sets_from_plain(document["layouts"][-1]),
        patient=code,
        exercise=document["exercise"],
        date=None,
        marks=Marks.from_dict(document["states"][-1]["marks"]),
        history=(),
        undoable=None,
        redoable=None,
        record_number=None,
        birth_date=None,
        suggested_names={n: scrub(name) for n, name in session.suggested_names.items()},
    )


def snapshot(session: Session) -> tuple[Document, Arrays]:
    """A session's present state with its history's entries. Only a workspace has earlier states."""
    document, arrays = document_of(session, author="")
    if session.history:
        document["history"] = [
            vars(entry) | {"at": entry.at and entry.at.isoformat(), "state": 0}
            for entry in session.history
        ]
    return document, arrays


def _sets(document: Document) -> Iterator[dict[str, Any]]:
    for entry in document["analyses"]:
        yield from entry["analysis"]["sets"]
    for layout in document["layouts"]:
        yield from layout


def _scrubber(document: Document) -> Callable[[str], str]:
    """Hides dates, and the names of this session's people, wherever they stand in a text."""
    names = {document["patient"], document["recording"]["subject"] or ""}
    names.add(document["record_number"] or "")
    names |= {entry["author"] for entry in document["history"]}
    parts = {word for name in names for word in re.findall(rf"[^\W_]{{{SHORTEST_WORD},}}", name)}
    words = sorted(parts | {name for name in names if len(name) > 1}, key=len, reverse=True)
    choices = "|".join([DATE, *map(re.escape, words)])
    pattern = re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])", re.IGNORECASE)  # whole words
    return lambda text: text if text in LABELS else pattern.sub(HIDDEN, text)
