"""A session without what identifies its patient, for sharing."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from physio_motif.labelling.labels import LABELS
from physio_motif.placement import PLACES, place_from_name, sensor_measure, sensor_of
from physio_motif.recording import WARNING_MARK
from physio_motif.results import Analysis
from physio_motif.review.marks import Marks
from physio_motif.review.progress import Course
from physio_motif.review.session import Session
from physio_motif.review.storage.document import (
    Arrays,
    Document,
    document_of,
    recording_from_plain,
    sets_from_plain,
    to_json,
)

WORD = r"[^\W_]{3,}|[\u3040-\ud7ff]{2,}"
"""A part of a name. Shorter ones, such as "de", may mean something else, except in East Asia."""
SPACED = r"[A-Za-z\u00c0-\u058f\u1e00-\u1fff]"
"""A letter of the alphabets in which a name stands apart from the words around it."""
DATE = (
    r"(?<!\d)(?:\d{4}[-./_]\d\d?[-./_]\d\d?|\d\d?[-./_]\d\d?[-./_]\d{2}(?:\d\d)?|(?:19|20)\d{6})"
    r"(?!\d)"
)
HIDDEN = "…"


def anonymous_document(original: Document, code: str, number: int) -> Document:
    """A copy under the patient's `code`, with no names, notes, dates or paths.

    The exercise and the labels stay, since they are the data, but names and dates in them go.
    """
    document: Document = json.loads(to_json(original))
    recording = document["recording"]
    scrub = _scrubber(document)
    sensors = _sensor_codes(sensor["name"] for sensor in recording["sensors"])
    rename = _renamer(sensors)

    document.update(patient=code, exercise=scrub(document["exercise"]), date=None)
    # Prescriptions go too, because they have dates.
    document.update(record_number=None, birth_date=None, prescriptions=[])
    recording.update(name=f"recording{number}", subject=None, exercise=None, started_at=None)
    recording.update(sources=[], notes=[])
    for sensor in recording["sensors"]:
        sensor["placement"] = sensor.get("placement") or place_from_name(sensor["name"])
        sensor["name"] = sensors[sensor["name"]]
    for entry in document["analyses"]:
        analysis = entry["analysis"]
        analysis["notes"] = [rename(n) for n in analysis["notes"] if n.startswith(WARNING_MARK)]
        for settings in (analysis["settings"], analysis["chosen"]):
            if settings["sensors"]:
                settings["sensors"] = [sensors[name] for name in settings["sensors"]]
    for group in _sets(document):
        group["sensor"] = sensors[group["sensor"]]
        group["difference"] = group.get("difference") and rename(group["difference"])
        if suggestion := group["suggestion"]:
            reason = scrub(rename(suggestion["reason"]))
            suggestion.update(label=scrub(suggestion["label"]), reason=reason)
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
        entry.update(at=None, author="", text=scrub(rename(entry["text"])))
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


def anonymous_course(course: Course, session: Session) -> Course:
    """The same for an exercise over several visits. It has its name from `session`."""
    measure = course.measure
    if measure and (sensor := sensor_of(measure)) is not None:
        measure = sensor_measure(_sensor_codes(session.recording.sensors).get(sensor, "sensor"))
    return replace(
        course,
        exercise=_scrubber(snapshot(session)[0])(course.exercise),
        measure=measure,
        visits=tuple(replace(one, date=None) for one in course.visits),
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


def _sensor_codes(names: Iterable[str]) -> dict[str, str]:
    """A sensor may be named after its file or its serial number."""
    return {name: f"sensor{number}" for number, name in enumerate(names, 1)}


def _renamer(codes: Mapping[str, str]) -> Callable[[str], str]:
    """Puts the sensors' codes into the program's own sentences. A plain "shin" tells nothing."""
    names = sorted((name for name in codes if name not in PLACES), key=len, reverse=True)
    if not names:
        return lambda text: text
    pattern = re.compile(rf"(?:[Ss]ensor )?(?<!\w)({'|'.join(map(re.escape, names))})(?![\w°])")
    return lambda text: pattern.sub(lambda found: codes[found[1]], text)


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
    names = set(map(_unaccented, names))
    parts = {word for name in names for word in re.findall(WORD, name)}
    words = sorted(parts | {name for name in names if len(name) > 1}, key=len, reverse=True)
    pattern = re.compile("|".join([DATE, *map(_whole_word, words)]), re.IGNORECASE)

    def scrub(text: str) -> str:
        if text not in LABELS:
            for found in reversed(list(pattern.finditer(_unaccented(text)))):
                text = f"{text[: found.start()]}{HIDDEN}{text[found.end() :]}"
        return text

    return scrub


def _unaccented(text: str) -> str:
    """A text of the same length in which "Öztürk" reads "Ozturk", as it is often typed."""
    return "".join(
        unicodedata.normalize("NFD", letter)[0] if re.match(SPACED, letter) else letter
        for letter in text
    )


def _whole_word(word: str) -> str:
    """A pattern that finds "Ann" in "Ann2" but not in "Annex", and "王小明" in "王小明的"."""

    def continued_by(end: str) -> str:
        if end.isdigit():
            return rf"{SPACED}|\d"
        return SPACED if re.match(SPACED, end) else "(?!)"  # The latter never matches.

    return f"(?<!{continued_by(word[0])}){re.escape(word)}(?!{continued_by(word[-1])})"
