"""The steps that name, merge, split and measure exercises, with undo and redo.

Undo is here because a choice of measure is the one step that reaches into other sessions.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from types import EllipsisType

from physio_motif.errors import InvalidValueError
from physio_motif.review.corrections import exercises
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.errors import DamagedSignalError
from physio_motif.review.exercises import ReviewedExercise
from physio_motif.review.marks import checked_name
from physio_motif.review.session import Session
from physio_motif.review.storage import patients
from physio_motif.review.summaries import ExerciseSummary
from physio_motif.review.workspace.steps import Step, Steps


class ExerciseSteps(Steps):
    """See `Workspace`."""

    def name_exercise(
        self,
        session_id: int,
        number: int,
        name: str | None,
        *,
        side: str | EllipsisType | None = ...,
    ) -> Session:
        """Name or rename one exercise of a session, or with None take its name away.

        The patient's later sessions suggest the name where they recognise the movement.
        """
        name = None if name is None else checked_name(name, "An exercise's name")
        text = (
            f"Named exercise {number} “{name}”"
            if name
            else f"Cleared the name of exercise {number}"
        )

        def give(draft: Draft, session: Session) -> Draft:
            draft = self._named(draft, session, number, name)
            return draft if side is ... else draft.with_exercise_marks(number, side=side)

        sided = "" if side is ... else f" and set its side to {side or 'the measured one'}"
        return self._change(session_id, Step("name", text + sided), give)

    def rename_exercise(self, patient: str, name: str, new_name: str) -> None:
        """Rename an exercise in all of a patient's sessions and prescriptions.

        It is a step in each of those sessions. To take it back everywhere, rename it back.
        """
        old, new = (checked_name(one, "An exercise's name") for one in (name, new_name))
        found = [c for c in self.progress(patient) if c.exercise.casefold() == old.casefold()]
        if not found:
            raise InvalidValueError(f"{patient} has no exercise {old!r}. Check the name.")
        self._in_each_session(
            patient,
            lambda one: (one.course or "").casefold() == old.casefold(),
            Step("name", f"Renamed “{old}” to “{new}”"),
            lambda draft, _, number: draft.with_exercise_marks(number, name=new),
        )
        with self._database.writing() as db:
            patient_id = self._patient_row(db, checked_name(patient, "A name"))["id"]
            patients.rename_prescribed(db, patient_id, old, new)

    def merge_exercises(self, session_id: int, number: int, other: int) -> Session:
        """Take exercise `other` into exercise `number`. Sets and labels stay as they are."""
        return self._change(
            session_id,
            Step("merge_exercises", f"Merged exercise {other} into exercise {number}"),
            lambda draft, _: exercises.merge(draft, number, other),
        )

    def split_exercise(
        self, session_id: int, number: int, set_names: Collection[str] | None = None
    ) -> Session:
        """Make some sets of an exercise a new one: those named, else those that differ most."""
        return self._change(
            session_id,
            Step("split_exercise", f"Split exercise {number}"),
            lambda draft, session: exercises.split(draft, session.recording, number, set_names),
        )

    def place_sensors(self, session_id: int, placements: Mapping[str, str | None]) -> Session:
        """Say where sensors are worn, as in `Recording.with_placements`, and measure again.

        A sensor of the same name gets that place in the sessions that are added later.
        """
        return self._change(
            session_id,
            Step("place", "Changed where the sensors are worn"),
            lambda draft, session: exercises.place(draft, session.recording, placements),
        )

    def choose_measure(self, session_id: int, number: int, measure: str | None) -> Session:
        """Choose the joint or sensor that leads an exercise, or with None leave it to the method.

        For an exercise with a name it holds in all of the patient's sessions, earlier and later.
        """
        session = self._change(
            session_id,
            Step("measure", f"Changed the leading measure of exercise {number}"),
            lambda draft, session: exercises.choose_measure(
                draft, session.recording, number, measure
            ),
        )
        self._share_measure(session, session.exercise_numbered(number))
        return self.session(session_id)

    def undo(self, session_id: int, *, revision: int | None = None) -> Session:
        """Take back the last step that still stands. The history keeps both.

        Given the `Session.revision` that the caller has seen, it refuses if there is a newer one.
        """
        return self._retrace(session_id, "undo", revision)

    def redo(self, session_id: int, *, revision: int | None = None) -> Session:
        """Take again the step that was last undone. `revision` is as in `undo`."""
        return self._retrace(session_id, "redo", revision)

    def _retrace(self, session_id: int, action: str, revision: int | None) -> Session:
        before = self.session(session_id)
        session = self._step_back_or_forth(session_id, action, revision)
        text = before.undoable if action == "undo" else before.redoable
        if any(step.action == "measure" and step.text == text for step in before.history):
            for one in session.exercises:
                if before.marks.exercise(one.number) != session.marks.exercise(one.number):
                    self._share_measure(session, one)
        return session

    def _named(self, draft: Draft, session: Session, number: int, name: str | None) -> Draft:
        """Name an exercise. It takes the leading measure that the name has in other sessions."""
        number = session.exercise_numbered(number).number
        said = draft.marks.exercise(number)
        draft = draft.with_exercise_marks(number, name=name)
        if name and name != said.name and not said.measure:
            lead = self._memory.lead(session, name, number)
            if lead and (measure := exercises.measure_like(lead, session.recording)):
                draft = exercises.lead_with(draft, number, measure, chosen=lead.measure_chosen)
        return draft

    def _share_measure(self, session: Session, exercise: ReviewedExercise) -> None:
        lead = exercise.summary
        name = (lead.course or "").casefold()

        def follow(draft: Draft, other: Session, number: int) -> Draft:
            if measure := exercises.measure_like(lead, other.recording):
                return exercises.lead_with(draft, number, measure, chosen=lead.measure_chosen)
            return draft.with_exercise_marks(number, measure=None)

        if name:
            self._in_each_session(
                session.patient,
                lambda one: (
                    one.session_id != session.id
                    and (one.course or "").casefold() == name
                    and one.side in (lead.side, None)
                ),
                Step("follow", f"Took the leading measure of “{lead.course}” from another session"),
                follow,
            )

    def _in_each_session(
        self,
        patient: str,
        concerns: Callable[[ExerciseSummary], bool],
        step: Step,
        edit: Callable[[Draft, Session, int], Draft],
    ) -> None:
        """Edit the exercises concerned, in one step for each session that has any."""

        def edit_all(draft: Draft, session: Session) -> Draft:
            for one in filter(concerns, session.summary.exercises):
                draft = edit(draft, session, one.number)
            return draft

        for summary in self.sessions(patient):
            if summary.id and any(map(concerns, summary.exercises)):
                with suppress(DamagedSignalError):  # A damaged session must not hold up the others.
                    self._change(summary.id, step, edit_all)
