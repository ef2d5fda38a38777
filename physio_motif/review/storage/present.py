"""The tables that say how each session stands now, so that lists and trends read no review.

They hold nothing of their own: `refresh` makes them from a session's present state.
"""

import datetime as dt
import json
from collections.abc import Iterable, Mapping
from itertools import groupby
from sqlite3 import Connection, Row
from typing import Any

from physio_motif.placement import ELSEWHERE, place_from_name
from physio_motif.review.exercises import summarised
from physio_motif.review.progress import Programme, in_force
from physio_motif.review.storage import patients, store
from physio_motif.review.storage.document import details_from_plain, to_json
from physio_motif.review.summaries import ExerciseSummary, SessionSummary, totals, with_prescription

# At most this many of a patient's sessions are recalled. That is months of daily ones, and few
# enough to keep a click quick.
SESSIONS_RECALLED = 200

_NOT_STORED = ("session_id", "date", "visit", "prescription")


def refresh(db: Connection, session_id: int) -> None:
    row, state = store.head(db, session_id), store.present(db, session_id)
    sensors = json.loads(row["recording"])["sensors"]
    said = {one["name"]: one["placement"] for one in sensors if one.get("placement")}
    said |= state.marks.placements
    places = {one["name"]: said.get(one["name"]) or place_from_name(one["name"]) for one in sensors}
    exercises = summarised(
        state.sets,
        state.marks,
        name=row["exercise"],
        side=row["side"],
        places={name: place for name, place in places.items() if place and place != ELSEWHERE},
    )
    for table in ("exercises", "placements"):
        db.execute(f"DELETE FROM {table} WHERE session = ?", (session_id,))
    for one in exercises:
        db.execute(
            "INSERT INTO exercises VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                session_id,
                one.number,
                one.course and one.course.casefold(),
                one.side,
                one.n_labelled > 0,
                one.waiting,
                one.recut,
                one.measure_chosen,
                to_json({key: value for key, value in vars(one).items() if key not in _NOT_STORED}),
            ),
        )
    db.executemany(
        "INSERT INTO placements VALUES (?, ?, ?)", [(session_id, *pair) for pair in said.items()]
    )
    db.execute(
        "UPDATE sessions SET pain = ?, prescribed = ? WHERE id = ?",
        (state.marks.pain, state.marks.prescribed, session_id),
    )


def summaries(db: Connection, patient: Row) -> list[SessionSummary]:
    """One patient's, oldest first. Those with no date come first, in the order of adding."""
    programme = patients.programme(db, patient["id"])
    query = """SELECT session, figures FROM sessions JOIN exercises ON session = id
        WHERE patient_id = ? ORDER BY date, id, number"""
    figures = {
        session_id: [row["figures"] for row in rows]
        for session_id, rows in groupby(db.execute(query, (patient["id"],)), lambda row: row[0])
    }
    query = "SELECT *, ? AS patient FROM sessions WHERE patient_id = ? ORDER BY date, id"
    return [
        _summary(row, visit, figures.get(row["id"], ()), programme)
        for visit, row in enumerate(db.execute(query, (patient["name"], patient["id"])), 1)
    ]


def earlier_exercises(db: Connection, session: Row, until: str | None) -> list[Row]:
    """The named or labelled exercises of the patient's other sessions, newest first."""
    query = """SELECT session, number, course, exercises.side, labelled, waiting, recut,
            measure_chosen, recent.side AS session_side
        FROM (SELECT id, date, side FROM sessions
            WHERE patient_id = :patient AND date <= :date AND id != :id
            UNION ALL SELECT id, date, side FROM sessions
            WHERE patient_id = :patient AND date IS NULL AND id != :id
            ORDER BY date DESC, id DESC LIMIT :most) AS recent
        CROSS JOIN exercises ON session = recent.id
        WHERE course != '' OR labelled ORDER BY date DESC, session DESC, number"""
    values = {
        "patient": session["patient_id"],
        "id": session["id"],
        "date": until or dt.date.max.isoformat(),
        "most": SESSIONS_RECALLED,
    }
    return db.execute(query, values).fetchall()


def exercise(db: Connection, session_id: int, number: int) -> ExerciseSummary:
    query = "SELECT figures FROM exercises WHERE session = ? AND number = ?"
    return ExerciseSummary(**json.loads(db.execute(query, (session_id, number)).fetchone()[0]))


def last_place(db: Connection, session: Row, sensor: str, *, of_anyone: bool) -> str | None:
    """Where a sensor of this name was last said to be worn: by this patient, else by anyone."""
    own = """SELECT place FROM sessions CROSS JOIN placements ON session = id AND sensor = :sensor
        WHERE patient_id = :patient AND id != :id ORDER BY date DESC, id DESC LIMIT 1"""
    anyone = """SELECT place FROM placements WHERE sensor = :sensor AND session != :id
        ORDER BY session DESC LIMIT 1"""
    values = {"sensor": sensor, "patient": session["patient_id"], "id": session["id"]}
    for query in (own, anyone) if of_anyone else (own,):
        if row := db.execute(query, values).fetchone():
            return row["place"] and str(row["place"])
    return None


def _summary(row: Row, visit: int, figures: Iterable[str], programme: Programme) -> SessionSummary:
    recording, details = json.loads(row["recording"]), details_from_plain(row)
    whose = {"session_id": row["id"], "date": details["date"], "visit": visit}
    return SessionSummary(
        id=row["id"],
        name=recording["name"],
        duration_s=recording["n_samples"] / recording["rate_hz"],
        simulated=recording["simulated"],
        prescribed=row["prescribed"],
        pain=row["pain"],
        visit=visit,
        **details,
        **totals([_exercise(json.loads(text) | whose, programme) for text in figures]),
    )


def _exercise(values: Mapping[str, Any], programme: Programme) -> ExerciseSummary:
    prescription = in_force(programme, values["course"], values["date"])
    return with_prescription(ExerciseSummary(**values), prescription)
