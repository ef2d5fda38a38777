"""The steps that name, merge, split and measure exercises."""

from collections.abc import Collection, Mapping
from types import EllipsisType

from physio_motif.review.corrections import exercises
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.marks import checked_name
from physio_motif.review.session import Session
from physio_motif.review.storage import places, store, targets
from physio_motif.review.workspace.earlier_sessions import led_as_usual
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

        A sensor of the same name gets that place in the patient's sessions that are added later.
        """
        return self._change(
            session_id,
            Step("place", "Changed where the sensors are worn"),
            lambda draft, session: exercises.place(draft, session.recording, placements),
        )

    def places_on_offer(self, session: Session) -> dict[str, str]:
        """Internal. Likely places for a session's unplaced sensors, for a person to confirm.

        They are where those devices were last worn, perhaps by another patient. For sensors that
        only have a number, they are what the signal suggests.
        """
        with self._database.reading() as db:
            likely = places.as_last_used(db, store.head(db, session.id or 0))
        likely = likely or self._memory.places_by_signal(session)
        sensors, taken = session.recording.sensors, session.recording.placements.values()
        return {
            x: place for x, place in likely.items() if not (sensors[x].placement or place in taken)
        }

    def places_lacking(self, session_id: int) -> dict[int, dict[str, str]]:
        """Internal. By session, the places of this one that the patient's others could take."""
        with self._database.reading() as db:
            return places.lacking(db, store.head(db, session_id))

    def choose_measure(self, session_id: int, number: int, measure: str | None) -> Session:
        """Choose the joint or sensor that leads an exercise, or with None leave it to the method.

        For an exercise with a name it goes into the programme, and so holds in all of the
        patient's sessions that have that joint or sensor, earlier and later.
        """
        return self._change(
            session_id,
            Step("measure", f"Changed the leading measure of exercise {number}"),
            lambda draft, session: exercises.choose_measure(
                draft, session.recording, number, measure
            ),
            also=lambda db, session, state: targets.share_choice(db, session, int(number), state),
        )

    def _named(self, draft: Draft, session: Session, number: int, name: str | None) -> Draft:
        """Name an exercise. It takes the leading measure that the name has in other sessions."""
        number = session.exercise_numbered(number).number
        is_new = name != draft.marks.exercise(number).name
        draft = draft.with_exercise_marks(number, name=name)
        return (
            led_as_usual(draft, session, self._memory, number, name) if name and is_new else draft
        )
