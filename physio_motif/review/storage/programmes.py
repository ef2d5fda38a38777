"""Patients' programmes ↔ rows. The caller holds the transaction.

A deleted prescription leaves a row without one, so that bundles can pass the deletion on.
"""

import datetime as dt
import json
from collections.abc import Mapping
from sqlite3 import Connection, Row
from typing import Any

from physio_motif.errors import InvalidValueError
from physio_motif.review.measure import Measure
from physio_motif.review.programme import Entry, Programme, ProgrammeExercise
from physio_motif.review.storage.document import Document, entry_from_plain, to_json


def find(db: Connection, patient_id: int, name: str) -> int | None:
    query = "SELECT id FROM programme WHERE patient_id = ? AND key = ?"
    row = db.execute(query, (patient_id, name.casefold())).fetchone()
    return row["id"] if row else None


def identified(db: Connection, patient_id: int, name: str) -> int:
    """The id of the patient's exercise of this name, which is added if new."""
    query = "INSERT INTO programme (patient_id, key, name) VALUES (?, ?, ?)"
    found = find(db, patient_id, name)
    return found or db.execute(query, (patient_id, name.casefold(), name)).lastrowid or 0


def rows(db: Connection, patient_id: int) -> list[Row]:
    query = "SELECT * FROM programme WHERE patient_id = ? ORDER BY key"
    return db.execute(query, (patient_id,)).fetchall()


def read(db: Connection, patient_id: int) -> Programme:
    """The exercises that have a prescription or a chosen measure."""
    found = ((row["key"], exercise(db, row)) for row in rows(db, patient_id))
    return {key: one for key, one in found if one.entries or one.choices}


def exercise(db: Connection, row: Row) -> ProgrammeExercise:
    entries = (entry_from_plain(one) for one in plain_entries(db, row["id"]))
    query = "SELECT * FROM choices WHERE exercise_id = ? AND NOT undone ORDER BY id"
    choices = tuple(
        (one["side"], (values := json.loads(one["measure"])) and Measure(*values))
        for one in db.execute(query, (row["id"],))
    )
    return ProgrammeExercise(row["name"], tuple(filter(None, entries)), choices)


def to_plain(db: Connection, patient_id: int) -> list[Document]:
    return [
        {
            **{key: row[key] for key in ("uid", "name")},
            "entries": plain_entries(db, row["id"]),
            "choices": json.loads(to_json(exercise(db, row).choices)),
        }
        for row in rows(db, patient_id)
    ]


def plain_entries(db: Connection, exercise_id: int) -> list[Document]:
    query = "SELECT * FROM prescriptions WHERE exercise_id = ? ORDER BY since, side"
    return [
        {
            "since": row["since"],
            "side": row["side"] or None,
            "prescription": json.loads(row["prescription"] or "null"),
            "measures": json.loads(row["measures"]),
            "written_at": row["written_at"],
        }
        for row in db.execute(query, (exercise_id,))
    ]


def write_entry(db: Connection, exercise_id: int, entry: Mapping[str, Any]) -> None:
    """It takes the place of one for the same date and side."""
    db.execute(
        "INSERT OR REPLACE INTO prescriptions VALUES (?, ?, ?, ?, ?, ?)",
        (
            exercise_id,
            entry["since"],
            entry["side"] or "",
            None if entry["prescription"] is None else to_json(entry["prescription"]),
            to_json(entry["measures"]),
            entry["written_at"],
        ),
    )


def delete_entry(db: Connection, exercise_id: int, entry: Entry, at: str) -> None:
    db.execute(
        "UPDATE prescriptions SET prescription = NULL, measures = '[]', written_at = ? "
        "WHERE exercise_id = ? AND since = ? AND side = ?",
        (at, exercise_id, entry.since.isoformat(), entry.side or ""),
    )


def choose(
    db: Connection,
    exercise_id: int,
    side: str | None,
    measure: Measure | None,
    step: tuple[int, int] | None = None,
) -> None:
    """Note a choice of measure. `step` is the session and the state whose undo withdraws it."""
    db.execute(
        "INSERT INTO choices (exercise_id, side, measure, session, state) VALUES (?, ?, ?, ?, ?)",
        (exercise_id, side, to_json(measure), *(step or (None, None))),
    )


def has_choices(db: Connection, exercise_id: int) -> bool:
    """Withdrawn ones count too."""
    query = "SELECT 1 FROM choices WHERE exercise_id = ?"
    return bool(db.execute(query, (exercise_id,)).fetchone())


def set_undone(db: Connection, session_id: int, state: int, undone: bool) -> None:
    query = "UPDATE choices SET undone = ? WHERE session = ? AND state = ?"
    db.execute(query, (undone, session_id, state))


def release_choices(db: Connection, session_id: int) -> None:
    """What was chosen in a session stays with the patient when that session leaves them."""
    db.execute("UPDATE choices SET session = NULL, state = NULL WHERE session = ?", (session_id,))


def rename(db: Connection, patient_id: int, exercise_id: int, name: str) -> None:
    """Rename an exercise. If the patient has another of that name, the two become one."""
    db.execute("UPDATE names SET name = ? WHERE exercise_id = ?", (name, exercise_id))
    if (other := find(db, patient_id, name)) not in (None, exercise_id):
        _join(db, exercise_id, other or 0)
    else:
        query = "UPDATE programme SET key = ?, name = ? WHERE id = ?"
        db.execute(query, (name.casefold(), name, exercise_id))


def move(db: Connection, patient_id: int, other_patient_id: int) -> None:
    """Give one patient's exercises to another. Those of one name become one."""
    for row in rows(db, patient_id):
        if other := find(db, other_patient_id, row["name"]):
            _join(db, row["id"], other)
        else:
            query = "UPDATE programme SET patient_id = ? WHERE id = ?"
            db.execute(query, (other_patient_id, row["id"]))


def prune(db: Connection, patient_id: int) -> None:
    """Erase the exercises that no session names and nothing prescribes."""
    db.execute(
        """DELETE FROM programme WHERE patient_id = ?
        AND NOT EXISTS (SELECT 1 FROM names WHERE exercise_id = programme.id)
        AND NOT EXISTS (SELECT 1 FROM prescriptions WHERE exercise_id = programme.id)""",
        (patient_id,),
    )


def _join(db: Connection, exercise_id: int, into: int) -> None:
    """It is refused where that would lose a prescription."""
    theirs = {(one["since"], one["side"]): entry_from_plain(one) for one in plain_entries(db, into)}
    for plain in plain_entries(db, exercise_id):
        ours, other = entry_from_plain(plain), theirs.get((plain["since"], plain["side"]))
        if other is None:
            write_entry(db, into, plain)
        elif ours and ours != other:
            raise _both_prescribed(db, into, ours.since)
    # The measure of the exercise that stays was chosen for more than this one.
    moved = ("names", "exercises", *([] if has_choices(db, into) else ["choices"]))
    for table in moved:
        db.execute(f"UPDATE {table} SET exercise_id = ? WHERE exercise_id = ?", (into, exercise_id))
    db.execute("DELETE FROM programme WHERE id = ?", (exercise_id,))


def _both_prescribed(db: Connection, exercise_id: int, since: dt.date) -> InvalidValueError:
    name = db.execute("SELECT name FROM programme WHERE id = ?", (exercise_id,)).fetchone()[0]
    return InvalidValueError(
        f"“{name}” would have two different prescriptions from {since}. Nothing was changed. "
        "Delete one of the two first, under Programme."
    )
