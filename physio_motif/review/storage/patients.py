"""Patients ↔ rows. The caller holds the transaction."""

import secrets
from collections.abc import Iterable
from dataclasses import replace
from sqlite3 import Connection, Row

from physio_motif.review.errors import WorkspaceError
from physio_motif.review.patient import Patient, agreements, distinct_names, identifiers, plain_name
from physio_motif.review.storage import programmes
from physio_motif.review.storage.document import patient_from_plain


def named(db: Connection, name: str) -> Row | None:
    row: Row | None = db.execute("SELECT * FROM patients WHERE name = ?", (name,)).fetchone()
    return row


def with_id(db: Connection, uid: str) -> Row | None:
    """The patient of that `Patient.id`, or the one whom they have been joined with."""
    query = """SELECT patients.* FROM identities JOIN patients ON id = patient_id
        WHERE identities.uid = ?"""
    row: Row | None = db.execute(query, (uid,)).fetchone()
    return row


def with_number(db: Connection, record_number: str | None) -> list[Row]:
    query = "SELECT * FROM patients WHERE record_number = ? COLLATE NOCASE"
    return db.execute(query, (record_number,)).fetchall()


def patient_of(row: Row) -> Patient:
    return replace(patient_from_plain(row["name"], dict(row)), id=row["uid"])


def everyone(db: Connection) -> list[Row]:
    return db.execute("SELECT * FROM patients").fetchall()


def identities(db: Connection, patient_id: int) -> list[str]:
    query = "SELECT uid FROM identities WHERE patient_id = ? ORDER BY rowid"
    return [row["uid"] for row in db.execute(query, (patient_id,))]


def also_known_as(db: Connection, patient_id: int, uids: Iterable[str]) -> None:
    """Note the ids that other workspaces have for a patient. Another's own id stays theirs."""
    for uid in uids:
        if not ((row := with_id(db, uid)) and (row["uid"] == uid or row["id"] == patient_id)):
            db.execute("INSERT OR REPLACE INTO identities VALUES (?, ?)", (uid, patient_id))


def match(db: Connection, patient: Patient) -> Row | None:
    """The stored patient of that name whom a record number or a birth date confirms.

    One of them must agree and neither may differ. Two records of one person are easily made one,
    whereas one record of two people is a hazard.
    """
    plain = plain_name(patient)
    query = "SELECT * FROM patients WHERE name = ? OR (name >= ? AND name < ?)"
    namesakes = db.execute(query, (plain, f"{plain} (", f"{plain} )")).fetchall()
    for row in sorted(namesakes, key=lambda row: row["name"] != patient.name):
        if (agreed := agreements(patient, patient_of(row))) and all(agreed):
            return row
    return None


def add(db: Connection, patient: Patient, uids: Iterable[str] = ()) -> Row:
    """Add a patient, under a name that tells them from any namesake, and the first free id."""
    uid = next((one for one in uids if not with_id(db, one)), secrets.token_hex(8))
    query = "INSERT INTO patients (name, uid) VALUES (?, ?)"
    patient_id = db.execute(query, (name := _free_name(db, patient), uid)).lastrowid
    assert patient_id is not None
    also_known_as(db, patient_id, [uid])
    return describe(db, patient_id, replace(patient, name=name))


def describe(db: Connection, patient_id: int, patient: Patient) -> Row:
    born = patient.birth_date and patient.birth_date.isoformat()
    db.execute(
        "UPDATE patients SET name = ?, record_number = ?, birth_date = ? WHERE id = ?",
        (patient.name, patient.record_number, born, patient_id),
    )
    row: Row = db.execute("SELECT * FROM patients WHERE id = ?", (patient_id,)).fetchone()
    return row


def complete(db: Connection, row: Row, patient: Patient) -> Row:
    """Fill in what the stored patient lacks."""
    stored = patient_of(row)
    number = stored.record_number or patient.record_number
    born = stored.birth_date or patient.birth_date
    return describe(db, row["id"], Patient(stored.name, number, born))


def refuse_taken(db: Connection, record_number: str | None, own: Row | None) -> None:
    """A record number is one patient's. Those who share one from an earlier version keep it."""
    holders = with_number(db, record_number)
    if holders and not (own and any(row["id"] == own["id"] for row in holders)):
        raise WorkspaceError(
            f"Record number {record_number} is that of {holders[0]['name']} already. Nothing was "
            "changed. Choose that patient, or give another number."
        )


def rename(db: Connection, row: Row, new_name: str, *, may_join: bool) -> str:
    """Rename a patient, or join them with one of that name who may be the same person."""
    patient, other = replace(patient_of(row), name=new_name), named(db, new_name)
    if other and other["id"] != row["id"] and may_join and may_be_one(patient, patient_of(other)):
        complete(db, other, patient)
        programmes.move(db, row["id"], other["id"])
        for table in ("sessions", "identities"):
            query = f"UPDATE {table} SET patient_id = ? WHERE patient_id = ?"
            db.execute(query, (other["id"], row["id"]))
        delete(db, row["id"])
        return new_name
    new_name = _free_name(db, patient, own=row["name"])
    describe(db, row["id"], replace(patient, name=new_name))
    return new_name


def may_be_one(one: Patient, other: Patient) -> bool:
    return all(agreements(one, other))


def delete(db: Connection, patient_id: int) -> None:
    db.execute("DELETE FROM patients WHERE id = ?", (patient_id,))


def tidy(db: Connection, patient_id: int) -> None:
    """After a session has left: a patient of whom only the name is left goes too."""
    programmes.prune(db, patient_id)
    row = db.execute("SELECT * FROM patients WHERE id = ?", (patient_id,)).fetchone()
    visited = db.execute("SELECT 1 FROM sessions WHERE patient_id = ?", (patient_id,)).fetchone()
    prescribed = any(one.entries for one in programmes.read(db, patient_id).values())
    if not (visited or prescribed or identifiers(patient_of(row))):
        delete(db, patient_id)


def _free_name(db: Connection, patient: Patient, own: str | None = None) -> str:
    return next(name for name in distinct_names(patient) if name == own or not named(db, name))
