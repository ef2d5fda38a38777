"""Patients: who they are, what they are prescribed, and how they are getting on."""

import datetime as dt
from dataclasses import replace
from sqlite3 import Connection, Row
from types import EllipsisType
from typing import Any

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.prescription import Prescription
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.marks import checked_date, checked_name, checked_patient
from physio_motif.review.patient import Patient
from physio_motif.review.progress import Course, courses
from physio_motif.review.storage import patients, present
from physio_motif.review.summaries import SessionSummary
from physio_motif.review.workspace.clinic import Clinic


class Patients(Clinic):
    """See `Workspace`."""

    def patients(self) -> list[str]:
        return [patient.name for patient in self.patient_records()]

    def patient_records(self) -> list[Patient]:
        """Every patient with their record number and birth date, in order of name."""
        with self._database.reading() as db:
            found = map(patients.patient_of, patients.everyone(db))
            return sorted(found, key=lambda patient: patient.name.casefold())

    def patient(self, name: str) -> Patient:
        name = checked_patient(name)
        with self._database.reading() as db:
            return patients.patient_of(self._patient_row(db, name))

    def sessions(self, patient: str | None = None) -> list[SessionSummary]:
        """All sessions, or one patient's, oldest first. Those with no date come first."""
        name = None if patient is None else checked_patient(patient)
        with self._database.reading() as db:
            rows = [self._patient_row(db, name)] if name else patients.everyone(db)
            found = [summary for row in rows for summary in present.summaries(db, row)]
        return sorted(found, key=lambda one: (one.date or dt.date.min, one.id))

    def describe_patient(
        self,
        name: str,
        *,
        record_number: str | EllipsisType | None = ...,
        birth_date: dt.date | EllipsisType | None = ...,
    ) -> Patient:
        """Set a patient's record number or birth date, or with None clear it."""
        given = {"record_number": record_number, "birth_date": birth_date}
        changes: dict[str, Any] = {key: value for key, value in given.items() if value is not ...}
        with self._database.writing() as db:
            row = self._patient_row(db, checked_patient(name))
            patient = replace(patients.patient_of(row), **changes)
            patients.describe(db, row["id"], patient)
        return patient

    def rename_patient(self, name: str, new_name: str) -> str:
        """Rename a patient, and return the name that they then have.

        If another has the new name the two become one, unless their record numbers or birth
        dates differ.
        """
        with self._database.writing() as db:
            name = self._patient_row(db, checked_patient(name))["name"]
            return patients.rename(db, name, checked_patient(new_name))

    def delete_patient(self, name: str) -> None:
        """Erase a patient and all their sessions for good. The file keeps no trace of them."""
        with self._erasing() as db:
            patients.delete(db, self._patient_row(db, checked_patient(name))["id"])

    def prescribe(
        self,
        patient: str,
        exercise: str,
        prescription: Prescription,
        *,
        since: dt.date | None = None,
    ) -> None:
        """Prescribe an exercise from a date on, today by default. An empty prescription ends it."""
        if not isinstance(prescription, Prescription):
            raise InvalidValueError(
                f"Give a Prescription, not {type(prescription).__name__}: "
                "Prescription(repetitions=10, sets=3)."
            )
        exercise = checked_name(exercise, "An exercise's name")
        since = checked_date(since, "since") or dt.date.today()
        with self._database.writing() as db:
            patient_id = self._patient_row(db, checked_patient(patient))["id"]
            patients.prescribe(db, patient_id, exercise, since, prescription)

    def progress(self, patient: str) -> list[Course]:
        """A patient's exercises by name and side, each with its visits and prescriptions."""
        name = checked_patient(patient)
        with self._database.reading() as db:
            return _courses(db, self._patient_row(db, name))

    def concerns(self) -> dict[str, list[str]]:
        """For each patient who is behind their prescription or losing range, the reasons."""
        found: dict[str, list[str]] = {}
        with self._database.reading() as db:
            for row in patients.everyone(db):
                for course in _courses(db, row):
                    for reason in filter(None, (course.behind, course.losing_range)):
                        found.setdefault(row["name"], []).append(f"{course.title}: {reason}")
        return found

    def _patient_row(self, db: Connection, name: str) -> Row:
        if (row := patients.named(db, name)) is None:
            raise WorkspaceError(f"There is no patient {name!r} in {self.path}. Check the name.")
        return row


def _courses(db: Connection, patient: Row) -> list[Course]:
    return courses(present.summaries(db, patient), patients.programme(db, patient["id"]))
