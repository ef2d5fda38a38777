"""A patient and their programme from another workspace. The caller holds the transaction."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from sqlite3 import Connection, Row
from typing import Any, Literal, NamedTuple, TypeAlias

from physio_motif.review.measure import Measure
from physio_motif.review.patient import Patient, identifiers, plain_name
from physio_motif.review.programme import Entry, exercise_in
from physio_motif.review.storage import patients, programmes, store, targets
from physio_motif.review.storage.document import (
    Document,
    entry_from_plain,
    with_names,
)

Reason: TypeAlias = Literal["identity", "details", "recording", "name"]
Exercises: TypeAlias = Sequence[Mapping[str, Any]]
"""A programme as plain values."""


class Change(NamedTuple):
    """A prescription that a bundle would add, replace or delete."""

    exercise: str
    ours: Entry | None
    theirs: Entry | None
    taken: bool
    """False where ours was written later, and stays."""


def match(
    db: Connection, patient: Patient, uids: Collection[str], digests: Collection[str]
) -> tuple[Row, Reason] | None:
    """Who a bundle's patient is, and what shows it. `digests` are those of their recordings.

    The name alone is enough only where neither side has anything else to go by.
    """
    for uid in uids:
        if row := patients.with_id(db, uid):
            return row, "identity"
    if row := patients.match(db, patient):
        return row, "details"
    for session_id in filter(None, (store.find(db, digest) for digest in digests)):
        row = patients.with_id(db, store.head(db, session_id)["uid"])
        assert row
        ours = patients.patient_of(row)
        called_alike = f"{ours.name} (".startswith(f"{plain_name(patient)} (")
        same_number = patient.record_number and patient.record_number == ours.record_number
        if (called_alike or same_number) and patients.may_be_one(patient, ours):
            return row, "recording"
    row = patients.named(db, patient.name)
    if row and not (identifiers(patient) or identifiers(patients.patient_of(row))):
        return row, "name"
    return None


def with_our_names(db: Connection, patient_id: int, document: Mapping[str, Any]) -> Document:
    """A session with each exercise called as here, where either side has renamed it."""
    called = _our_names(db, patient_id, document["programme"])
    return {
        **document,
        "exercise": called(document["exercise"]),
        "states": [one | {"marks": with_names(one["marks"], called)} for one in document["states"]],
    }


def changes(db: Connection, patient_id: int | None, theirs: Exercises) -> list[Change]:
    """What `take_programme` would do to the prescriptions."""
    return [change for change, _ in _compared(db, patient_id or 0, theirs)]


def take_programme(db: Connection, patient_id: int, theirs: Exercises) -> None:
    """Of two prescriptions for one date and side, the one that was written later stays.

    A measure that was chosen here stays too.
    """
    called = _our_names(db, patient_id, theirs)
    for change, plain in list(_compared(db, patient_id, theirs)):
        if change.taken:
            exercise_id = programmes.identified(db, patient_id, change.exercise)
            programmes.write_entry(db, exercise_id, plain)
    known = {programmes.find(db, patient_id, called(one["name"])): one for one in theirs}
    unchosen = [at for at in known if at and not programmes.has_choices(db, at)]
    targets.settle(db, patient_id)
    programme = programmes.read(db, patient_id)
    for at, one in known.items():
        if uid := one.get("uid"):
            db.execute("UPDATE programme SET uid = ? WHERE id = ?", (uid, at))
    for exercise_id in unchosen:
        ours = exercise_in(programme, called(known[exercise_id]["name"]))
        for side, values in known[exercise_id].get("choices", ()):
            measure = values and Measure(*values[:2])
            if measure != ours.chosen(side):
                programmes.choose(db, exercise_id, side, measure)
                ours = replace(ours, choices=(*ours.choices, (side, measure)))


def _our_names(db: Connection, patient_id: int, theirs: Exercises) -> Callable[[str], str]:
    ours = {row["uid"]: row["name"] for row in programmes.rows(db, patient_id)}
    new = {
        one["name"].casefold(): ours[one["uid"]]
        for one in theirs
        if one.get("uid") in ours and ours[one["uid"]].casefold() != one["name"].casefold()
    }
    return lambda name: new.get(name.casefold(), name)


def _compared(
    db: Connection, patient_id: int, theirs: Exercises
) -> Iterator[tuple[Change, Document]]:
    called = _our_names(db, patient_id, theirs)
    for one in theirs:
        name = called(one["name"])
        own = programmes.plain_entries(db, programmes.find(db, patient_id, name) or 0)
        stored = {(plain["since"], plain["side"]): plain for plain in own}
        for plain in one["entries"]:
            there = stored.get((plain["since"], plain["side"]), {})
            ours, new = entry_from_plain(there) if there else None, entry_from_plain(plain)
            if not _are_alike(ours, new):
                # An earlier release did not note the time, so what it wrote counts as older.
                later = (plain["written_at"] or "") >= (there.get("written_at") or "")
                yield Change(name, ours, new, later), plain


def _are_alike(ours: Entry | None, theirs: Entry | None) -> bool:
    """One that does not say what its range is of leaves that as it is here."""
    if not (ours and theirs):
        return ours == theirs
    return ours.prescription == theirs.prescription and theirs.measures in ((), ours.measures)
