"""The tables that say how each session stands now, so that lists and trends read no review.

They hold nothing of their own: `refresh` makes them from a session's present state. What the
programme says is not in them, but is applied when they are read. So a change to the programme
holds in all visits at once.
"""

import datetime as dt
import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from sqlite3 import Connection, Row
from typing import Any

from physio_motif.measures.sets import timed_by
from physio_motif.motion import Motion
from physio_motif.placement import ELSEWHERE, place_from_name
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet, by_exercise, exercise_numbers
from physio_motif.review.bouts import present_bouts
from physio_motif.review.errors import DamagedSignalError
from physio_motif.review.exercises import reviewed, summarised, turn_of
from physio_motif.review.marks import Marks
from physio_motif.review.measure import numbered_by_order
from physio_motif.review.programme import Programme, exercise_in
from physio_motif.review.storage import programmes, store
from physio_motif.review.storage.document import details_from_plain, to_json
from physio_motif.review.summaries import (
    ExerciseSummary,
    SessionSummary,
    Turn,
    held_against,
    led_by,
    totals,
    with_the_day,
)

# At most this many of a patient's sessions are recalled. That is months of daily ones, and few
# enough to keep a click quick.
SESSIONS_RECALLED = 200

_NOT_STORED = ("session_id", "date", "visit", "prescription", "entry", "count_elsewhere", "turns")
_EXERCISES = "SELECT exercises.*, date FROM sessions JOIN exercises ON session = id"


def refresh(db: Connection, session_id: int, recording: Recording | None = None) -> None:
    """`recording` only saves reading the signal, which is needed where executions changed."""
    row, state = store.head(db, session_id), store.present(db, session_id)
    about = json.loads(row["recording"])
    names = [one["name"] for one in about["sensors"]]
    said = {one["name"]: one["placement"] for one in about["sensors"] if one.get("placement")}
    said |= state.marks.placements
    worn = {name: said.get(name) or place_from_name(name) for name in names}
    places = {name: place for name, place in worn.items() if place and place != ELSEWHERE}
    detected = store.analysis(db, session_id, state.analysis).bouts
    bouts = present_bouts(detected, state.marks.bouts, exercise_numbers(state.sets))
    exercises = summarised(
        state.sets,
        state.marks,
        name=row["exercise"],
        side=row["side"],
        places=places,
        bouts=bouts,
        by_order=numbered_by_order(names, about["sources"]),
    )
    query = "SELECT turns_of, turns FROM exercises WHERE session = ?"
    known = {one[0]: json.loads(one[1]) for one in db.execute(query, (session_id,))}
    signal = cache(lambda: recording or store.recording(db, session_id))
    for table in ("exercises", "placements"):
        db.execute(f"DELETE FROM {table} WHERE session = ?", (session_id,))
    for one, (_, sets) in zip(exercises, sorted(by_exercise(state.sets).items()), strict=True):
        digest, turns = _turns(sets, state.marks, names, known, signal)
        db.execute(
            "INSERT INTO exercises VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                session_id,
                one.number,
                programmes.find(db, row["patient_id"], one.course) if one.course else None,
                one.side,
                one.n_labelled > 0,
                one.waiting,
                one.recut,
                one.measure_chosen,
                to_json({key: value for key, value in vars(one).items() if key not in _NOT_STORED}),
                to_json({name: [places.get(name), *turn[1:]] for name, turn in turns.items()}),
                digest,
            ),
        )
    db.executemany(
        "INSERT INTO placements VALUES (?, ?, ?)", [(session_id, *pair) for pair in said.items()]
    )
    unsure = sum(bout.other_reading is not None for bout in bouts)
    db.execute(
        "UPDATE sessions SET pain = ?, prescribed = ?, unsure = ? WHERE id = ?",
        (state.marks.pain, state.marks.prescribed, unsure, session_id),
    )


def rename(db: Connection, session_id: int, name: str, new_name: str) -> bool:
    """Do to one session what `refresh` would after a renaming, and tell if it shows the name."""

    def is_it(text: str | None) -> bool:
        return (text or "").casefold() == name.casefold()

    if shown := is_it(store.head(db, session_id)["exercise"]):
        db.execute("UPDATE sessions SET exercise = ? WHERE id = ?", (new_name, session_id))
    for row in store.rows(db, "exercises", session_id):
        figures = json.loads(row["figures"])
        if new := {key: new_name for key in ("name", "course") if is_it(figures[key])}:
            query = "UPDATE exercises SET figures = ? WHERE session = ? AND number = ?"
            db.execute(query, (to_json(figures | new), session_id, row["number"]))
            shown = True
    return shown


def summaries(db: Connection, patient: Row) -> list[SessionSummary]:
    """One patient's, oldest first. Those with no date come first, in the order of adding."""
    programme = programmes.read(db, patient["id"])
    query = "SELECT *, ? AS patient FROM sessions WHERE patient_id = ? ORDER BY date, id"
    sessions = db.execute(query, (patient["name"], patient["id"])).fetchall()
    visits = {row["id"]: visit for visit, row in enumerate(sessions, 1)}
    by_session = defaultdict(list)
    by_day: dict[dt.date | None, list[ExerciseSummary]] = defaultdict(list)
    for row in db.execute(f"{_EXERCISES} WHERE patient_id = ? ORDER BY number", (patient["id"],)):
        by_session[row["session"]].append(one := _exercise(row, visits[row["session"]]))
        if one.date:
            by_day[one.date].append(one)
    return [
        _summary(
            row,
            visits[row["id"]],
            [_applied(with_the_day(x, by_day[x.date]), programme) for x in by_session[row["id"]]],
            patient["uid"],
        )
        for row in sessions
    ]


def exercises(db: Connection, session_id: int) -> dict[int, ExerciseSummary]:
    """A session's by number, as they are stored. So are those of the next two."""
    rows = db.execute(f"{_EXERCISES} WHERE id = ?", (session_id,))
    return {row["number"]: _exercise(row) for row in rows}


def visits_of(db: Connection, exercise_id: int, latest: int = -1) -> list[ExerciseSummary]:
    """Oldest first: all of them, or so many of the `latest`."""
    query = f"{_EXERCISES} WHERE exercise_id = ? ORDER BY date DESC, id DESC, number LIMIT ?"
    return [_exercise(row) for row in db.execute(query, (exercise_id, latest))][::-1]


def same_day(db: Connection, session: Row) -> list[ExerciseSummary]:
    query = f"{_EXERCISES} WHERE patient_id = ? AND date = ?"
    return [_exercise(row) for row in db.execute(query, (session["patient_id"], session["date"]))]


def earlier_exercises(db: Connection, session: Row) -> list[Row]:
    """The named or labelled exercises of the patient's other sessions so far, newest first."""
    query = """SELECT session, number, key AS course, exercises.side, labelled, waiting, recut,
            recent.side AS session_side
        FROM (SELECT id, date, side FROM sessions
            WHERE patient_id = :patient AND date <= :date AND id != :id
            UNION ALL SELECT id, date, side FROM sessions
            WHERE patient_id = :patient AND date IS NULL AND id != :id
            ORDER BY date DESC, id DESC LIMIT :most) AS recent
        CROSS JOIN exercises ON session = recent.id
        LEFT JOIN programme ON programme.id = exercise_id
        WHERE exercise_id OR labelled ORDER BY date DESC, session DESC, number"""
    values = {
        "patient": session["patient_id"],
        "id": session["id"],
        "date": session["date"] or dt.date.max.isoformat(),
        "most": SESSIONS_RECALLED,
    }
    return db.execute(query, values).fetchall()


def _turns(
    sets: Sequence[ExecutionSet],
    marks: Marks,
    sensors: Sequence[str],
    known: Mapping[str, Mapping[str, Sequence[Any]]],
    signal: Callable[[], Recording],
) -> tuple[str, Mapping[str, Sequence[Any]]]:
    """What each sensor shows of an exercise, with a digest of all that this depends on."""
    counted = {one.span for one in reviewed(tuple(sets), marks.about(sets)) if one.counted}
    basis = [[(one.span, one.span in counted) for one in group.executions] for group in sets]
    if (digest := hashlib.sha256(repr(basis).encode()).hexdigest()[:16]) in known:
        return digest, known[digest]
    turns = {}
    for name in sensors:
        with suppress(DamagedSignalError):
            own = (x if x.sensor == name else timed_by(Motion.of(signal()), x, name) for x in sets)
            turns[name] = turn_of([x for y in own for x in y.executions if x.span in counted], None)
    return digest, turns


def _exercise(row: Row, visit: int | None = None) -> ExerciseSummary:
    return ExerciseSummary(
        **json.loads(row["figures"]),
        session_id=row["session"],
        date=dt.date.fromisoformat(row["date"]) if row["date"] else None,
        visit=visit,
        turns={name: Turn(*values) for name, values in json.loads(row["turns"]).items()},
    )


def _applied(one: ExerciseSummary, programme: Programme) -> ExerciseSummary:
    exercise = exercise_in(programme, one.course)
    one = led_by(one, exercise.chosen(one.side))
    return held_against(one, exercise.in_force(one.side, one.date))


def _summary(row: Row, visit: int, own: Sequence[ExerciseSummary], uid: str) -> SessionSummary:
    recording = json.loads(row["recording"])
    return SessionSummary(
        id=row["id"],
        name=recording["name"],
        duration_s=recording["n_samples"] / recording["rate_hz"],
        simulated=recording["simulated"],
        prescribed=row["prescribed"],
        pain=row["pain"],
        visit=visit,
        n_unsure=row["unsure"],
        patient_id=uid,
        **details_from_plain(row),
        **totals(own),
    )
