"""Session: one recording of one patient, as its review stands."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from statistics import median
from typing import Any, Literal

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.labels import CORRECT, NOT_AN_EXERCISE
from physio_motif.recording import Recording
from physio_motif.results import Analysis, Execution, ExecutionSet
from physio_motif.review.marks import Marks, Origin, checked_name, checked_patient

SIDES = ("left", "right", "both")
UNNAMED_PATIENT = "Unnamed patient"


@dataclass(frozen=True)
class ReviewedExecution:
    """An execution with its set and its label."""

    execution: Execution
    set_name: str
    label: str | None
    label_from: Literal["execution", "set"] | None
    origin: Origin


@dataclass(frozen=True)
class HistoryEntry:
    """Who did what, and when. A session shared without dates has no times."""

    at: dt.datetime | None
    author: str
    action: str
    text: str


@dataclass(frozen=True, kw_only=True)
class SessionSummary:
    """A session in a few figures: a row of the queue, a point of the progress charts."""

    id: int | None
    patient: str
    exercise: str
    side: str | None
    date: dt.date | None
    name: str
    duration_s: float
    simulated: bool
    n_sets: int
    n_executions: int
    n_labelled: int
    count: int
    """Executions that are not labelled "Not an exercise". The figures below are of these."""
    share_correct: float | None
    """Of those that have a label."""
    range_deg: float | None
    """The median range."""
    execution_s: float | None
    """The median time of an execution, without the pauses around it where those are known."""
    prescribed: int | None
    pain: int | None

    @property
    def waiting(self) -> bool:
        """True while an execution has no label."""
        return self.n_labelled < self.n_executions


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
    """Internal. It differs between any two states of one session."""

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
    def executions(self) -> tuple[ReviewedExecution, ...]:
        """Every execution, in order of time."""
        return tuple(sorted(reviewed(self.sets, self.marks), key=lambda one: one.execution.start_s))

    @property
    def corrected(self) -> Analysis:
        """The analysis with the corrected sets in place of its own."""
        return replace(self.analysis, sets=self.sets)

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
        """Start, end and label of labelled executions that a later analysis did not find."""
        return self.marks.unplaced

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
            **figures(self.sets, self.marks),
        )


def fits(analysis: Analysis, recording: Recording) -> bool:
    """Whether the recording has every sensor and every moment that the analysis names."""
    sensors = {*(analysis.settings.sensors or ()), *(analysis.chosen.sensors or ())}
    sensors |= {group.sensor for group in analysis.sets}
    end_s = recording.duration_s + 1  # a bound at a low working rate may be rounded past the end
    return sensors <= set(recording.sensors) and all(
        0 <= one.start_s < one.end_s <= end_s for group in analysis.sets for one in group.executions
    )


def reviewed(sets: Sequence[ExecutionSet], marks: Marks) -> Iterator[ReviewedExecution]:
    for group in sets:
        for execution in group.executions:
            span = (execution.start_s, execution.end_s)
            label = marks.label(span, group.name)
            yield ReviewedExecution(
                execution,
                group.name,
                label,
                "execution" if span in marks.own_labels else "set" if label else None,
                marks.origins.get(span, "found"),
            )


def figures(sets: Sequence[ExecutionSet], marks: Marks) -> dict[str, Any]:
    """The fields of a `SessionSummary` that follow from the review."""
    executions = list(reviewed(sets, marks))
    counted = [one for one in executions if one.label != NOT_AN_EXERCISE]
    labels = [one.label for one in counted if one.label]
    ranges = [one.execution.range_deg for one in counted if one.execution.range_deg is not None]
    times = [one.execution.movement_s or one.execution.duration_s for one in counted]
    return {
        "n_sets": len(sets),
        "n_executions": len(executions),
        "n_labelled": sum(one.label is not None for one in executions),
        "count": len(counted),
        "share_correct": labels.count(CORRECT) / len(labels) if labels else None,
        "range_deg": median(ranges) if ranges else None,
        "execution_s": median(times) if times else None,
        "prescribed": marks.prescribed,
        "pain": marks.pain,
    }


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
    if side is not None and side not in SIDES:
        raise InvalidValueError(f'side must be "left", "right", "both" or None, not {side!r}.')
    if not isinstance(date, dt.date | None):
        raise InvalidValueError(f"date must be a datetime.date or None, not {date!r}.")
    return {
        "patient": checked_patient(patient),
        "exercise": checked_name(exercise, "An exercise's name", may_be_empty=True),
        "side": side,
        "date": date.date() if isinstance(date, dt.datetime) else date,
    }
