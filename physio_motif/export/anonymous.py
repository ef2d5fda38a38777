"""A session without what identifies its patient, for sharing."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

from physio_motif.export.scrubbing import HIDDEN, scrubber
from physio_motif.labelling.labels import LABELS
from physio_motif.placement import PLACES, place_from_name, sensor_measure, sensor_of
from physio_motif.recording import WARNING_MARK
from physio_motif.results import Analysis
from physio_motif.review.marks import Marks
from physio_motif.review.measure import numbered_by_order
from physio_motif.review.progress import Course
from physio_motif.review.session import Session
from physio_motif.review.storage.document import (
    Arrays,
    Document,
    document_of,
    patient_from_plain,
    present_state,
    recording_from_plain,
    sets_from_plain,
    to_json,
    with_names,
)


def anonymous_document(original: Document, code: str, number: int) -> Document:
    """A copy under the patient's `code`, with no names, notes, dates or paths.

    The exercise and the labels stay, since they are the data, but names and dates in them go.
    So does whatever was typed and has since been changed, because nobody can see that beforehand.
    """
    document: Document = json.loads(to_json(original))
    recording = document["recording"]
    scrub = _scrubber(document)
    sensors = _sensor_codes([one["name"] for one in recording["sensors"]], recording["sources"])
    rename = _renamer(sensors)
    present = {
        *LABELS,
        document["exercise"],
        *Marks.from_dict(present_state(document)["marks"]).texts,
    }

    def if_present(text: str) -> str:
        return scrub(text) if text in present else HIDDEN

    document.update(patient=code, exercise=scrub(document["exercise"]), date=None)
    # Prescriptions go too, because they have dates.
    document.update(record_number=None, birth_date=None, programme=[], identities=[])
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
        marks = state["marks"] = with_names(state["marks"], if_present)
        marks["notes"] = ""
        marks["set_labels"] = {name: if_present(x) for name, x in marks["set_labels"].items()}
        for labelled in (*marks["own_labels"], *marks["unplaced"]):
            labelled[-1] = if_present(labelled[-1])
        marks["placements"] = {
            sensors[name]: place or place_from_name(name)
            for name, place in marks["placements"].items()
        }
        for said in (*marks["exercises"].values(), *(said for said, _ in marks["shelved"])):
            if (name := sensor_of(said["measure"] or "")) is not None:
                said["measure"] = sensor_measure(sensors[name]) if name in sensors else None
    for entry in document["history"]:
        text = _without_former(entry["text"], present)
        entry.update(at=None, author="", text=scrub(rename(text)))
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
        prescriptions={n: one._replace(entry=None) for n, one in session.prescriptions.items()},
        patient_id=None,
    )


def anonymous_course(course: Course, read: Callable[[int | None], Session]) -> Course:
    """The same for an exercise over several visits. `read` gives one, or with None the latest."""
    ranged = [one for one in course.visits if one.range_deg is not None] or course.visits
    session = read(ranged[-1].session_id if ranged else None)
    codes = _sensor_codes(session.recording.sensors, session.recording.sources)

    def coded(key: str) -> str:
        sensor = sensor_of(key)
        return key if sensor is None else sensor_measure(codes.get(sensor, "sensor"))

    measured = course.measured and course.measured._replace(key=coded(course.measured.key))
    others = tuple(anonymous_course(one, read) for one in course.others)
    disguised = replace(
        course,
        exercise=_scrubber(snapshot(session)[0])(course.exercise),
        measure=measured.key if measured else None,
        measured=measured,
        visits=tuple(replace(one, date=None) for one in course.visits),
        others=others,
    )

    def retold(warning: str | None) -> str | None:
        for old, new in zip((course, *course.others), (disguised, *others), strict=True):
            if warning and old.measured and new.measured:
                warning = warning.replace(old.measured.title, new.measured.title)
        return warning

    return replace(
        disguised, behind=retold(course.behind), losing_range=retold(course.losing_range)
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


def _sensor_codes(names: Collection[str], sources: Collection[str]) -> dict[str, str]:
    """A sensor may be named after its file or its serial number. An order stays known as one."""
    start = "sensor " if numbered_by_order(names, sources) else "sensor"
    return {name: f"{start}{number}" for number, name in enumerate(names, 1)}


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
    """Hides dates, and the names of this session's people."""
    others = {document["recording"]["subject"] or "", *(x["author"] for x in document["history"])}
    return scrubber(patient_from_plain(document["patient"], document), others)


def _without_former(text: str, present: Collection[str]) -> str:
    """A step of the history, without what it quotes unless the session still has all of that."""
    rest = reduce(lambda rest, one: rest.replace(f"“{one}”", ""), present, text)
    return re.sub("“.*”", f"“{HIDDEN}”", text) if "“" in rest else text
