"""The steps that change a patient's programme. Each is one transaction and reads no signal."""

import datetime as dt
from sqlite3 import Connection, Row

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.prescription import Prescription
from physio_motif.placement import JOINTS, sensor_of
from physio_motif.review.marks import checked_date, checked_name, checked_side
from physio_motif.review.measure import Measure
from physio_motif.review.programme import BySide, Entry, Programme, exercise_in
from physio_motif.review.storage import names, present, programmes, store, targets
from physio_motif.review.storage.document import entry_to_plain, now
from physio_motif.review.summaries import measure_of
from physio_motif.review.workspace.patients import Patients, Whom


class ProgrammeSteps(Patients):
    """See `Workspace`."""

    def programme(self, patient: Whom) -> Programme:
        """Internal. The patient's exercises that have a prescription or a chosen measure."""
        with self._reading_of(patient) as (db, row):
            return programmes.read(db, row["id"])

    def prescribe(
        self,
        patient: Whom,
        exercise: str,
        prescription: Prescription,
        *,
        since: dt.date | None = None,
        side: str | None = None,
        measure: str | Measure | None = None,
        replace_later: bool = False,
    ) -> None:
        """Prescribe an exercise from a date on, today by default. An empty prescription ends it.

        It is for one `side`, or else for each, and applies until the next one. `replace_later`
        deletes those next ones. Its least range is of `measure`, such as "left_knee"; left open,
        that is the one which the exercise's visits show on each side.
        """
        if not isinstance(prescription, Prescription):
            raise InvalidValueError(
                f"Give a Prescription, not {type(prescription).__name__}: "
                "Prescription(repetitions=10, sets=3)."
            )
        checked_side(side)
        exercise = checked_name(exercise, "An exercise's name")
        since = checked_date(since, "since") or dt.date.today()
        with self._database.writing() as db:
            patient_id = self._patient_row(db, patient)["id"]
            exercise_id = programmes.identified(db, patient_id, exercise)
            asked = _asked(db, exercise_id, side, measure) if prescription.least_range_deg else ()
            entry = Entry(since, prescription, side, asked)
            if replace_later:
                own = exercise_in(programmes.read(db, patient_id), exercise)
                for later in own.after(since, side):
                    programmes.delete_entry(db, exercise_id, later, now())
            programmes.write_entry(db, exercise_id, entry_to_plain(entry, now()))
            targets.settle(db, patient_id)

    def delete_prescription(
        self, patient: Whom, exercise: str, since: dt.date, *, side: str | None = None
    ) -> None:
        """Delete the prescription of that date and side. The one before it then goes on."""
        exercise, key = (
            checked_name(exercise, "An exercise's name"),
            (checked_date(since, "since"), side),
        )
        with self._database.writing() as db:
            row = self._patient_row(db, patient)
            entries = exercise_in(programmes.read(db, row["id"]), exercise).entries
            if not (found := [one for one in entries if (one.since, one.side) == key]):
                there = ", ".join(f"{one.since} ({one.side or 'each side'})" for one in entries)
                raise InvalidValueError(
                    f"{row['name']} has no such prescription of “{exercise}” from {since}. "
                    f"They have: {there or 'none'}."
                )
            programmes.delete_entry(db, _exercise_id(db, row, exercise), found[0], now())

    def rename_exercise(self, patient: Whom, name: str, new_name: str) -> None:
        """Rename an exercise in all of a patient's sessions and prescriptions.

        If another has the new name the two become one, unless that would lose a prescription.
        Otherwise, renaming it back takes this back.
        """
        old, new = (checked_name(one, "An exercise's name") for one in (name, new_name))
        step = {"author": self.author, "action": "name", "text": f"Renamed “{old}” to “{new}”"}
        with self._database.writing() as db:
            row = self._patient_row(db, patient)
            exercise_id = _exercise_id(db, row, old)
            for session_id in names.sessions_naming(db, exercise_id):
                if present.rename(db, session_id, old, new):
                    state = store.present_number(db, session_id)
                    store.append(db, "history", session_id, at=now(), state=state, **step)
            programmes.rename(db, row["id"], exercise_id, new)
            targets.settle(db, row["id"])


def _exercise_id(db: Connection, patient: Row, name: str) -> int:
    if (found := programmes.find(db, patient["id"], name)) is None:
        raise InvalidValueError(f"{patient['name']} has no exercise {name!r}. Check the name.")
    return found


def _asked(
    db: Connection, exercise_id: int, side: str | None, measure: str | Measure | None
) -> BySide[Measure]:
    """The measure that was given, with the side that it is asked on."""
    if measure is None:
        return ()
    visits = present.visits_of(db, exercise_id)[::-1]
    if not isinstance(measure, Measure):
        sensor = sensor_of(measure) if isinstance(measure, str) else None
        if not (sensor or measure in JOINTS):
            raise InvalidValueError(
                f"There is no measure {measure!r:.60}. Give a joint such as left_knee, or "
                '"sensor:" and the name of a sensor.'
            )
        worn = (measure_of(one, measure) for one in visits if sensor in one.turns)
        measure = next(worn, Measure(measure))
    if not measure.lasts:
        raise InvalidValueError(
            f"{measure.title} is known only by the order of its files, so a later visit could not "
            "be held against it. Say where the sensors are worn first."
        )
    return ((side or measure.side, measure),)
