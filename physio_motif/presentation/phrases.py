"""What is said of patients, visits, exercises and bouts."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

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
from physio_motif.review.programme import Entry
from physio_motif.review.spans import is_same

MOST_LOST_NAMED = 12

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


def named(patient: Patient) -> str:
    """The name, with what tells namesakes apart."""
    return joined([patient.name, identity(patient)])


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
    if summary.count_elsewhere:
        return f"{summary.count} here; that day {count_of_the_day(summary)}"
    if summary.count > summary.prescribed:
        return f"{summary.count} done, {summary.prescribed} prescribed"
    return f"{out_of(summary.count, summary.prescribed)} prescribed"


def count_of_the_day(summary: ExerciseSummary) -> str:
    """The same for all of that day's recordings together."""
    return count_of(replace(summary, count=summary.count_that_day, count_elsewhere=0))


def short_count(summary: ExerciseSummary) -> str:
    """The same for a table."""
    if summary.prescribed and summary.count_elsewhere:
        return f"{summary.count} (that day {out_of(summary.count_that_day, summary.prescribed)})"
    return out_of(summary.count, summary.prescribed)


def prescribed(prescription: Prescription | None, range_of: str | None = None) -> str:
    """`range_of` says what the least range is asked of, where that is not plain."""
    if not prescription:
        return "No prescription"
    sets, repetitions = prescription.sets, prescription.repetitions
    amount = [sets and counted(sets, "set"), repetitions and counted(repetitions, "repetition")]
    least, tempo_s = prescription.least_range_deg, prescription.tempo_s
    quicker = prescription.quicker_is_better
    return joined(
        [
            " of ".join(part for part in amount if part),
            f"at least {degrees(least)}" + f" ({range_of})" * bool(range_of) if least else None,
            f"hold {prescription.hold_s:g} s" if prescription.hold_s else None,
            f"{'at most ' * quicker}{tempo_s:g} s up and down" if tempo_s else None,
            "quicker is better" * quicker,
        ]
    )


def entry(one: Entry) -> str:
    """A line of the programme: its date and side, and its targets with their measures."""
    titles = dict.fromkeys(isolated(measure.title) for _, measure in one.measures)
    targets = prescribed(one.prescription, "; ".join(titles) or "of what its first visit measures")
    side = one.side and ("both sides" if one.side == "both" else f"{one.side} side")
    return f"From {day(one.since)}: {joined([targets if one.prescription else 'ended', side])}"


def unmeasured_target(summary: ExerciseSummary) -> str | None:
    """A sentence on a prescribed range that is not held against this one."""
    asked = summary.entry.measure_on(summary.side) if summary.entry else None
    if not (summary.entry and asked) or (
        summary.prescription and summary.prescription.least_range_deg
    ):
        return None
    least = degrees(summary.entry.prescription.least_range_deg)
    return f"The target of {least} is for another measure: {isolated(asked.title)}."


def concerns(course: Course) -> list[str]:
    """What is amiss in a course. Where no visit is reviewed yet, each says so."""
    return [provisional(course, one) for one in (course.losing_range, course.behind) if one]


def provisional(course: Course, words: str) -> str:
    return f"{words}, not reviewed" if course.provisional else words


def visit_numbers(visits: Sequence[ExerciseSummary | SessionSummary]) -> str:
    """Such as "visit 2" or "visits 1, 3 and 5 to 9"."""
    numbers = sorted({one.visit for one in visits if one.visit})
    if not numbers:
        return counted(len(visits), "visit")
    parts = []
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        own = [str(number) for _, number in run]
        parts += own if len(own) < 3 else [f"{own[0]} to {own[-1]}"]
    listed = joined([", ".join(parts[:-1]), parts[-1]], " and ")
    return f"visit{'s' * (len(numbers) > 1)} {listed}"


def lacking(course: Course) -> str | None:
    """A sentence on the visits that have no range of the course's measure, if only some do."""
    without = [one for one in course.visits if one.range_deg is None]
    if not (course.measured and 0 < len(without) < len(course.visits)):
        return None
    return f"{isolated(course.measured.title)}: not measured at {visit_numbers(without)}."


def losses(session: Session) -> list[str]:
    """Sentences on the names and labels whose executions another analysis or cut has lost."""
    labelled = [one.span for one in session.executions if one.label]
    lost = [x for x in session.unplaced if not any(is_same(x[:2], span) for span in labelled)]
    began, found = session.recording.started_at, []
    if names := session.unplaced_names:
        found.append(f"No longer found: {', '.join(f'“{isolated(name)}”' for name in names)}.")
    if lost:
        where = [
            f"{clock(at, began)} ({isolated(label)})" for at, _, label in lost[:MOST_LOST_NAMED]
        ]
        found.append(
            f"{counted(len(lost), 'label')} could not be placed, because the execution is gone or "
            f"was joined with another: {', '.join(where)}{' and more' * (len(lost) > len(where))}."
        )
    return found


def measure_name(measure: str) -> str:
    """A measure's title, fit to stand beside figures: a sensor's name is a user's text."""
    return isolated(measure_title(measure))


def course_measure(course: Course) -> str:
    """The same for a course, whose sensor may have had several names in one place."""
    return isolated(course.measured.title) if course.measured else ""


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
