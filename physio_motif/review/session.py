"""Session: one recording of one patient, as its review stands."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout
from physio_motif.errors import InvalidValueError
from physio_motif.labelling.prescription import Prescription
from physio_motif.measures.sides import SideComparison, compare_sides
from physio_motif.recording import Recording
from physio_motif.results import Analysis, ExecutionSet, by_exercise, exercise_numbers
from physio_motif.review.acceptance import Acceptance, acceptance
from physio_motif.review.bouts import present_bouts
from physio_motif.review.exercises import (
    ReviewedExecution,
    ReviewedExercise,
    reviewed,
    summarised,
)
from physio_motif.review.marks import (
    Marks,
    checked_date,
    checked_name,
    checked_patient,
    checked_side,
)
from physio_motif.review.measure import numbered_by_order
from physio_motif.review.programme import Entry, Programme, exercise_in
from physio_motif.review.summaries import (
    ExerciseSummary,
    SessionSummary,
    held_against,
    totals,
    with_the_day,
)

UNNAMED_PATIENT = "Unnamed patient"


@dataclass(frozen=True)
class HistoryEntry:
    """Who did what, and when. A session shared without dates has no times."""

    at: dt.datetime | None
    author: str
    action: str
    text: str


class Asked(NamedTuple):
    """The fields of an `ExerciseSummary` that follow from the rest of the patient's record."""

    entry: Entry | None
    prescription: Prescription | None
    prescribed: int | None
    count_elsewhere: int


@dataclass(frozen=True, eq=False)
class Session:
    """A recording with its analysis, corrections and labels. Only a `Workspace` changes one."""

    recording: Recording
    analysis: Analysis
    """What the method found, before any correction."""
    sets: tuple[ExecutionSet, ...]
    """The sets after corrections, with their measures."""
    _: KW_ONLY
    patient: str
    exercise: str = ""
    side: str | None = None
    date: dt.date | None = None
    marks: Marks = field(default_factory=Marks)
    """Internal. The properties below give its public parts."""
    history: tuple[HistoryEntry, ...] = ()
    undoable: str | None = None
    """The step that `Workspace.undo` would take back."""
    id: int | None = None
    revision: int = 0
    """It grows with every step. `Workspace.undo` can tell by it that a view is out of date."""
    redoable: str | None = None
    """The step that `Workspace.redo` would take again."""
    visit: int | None = None
    """1 for the patient's first session, 2 for the next, and so on."""
    record_number: str | None = None
    birth_date: dt.date | None = None
    suggested_names: Mapping[int, str] = field(default_factory=dict)
    """Internal. What each recognised exercise was called before, by its number."""
    prescriptions: Mapping[int, Asked] = field(default_factory=dict)
    """Internal. By the exercise's number."""
    patient_id: str | None = None
    """Internal. See `Patient.id`."""

    @classmethod
    def of(
        cls,
        recording: Recording,
        analysis: Analysis,
        *,
        patient: str | None = None,
        exercise: str | None = None,
        side: str | None = None,
        date: dt.date | None = None,
    ) -> "Session":
        """An unlabelled session outside any workspace. Open details come from the recording."""
        details = details_of(recording, patient, exercise, side, date)
        if not (isinstance(analysis, Analysis) and fits(analysis, recording)):
            raise InvalidValueError(
                f"That is not an analysis of {recording.name}. Make one with analyze(recording)."
            )
        return cls(recording, analysis, analysis.sets, **details)

    @cached_property
    def exercises(self) -> tuple[ReviewedExercise, ...]:
        """The exercises in order of first appearance, which their numbers follow."""
        found, sets_of = [], by_exercise(self.sets)
        for summary in self._summaries:
            number, sets = summary.number, tuple(sets_of[summary.number])
            named = self.marks.exercise(number).name is not None
            suggested, asked = self.suggested_names.get(number), self.prescriptions.get(number)
            found.append(
                ReviewedExercise(
                    number=number,
                    name=summary.name,
                    name_from="exercise" if named else "session" if summary.name else None,
                    suggested_name=None if suggested == summary.course or named else suggested,
                    sets=sets,
                    executions=reviewed(sets, self.marks.about(sets), self.exercise, suggested),
                    summary=replace(summary, **asked._asdict()) if asked else summary,
                )
            )
        return tuple(found)

    def exercise_numbered(self, number: int) -> ReviewedExercise:
        for exercise in self.exercises:
            if exercise.number == number:
                return exercise
        raise no_exercise(number, len(self.exercises))

    @cached_property
    def executions(self) -> tuple[ReviewedExecution, ...]:
        """Every execution, in order of time."""
        every = (one for exercise in self.exercises for one in exercise.executions)
        return tuple(sorted(every, key=lambda one: one.execution.start_s))

    @cached_property
    def bouts(self) -> tuple[Bout, ...]:
        """The runs of one exercise, or of other movement, in order of time."""
        return present_bouts(self.analysis.bouts, self.marks.bouts, exercise_numbers(self.sets))

    @property
    def other_movement(self) -> tuple[Span, ...]:
        return self.corrected.other_movement

    @property
    def corrected(self) -> Analysis:
        """The analysis with the corrected sets and bouts in place of its own."""
        untouched = not (self.analysis.bouts or self.marks.bouts)
        return replace(self.analysis, sets=self.sets, bouts=() if untouched else self.bouts)

    @cached_property
    def sides(self) -> tuple[SideComparison, ...]:
        """Left against right, for the executions that count."""
        counted = {one.execution for one in self.executions if one.counted}
        sets = [
            replace(group, executions=executions)
            for group in self.sets
            if (executions := tuple(one for one in group.executions if one in counted))
        ]
        return compare_sides(sets)

    @property
    def set_labels(self) -> Mapping[str, str]:
        return self.marks.set_labels

    @property
    def open_suggestions(self) -> dict[str, str]:
        """The suggested label of each set that has one and no label yet."""
        return {
            group.name: group.suggestion.label
            for group in self.sets
            if group.suggestion and group.name not in self.set_labels
        }

    @property
    def open_names(self) -> dict[int, str]:
        """The suggested name of each exercise that has one and no name of its own yet."""
        return {one.number: one.suggested_name for one in self.exercises if one.suggested_name}

    def acceptable(self, shown: Collection[int] | None = None) -> Acceptance:
        """What `Workspace.accept_suggestions` would do.

        Given the numbers of the exercises that are `shown`, it discards nothing from the others.
        """
        return acceptance(self.exercises, self.open_suggestions, shown)

    @property
    def notes(self) -> str:
        return self.marks.notes

    @property
    def pain(self) -> int | None:
        return self.marks.pain

    @property
    def prescribed(self) -> int | None:
        return self.marks.prescribed

    @property
    def unplaced(self) -> tuple[tuple[float, float, str], ...]:
        """Start, end and label of labelled executions that another analysis or cut has lost.

        Those that a person made other movement are not among them.
        """
        return tuple(one for one in self.marks.unplaced if not self._is_dismissed(one[:2]))

    @property
    def unplaced_names(self) -> tuple[str, ...]:
        """Internal. The same for the names of exercises of which nothing is left."""
        kept = {said.name for said in self.marks.exercises.values()}
        return tuple(
            dict.fromkeys(
                said.name
                for said, spans in self.marks.shelved
                if said.name and said.name not in kept and not all(map(self._is_dismissed, spans))
            )
        )

    @cached_property
    def summary(self) -> SessionSummary:
        return SessionSummary(
            id=self.id,
            patient=self.patient,
            exercise=self.exercise,
            side=self.side,
            date=self.date,
            name=self.recording.name,
            duration_s=self.recording.duration_s,
            simulated=self.recording.simulated,
            prescribed=self.prescribed,
            pain=self.pain,
            visit=self.visit,
            n_unsure=sum(bout.other_reading is not None for bout in self.bouts),
            patient_id=self.patient_id,
            # A name that is only suggested brings no prescription into lists and trends.
            **totals(
                [
                    one.summary if plain.course else plain
                    for one, plain in zip(self.exercises, self._summaries, strict=True)
                ]
            ),
        )

    def _is_dismissed(self, span: Span) -> bool:
        return any(one.holds(span) and not one.is_exercise for one in self.marks.bouts)

    @cached_property
    def _summaries(self) -> list[ExerciseSummary]:
        found = summarised(
            self.sets,
            self.marks,
            name=self.exercise,
            side=self.side,
            places=self.recording.placements,
            bouts=self.bouts,
            by_order=numbered_by_order(self.recording.sensors, self.recording.sources),
        )
        return [replace(one, session_id=self.id, date=self.date, visit=self.visit) for one in found]


def course_names(session: Session) -> dict[int, str | None]:
    """The name of each exercise's trend, by number. It is quicker than `Session.exercises`."""
    return {one.number: one.course for one in session._summaries}


def asked_of(
    session: Session,
    suggested: Mapping[int, str],
    programme: Programme,
    day: Sequence[ExerciseSummary] = (),
) -> dict[int, Asked]:
    """What is asked of each exercise by its name, or else by the `suggested` one.

    `day` has the exercises of the patient's recordings of that date.
    """
    found = {}
    for one in session._summaries:
        one = with_the_day(replace(one, course=one.course or suggested.get(one.number)), day)
        one = held_against(one, exercise_in(programme, one.course).in_force(one.side, one.date))
        found[one.number] = Asked(*(getattr(one, name) for name in Asked._fields))
    return found


def no_exercise(number: object, n_exercises: int) -> InvalidValueError:
    return InvalidValueError(
        f"There is no exercise {number!r:.40}. This session has {n_exercises}, numbered from 1."
    )


def fits(analysis: Analysis, recording: Recording) -> bool:
    """Whether the recording has every sensor and every moment that the analysis names."""
    sensors = {*(analysis.settings.sensors or ()), *(analysis.chosen.sensors or ())}
    sensors |= {group.sensor for group in analysis.sets}
    end_s = recording.duration_s + 1  # A bound at a low working rate may be rounded past the end.
    return sensors <= set(recording.sensors) and all(
        0 <= one.start_s < one.end_s <= end_s for group in analysis.sets for one in group.executions
    )


def details_of(
    recording: Recording,
    patient: str | None,
    exercise: str | None,
    side: str | None,
    date: dt.date | None,
) -> dict[str, Any]:
    """A session's details, with those left open taken from the recording."""
    if not isinstance(recording, Recording):
        raise InvalidValueError(
            f"A session takes a Recording, not {type(recording).__name__}. "
            "Make one with data_loaders.load(path)."
        )
    return checked_details(
        (recording.subject or UNNAMED_PATIENT) if patient is None else patient,
        (recording.exercise or "") if exercise is None else exercise,
        side,
        date or recording.started_at,
    )


def checked_details(
    patient: object, exercise: object, side: object, date: object
) -> dict[str, Any]:
    checked_side(side)
    return {
        "patient": checked_patient(patient),
        "exercise": checked_name(exercise, "An exercise's name", may_be_empty=True),
        "side": side,
        "date": checked_date(date, "date"),
    }
