"""A patient's progress: one course for each exercise and side, and what is amiss in it."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from physio_motif.labelling.prescription import Prescription
from physio_motif.measures.accuracy import error_deg
from physio_motif.placement import sensor_measure, sensor_of
from physio_motif.review.summaries import ExerciseSummary, SessionSummary, share_correct

FEWEST_FOR_TREND = 3  # The median of fewer executions is too unsteady to call a loss.
VISITS_COMPARED = 5  # The latest range is held against the best of this many before it.
LEAST_LOSS = 0.1  # People vary by this share of the range from day to day, whatever the sensors.
CURRENT = dt.timedelta(days=14)  # An exercise lapses this long before the latest visit.


class Prescribed(NamedTuple):
    """An exercise's prescriptions, oldest first, each with the date from which it applies."""

    exercise: str
    dated: tuple[tuple[dt.date, Prescription], ...]


Programme: TypeAlias = Mapping[str, Prescribed]
"""A patient's prescriptions, by the exercise's name in lower case."""


@dataclass(frozen=True, kw_only=True)
class Course:
    """One exercise of a patient, on one side, over their visits."""

    exercise: str
    side: str | None
    measure: str | None
    """The measure of every range in `visits`. None before the first visit."""
    visits: tuple[ExerciseSummary, ...]
    """Oldest first, one for each session. One that lacks the measure has no `range_deg`."""
    prescriptions: tuple[tuple[dt.date, Prescription], ...] = ()
    """Oldest first, each with the date from which it applies."""
    behind: str | None = None
    """How the patient falls short of the prescription, if they do."""
    losing_range: str | None = None
    """How the range has fallen, if by more than the measurement error."""

    @property
    def title(self) -> str:
        name = self.exercise or "Unnamed exercise"
        return f"{name}, {self.side}" if self.side in ("left", "right") else name

    @property
    def prescription(self) -> Prescription | None:
        """The latest one, unless that ends the prescription."""
        return (self.prescriptions[-1][1] or None) if self.prescriptions else None


def in_force(
    programme: Programme, exercise: str | None, date: dt.date | None
) -> Prescription | None:
    """The prescription on that date. A session with no date is held against the latest."""
    if not exercise or exercise.casefold() not in programme:
        return None
    dated = programme[exercise.casefold()].dated
    return next((one for since, one in dated[::-1] if not date or since <= date), None) or None


def prescriptions_for(
    names: Mapping[int, str | None],
    suggested: Mapping[int, str],
    programme: Programme,
    date: dt.date | None,
) -> dict[int, Prescription]:
    """Those in force for one session, by number. An exercise with no name has a suggested one."""
    return {
        number: found
        for number, name in names.items()
        if (found := in_force(programme, name or suggested.get(number), date))
    }


def courses(sessions: Sequence[SessionSummary], programme: Programme | None = None) -> list[Course]:
    """The courses in one patient's sessions, which come oldest first."""
    programme = programme or {}
    sides: dict[str, set[str]] = {}
    for one in (one for session in sessions for one in session.exercises):
        if one.course is not None and one.count and one.side:
            sides.setdefault(one.course.casefold(), set()).add(one.side)
    done: dict[tuple[str, str | None], dict[int, list[ExerciseSummary]]] = {}
    for at, session in enumerate(sessions):
        for one in session.exercises:
            if one.course is not None and one.count:
                # An unknown side is the exercise's only one, so that placing sensors ends no trend.
                known = sides.get(key := one.course.casefold(), set())
                side = min(known) if len(known) == 1 else one.side
                done.setdefault((key, side), {}).setdefault(at, []).append(one)
    latest = sessions[-1].date if sessions else None
    found = [
        _course(side, [*visits.values()], programme.get(key), latest)
        for (key, side), visits in done.items()
    ]
    found += [
        Course(exercise=name, side=None, measure=None, visits=(), prescriptions=dated)
        for key, (name, dated) in programme.items()
        if dated[-1][1] and all(key != other for other, _ in done)
    ]
    return [_with_lapse(course, found, sessions) for course in found]


def same_sensor(one: ExerciseSummary, name: str, place: str | None) -> bool:
    """A sensor is known by where it was worn, and without that by its name."""
    return one.place == place if one.place and place else one.sensor == name


def range_like(one: ExerciseSummary, lead: ExerciseSummary) -> float | None:
    """A visit's range of the measure that leads in `lead`, if it has that one."""
    if sensor_of(lead.measure) is None:
        return one.ranges_deg.get(lead.measure)
    alike = same_sensor(one, lead.sensor, lead.place)
    return one.ranges_deg.get(sensor_measure(one.sensor)) if alike else None


def _course(
    side: str | None,
    parts: Sequence[Sequence[ExerciseSummary]],
    prescribed: Prescribed | None,
    latest: dt.date | None,
) -> Course:
    visits = [_together(summaries) for summaries in parts]
    lead = next((one for one in visits[::-1] if one.measure_chosen), visits[-1])
    visits = [replace(one, measure=lead.measure, range_deg=range_like(one, lead)) for one in visits]
    last = visits[-1]
    current = not (latest and last.date and latest - last.date > CURRENT)
    dated = prescribed.dated if prescribed else ()
    ended = bool(dated) and not dated[-1][1]
    return Course(
        exercise=last.course or "",
        side=side,
        measure=lead.measure,
        visits=tuple(visits),
        prescriptions=dated,
        behind=_behind(last) if current and not ended else None,
        # Exercises with no name may be different ones, so their ranges make no finding.
        losing_range=_loss(visits) if current and last.course else None,
    )


def _together(parts: Sequence[ExerciseSummary]) -> ExerciseSummary:
    """Exercises of one session that a person gave one name. The largest gives the medians."""
    if len(parts) == 1:
        return parts[0]
    keys = ("n_sets", "n_sets_waiting", "n_executions", "n_labelled", "count")
    sums: dict[str, Any] = {key: sum(getattr(one, key) for one in parts) for key in keys}
    return replace(
        max(parts, key=lambda one: one.count), share_correct=share_correct(parts), **sums
    )


def _behind(last: ExerciseSummary) -> str | None:
    short = []
    if last.prescribed and last.count < last.prescribed:
        short.append(f"{last.count} of {last.prescribed} repetitions")
    least = last.prescription and last.prescription.least_range_deg
    if (
        least
        and last.range_deg
        and least - last.range_deg > error_deg(last.measure, last.range_deg)
    ):
        short.append(f"range {last.range_deg:.0f}°, short of {least:.0f}°")
    return "; ".join(short) or None


def _loss(visits: Sequence[ExerciseSummary]) -> str | None:
    last = visits[-1]
    steady = [one for one in visits if one.count >= FEWEST_FOR_TREND]
    ranges = [one.range_deg for one in steady if one.range_deg is not None]
    if len(ranges) < 2 or last.range_deg is None or last is not steady[-1]:
        return None
    best = max(ranges[-1 - VISITS_COMPARED : -1])
    if best - last.range_deg <= max(error_deg(last.measure, best), LEAST_LOSS * best):
        return None
    return f"range down from {best:.0f}° to {last.range_deg:.0f}°"


def _with_lapse(
    course: Course, every: Iterable[Course], sessions: Sequence[SessionSummary]
) -> Course:
    """Say so where a prescribed exercise was done in none of the recent sessions."""
    latest = sessions[-1].date if sessions else None
    if not (latest and course.prescription and course.prescriptions[0][0] < latest):
        return course
    recent = [one for one in sessions if one.date and latest - one.date <= CURRENT]
    done = any(
        visit.date and latest - visit.date <= CURRENT
        for other in every
        if other.exercise.casefold() == course.exercise.casefold()
        for visit in other.visits[-1:]
    )
    # While an exercise has no name, it may be the one that seems to be missing.
    if done or any(one.count and not one.course for s in recent for one in s.exercises):
        return course
    return replace(course, behind=f"not done in the {CURRENT.days} days up to the latest visit")
