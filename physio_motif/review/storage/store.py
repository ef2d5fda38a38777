"""Sessions ↔ the rows of the workspace's tables. The caller holds the transaction."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from sqlite3 import Connection, Row
from typing import Any

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.results import Analysis, ExecutionSet
from physio_motif.review.marks import Marks
from physio_motif.review.session import SessionSummary, figures
from physio_motif.review.storage.database import WorkspaceError
from physio_motif.review.storage.document import (
    FORMAT,
    SAMPLE_TYPE,
    Arrays,
    Document,
    details_from_plain,
    sets_from_plain,
    to_json,
)

DECODED_KEPT = 4  # one click reads a session several times, and decoding is most of that

_SESSIONS = """SELECT sessions.*, patients.name AS patient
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


def append_state(
    db: Connection, session_id: int, sets: Sequence[ExecutionSet], marks: Marks, **links: int | None
) -> int:
    """Add a state with its figures, which spare the list of sessions from reading layouts."""
    texts = {"marks": to_json(marks.to_dict()), "figures": to_json(figures(sets, marks))}
    return append(db, "states", session_id, **links, **texts)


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
        Marks.from_dict(json.loads(state["marks"])),
    )


def analysis(db: Connection, session_id: int, number: int) -> Analysis:
    query = "SELECT analysis FROM analyses WHERE session = ? AND number = ?"
    return _decoded_analysis(db.execute(query, (session_id, number)).fetchone()[0])


def signals(db: Connection, session_id: int) -> Arrays:
    return {
        f"{kind}{row['number']}": np.frombuffer(row[kind], SAMPLE_TYPE).reshape(-1, 3)
        for row in rows(db, "signals", session_id)
        for kind in ("acc", "gyr")
        if row[kind] is not None
    }


def summaries(db: Connection, patient: str | None) -> list[SessionSummary]:
    """Oldest first; sessions with no date come before all others, in the order of adding."""
    query = f"""SELECT sessions.*, patients.name AS patient, figures FROM sessions
        JOIN patients ON patients.id = patient_id
        JOIN states ON states.session = sessions.id AND states.number = {_PRESENT}
        WHERE :name IS NULL OR patients.name = :name ORDER BY date, sessions.id"""
    found = []
    for row in db.execute(query, {"name": patient}):
        recording = json.loads(row["recording"])
        found.append(
            SessionSummary(
                id=row["id"],
                name=recording["name"],
                duration_s=recording["n_samples"] / recording["rate_hz"],
                simulated=recording["simulated"],
                **details_from_plain(row),
                **json.loads(row["figures"]),
            )
        )
    return found


def patient_id(db: Connection, name: str) -> int:
    """The patient of that name, who is added if new."""
    db.execute("INSERT OR IGNORE INTO patients (name) VALUES (?)", (name,))
    return int(db.execute("SELECT id FROM patients WHERE name = ?", (name,)).fetchone()[0])


def detail_columns(db: Connection, details: Mapping[str, Any]) -> tuple[Any, ...]:
    """The values of patient_id, exercise, side and date."""
    date = details["date"] and details["date"].isoformat()
    return (patient_id(db, details["patient"]), details["exercise"], details["side"], date)


def set_details(db: Connection, session_id: int, details: Mapping[str, Any]) -> None:
    db.execute(
        "UPDATE sessions SET patient_id = ?, exercise = ?, side = ?, date = ? WHERE id = ?",
        (*detail_columns(db, details), session_id),
    )
    drop_patients_without_sessions(db)


def patient_names(db: Connection) -> list[str]:
    return [row["name"] for row in db.execute("SELECT name FROM patients")]


def rename_patient(db: Connection, name: str, new_name: str) -> None:
    ids = [patient_id(db, one) for one in (new_name, name)]
    db.execute("UPDATE sessions SET patient_id = ? WHERE patient_id = ?", ids)
    drop_patients_without_sessions(db)


def delete_session(db: Connection, session_id: int) -> None:
    db.execute("DELETE FROM sessions WHERE id = ?", (head(db, session_id)["id"],))


def delete_patient(db: Connection, name: str) -> None:
    db.execute("DELETE FROM patients WHERE name = ?", (name,))


def drop_patients_without_sessions(db: Connection) -> None:
    db.execute("DELETE FROM patients WHERE id NOT IN (SELECT patient_id FROM sessions)")


def find(db: Connection, fingerprint: str) -> int | None:
    row = db.execute("SELECT id FROM sessions WHERE fingerprint = ?", (fingerprint,)).fetchone()
    return row["id"] if row else None


def insert(
    db: Connection, document: Mapping[str, Any], arrays: Mapping[str, FloatArray], fingerprint: str
) -> int:
    session_id = db.execute(
        "INSERT INTO sessions (patient_id, exercise, side, date, fingerprint, recording) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        (
            *detail_columns(db, details_from_plain(document)),
            fingerprint,
            to_json(document["recording"]),
        ),
    ).lastrowid
    assert session_id is not None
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
    layouts = [sets_from_plain(layout) for layout in document["layouts"]]
    for state in document["states"]:
        links = {key: state[key] for key in ("parent", "analysis", "layout")}
        marks = Marks.from_dict(state["marks"])
        append_state(db, session_id, layouts[state["layout"]], marks, **links)
    for entry in document["history"]:
        append(db, "history", session_id, **_step(entry))
    return session_id


def document(db: Connection, session_id: int) -> Document:
    row = head(db, session_id)
    return {
        "format": FORMAT,
        **{key: row[key] for key in ("patient", "exercise", "side", "date")},
        "recording": json.loads(row["recording"]),
        "analyses": [
            {"version": entry["version"], "analysis": json.loads(entry["analysis"])}
            for entry in rows(db, "analyses", session_id)
        ],
        "layouts": [json.loads(layout["sets"]) for layout in rows(db, "layouts", session_id)],
        "states": [
            {key: state[key] for key in ("parent", "analysis", "layout")}
            | {"marks": json.loads(state["marks"])}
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


def _step(entry: Any) -> dict[str, Any]:
    return {key: entry[key] for key in ("at", "author", "action", "text", "state")}
