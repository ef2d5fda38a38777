"""What a patient's other sessions say about one session.

It is worked out from those sessions, so that it always follows their present labels. Each stage
is kept for a while, so that a click neither reads a signal nor compares movements again.
"""

import datetime as dt
import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from sqlite3 import Connection, Row
from typing import NamedTuple

from physio_motif._version import __version__
from physio_motif.labelling.memory import KnownExercise, remember
from physio_motif.labelling.prescription import Prescription
from physio_motif.labelling.recognition import recognise
from physio_motif.labelling.sensors import same_sensors
from physio_motif.labelling.suggestions import suggest
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import mean_trajectories, stacked
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet, by_exercise, spans_in
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.exercises import EXERCISES_KEPT, reviewed
from physio_motif.review.marks import Marks
from physio_motif.review.measure import numbered_by_order
from physio_motif.review.programme import Programme, ProgrammeExercise, exercise_in
from physio_motif.review.session import Session, asked_of, course_names
from physio_motif.review.storage import places, present, programmes, store
from physio_motif.review.storage.advice import Advice
from physio_motif.review.storage.database import Database
from physio_motif.review.summaries import ExerciseSummary
from physio_motif.review.workspace.leads import Lead, leads_in, led_sets, with_leads

RECORDINGS_KEPT = 2  # This is enough for two open tabs.
MOST_TEACHERS = 24  # Exercises are learnt from this many sessions, enough for a long programme.
UNNAMED_TEACHERS = 4  # So are those of this many sessions with labels but no exercise names.


class Record(NamedTuple):
    """What was read along with a session."""

    digest: str
    layout: int
    exercises: Mapping[int, ExerciseSummary]
    programme: Programme


class _Signal(NamedTuple):
    """A session's recording with its sensors placed. It holds no samples, so it can be a key."""

    session_id: int
    digest: str
    placements: tuple[tuple[str, str | None], ...]


class _Teacher(NamedTuple):
    """An exercise of an earlier session, at one step of that session's review."""

    session_id: int
    revision: int
    leads: tuple[Lead, ...]
    number: int


class _Taught(NamedTuple):
    known: KnownExercise
    own_name: bool
    """False where the name is only its session's."""


class _Name(NamedTuple):
    """What one of today's exercises is called."""

    text: str
    own: bool
    """False where it is only the session's name."""
    known: bool
    """True where an earlier exercise has it too."""


class _Evidence(NamedTuple):
    """All that decides what a session's sets are recognised as. Labelling them changes none."""

    signal: _Signal
    teachers: tuple[_Teacher, ...]
    names: Mapping[int, _Name]


class Memory:
    """The recordings in use, and the exercises that are known from earlier sessions."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._stored = lru_cache(RECORDINGS_KEPT)(self._read)
        self._placed = lru_cache(RECORDINGS_KEPT)(self._place)
        self._taught = lru_cache(2 * MOST_TEACHERS)(self._learn)
        self._matched = lru_cache(2 * RECORDINGS_KEPT)(self._match)
        self._suggested = lru_cache(EXERCISES_KEPT)(self._suggest)
        self._led = lru_cache(EXERCISES_KEPT)(self._lead)

    def forget(self) -> None:
        caches = self._stored, self._placed, self._taught, self._matched, self._suggested, self._led
        for cache in caches:
            cache.cache_clear()

    def recording(self, session_id: int, digest: str, marks: Marks) -> Recording:
        return self._placed(_signal(session_id, digest, marks))

    def recognised(self, session: Session) -> Mapping[int, KnownExercise]:
        """The earlier exercise that each of the session's is, by number, where that is sure."""
        return self._recognised(session, self._evidence(session))

    def led(
        self, session: Session, record: Record, suggested: Mapping[int, str]
    ) -> tuple[ExecutionSet, ...]:
        """The session's sets, each led by the measure that the programme has for its exercise."""
        signal = _signal(session.id or 0, record.digest, session.marks)
        leads = leads_in(record.exercises, record.programme, suggested)
        return with_leads(session.sets, leads, partial(self._led, signal))

    def advice(self, session: Session, record: Record, kept: Advice) -> Advice:
        """The names and labels to suggest. They are those of `kept` if it is still up to date."""
        evidence, programme = self._evidence(session), record.programme
        if not (evidence.teachers or programme):
            return Advice()
        # A session with no date is held against the prescription of today.
        date, sides = session.date or dt.date.today(), [x.side for x in record.exercises.values()]
        basis = repr((__version__, record.layout, evidence, programme, date, sides))
        if (basis := hashlib.sha256(basis.encode()).hexdigest()) == kept.basis:
            return kept
        earlier, labels = self._recognised(session, evidence), {}
        names = {number: known.name for number, known in earlier.items() if known.name}
        session = replace(session, sets=self.led(session, record, names))
        asked = asked_of(session, names, programme)
        for number, own in by_exercise(session.sets).items():
            prescription, known = asked[number].prescription, earlier.get(number)
            if prescription or (known and known.labelled):
                sets = self._suggested(evidence.signal, tuple(own), prescription, known)
                labels.update({group.name: group.suggestion for group in sets})
        return Advice(basis, names, labels)

    def places_by_signal(self, session: Session) -> dict[str, str]:
        """For sensors that only have a number, the places of those that last moved like them."""
        recording = session.recording
        if not (session.sets and numbered_by_order(recording.sensors, recording.sources)):
            return {}
        with self._database.reading() as db:
            if not (last := places.last_placed(db, store.head(db, session.id or 0))):
                return {}
            revision = store.revision(db, last)
        if not (known := [one.known for one in self._taught(last, revision, ()).values()]):
            return {}
        spans = [spans_in(*own) for own in by_exercise(session.sets).values()]
        today = mean_trajectories(Motion.of(recording), spans)
        same = same_sensors(today, stacked([one.rows.rows([0]) for one in known]))
        return {name: known[0].places[x] for name, x in same.items() if x in known[0].places}

    def other_visits(
        self, session: Session, name: str
    ) -> tuple[ProgrammeExercise, list[ExerciseSummary]]:
        """The patient's exercise of this name, and their latest other visits of it, in order."""
        with self._database.reading() as db:
            patient_id = store.head(db, session.id or 0)["patient_id"]
            visits = present.visits_of(
                db, programmes.find(db, patient_id, name) or 0, MOST_TEACHERS
            )
            exercise = exercise_in(programmes.read(db, patient_id), name)
        return exercise, [one for one in visits if one.session_id != session.id]

    def recut_exercises(self, session: Session) -> set[str]:
        """The names, in lower case, of the patient's exercises whose cut a person has settled."""
        with self._database.reading() as db:
            head = store.head(db, session.id or 0)
            rows = present.earlier_exercises(db, head)
        return {row["course"] for row in rows if row["recut"] and row["course"]}

    def _evidence(self, session: Session) -> _Evidence:
        """Sessions that are dated later would judge this one unfairly, and teach it nothing."""
        with self._database.reading() as db:
            head = store.head(db, session.id or 0)
            rows = [
                row
                for row in present.earlier_exercises(db, head)
                if None in (row["session_side"], head["side"])
                or row["session_side"] == head["side"]
            ]
            chosen = [(row["session"], row["number"]) for row in _teachers(rows)]
            programme = programmes.read(db, head["patient_id"])
            steps = {one: _standing(db, one, programme) for one in dict(chosen)}
        courses = {row["course"] for row in rows}
        return _Evidence(
            _signal(head["id"], head["fingerprint"], session.marks),
            tuple(_Teacher(one, *steps[one], number) for one, number in chosen),
            {
                n: _Name(name, bool(session.marks.exercise(n).name), name.casefold() in courses)
                for n, name in course_names(session).items()
                if name
            },
        )

    def _recognised(self, session: Session, evidence: _Evidence) -> dict[int, KnownExercise]:
        signal, teachers, names = evidence
        if not (teachers and session.sets):
            return {}
        matched = self._matched(signal, session.sets, (), teachers)
        # Movements are compared again only where a person gave a known name that was not guessed.
        given = tuple((number, name.text) for number, name in names.items() if name.known)
        if not all(n in matched and _is_named(matched[n].known, name) for n, name in given):
            matched = self._matched(signal, session.sets, given, teachers)
        return {n: one.known for n, one in matched.items() if _agrees(one, names.get(n))}

    def _read(self, session_id: int, digest: str) -> Recording:
        with self._database.reading() as db:
            return store.recording(db, session_id)

    def _place(self, signal: _Signal) -> Recording:
        stored = self._stored(signal.session_id, signal.digest)
        return stored.with_placements(dict(signal.placements)) if signal.placements else stored

    def _learn(self, session_id: int, revision: int, leads: tuple[Lead, ...]) -> dict[int, _Taught]:
        """A session that is damaged, or was erased a moment ago, teaches nothing."""
        with suppress(WorkspaceError):
            with self._database.reading() as db:
                recording, state = store.recording(db, session_id), store.present(db, session_id)
                courses = {n: one.course for n, one in present.exercises(db, session_id).items()}
            recording = recording.with_placements(state.marks.placements)
            sets = with_leads(state.sets, leads, partial(led_sets, Motion.of(recording)))
            labels = {x.span: x.label for x in reviewed(state.sets, state.marks) if x.label}
            names = {number: name for number, name in courses.items() if name}
            return {
                number: _Taught(known, state.marks.exercise(number).name is not None)
                for number, known in remember(Motion.of(recording), sets, labels, names).items()
            }
        return {}

    def _match(
        self,
        signal: _Signal,
        sets: tuple[ExecutionSet, ...],
        names: tuple[tuple[int, str], ...],
        teachers: tuple[_Teacher, ...],
    ) -> dict[int, _Taught]:
        sessions = {one[:3]: self._taught(*one[:3]) for one in teachers}
        taught = [
            sessions[one[:3]][one.number] for one in teachers if one.number in sessions[one[:3]]
        ]
        # The nameless keep a look-alike from getting the name of another exercise.
        taught += [
            one
            for exercises in sessions.values()
            for one in exercises.values()
            if not (one.known.name or one.known.labelled)
        ]
        own = {one.known.name for one in taught if one.own_name}
        found = recognise(
            Motion.of(self._placed(signal)), sets, [one.known for one in taught], dict(names)
        )
        return {number: _Taught(known, known.name in own) for number, known in found.items()}

    def _suggest(
        self,
        signal: _Signal,
        sets: tuple[ExecutionSet, ...],
        prescription: Prescription | None,
        known: KnownExercise | None,
    ) -> tuple[ExecutionSet, ...]:
        number = sets[0].exercise_number
        return suggest(
            Motion.of(self._placed(signal)),
            sets,
            prescriptions={number: prescription} if prescription else {},
            earlier={number: known} if known else {},
        )

    def _lead(
        self, signal: _Signal, sets: tuple[ExecutionSet, ...], lead: Lead
    ) -> tuple[ExecutionSet, ...]:
        return led_sets(Motion.of(self._placed(signal)), sets, lead)


def _standing(
    db: Connection, session_id: int, programme: Programme
) -> tuple[int, tuple[Lead, ...]]:
    """A session's revision and its leads. What it teaches changes only with these."""
    has_choices = any(one.choices for one in programme.values())
    stored = present.exercises(db, session_id) if has_choices else {}
    return store.revision(db, session_id), leads_in(stored, programme, {})


def _agrees(taught: _Taught, name: _Name | None) -> bool:
    """A session's name may be a folder's, so it gives way unless it is a known exercise's."""
    if not (name and taught.known.name) or _is_named(taught.known, name.text):
        return True
    return taught.own_name and not (name.own or name.known)


def _is_named(known: KnownExercise, name: str) -> bool:
    return (known.name or "").casefold() == name.casefold()


def _signal(session_id: int, digest: str, marks: Marks) -> _Signal:
    return _Signal(session_id, digest, tuple(sorted(marks.placements.items())))


def _teachers(rows: Sequence[Row]) -> list[Row]:
    """The earlier exercises worth comparing with, from those given newest first.

    A recovering patient outgrows older sessions. So each exercise is known by its latest visit,
    and by its latest labels, where a finished review goes before an unfinished one.
    """
    by_course: dict[tuple[str, str | None], list[Row]] = {}
    for row in rows:
        if row["course"]:
            by_course.setdefault((row["course"], row["side"]), []).append(row)
    chosen = []
    for visits in by_course.values():
        labelled = max(visits, key=lambda row: (not row["waiting"], row["labelled"]))
        chosen += [row for row in visits if row["session"] == labelled["session"]]
        if visits[0]["session"] != labelled["session"]:
            chosen += [row for row in visits if row["session"] == visits[0]["session"]]
    chosen = _of_first_sessions(chosen, MOST_TEACHERS)
    return chosen + _of_first_sessions([row for row in rows if not row["course"]], UNNAMED_TEACHERS)


def _of_first_sessions(rows: Sequence[Row], most: int) -> list[Row]:
    sessions = list(dict.fromkeys(row["session"] for row in rows))[:most]
    return [row for row in rows if row["session"] in sessions]
