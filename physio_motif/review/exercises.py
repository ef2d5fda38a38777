"""A session's exercises and their executions, as the review stands."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import median
from typing import Literal

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout
from physio_motif.labelling.labels import CORRECT, NOT_AN_EXERCISE
from physio_motif.labelling.prescription import Prescription
from physio_motif.placement import sensor_measure
from physio_motif.results import Execution, ExecutionSet, by_exercise, usual_ranges
from physio_motif.review.marks import ExerciseMarks, Marks, Origin
from physio_motif.review.summaries import ExerciseSummary, Turn, main_exercise

EXERCISES_KEPT = 128  # Keeping this many lets a step work out only the exercise that it changes.


@dataclass(frozen=True)
class ReviewedExecution:
    """An execution with its set, its label and its exercise."""

    execution: Execution
    set_name: str
    label: str | None
    label_from: Literal["execution", "set"] | None
    origin: Origin
    exercise_number: int = 1
    exercise: str | None = None
    """The name that a person gave or accepted, else the session's."""
    suggested_exercise: str | None = None
    """The name of the patient's earlier exercise that this one was recognised as."""

    @property
    def span(self) -> Span:
        """Internal."""
        return self.execution.span

    @property
    def counted(self) -> bool:
        """False where it is labelled "Not an exercise". Every count leaves those out."""
        return self.label != NOT_AN_EXERCISE


@dataclass(frozen=True, kw_only=True)
class ReviewedExercise:
    """The same movement, wherever in the session it is done."""

    number: int
    name: str | None
    name_from: Literal["exercise", "session"] | None
    suggested_name: str | None
    """Given until the exercise has a name of its own."""
    sets: tuple[ExecutionSet, ...]
    executions: tuple[ReviewedExecution, ...]
    """In order of time."""
    summary: ExerciseSummary

    @property
    def title(self) -> str:
        return self.name or f"Exercise {self.number}"

    @property
    def side(self) -> str | None:
        return self.summary.side

    @property
    def measure(self) -> str:
        return self.summary.measure

    @property
    def sensor(self) -> str:
        return self.summary.sensor

    @property
    def prescription(self) -> Prescription | None:
        """The one in force on the session's date, for the name or else the suggested name.

        It has its least range only where that is asked of this exercise's `measure`.
        """
        return self.summary.prescription

    @property
    def start_s(self) -> float:
        return self.executions[0].execution.start_s

    @property
    def end_s(self) -> float:
        return self.executions[-1].execution.end_s


@lru_cache(EXERCISES_KEPT)
def reviewed(
    sets: tuple[ExecutionSet, ...], marks: Marks, name: str = "", suggested: str | None = None
) -> tuple[ReviewedExecution, ...]:
    """The executions in order of time. `name` is the session's."""
    found = []
    for group in sets:
        own_name = marks.exercise(group.exercise_number).name
        for execution in group.executions:
            span = execution.span
            label = marks.label(span, group.name)
            found.append(
                ReviewedExecution(
                    execution,
                    group.name,
                    label,
                    "execution" if span in marks.own_labels else "set" if label else None,
                    marks.origins.get(span, "found"),
                    group.exercise_number,
                    own_name or name or None,
                    suggested,
                )
            )
    return tuple(sorted(found, key=lambda one: one.execution.start_s))


def summarised(
    sets: Sequence[ExecutionSet],
    marks: Marks,
    *,
    name: str,
    side: str | None,
    places: Mapping[str, str],
    bouts: Collection[Bout],
    by_order: bool = False,
) -> list[ExerciseSummary]:
    """The figures of each exercise. `name` and `side` are the session's."""
    unsure = {bout.exercise_number for bout in bouts if bout.other_reading}
    found = [
        replace(
            _summary(tuple(own), marks.about(own), name, side, tuple(places.items())),
            unsure=number in unsure,
            by_order=by_order,
        )
        for number, own in sorted(by_exercise(sets).items())
    ]
    # The session's name and repetitions speak of its main exercise, or of one on each side.
    # Any stray exercise beside it shows that name too, but must not enter the name's trend.
    unnamed = [one for one in found if one.course is None]
    if not (name or len(unnamed) == len(found)):
        unnamed = []
    mains = [main_exercise(unnamed)]
    if mains == [None]:
        mains = [
            main_exercise([one for one in unnamed if one.side == s]) for s in ("left", "right")
        ]
        mains = mains if name and all(mains) else []
    found = [replace(one, course=name) if one in mains else one for one in found]
    main = main_exercise(found)
    return [replace(one, prescribed=marks.prescribed) if one is main else one for one in found]


@lru_cache(EXERCISES_KEPT)
def _summary(
    sets: tuple[ExecutionSet, ...],
    marks: Marks,
    name: str,
    side: str | None,
    places: tuple[tuple[str, str], ...],
) -> ExerciseSummary:
    number = sets[0].exercise_number
    said, executions = marks.exercise(number), reviewed(sets, marks)
    counted = [one for one in executions if one.counted]
    labels = [one.label for one in counted if one.label]
    measured = [one.execution for one in counted]
    # Sets that an earlier release measured may each have a sensor of their own.
    lead = max(sets, key=lambda group: sum(one.set_name == group.name for one in counted))
    ranges: dict[str, float | None] = {**usual_ranges([one.joint_ranges_deg for one in measured])}
    on_sensor = {group.name for group in sets if group.sensor == lead.sensor}
    ranges[sensor_measure(lead.sensor)] = _median(
        one.execution.range_deg for one in counted if one.set_name in on_sensor
    )
    turn = turn_of(measured, dict(places).get(lead.sensor))
    return ExerciseSummary(
        number=number,
        name=said.name or name or None,
        side=_side(said, side, lead.side),
        n_sets=len(sets),
        n_sets_waiting=len({one.set_name for one in executions if one.label is None}),
        n_executions=len(executions),
        n_labelled=sum(one.label is not None for one in executions),
        count=len(counted),
        share_correct=labels.count(CORRECT) / len(labels) if labels else None,
        measure=lead.leading_measure,
        range_deg=ranges.get(lead.leading_measure),
        ranges_deg={key: value for key, value in ranges.items() if value is not None},
        execution_s=turn.execution_s,
        hold_s=turn.hold_s,
        tempo_s=turn.tempo_s,
        course=said.name,
        sensor=lead.sensor,
        place=turn.place,
        measure_chosen=said.measure == lead.leading_measure,
        recut=bool(counted) and any(verdict.recut for verdict in marks.bouts),
    )


def turn_of(executions: Sequence[Execution], place: str | None) -> Turn:
    """The medians of executions that one sensor measured."""
    return Turn(
        place,
        _median(one.range_deg for one in executions),
        _median(one.movement_s or one.duration_s for one in executions),
        _median(one.hold_s for one in executions),
        _median(one.up_s + one.down_s for one in executions if one.up_s is not None and one.down_s),
    )


def _side(said: ExerciseMarks, of_session: str | None, measured: str | None) -> str | None:
    """A session of both sides may hold one exercise for each."""
    return said.side or (measured or of_session if of_session in (None, "both") else of_session)


def _median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None
