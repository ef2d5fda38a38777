"""Tie what a person asks of an exercise to what its visits measure."""

from collections.abc import Sequence
from dataclasses import replace
from sqlite3 import Connection, Row

from physio_motif.review.measure import Measure
from physio_motif.review.programme import BySide, Entry, ProgrammeExercise
from physio_motif.review.progress import by_course, measures_in
from physio_motif.review.storage import present, programmes
from physio_motif.review.storage.document import entry_from_plain, entry_to_plain
from physio_motif.review.summaries import ExerciseSummary, led_by, measure_of, range_of


def settle(db: Connection, patient_id: int) -> None:
    """Complete a patient's programme from their visits. What is settled once stays so.

    A measure that was chosen before its exercise had a name becomes the programme's. A range that
    was prescribed without a measure gets the one that its visits show.
    """
    for row in programmes.rows(db, patient_id):
        if not programmes.has_choices(db, row["id"]):
            _adopt_choices(db, row["id"])
        for plain in programmes.plain_entries(db, row["id"]):
            entry = entry_from_plain(plain)
            is_open = entry and entry.prescription.least_range_deg and not entry.measures
            if entry and is_open and (measures := _measures(db, row, entry)):
                entry = replace(entry, measures=measures)
                programmes.write_entry(db, row["id"], entry_to_plain(entry, plain["written_at"]))


def share_choice(db: Connection, session_id: int, number: int, state: int | None) -> None:
    """Make the measure that leads an exercise in one session that of the programme."""
    query = "SELECT exercise_id FROM exercises WHERE session = ? AND number = ?"
    if exercise_id := db.execute(query, (session_id, number)).fetchone()[0]:
        one = present.exercises(db, session_id)[number]
        measure = measure_of(one) if one.measure_chosen else None
        if measure is None or measure.lasts:
            step = None if state is None else (session_id, state)
            programmes.choose(db, exercise_id, one.side, measure, step)


def _adopt_choices(db: Connection, exercise_id: int) -> None:
    """On each side, the visit in which a person chose last decides."""
    query = """SELECT exercises.session, exercises.number, side, state FROM exercises
        LEFT JOIN history ON history.session = exercises.session AND action = 'measure'
        WHERE exercise_id = ? AND measure_chosen ORDER BY at, exercises.session, history.number"""
    for row in {row["side"]: row for row in db.execute(query, (exercise_id,))}.values():
        share_choice(db, row["session"], row["number"], row["state"])


def _measures(db: Connection, row: Row, entry: Entry) -> BySide[Measure]:
    exercise = programmes.exercise(db, row)
    return tuple(
        (side, measure)
        for (_, side), visits in by_course(present.visits_of(db, row["id"]), {}).items()
        if (side is None or entry in exercise.entries_for(side))
        and (measure := _seen_then(visits, exercise, side, entry))
    )


def _seen_then(
    visits: Sequence[ExerciseSummary], exercise: ProgrammeExercise, side: str | None, entry: Entry
) -> Measure | None:
    """The measure that the therapist had before her: of the visits until then, or the first."""
    chosen = exercise.chosen(side)
    ranged = [one for one in (led_by(one, chosen) for one in visits) if one.range_deg is not None]
    seen = [one for one in ranged if not one.date or one.date <= entry.since] or ranged[:1]
    found = [one for one in measures_in(seen, chosen) if one.lasts]
    found = [measure for measure in found if any(range_of(one, measure) for one in seen)]
    return min(found, key=lambda one: (one != chosen, not one.is_joint), default=None)
