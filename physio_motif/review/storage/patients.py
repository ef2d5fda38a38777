"""Patients and their prescriptions ↔ rows. The caller holds the transaction."""

import datetime as dt
import json
from dataclasses import replace as replaced
from sqlite3 import Connection, Row

from physio_motif.labelling.prescription import Prescription
from physio_motif.review.patient import Patient, agreements, distinct_names, identifiers, plain_name
from physio_motif.review.progress import Prescribed, Programme
from physio_motif.review.storage.document import patient_from_plain, to_json


def named(db: Connection, name: str) -> Row | None:
    row: Row | None = db.execute("SELECT * FROM patients WHERE name = ?", (name,)).fetchone()
    return row


def patient_of(row: Row) -> Patient:
    return patient_from_plain(row["name"], dict(row))


def everyone(db: Connection) -> list[Row]:
    return db.execute("SELECT * FROM patients").fetchall()


def match(db: Connection, patient: Patient) -> Row | None:
    """The stored patient that this one is.

    With a record number or a birth date, one of them must agree and neither may differ. Two
    records of one person are easily made one, whereas one record of two people is a hazard.
    """
    if not identifiers(patient):
        return named(db, patient.name)
    plain = plain_name(patient)
    query = "SELECT * FROM patients WHERE name = ? OR (name >= ? AND name < ?)"
    namesakes = db.execute(query, (plain, f"{plain} (", f"{plain} )")).fetchall()
    for row in sorted(namesakes, key=lambda row: row["name"] != patient.name):
        if (agreed := agreements(patient, patient_of(row))) and all(agreed):
            return row
    return None


def identified(db: Connection, patient: Patient) -> int:
    """The id of this patient, who is added if new."""
    if row := match(db, patient):
        _complete(db, row, patient)
        return int(row["id"])
    name = _free_name(db, patient)
    patient_id = db.execute("INSERT INTO patients (name) VALUES (?)", (name,)).lastrowid
    assert patient_id is not None
    describe(db, patient_id, replaced(patient, name=name))
    return patient_id


def describe(db: Connection, patient_id: int, patient: Patient) -> None:
    born = patient.birth_date and patient.birth_date.isoformat()
    db.execute(
        "UPDATE patients SET name = ?, record_number = ?, birth_date = ? WHERE id = ?",
        (patient.name, patient.record_number, born, patient_id),
    )


def rename(db: Connection, name: str, new_name: str) -> str:
    """Rename a patient, or merge them into one of that name who may be the same person."""
    row, other = named(db, name), named(db, new_name)
    if row is None or name == new_name:
        return new_name
    patient = replaced(patient_of(row), name=new_name)
    if other is None or not all(agreements(patient, patient_of(other))):
        new_name = _free_name(db, patient, own=name)
        describe(db, row["id"], replaced(patient, name=new_name))
        return new_name
    _complete(db, other, patient)
    ids = (other["id"], row["id"])
    db.execute("UPDATE sessions SET patient_id = ? WHERE patient_id = ?", ids)
    db.execute("UPDATE OR IGNORE prescriptions SET patient_id = ? WHERE patient_id = ?", ids)
    delete(db, row["id"])
    return new_name


def delete(db: Connection, patient_id: int) -> None:
    db.execute("DELETE FROM patients WHERE id = ?", (patient_id,))


def drop_if_without_sessions(db: Connection, patient_id: int) -> None:
    if not db.execute("SELECT 1 FROM sessions WHERE patient_id = ?", (patient_id,)).fetchone():
        delete(db, patient_id)


def prescribe(
    db: Connection,
    patient_id: int,
    exercise: str,
    since: dt.date,
    prescription: Prescription,
    *,
    replace: bool = True,
) -> None:
    db.execute(
        f"INSERT OR {'REPLACE' if replace else 'IGNORE'} INTO prescriptions VALUES (?, ?, ?, ?, ?)",
        (
            patient_id,
            exercise.casefold(),
            since.isoformat(),
            exercise,
            to_json(prescription.to_dict()),
        ),
    )


def programme(db: Connection, patient_id: int) -> Programme:
    query = "SELECT * FROM prescriptions WHERE patient_id = ? ORDER BY course, since"
    found: dict[str, Prescribed] = {}
    for row in db.execute(query, (patient_id,)):
        earlier = found[row["course"]].dated if row["course"] in found else ()
        prescription = Prescription.from_dict(json.loads(row["prescription"]))
        entry = (dt.date.fromisoformat(row["since"]), prescription)
        found[row["course"]] = Prescribed(row["exercise"], (*earlier, entry))
    return found


def rename_prescribed(db: Connection, patient_id: int, name: str, new_name: str) -> None:
    """Where both names have a prescription from one date, that of the new name stays."""
    old, new = name.casefold(), new_name.casefold()
    db.execute(
        "UPDATE OR IGNORE prescriptions SET course = ?, exercise = ? "
        "WHERE patient_id = ? AND course = ?",
        (new, new_name, patient_id, old),
    )
    if old != new:
        db.execute(
            "DELETE FROM prescriptions WHERE patient_id = ? AND course = ?", (patient_id, old)
        )


def _complete(db: Connection, row: Row, patient: Patient) -> None:
    """Fill in what the stored patient lacks."""
    stored = patient_of(row)
    number, born = (
        stored.record_number or patient.record_number,
        stored.birth_date or patient.birth_date,
    )
    describe(db, row["id"], Patient(stored.name, number, born))


def _free_name(db: Connection, patient: Patient, own: str | None = None) -> str:
    return next(name for name in distinct_names(patient) if name == own or not named(db, name))
