"""A whole session as plain data: what the workspace stores and what a bundle carries.

A session is four lists that only grow. `analyses` are the method's results. `layouts` are sets
of measured executions, as found or as corrected. A state names one of each and holds the
therapist's marks. Each history entry names the state that it left, and the last one is the
present. Every state is stored in full, so reading a session replays no algorithm.
"""

import datetime as dt
import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypeAlias

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif._version import __version__
from physio_motif.labelling.prescription import Prescription
from physio_motif.recording import Recording, Sensor
from physio_motif.results import Analysis, ExecutionSet
from physio_motif.review.marks import checked_side
from physio_motif.review.measure import Measure
from physio_motif.review.patient import Patient
from physio_motif.review.programme import Entry
from physio_motif.review.session import HistoryEntry, Session, checked_details

FORMAT = 3
SAMPLE_TYPE = "<f8"

Document: TypeAlias = dict[str, Any]
Arrays: TypeAlias = dict[str, FloatArray]

MALFORMED = (LookupError, TypeError, ValueError, AttributeError, OverflowError)
"""What reading a value of the wrong shape raises."""


def to_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False, default=np.generic.item)


def now() -> str:
    return dt.datetime.now(dt.UTC).isoformat(timespec="milliseconds")


def fingerprint(recording: Recording) -> str:
    """The same for the same samples at the same rate, whatever the names and the order."""
    digests = []
    for sensor in recording.sensors.values():
        digest = hashlib.sha256(np.array(recording.rate_hz, SAMPLE_TYPE).tobytes())
        for values in (sensor.acc, sensor.gyr):
            if values is not None:
                digest.update(np.ascontiguousarray(values, SAMPLE_TYPE).data)
        digests.append(digest.digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()


def recording_to_plain(recording: Recording) -> tuple[Document, Arrays]:
    arrays = {
        f"{kind}{number}": values
        for number, sensor in enumerate(recording.sensors.values())
        for kind, values in (("acc", sensor.acc), ("gyr", sensor.gyr))
        if values is not None
    }
    return {
        "name": recording.name,
        "subject": recording.subject,
        "exercise": recording.exercise,
        "started_at": recording.started_at and recording.started_at.isoformat(),
        "sources": [str(source) for source in recording.sources],
        "notes": list(recording.notes),
        "simulated": recording.simulated,
        "rate_hz": recording.rate_hz,
        "n_samples": recording.n_samples,
        "gaps": [list(gap) for gap in recording.gaps],
        "sensors": [
            {
                "name": name,
                "has_gravity": sensor.has_gravity,
                "has_gyr": sensor.gyr is not None,
                "placement": sensor.placement,
            }
            for name, sensor in recording.sensors.items()
        ],
    }, arrays


def recording_from_plain(values: Mapping[str, Any], arrays: Mapping[str, FloatArray]) -> Recording:
    sensors = {
        str(sensor["name"]): Sensor(
            arrays[f"acc{number}"],
            arrays[f"gyr{number}"] if sensor["has_gyr"] else None,
            bool(sensor["has_gravity"]),
            sensor.get("placement"),
        )
        for number, sensor in enumerate(values["sensors"])
    }
    return Recording(
        sensors,
        values["rate_hz"],
        gaps=values["gaps"],
        notes=tuple(map(str, values["notes"])),
        name=str(values["name"]),
        subject=values["subject"],
        exercise=values["exercise"],
        started_at=dt.datetime.fromisoformat(at) if (at := values["started_at"]) else None,
        sources=tuple(map(str, values["sources"])),
        simulated=bool(values["simulated"]),
    )


def sets_to_plain(sets: Sequence[ExecutionSet]) -> list[Document]:
    return [asdict(group) for group in sets]


def sets_from_plain(values: Sequence[Mapping[str, Any]]) -> tuple[ExecutionSet, ...]:
    empty: Document = {"settings": {}, "chosen": {}, "rests": (), "notes": ()}
    return Analysis.from_dict({"sets": values, **empty}).sets


def details_from_plain(values: Any) -> dict[str, Any]:
    date = dt.date.fromisoformat(values["date"]) if values["date"] else None
    return checked_details(values["patient"], values["exercise"], values["side"], date)


def patient_from_plain(name: str, values: Mapping[str, Any]) -> Patient:
    born = values.get("birth_date")
    return Patient(name, values.get("record_number"), dt.date.fromisoformat(born) if born else None)


def entry_to_plain(entry: Entry, written_at: str | None) -> Document:
    return {
        "since": entry.since.isoformat(),
        "side": entry.side,
        "prescription": entry.prescription.to_dict(),
        "measures": [[side, *measure[:2]] for side, measure in entry.measures],
        "written_at": written_at,
    }


def entry_from_plain(values: Mapping[str, Any]) -> Entry | None:
    """None for one that was deleted."""
    since = dt.date.fromisoformat(values["since"])
    checked_side(values["side"])
    if values["prescription"] is None:
        return None
    measures = tuple((side, Measure(key, place)) for side, key, place in values["measures"])
    return Entry(since, Prescription.from_dict(values["prescription"]), values["side"], measures)


def programme_in(document: Mapping[str, Any]) -> list[Document]:
    """The patient's exercises. Format 2 had a list of prescriptions, and format 1 had none."""
    if document["format"] > 2:
        return list(document["programme"])
    open_parts: Document = {"side": None, "measures": [], "written_at": None}
    return [
        {"name": one["exercise"], "entries": [one | open_parts]}
        for one in document.get("prescriptions", ())
    ]


def with_names(marks: Mapping[str, Any], change: Callable[[str], str]) -> Document:
    """Plain marks with each name of an exercise changed."""

    def renamed(said: Mapping[str, Any]) -> Document:
        return {**said, "name": said["name"] and change(said["name"])}

    return {
        **marks,
        "exercises": {n: renamed(said) for n, said in marks.get("exercises", {}).items()},
        "shelved": [[renamed(said), spans] for said, spans in marks.get("shelved", ())],
    }


def step_from_plain(values: Any) -> HistoryEntry:
    at = dt.datetime.fromisoformat(values["at"]) if values["at"] else None
    return HistoryEntry(at, values["author"], values["action"], values["text"])


def document_of(session: Session, *, author: str) -> tuple[Document, Arrays]:
    """A session whose history begins now."""
    recording, arrays = recording_to_plain(session.recording)
    document = {
        "format": FORMAT,
        "patient": session.patient,
        "exercise": session.exercise,
        "side": session.side,
        "date": session.date and session.date.isoformat(),
        "record_number": session.record_number,
        "birth_date": session.birth_date and session.birth_date.isoformat(),
        "programme": [
            {"name": one.course, "entries": [entry_to_plain(one.entry, None)]}
            for one in session.summary.exercises
            if one.entry and one.course
        ],
        "recording": recording,
        "analyses": [{"version": __version__, "analysis": session.analysis.to_dict()}],
        "layouts": [sets_to_plain(session.sets)],
        "states": [{"parent": None, "analysis": 0, "layout": 0, "marks": session.marks.to_dict()}],
        "history": [
            {
                "at": now(),
                "author": author,
                "action": "add",
                "text": "Added the recording",
                "state": 0,
            }
        ],
    }
    return json.loads(to_json(document)), arrays


def present_state(document: Mapping[str, Any]) -> Document:
    state: Document = document["states"][document["history"][-1]["state"]]
    return state
