"""Patients who arrive from another workspace, with their sessions and their programme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from sqlite3 import Connection, Row
from typing import Any

from physio_motif._runtime.types import FloatArray
from physio_motif.review.patient import Patient
from physio_motif.review.storage import patients, receiving, store
from physio_motif.review.workspace.records import Records


@dataclass(frozen=True, eq=False)
class Visitor:
    """A patient as a bundle has them."""

    patient: Patient
    identities: Sequence[str]
    programme: list[Mapping[str, Any]] = field(default_factory=list)
    digests: list[str] = field(default_factory=list)
    """Those of their recordings."""


@dataclass(frozen=True)
class Arrival:
    """What importing one patient would do."""

    visitor: Visitor
    into: Patient | None
    """The patient whose record they join. None makes a new one."""
    reason: receiving.Reason | None
    """What shows that they are that patient, unless a person said so."""
    n_known: int
    """Their recordings that the workspace has already."""
    changes: Sequence[receiving.Change]
    number_of: Patient | None
    """Another patient who has their record number. It is then not taken over."""


class Receiving(Records):
    """See `Workspace`. These methods are internal, and serve the import of bundles."""

    def arrival(self, visitor: Visitor) -> Arrival:
        """Who a visitor is, as far as anything shows it."""
        with self._database.reading() as db:
            found = receiving.match(db, visitor.patient, visitor.identities, visitor.digests)
            return _arrival(db, visitor, *(found or (None, None)))

    def arrival_as(self, visitor: Visitor, patient: Patient | None) -> Arrival:
        """The same, where a person says who they are."""
        with self._database.reading() as db:
            return _arrival(db, visitor, self._patient_row(db, patient) if patient else None, None)

    def receive_session(
        self, arrival: Arrival, document: Mapping[str, Any], arrays: Mapping[str, FloatArray]
    ) -> tuple[int, Arrival]:
        """Add one session. The arrival that is returned has the patient, if that made them."""
        session_id = self.restore(document, arrays, partial(self._admitted, arrival=arrival))
        return session_id, replace(arrival, into=self.patient_at(None, session_id))

    def receive_programme(self, arrival: Arrival) -> None:
        """It comes after the sessions, since they show what its older targets were of."""
        if arrival.into:
            with self._database.writing() as db:
                patient_id = self._admitted(db, arrival)["id"]
                receiving.take_programme(db, patient_id, arrival.visitor.programme)

    def _admitted(self, db: Connection, arrival: Arrival) -> Row:
        patient = arrival.visitor.patient
        if arrival.number_of:
            patient = replace(patient, record_number=None)
        if arrival.into:
            row = patients.complete(db, self._patient_row(db, arrival.into), patient)
        else:
            row = patients.add(db, patient, arrival.visitor.identities)
        patients.also_known_as(db, row["id"], arrival.visitor.identities)
        return row


def _arrival(
    db: Connection, visitor: Visitor, row: Row | None, reason: receiving.Reason | None
) -> Arrival:
    has_number = row and row["record_number"]
    holders = [] if has_number else patients.with_number(db, visitor.patient.record_number)
    return Arrival(
        visitor,
        patients.patient_of(row) if row else None,
        reason,
        sum(store.find(db, digest) is not None for digest in visitor.digests),
        receiving.changes(db, row["id"] if row else None, visitor.programme),
        patients.patient_of(holders[0]) if holders else None,
    )
