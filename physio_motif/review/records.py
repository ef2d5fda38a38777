"""Records: the half of a workspace that adds, lists, reads and erases whole sessions."""

import datetime as dt
import getpass
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from platformdirs import user_data_path

from physio_motif._runtime.types import FloatArray, Progress
from physio_motif.analysis import analyze
from physio_motif.errors import InvalidValueError
from physio_motif.labelling.earlier_labels import Example, suggest_from
from physio_motif.labelling.labels import LABELS
from physio_motif.recording import Recording
from physio_motif.results import Analysis
from physio_motif.review.marks import Marks, checked_name, checked_patient
from physio_motif.review.session import Session, SessionSummary, details_of, reviewed
from physio_motif.review.storage import store
from physio_motif.review.storage.database import Database, WorkspaceError
from physio_motif.review.storage.document import (
    MALFORMED,
    Arrays,
    Document,
    checked_recording,
    details_from_plain,
    document_of,
    entry_from_plain,
    fingerprint,
    recording_from_plain,
)
from physio_motif.settings import Settings

RECORDINGS_IN_MEMORY = 2  # a click must not read the signal again, also with two tabs open


class AlreadyAddedError(WorkspaceError):
    """The workspace already holds this signal, as session `session_id`."""

    def __init__(self, message: str, session_id: int) -> None:
        super().__init__(message, session_id)
        self.session_id = session_id

    def __str__(self) -> str:
        return str(self.args[0])


class Records:
    """See `Workspace`."""

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        author: str | None = None,
        create: bool = True,
    ) -> None:
        default = user_data_path("physio-motif", appauthor=False) / "workspace.sqlite"
        self.path = Path(default if path is None else path).expanduser().absolute()
        self._author = None if author is None else checked_name(author, "The author's name")
        self._database = Database(self.path, create=create)
        self._recording = lru_cache(RECORDINGS_IN_MEMORY)(self._read_recording)

    @property
    def author(self) -> str:
        """Who the history names: the one given, else the one last set, else the login name."""
        if self._author:
            return self._author
        with self._reading() as db:
            return store.preference(db, "author", None) or _login_name()

    @author.setter
    def author(self, name: str) -> None:
        with self._database.writing() as db:
            store.set_preference(db, "author", checked_name(name, "Your name", may_be_empty=True))
        self._author = None

    def labels(self) -> tuple[str, ...]:
        """The labels on offer: the standard ones, then the clinic's own."""
        with self._reading() as db:
            return (*LABELS, *store.preference(db, "labels", []))

    def add_label(self, label: str) -> None:
        """Offer a label of the clinic's own."""
        label = checked_name(label, "A label")
        with self._database.writing() as db:
            own = store.preference(db, "labels", [])
            if label.casefold() not in (known.casefold() for known in (*LABELS, *own)):
                store.set_preference(db, "labels", [*own, label])

    def remove_label(self, label: str) -> None:
        """Stop offering a label of the clinic's own. Executions that have it keep it."""
        with self._database.writing() as db:
            own = store.preference(db, "labels", [])
            store.set_preference(db, "labels", [known for known in own if known != label])

    def add(
        self,
        recording: Recording,
        analysis: Analysis | None = None,
        *,
        patient: str | None = None,
        exercise: str | None = None,
        side: str | None = None,
        date: dt.date | None = None,
        prescribed: int | None = None,
        settings: Settings | None = None,
        progress: Progress | None = None,
    ) -> Session:
        """Store a recording with its analysis, which is made here unless given.

        Details left open come from the recording. A signal that is there already raises
        `AlreadyAddedError`.
        """
        if analysis is not None and settings is not None:
            raise InvalidValueError("Give an analysis or the settings to make one, not both.")
        details = details_of(recording, patient, exercise, side, date)
        marks = Marks(prescribed=prescribed)
        if analysis is None:
            with self._reading() as db:
                _refuse_known(db, recording, fingerprint(recording))
            analysis = analyze(recording, settings, progress=progress)
        session = replace(Session.of(recording, analysis, **details), marks=marks)
        return self.restore(*document_of(session, author=self.author))

    def find(self, recording: Recording) -> int | None:
        """The session that holds this signal, under whatever name."""
        with self._reading() as db:
            return store.find(db, fingerprint(recording))

    def patients(self) -> list[str]:
        with self._reading() as db:
            names = store.patient_names(db)
        return sorted(names, key=str.casefold)

    def sessions(self, patient: str | None = None) -> list[SessionSummary]:
        """All sessions, or one patient's, oldest first."""
        name = None if patient is None else checked_patient(patient)
        with self._reading() as db:
            found = store.summaries(db, name)
        if name and not found:
            raise WorkspaceError(f"There is no patient {name!r} in {self.path}. Check the name.")
        return found

    def session(self, session_id: int) -> Session:
        """A session as it stands, with suggestions drawn from the patient's earlier ones."""
        with self._reading() as db:
            head = store.head(db, session_id)
            session_id, details = head["id"], details_from_plain(head)
            state = store.present(db, session_id)
            steps = store.rows(db, "history", session_id)
            analysis = store.analysis(db, session_id, state.analysis)
            examples = _examples(db, session_id, details)
            history = tuple(map(entry_from_plain, steps))
        made_it = next(step for step in steps if step["state"] == state.number)
        return Session(
            self._recording(session_id, head["fingerprint"]),
            analysis,
            tuple(suggest_from(state.sets, examples)) if examples else state.sets,
            **details,
            marks=state.marks,
            history=history,
            undoable=None if state.parent is None else made_it["text"],
            id=session_id,
            revision=len(steps),
        )

    def dump(self, session_id: int) -> tuple[Document, Arrays]:
        """Internal, for bundles: a whole session as plain values for JSON and named arrays."""
        with self._reading() as db:
            document, arrays = store.document(db, session_id), store.signals(db, session_id)
        try:
            checked_recording(document, arrays)  # a backup that cannot be imported is none
        except WorkspaceError as error:
            raise self._database.damaged() from error
        return document, arrays

    def restore(self, document: Mapping[str, Any], arrays: Mapping[str, FloatArray]) -> Session:
        """Internal: the reverse of `dump`, in this workspace or another."""
        recording = checked_recording(document, arrays)
        digest = fingerprint(recording)
        with self._database.writing() as db:
            _refuse_known(db, recording, digest)
            session_id = store.insert(db, document, arrays, digest)
        return self.session(session_id)

    def rename_patient(self, name: str, new_name: str) -> None:
        """Rename a patient. If another has the new name, the two become one."""
        name = self._known_patient(name)
        with self._database.writing() as db:
            store.rename_patient(db, name, checked_patient(new_name))

    def delete_session(self, session_id: int) -> None:
        """Erase a session for good, and its patient with their last one."""
        with self._erasing() as db:
            store.delete_session(db, session_id)

    def delete_patient(self, name: str) -> None:
        """Erase a patient and all their sessions for good. The file keeps no trace of them."""
        name = self._known_patient(name)
        with self._erasing() as db:
            store.delete_patient(db, name)

    def _known_patient(self, name: str) -> str:
        return self.sessions(checked_patient(name))[0].patient

    @contextmanager
    def _erasing(self) -> Iterator[Connection]:
        with self._database.writing() as db:
            yield db
            store.drop_patients_without_sessions(db)
        self._recording.cache_clear()
        self._database.compact()

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        """Damage inside a value passes SQLite's checks, and shows only when it is decoded."""
        try:
            with self._database.reading() as db:
                yield db
        except MALFORMED as error:
            raise self._database.damaged() from error

    def _read_recording(self, session_id: int, digest: str) -> Recording:
        with self._reading() as db:
            values = json.loads(store.head(db, session_id)["recording"])
            recording = recording_from_plain(values, store.signals(db, session_id))
        if fingerprint(recording) != digest:
            raise self._database.damaged()
        return recording


def _refuse_known(db: Connection, recording: Recording, digest: str) -> None:
    if (session_id := store.find(db, digest)) is not None:
        raise AlreadyAddedError(
            f"{recording.name} is in the workspace already, as session {session_id} of "
            f"{store.head(db, session_id)['patient']}. Nothing was changed.",
            session_id,
        )


def _examples(db: Connection, session_id: int, details: Mapping[str, Any]) -> list[Example]:
    """The labels of the patient's last reviewed session of this exercise and side.

    A recovering patient outgrows older sessions, and later ones would judge this one unfairly.
    An exercise with no name may be any exercise, so nothing is learned for it.
    """
    teachers = [
        other
        for other in store.summaries(db, details["patient"])
        if other.id != session_id
        and other.n_labelled
        and details["exercise"]
        and other.exercise.casefold() == details["exercise"].casefold()
        and (other.side == details["side"] or None in (other.side, details["side"]))
        and not (other.date and details["date"] and other.date > details["date"])
    ]
    if not teachers:
        return []
    teacher = max(reversed(teachers), key=lambda other: not other.waiting)  # finished ones first
    assert teacher.id is not None
    state = store.present(db, teacher.id)
    sensors = {group.name: group.sensor for group in state.sets}
    return [
        Example(one.execution, one.label, sensors[one.set_name])
        for one in reviewed(state.sets, state.marks)
        if one.label
    ]


def _login_name() -> str:
    try:
        return checked_name(getpass.getuser(), "The login name")
    except (OSError, KeyError, ImportError, InvalidValueError):  # an account with no name
        return "unknown"
