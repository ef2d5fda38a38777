"""Sessions and their exercises in a few figures. Lists and trends need no more than these."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from physio_motif.labelling.prescription import Prescription
from physio_motif.placement import sensor_measure

MAIN_SHARE = 2 / 3  # An exercise with this share of the count is what the session was about.


@dataclass(frozen=True, kw_only=True)
class ExerciseSummary:
    """One exercise of one session. The medians are of the executions that count."""

    session_id: int | None = None
    date: dt.date | None = None
    visit: int | None = None
    number: int
    name: str | None
    side: str | None
    n_sets: int
    n_sets_waiting: int
    """The sets in which an execution has no label."""
    n_executions: int
    n_labelled: int
    count: int
    """Executions that are not labelled "Not an exercise"."""
    share_correct: float | None
    """Of those that count and have a label."""
    measure: str
    """What `range_deg` is the range of: a joint such as "right_knee", or "sensor:NAME"."""
    range_deg: float | None
    ranges_deg: Mapping[str, float] = field(hash=False)
    """By measure: of every joint, and of the exercise's sensor."""
    execution_s: float | None
    hold_s: float | None
    tempo_s: float | None
    """Up and down together, without the hold."""
    prescription: Prescription | None = None
    prescribed: int | None = None
    """The repetitions asked for: those noted for the session, else the prescription's."""
    course: str | None = None
    """Internal. The name of the trend that it belongs to. A stray exercise belongs to none."""
    sensor: str
    """The sensor that the times come from."""
    place: str | None = None
    """Internal. Where that sensor was worn."""
    measure_chosen: bool = False
    """Internal. True where a person chose the measure."""
    recut: bool = False
    """Internal. True where a person changed or confirmed the cut."""

    @property
    def waiting(self) -> bool:
        """True while an execution has no label."""
        return self.n_labelled < self.n_executions


@dataclass(frozen=True, kw_only=True)
class SessionSummary:
    """A session in a few figures: a row of the queue."""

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
    """The median turn of the sensor in the main exercise, which has two thirds of the count.

    Where there is none, only each of `exercises` has a range.
    """
    execution_s: float | None
    """The main exercise's median time, without the pauses where those are known."""
    prescribed: int | None
    pain: int | None
    exercises: tuple[ExerciseSummary, ...] = ()
    visit: int | None = None
    """1 for the patient's first session, 2 for the next, and so on."""

    @property
    def waiting(self) -> bool:
        """True while an execution has no label."""
        return self.n_labelled < self.n_executions


def main_exercise(exercises: Sequence[ExerciseSummary]) -> ExerciseSummary | None:
    total = sum(one.count for one in exercises)
    return next((one for one in exercises if one.count >= MAIN_SHARE * total > 0), None)


def with_prescription(one: ExerciseSummary, prescription: Prescription | None) -> ExerciseSummary:
    if not prescription:
        return one
    return replace(one, prescription=prescription, prescribed=one.prescribed or prescription.total)


def totals(exercises: Sequence[ExerciseSummary]) -> dict[str, Any]:
    """The fields of a `SessionSummary` that follow from its exercises."""
    main = main_exercise(exercises)
    return {
        **{
            key: sum(getattr(one, key) for one in exercises)
            for key in ("n_sets", "n_executions", "n_labelled", "count")
        },
        "share_correct": share_correct(exercises),
        "range_deg": main.ranges_deg.get(sensor_measure(main.sensor)) if main else None,
        "execution_s": main.execution_s if main else None,
        "exercises": tuple(exercises),
    }


def share_correct(exercises: Sequence[ExerciseSummary]) -> float | None:
    judged = [one.n_labelled - (one.n_executions - one.count) for one in exercises]
    correct = [
        round((one.share_correct or 0) * n) for one, n in zip(exercises, judged, strict=True)
    ]
    return sum(correct) / sum(judged) if sum(judged) else None
