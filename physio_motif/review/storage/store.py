"""Sessions ↔ the rows of the workspace's tables. The caller holds the transaction."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from sqlite3 import Connection, Row
from typing import Any

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.recording import Recording
from physio_motif.results import Analysis, ExecutionSet
from physio_motif.review.errors import DamagedSignalError, WorkspaceError
from physio_motif.review.marks import Marks
from physio_motif.review.storage import advice, names, patients, programmes
from physio_motif.review.storage.document import (
    FORMAT,
    MALFORMED,
    SAMPLE_TYPE,
    Arrays,
    Document,
    details_from_plain,
    fingerprint,
    recording_from_plain,
    sets_from_plain,
    to_json,
    with_names,
)

DECODED_KEPT = 4  # One click reads a session several times, and most of that time is decoding.

_SESSIONS = """SELECT sessions.*, patients.name AS patient, uid, record_number, birth_date
    FROM sessions JOIN patients ON patients.id = patient_id"""
_PRESENT = """(SELECT state FROM history WHERE session = sessions.id
    ORDER BY number DESC LIMIT 1)"""


@dataclass(frozen=True)
class State:
    """One state of a session's review, with the numbers of its rows."""

    number: int
    parent: int | None
    analysis: int
    layout: int
    sets: tuple[ExecutionSet, ...]
    marks: Marks


def append(db: Connection, table: str, session_id: int, **values: Any) -> int:
    """Add a row to one of a session's lists and return its number."""
    number: int = db.execute(
        f"SELECT coalesce(max(number) + 1, 0) FROM {table} WHERE session = ?", (session_id,)
    ).fetchone()[0]
    db.execute(
        f"INSERT INTO {table} (session, number, {', '.join(values)}) "
        f"VALUES (?, ?{', ?' * len(values)})",
        (session_id, number, *values.values()),
    )
    return number


def append_state(db: Connection, session_id: int, marks: Marks, **links: int | None) -> int:
    plain = with_names(marks.to_dict(), names.writer(db, session_id))
    return append(db, "states", session_id, **links, marks=to_json(plain))


def revision(db: Connection, session_id: int) -> int:
    """The number of steps in a session's history."""
    query = "SELECT max(number) + 1 FROM history WHERE session = ?"
    return int(db.execute(query, (session_id,)).fetchone()[0])


def rows(db: Connection, table: str, session_id: int) -> list[Row]:
    query = f"SELECT * FROM {table} WHERE session = ? ORDER BY number"
    return db.execute(query, (session_id,)).fetchall()


def head(db: Connection, session_id: int) -> Row:
    """The row that says whose session it is. Use its `id`: SQLite misreads NumPy's integers."""
    if not isinstance(session_id, int | np.integer):
        raise WorkspaceError(
            f"Name a session by its number, `session.id`, not by a {type(session_id).__name__}."
        )
    number = int(session_id) if 0 < session_id < 2**63 else None
    row: Row | None = db.execute(f"{_SESSIONS} WHERE sessions.id = ?", (number,)).fetchone()
    if row is None:
        raise WorkspaceError(f"There is no session {session_id}. It may have been deleted.")
    return row


def present(db: Connection, session_id: int) -> State:
    state = db.execute(
        f"""SELECT states.*, sets FROM sessions
        JOIN states ON states.session = id AND states.number = {_PRESENT}
        JOIN layouts ON layouts.session = id AND layouts.number = layout WHERE id = ?""",
        (session_id,),
    ).fetchone()
    return State(
        state["number"],
        state["parent"],
        state["analysis"],
        state["layout"],
        _decoded_sets(state["sets"]),
        _marks(state, names.reader(db, session_id)),
    )


def present_marks(db: Connection, session_id: int) -> Marks:
    query = f"SELECT marks FROM sessions JOIN states ON session = id AND number = {_PRESENT}"
    state = db.execute(f"{query} WHERE id = ?", (session_id,)).fetchone()
    return _marks(state, names.reader(db, session_id))


def present_number(db: Connection, session_id: int) -> int:
    query = f"SELECT {_PRESENT} FROM sessions WHERE id = ?"
    return int(db.execute(query, (session_id,)).fetchone()[0])


def analysis(db: Connection, session_id: int, number: int) -> Analysis:
    query = "SELECT analysis FROM analyses WHERE session = ? AND number = ?"
    return _decoded_analysis(db.execute(query, (session_id, number)).fetchone()[0])


def recording(db: Connection, session_id: int) -> Recording:
    """The stored recording, checked against its hash."""
    row = head(db, session_id)
    values = json.loads(row["recording"])
    with suppress(*MALFORMED):
        stored = recording_from_plain(values, signals(db, session_id))
        if fingerprint(stored) == row["fingerprint"]:
            return stored
    raise DamagedSignalError(
        f"The signal of session {session_id} ({row['patient']}, {row['date'] or 'no date'}, "
        f"{values['name']}) is damaged. Restore a backup with `physio-motif restore`, or delete "
        "that session and add its recording again.",
        session_id,
    )


def signals(db: Connection, session_id: int) -> Arrays:
    return {
        f"{kind}{row['number']}": np.frombuffer(row[kind], SAMPLE_TYPE).reshape(-1, 3)
        for row in rows(db, "signals", session_id)
        for kind in ("acc", "gyr")
        if row[kind] is not None
    }


def visit(db: Connection, row: Row) -> int:
    """A session's place among its patient's. Those with no date come first."""
    query = """SELECT count(*) FROM sessions
        WHERE patient_id = ? AND (coalesce(date, ''), id) <= (?, ?)"""
    return int(db.execute(query, (row["patient_id"], row["date"] or "", row["id"])).fetchone()[0])


def set_details(db: Connection, row: Row, patient_id: int, details: Mapping[str, Any]) -> None:
    db.execute(
        "UPDATE sessions SET patient_id = ?, exercise = ?, side = ?, date = ? WHERE id = ?",
        (patient_id, *_detail_columns(details), row["id"]),
    )
    _link_exercise(db, row["id"], details)
    if patient_id != row["patient_id"]:
        advice.drop(db, row["patient_id"])
        names.relink(db, row["id"])
        programmes.release_choices(db, row["id"])
        patients.tidy(db, row["patient_id"])


def delete_session(db: Connection, session_id: int) -> None:
    row = head(db, session_id)
    advice.drop(db, row["patient_id"])
    db.execute("DELETE FROM sessions WHERE id = ?", (row["id"],))
    programmes.release_choices(db, row["id"])
    patients.tidy(db, row["patient_id"])


def find(db: Connection, digest: str) -> int | None:
    row = db.execute("SELECT id FROM sessions WHERE fingerprint = ?", (digest,)).fetchone()
    return row["id"] if row else None


def insert(
    db: Connection,
    patient_id: int,
    document: Mapping[str, Any],
    arrays: Mapping[str, FloatArray],
    digest: str,
) -> int:
    details = details_from_plain(document)
    session_id = db.execute(
        "INSERT INTO sessions (patient_id, exercise, side, date, fingerprint, recording) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        (patient_id, *_detail_columns(details), digest, to_json(document["recording"])),
    ).lastrowid
    assert session_id is not None
    _link_exercise(db, session_id, details)
    for number, sensor in enumerate(document["recording"]["sensors"]):
        blobs = {
            kind: np.asarray(arrays[f"{kind}{number}"], SAMPLE_TYPE).tobytes()
            for kind in (("acc", "gyr") if sensor["has_gyr"] else ("acc",))
        }
        append(db, "signals", session_id, **blobs)
    for entry in document["analyses"]:
        text = to_json(entry["analysis"])
        append(db, "analyses", session_id, version=entry["version"], analysis=text)
    for layout in document["layouts"]:
        append(db, "layouts", session_id, sets=to_json(layout))
    for state in document["states"]:
        links = {key: state[key] for key in ("parent", "analysis", "layout")}
        append_state(db, session_id, Marks.from_dict(state["marks"]), **links)
    for entry in document["history"]:
        append(db, "history", session_id, **_step(entry))
    return session_id


def document(db: Connection, session_id: int) -> Document:
    row, today = head(db, session_id), names.reader(db, session_id)
    return {
        "format": FORMAT,
        **{key: row[key] for key in ("patient", "exercise", "side", "date")},
        **{key: row[key] for key in ("record_number", "birth_date")},
        "identities": patients.identities(db, row["patient_id"]),
        "programme": programmes.to_plain(db, row["patient_id"]),
        "recording": json.loads(row["recording"]),
        "analyses": [
            {"version": entry["version"], "analysis": json.loads(entry["analysis"])}
            for entry in rows(db, "analyses", session_id)
        ],
        "layouts": [json.loads(layout["sets"]) for layout in rows(db, "layouts", session_id)],
        "states": [
            {key: state[key] for key in ("parent", "analysis", "layout")}
            | {"marks": _marks(state, today).to_dict()}
            for state in rows(db, "states", session_id)
        ],
        "history": [_step(entry) for entry in rows(db, "history", session_id)],
    }


def preference(db: Connection, name: str, default: Any) -> Any:
    row = db.execute("SELECT value FROM preferences WHERE name = ?", (name,)).fetchone()
    return json.loads(row["value"]) if row else default


def set_preference(db: Connection, name: str, value: Any) -> None:
    db.execute("INSERT OR REPLACE INTO preferences VALUES (?, ?)", (name, to_json(value)))


@lru_cache(DECODED_KEPT)
def _decoded_sets(text: str) -> tuple[ExecutionSet, ...]:
    return sets_from_plain(json.loads(text))


@lru_cache(DECODED_KEPT)
def _decoded_analysis(text: str) -> Analysis:
    return Analysis.from_dict(json.loads(text))


def _marks(state: Row, today: Callable[[str], str]) -> Marks:
    return Marks.from_dict(with_names(json.loads(state["marks"]), today))


def _detail_columns(details: Mapping[str, Any]) -> tuple[Any, ...]:
    return (details["exercise"], details["side"], details["date"] and details["date"].isoformat())


def _link_exercise(db: Connection, session_id: int, details: Mapping[str, Any]) -> None:
    if details["exercise"]:
        names.writer(db, session_id)(details["exercise"])


def _step(entry: Any) -> dict[str, Any]:
    return {key: entry[key] for key in ("at", "author", "action", "text", "state")}
