"""Patients: who they are, and how they are getting on."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from sqlite3 import Connection, Row
from types import EllipsisType
from typing import Any, TypeAlias

from physio_motif.review.errors import WorkspaceError
from physio_motif.review.marks import checked_patient
from physio_motif.review.patient import Patient, identifiers
from physio_motif.review.progress import Course, courses
from physio_motif.review.storage import patients, present, programmes, store
from physio_motif.review.summaries import SessionSummary
from physio_motif.review.workspace.clinic import Clinic

Whom: TypeAlias = str | Patient
"""A patient's present name, or their `Patient`, which stays right when they are renamed."""


class Patients(Clinic):
    """See `Workspace`."""

    def patients(self) -> list[str]:
        return [patient.name for patient in self.patient_records()]

    def patient_records(self) -> list[Patient]:
        """Every patient with their record number and birth date, in order of name."""
        with self._database.reading() as db:
            found = map(patients.patient_of, patients.everyone(db))
            return sorted(found, key=lambda patient: patient.name.casefold())

    def patient(self, name: Whom) -> Patient:
        with self._reading_of(name) as (_, row):
            return patients.patient_of(row)

    def patient_at(self, patient_id: str | None, session_id: int | None = None) -> Patient:
        """Internal. The patient of that `Patient.id`, or else of that session."""
        with self._database.reading() as db:
            uid = patient_id or store.head(db, session_id or 0)["uid"]
            return patients.patient_of(self._patient_row(db, Patient("That patient", id=uid)))

    def sessions(self, patient: Whom | None = None) -> list[SessionSummary]:
        """All sessions, or one patient's, oldest first. Those with no date come first."""
        if patient is not None:
            with self._reading_of(patient) as (db, row):
                return present.summaries(db, row)
        with self._database.reading() as db:
            found = [one for row in patients.everyone(db) for one in present.summaries(db, row)]
        return sorted(found, key=lambda one: (one.date or dt.date.min, one.id))

    def describe_patient(
        self,
        name: Whom,
        *,
        record_number: str | EllipsisType | None = ...,
        birth_date: dt.date | EllipsisType | None = ...,
    ) -> Patient:
        """Set a patient's record number or birth date, or with None clear it."""
        given = {"record_number": record_number, "birth_date": birth_date}
        changes: dict[str, Any] = {key: value for key, value in given.items() if value is not ...}
        with self._database.writing() as db:
            row = self._patient_row(db, name)
            patient = replace(patients.patient_of(row), **changes)
            patients.refuse_taken(db, patient.record_number, row)
            patients.describe(db, row["id"], patient)
        return patient

    def rename_patient(self, name: Whom, new_name: str, *, join: bool = True) -> str:
        """Rename a patient, and return the name that they then have.

        If another has the new name the two become one, unless `join` is false or their record
        numbers or birth dates differ.
        """
        with self._database.writing() as db:
            row = self._patient_row(db, name)
            return patients.rename(db, row, checked_patient(new_name), may_join=join)

    def delete_patient(self, name: Whom) -> None:
        """Erase a patient and all their sessions for good. The file keeps no trace of them."""
        with self._erasing() as db:
            patients.delete(db, self._patient_row(db, name)["id"])

    def progress(self, patient: Whom) -> list[Course]:
        """A patient's exercises by name and side, each with its visits and prescriptions."""
        with self._reading_of(patient) as (db, row):
            return _courses(db, row)

    def concerns(self) -> dict[str, list[str]]:
        """For each patient who is behind their prescription or losing range, the reasons."""
        return {
            name: [f"{x.title}: {why}" for x in own for why in (x.behind, x.losing_range) if why]
            for name, own in self.courses_of_concern().items()
        }

    def courses_of_concern(self) -> dict[str, list[Course]]:
        """Internal. The courses that `concerns` tells of."""
        with self._database.reading() as db:
            return {
                row["name"]: own
                for row in patients.everyone(db)
                if (own := [one for one in _courses(db, row) if one.behind or one.losing_range])
            }

    @contextmanager
    def _reading_of(self, whom: Whom) -> Iterator[tuple[Connection, Row]]:
        # Within the transaction, a value that is refused would be taken for damage.
        whom = whom if isinstance(whom, Patient) else checked_patient(whom)
        with self._database.reading() as db:
            yield db, self._patient_row(db, whom)

    def _patient_row(self, db: Connection, whom: Whom) -> Row:
        if isinstance(whom, Patient) and whom.id:
            if (row := patients.with_id(db, whom.id)) is None:
                raise WorkspaceError(f"{whom.name} is no longer in {self.path}.")
            return row
        name = whom.name if isinstance(whom, Patient) else checked_patient(whom)
        if (row := patients.named(db, name)) is None:
            raise WorkspaceError(f"There is no patient {name!r} in {self.path}. Check the name.")
        return row

    def _known_row(self, db: Connection, patient: Patient) -> Row | None:
        """The stored patient of that id, or else of that name and those details."""
        if patient.id:
            return self._patient_row(db, patient)
        if identifiers(patient):
            return patients.match(db, patient)
        return patients.named(db, patient.name)

    def _row_for(self, db: Connection, patient: Patient, *, new: bool = False) -> Row:
        """The same, with the patient added if nobody is found, or if they are said to be `new`."""
        row = None if new else self._known_row(db, patient)
        patients.refuse_taken(db, patient.record_number, row)
        return patients.complete(db, row, patient) if row else patients.add(db, patient)


def _courses(db: Connection, patient: Row) -> list[Course]:
    return courses(present.summaries(db, patient), programmes.read(db, patient["id"]))
