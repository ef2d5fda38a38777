"""Which sessions an export holds. They are read one at a time, however many there are."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeAlias

from physio_motif.errors import InvalidValueError
from physio_motif.export.anonymous import anonymous_document, anonymous_session, snapshot
from physio_motif.export.files import ExportError
from physio_motif.review.marks import checked_patient
from physio_motif.review.session import Session, SessionSummary
from physio_motif.review.storage.document import Arrays, Document
from physio_motif.review.workspace import Workspace

Source: TypeAlias = Workspace | Session | Iterable[Session]


class Selection:
    """The chosen sessions by patient and date, each with an id, and disguised if so asked."""

    def __init__(
        self, source: Source, *, patient: str | None, session: int | None, anonymous: bool
    ) -> None:
        self.anonymous = anonymous
        self._store = source if isinstance(source, Workspace) else _Loose(source)
        self._all = self._store.sessions()
        # A code comes from the patient's first session, so that separate exports agree on it.
        self._first: dict[str, int] = {}
        for one in sorted(self._all, key=_id):
            self._first.setdefault(one.patient, _id(one))

        chosen = self._all
        if patient is not None:
            patient = checked_patient(patient)
            chosen = [one for one in chosen if one.patient == patient]
        if session is not None:
            chosen = [one for one in chosen if one.id == session]
        if not chosen:
            number = "" if session is None else f" {session}"
            whose = "" if patient is None else f" of {patient}"
            raise ExportError(
                f"There is no session{number}{whose} to export. See what there is with "
                "`physio-motif export --list`."
            )
        self._chosen = sorted(chosen, key=lambda one: self._shown_name(one.patient).casefold())

    def sessions(self) -> Iterator[Session]:
        for one in self._chosen:
            session = self._store.session(_id(one))
            if self.anonymous:
                session = anonymous_session(session, self._shown_name(one.patient), _id(one))
            yield session

    def documents(self) -> Iterator[tuple[Document, Arrays]]:
        """The sessions in full, with their history."""
        for one in self._chosen:
            document, arrays = self._store.dump(_id(one))
            if self.anonymous:
                document = anonymous_document(document, self._shown_name(one.patient), _id(one))
            yield document, arrays

    def progress(self, session: Session) -> list[SessionSummary]:
        """The patient's sessions of that exercise and side, up to and with this one."""
        index, last = next((i, one) for i, one in enumerate(self._all) if one.id == session.id)
        return [
            replace(one, patient=session.patient, exercise=session.exercise, name="", date=None)
            if self.anonymous
            else one
            for one in self._all[: index + 1]
            if _course(one) == _course(last)
        ]

    def title(self) -> str:
        """A few words on what was chosen, for the name of a download."""
        first, *others = self._chosen
        if any(one.patient != first.patient for one in others):
            return "all patients"
        name = self._shown_name(first.patient)
        return name if others else f"{name} session {first.id}"

    def _shown_name(self, patient: str) -> str:
        return f"P{self._first[patient]:03d}" if self.anonymous else patient


class _Loose:
    """Sessions outside a workspace, behind the part of its interface that exports use."""

    def __init__(self, source: Session | Iterable[Session]) -> None:
        sessions = list(source) if isinstance(source, Iterable) else [source]
        if not all(isinstance(session, Session) for session in sessions):
            raise InvalidValueError(
                "Export a Workspace, a Session or a list of Sessions. "
                "Session.of(recording, analysis) makes a session."
            )
        if len({session.id for session in sessions} - {None}) < len(sessions):
            sessions = [replace(session, id=number) for number, session in enumerate(sessions, 1)]
        self._sessions = {session.id: session for session in sessions}

    def sessions(self) -> list[SessionSummary]:
        summaries = [session.summary for session in self._sessions.values()]
        return sorted(summaries, key=lambda one: (one.date is not None, one.date))

    def session(self, number: int) -> Session:
        return self._sessions[number]

    def dump(self, number: int) -> tuple[Document, Arrays]:
        return snapshot(self._sessions[number])


def _course(summary: SessionSummary) -> tuple[str, str, str | None]:
    return summary.patient, summary.exercise.casefold(), summary.side


def _id(summary: SessionSummary) -> int:
    assert summary.id is not None
    return summary.id
