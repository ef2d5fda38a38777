"""Whole sessions: reading, copying and erasing them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from sqlite3 import Connection, Row
from typing import Any

from physio_motif._runtime.types import FloatArray
from physio_motif.recording import Recording
from physio_motif.review.errors import AlreadyAddedError, DamagedSignalError, WorkspaceError
from physio_motif.review.session import Session, asked_of
from physio_motif.review.storage import advice, present, programmes, receiving, store
from physio_motif.review.storage.checking import checked_recording
from physio_motif.review.storage.document import (
    Arrays,
    Document,
    details_from_plain,
    fingerprint,
    patient_from_plain,
    recording_to_plain,
    step_from_plain,
)
from physio_motif.review.storage.upgrading import upgraded
from physio_motif.review.workspace.memory import Record
from physio_motif.review.workspace.patients import Whom
from physio_motif.review.workspace.programme import ProgrammeSteps


class Records(ProgrammeSteps):
    """See `Workspace`."""

    def find(self, recording: Recording) -> int | None:
        """The session that holds this signal, under whatever name."""
        with self._database.reading() as db:
            return store.find(db, fingerprint(recording))

    def session(self, session_id: int) -> Session:
        """A session as it stands, with suggestions from the prescriptions and earlier sessions."""
        return self._session(session_id, keep=False)

    def damaged_sessions(self, session_ids: Iterable[int]) -> list[int]:
        """Internal, for exports: those of these sessions whose signal is damaged."""
        damaged = []
        for session_id in session_ids:
            try:
                with self._database.reading() as db:
                    store.recording(db, session_id)
            except DamagedSignalError as error:
                damaged.append(error.session_id)
        return damaged

    def texts(self, patient: Whom) -> set[str]:
        """Internal, for exports: the names and labels in a patient's sessions and programme."""
        with self._reading_of(patient) as (db, row):
            found = {one.name for one in programmes.read(db, row["id"]).values() if one.entries}
            for one in present.summaries(db, row):
                found |= {one.exercise, *store.present_marks(db, one.id or 0).texts}
        return found - {""}

    def dump(self, session_id: int) -> tuple[Document, Arrays]:
        """Internal, for bundles: a whole session as plain values for JSON and named arrays."""
        with self._database.reading() as db:
            session_id = store.head(db, session_id)["id"]
            document, recording = store.document(db, session_id), store.recording(db, session_id)
        arrays = recording_to_plain(recording)[1]
        try:
            checked_recording(document, arrays)  # A backup that cannot be imported is useless.
        except WorkspaceError as error:
            raise self._database.damaged() from error
        return document, arrays

    def restore(
        self,
        document: Mapping[str, Any],
        arrays: Mapping[str, FloatArray],
        patient: Callable[[Connection], Row] | None = None,
    ) -> int:
        """Internal: store a session that `dump` gave, without its programme. Returns the new id.

        `patient` finds or adds whose it is, within the same transaction.
        """
        recording = checked_recording(document, arrays)
        document, digest = upgraded(document, recording), fingerprint(recording)
        whose = patient_from_plain(details_from_plain(document)["patient"], document)
        with self._database.writing() as db:
            refuse_known(db, recording, digest)
            patient_id = (patient(db) if patient else self._row_for(db, whose))["id"]
            document = receiving.with_our_names(db, patient_id, document)
            session_id = store.insert(db, patient_id, document, arrays, digest)
            present.refresh(db, session_id, recording)
        return session_id

    def delete_session(self, session_id: int) -> None:
        """Erase a session for good.

        With their last one goes a patient who has no record number, birth date or prescription.
        """
        with self._erasing() as db:
            store.delete_session(db, session_id)

    def _session(self, session_id: int, *, keep: bool) -> Session:
        """Only a step may `keep` the suggestions in the file. Reading never writes."""
        return self._opened(session_id, keep=keep)[0]

    def _opened(self, session_id: int, *, keep: bool = False) -> tuple[Session, store.State]:
        """A session, and the state that a step starts from. Both are led as the programme says."""
        with self._database.reading() as db:
            head = store.head(db, session_id)
            session_id, details = head["id"], details_from_plain(head)
            patient = patient_from_plain(head["patient"], dict(head))
            state = store.present(db, session_id)
            steps = store.rows(db, "history", session_id)
            history = tuple(map(step_from_plain, steps))
            analysis = store.analysis(db, session_id, state.analysis)
            visit, day = store.visit(db, head), present.same_day(db, head)
            programme = programmes.read(db, head["patient_id"])
            stored = present.exercises(db, session_id)
            kept = advice.stored(db, session_id)
        undone = undone_states(steps)
        session = Session(
            self._memory.recording(session_id, head["fingerprint"], state.marks),
            analysis,
            state.sets,
            **details,
            marks=state.marks,
            history=history,
            undoable=None if state.parent is None else text_of(steps, state.number),
            id=session_id,
            revision=len(steps),
            redoable=text_of(steps, undone[-1]) if undone else None,
            visit=visit,
            record_number=patient.record_number,
            birth_date=patient.birth_date,
            patient_id=head["uid"],
        )
        record = Record(head["fingerprint"], state.layout, stored, programme)
        advised = self._memory.advice(session, record, kept)
        if keep and advised != kept:
            # The step is stored already, and without this the session only opens more slowly.
            with suppress(WorkspaceError), self._database.writing() as db:
                advice.keep(db, session_id, advised)
        state = replace(state, sets=self._memory.led(session, record, advised.names))
        sets = tuple(
            replace(group, suggestion=advised.labels[group.name])
            if group.name in advised.labels
            else group
            for group in state.sets
        )
        session = replace(session, sets=sets, suggested_names=advised.names)
        if programme or any(one.session_id != session_id for one in day):
            asked = asked_of(session, advised.names, programme, day)
            session = replace(session, prescriptions=asked)
        return session, state


def text_of(steps: Sequence[Row], state: int) -> str:
    """What the history says of the step that made a state."""
    return str(next(step["text"] for step in steps if step["state"] == state))


def undone_states(steps: Sequence[Row]) -> list[int]:
    """The states that were undone and can be redone, the next one last. A new step drops them."""
    undone: list[int] = []
    for before, step in pairwise(steps):
        if step["state"] == before["state"]:
            continue
        if step["action"] == "undo":
            undone.append(before["state"])
        else:
            undone = undone[:-1] if step["action"] == "redo" else []
    return undone


def refuse_known(db: Connection, recording: Recording, digest: str) -> None:
    if (session_id := store.find(db, digest)) is not None:
        raise AlreadyAddedError(
            f"{recording.name} is in the workspace already, as session {session_id} of "
            f"{store.head(db, session_id)['patient']}. Nothing was changed.",
            session_id,
        )
