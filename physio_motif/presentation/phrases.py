"""What is said of patients, visits, exercises and bouts."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout
from physio_motif.measures.sides import SideComparison
from physio_motif.placement import measure_title, sensor_of
from physio_motif.presentation.wording import (
    clock,
    counted,
    day,
    degrees,
    isolated,
    joined,
    length,
    out_of,
)
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet
from physio_motif.review import (
    Course,
    ExerciseSummary,
    Patient,
    Prescription,
    ReviewedExercise,
    Session,
    SessionSummary,
)

_OTHER_READINGS = {
    "other_end": "they may start at the other end of the movement",
    "each_is_two": "each may be two, which would make {}",
    "two_are_one": "two may be one, which would make {}",
    "other_movement": "they may be no exercise",
}


def identity(patient: Patient | Session) -> str:
    """What tells namesakes apart."""
    number, born = patient.record_number, patient.birth_date
    return joined([number and f"No. {isolated(number)}", f"born {day(born)}" if born else None])


def visit_title(visit: Session | SessionSummary, undated: str | None = None) -> str:
    """Such as "Visit 3 · 2 Mar 2026". `undated` stands in for a date that is unknown."""
    number = f"Visit {visit.visit}" if visit.visit else None
    return joined([number, day(visit.date) if visit.date else undated])


def contents(recording: Recording) -> str:
    sensors = recording.sensors
    has_gyroscope = any(sensor.gyr is not None for sensor in sensors.values())
    return joined(
        [
            length(recording.duration_s),
            counted(len(sensors), "sensor") + f" ({', '.join(sensors)})" * (len(sensors) > 1),
            f"{recording.rate_hz:.4g} Hz",
            "with gyroscope" if has_gyroscope else "no gyroscope",
            counted(len(recording.gaps), "gap") if recording.gaps else None,
        ]
    )


def headline(summary: SessionSummary) -> str:
    """The one count of a visit, which leaves out what is not an exercise."""
    if not summary.count:
        return "No executions"
    exercises = sum(one.count > 0 for one in summary.exercises)
    return f"{counted(summary.count, 'execution')} in {counted(exercises, 'exercise')}"


def exercise_title(number: int, name: str | None = None, side: str | None = None) -> str:
    """Such as "2. Squat, left", or "Exercise 2, left" while it has no name."""
    return f"{number}. {_sided(name, side)}" if name else _sided(f"Exercise {number}", side)


def short_title(exercise: ReviewedExercise, *, accepted: bool = False) -> str:
    """The title where room is short. A name that is only suggested ends in a question mark."""
    side, suggested = exercise.side if exercise.side != "both" else None, exercise.suggested_name
    title = exercise_title(exercise.number, suggested or exercise.name, side)
    return f"{title}?" if suggested and not accepted else title


def course_title(course: Course) -> str:
    return _sided(course.exercise or "Unnamed exercise", course.side)


def count_of(summary: ExerciseSummary) -> str:
    if not summary.prescribed:
        return counted(summary.count, "execution")
    if summary.count > summary.prescribed:
        return f"{summary.count} done, {summary.prescribed} prescribed"
    return f"{out_of(summary.count, summary.prescribed)} prescribed"


def prescribed(prescription: Prescription | None) -> str:
    if not prescription:
        return "No prescription"
    sets, repetitions = prescription.sets, prescription.repetitions
    amount = [sets and counted(sets, "set"), repetitions and counted(repetitions, "repetition")]
    return joined(
        [
            " of ".join(part for part in amount if part),
            f"at least {degrees(least)}" if (least := prescription.least_range_deg) else None,
            f"hold {prescription.hold_s:g} s" if prescription.hold_s else None,
            f"{prescription.tempo_s:g} s up and down" if prescription.tempo_s else None,
        ]
    )


def measure_name(measure: str) -> str:
    """A measure's title, fit to stand beside figures: a sensor's name is a user's text."""
    return isolated(measure_title(measure))


def what_moves(measure: str) -> str:
    """The words before a range: "Right knee", or "Sensor u2 turns"."""
    return measure_name(measure) + ("" if sensor_of(measure) is None else " turns")


def measured(measure: str | None, range_deg: float | None) -> str | None:
    """A range with what it is the range of."""
    if measure is None or range_deg is None:
        return None
    return f"{what_moves(measure)}\N{NO-BREAK SPACE}{degrees(range_deg)}"


def why_no_range(group: ExecutionSet) -> str | None:
    why = group.representative.missing.get("range_deg")
    return f"No range: {why}." if why and group.leading_range_deg is None else None


def why_empty(sets: Sequence[ExecutionSet], measures: Collection[str]) -> list[str]:
    """A sentence on why sets lack some of `measures`, if they do."""
    reasons = dict.fromkeys(
        reason
        for group in sets
        for measure, reason in group.representative.missing.items()
        if measure in measures and group.summary.get(measure) is None
    )
    return [f"Measures are missing where {'; and where '.join(reasons)}."] if reasons else []


def sides_of(sides: Iterable[SideComparison], exercise_number: int) -> list[SideComparison]:
    """The comparisons of left and right that are told under an exercise."""
    return [one for one in sides if exercise_number in (one.left_exercise, one.right_exercise)]


def left_against_right(sides: SideComparison, exercise_number: int) -> str:
    """The comparison, as it reads under one of its exercises."""
    others = {sides.left_exercise, sides.right_exercise} - {exercise_number}
    return sides.text + "".join(f" The other side is exercise {number}." for number in others)


def other_movement(spans: Sequence[Span], started_at: dt.datetime | None = None) -> list[str]:
    """A sentence on the movement that is no exercise, if there is any."""
    times = ", ".join(_stretch(span, started_at) for span in spans)
    return [f"Other movement, not counted: {times}."] if spans else []


def doubt(bout: Bout, started_at: dt.datetime | None = None) -> str:
    """How else an unsure bout can be read. It follows the word "Unsure"."""
    other, when = bout.other_reading, _stretch(bout.span, started_at)
    assert other
    if other.kind == "exercise":
        would_be = counted(len(other.spans), "execution")
        return f"the other movement from {when} may be an exercise of {would_be}."
    otherwise = _OTHER_READINGS[other.kind].format(len(other.spans))
    return f"{counted(len(bout.spans), 'execution')} from {when}, but {otherwise}."


def unsure_bouts(bouts: Iterable[Bout], started_at: dt.datetime | None = None) -> list[str]:
    return [f"Unsure: {doubt(bout, started_at)}" for bout in bouts if bout.other_reading]


def _sided(name: str, side: str | None) -> str:
    return joined([name, "both sides" if side == "both" else side], ", ")


def _stretch(span: Span, started_at: dt.datetime | None) -> str:
    return f"{clock(span[0], started_at)} to {clock(span[1], started_at)}"
