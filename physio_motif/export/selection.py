"""Which sessions an export holds. They are read one at a time, however many there are."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TypeAlias

from physio_motif.errors import InvalidValueError
from physio_motif.export.anonymous import (
    anonymous_course,
    anonymous_document,
    anonymous_session,
    snapshot,
)
from physio_motif.export.files import ExportError
from physio_motif.export.scrubbing import scrubber
from physio_motif.labelling.labels import LABELS
from physio_motif.presentation.wording import counted
from physio_motif.review.errors import DamagedSignalError
from physio_motif.review.marks import checked_patient
from physio_motif.review.programme import Programme
from physio_motif.review.progress import Course, courses
from physio_motif.review.session import Session
from physio_motif.review.storage.document import Arrays, Document
from physio_motif.review.summaries import ExerciseSummary, SessionSummary, measure_of, range_of
from physio_motif.review.workspace import Workspace

Source: TypeAlias = Workspace | Session | Iterable[Session]

MOST_DAMAGED_NAMED = 10
SEE_LIST = "See what there is with `physio-motif export --list`."


class DamagedSessionsError(ExportError, DamagedSignalError):
    """Some of the chosen sessions cannot be read. The others can be exported `without` them."""

    def __init__(self, cause: str, session_ids: tuple[int, ...], others: int) -> None:
        advice = "Restore the workspace from a backup, with `physio-motif restore`."
        if others:
            flags = " ".join(f"--without {number}" for number in session_ids)
            advice += f" To export the other {counted(others, 'session')}, add: {flags}"
        super().__init__(f"{cause} Nothing was exported. {advice}", session_ids[0])
        self.cause, self.session_ids, self.others = cause, session_ids, others

    def __reduce__(self) -> tuple[type, tuple[str, tuple[int, ...], int]]:
        return type(self), (self.cause, self.session_ids, self.others)


@dataclass(frozen=True)
class History:
    """One patient's visits up to the last that was chosen, oldest first."""

    visits: Sequence[SessionSummary]
    courses: Sequence[Course]
    """Of the exercises that have a name. Those without one may be different exercises."""


class Selection:
    """The chosen sessions by patient and date, each with an id, and disguised if so asked."""

    def __init__(
        self,
        source: Source,
        patient: str | None,
        session: int | None,
        anonymous: bool,
        without: Collection[int],
    ) -> None:
        if not isinstance(without, Collection) or isinstance(without, str):
            raise InvalidValueError(f"without takes a list of session numbers, not {without!r}.")
        self.anonymous = anonymous
        self._store = source if isinstance(source, Workspace) else _Loose(source)
        every = self._store.sessions()
        # A code comes from the patient's first session, so that separate exports agree on it.
        self._first = {one.patient: _id(one) for one in sorted(every, key=_id, reverse=True)}
        left_out = set(without)
        # After a mistyped number, the session that was meant would be exported.
        if unknown := left_out.difference(map(_id, every)):
            raise ExportError(
                f"There is no session {min(map(repr, unknown))} to leave out. {SEE_LIST}"
            )
        self._by_id = {_id(one): one for one in every if one.id not in left_out}
        self._by_patient: dict[str, list[SessionSummary]] = defaultdict(list)
        for one in self._by_id.values():
            self._by_patient[one.patient].append(one)
        self._courses_of = lru_cache(1)(lambda name: courses(self._by_patient[name]))

        chosen = list(self._by_id.values())
        if patient is not None:
            patient = checked_patient(patient)
            chosen = [one for one in chosen if one.patient == patient]
        if session is not None:
            chosen = [one for one in chosen if one.id == session]
        if not chosen:
            number = "" if session is None else f" {session}"
            whose = "" if patient is None else f" of {patient}"
            raise ExportError(f"There is no session{number}{whose} to export. {SEE_LIST}")
        self._chosen = sorted(chosen, key=lambda one: self._shown_name(one.patient).casefold())

    def sessions(self) -> Iterator[Session]:
        return (self.session(_id(one)) for one in self._chosen)

    def session(self, session_id: int) -> Session:
        session = self._original(session_id)
        if self.anonymous:
            return anonymous_session(session, self._shown_name(session.patient), session_id)
        return session

    def documents(self) -> Iterator[tuple[Document, Arrays]]:
        """The sessions in full, with their history."""
        for one in self._chosen:
            with self._naming_damage():
                document, arrays = self._store.dump(_id(one))
            if self.anonymous:
                document = anonymous_document(document, self._shown_name(one.patient), _id(one))
            yield document, arrays

    def first_and_last(self, session_id: int, number: int) -> list[ExerciseSummary]:
        """The first and the latest reviewed visit with that named exercise, before this session.

        Each has the range of the measure that leads in this session, where it has that one.
        """
        summary = self._by_id[session_id]
        today = next(one for one in summary.exercises if one.number == number)
        for course in self._courses_of(summary.patient):
            visits = [(one.session_id, one.number) for one in course.visits]
            if course.exercise and (session_id, number) in visits:
                earlier = course.visits[: visits.index((session_id, number))]
                before = replace(course, visits=earlier).standing
                return [
                    replace(
                        one,
                        range_deg=range_of(one, measure_of(today)),
                        date=None if self.anonymous else one.date,
                    )
                    for one in (*before[:1], *before[1:][-1:])
                ]
        return []

    def histories(self) -> Iterator[History]:
        for name, last in {one.patient: one for one in self._chosen}.items():
            every = self._by_patient[name]
            visits = every[: every.index(last) + 1]
            # A report as of an earlier visit knows nothing of what was prescribed since.
            until = last.date if last is not every[-1] else None
            programme = {
                key: exercise.as_of(until) if until else exercise
                for key, exercise in self._store.programme(name).items()
            }
            named = [course for course in courses(visits, programme) if course.exercise]
            if self.anonymous:
                visits = [replace(one, date=None) for one in visits]
                read = partial(self._original_or, _id(last))
                named = [anonymous_course(course, read) for course in named]
            yield History(visits, named)

    def shared_texts(self) -> list[str]:
        """The typed text that an anonymous export from a workspace may hold, as it would read.

        It is that of all of each patient's sessions, since those are quoted in suggestions.
        """
        assert isinstance(self._store, Workspace)
        found: set[str] = set()
        for patient in map(self._store.patient, {one.patient for one in self._chosen}):
            found.update(map(scrubber(patient), self._store.texts(patient)))
        return sorted(found - {*LABELS}, key=str.casefold)

    def title(self) -> str:
        """A few words on what was chosen, for the name of a download."""
        first, *others = self._chosen
        if any(one.patient != first.patient for one in others):
            return "all patients"
        name = self._shown_name(first.patient)
        return name if others else f"{name} session {first.id}"

    def _shown_name(self, patient: str) -> str:
        return f"P{self._first[patient]:03d}" if self.anonymous else patient

    def _original_or(self, otherwise: int, session_id: int | None) -> Session:
        return self._original(session_id or otherwise)

    def _original(self, session_id: int) -> Session:
        with self._naming_damage():
            return self._store.session(session_id)

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        """At the first damaged signal, look for all of them, so that one more try is enough."""
        try:
            yield
        except DamagedSignalError as error:
            assert isinstance(self._store, Workspace)
            chosen = {_id(one) for one in self._chosen}
            damaged = sorted({error.session_id, *self._store.damaged_sessions(chosen)})
            names = [
                f"session {one.id} ({one.patient}, {one.date or 'no date'}, {one.name})"
                for one in map(self._by_id.__getitem__, damaged[:MOST_DAMAGED_NAMED])
            ]
            if more := len(damaged[MOST_DAMAGED_NAMED:]):
                names.append(f"{more} more")
            cause = f"The signal is damaged in {' and '.join(names)}."
            others = len(chosen.difference(damaged))
            raise DamagedSessionsError(cause, tuple(damaged), others) from error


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

    def programme(self, patient: str) -> Programme:
        """Only a workspace keeps a programme. Each session has the prescriptions of its day."""
        return {}


def _id(summary: SessionSummary) -> int:
    assert summary.id is not None
    return summary.id
