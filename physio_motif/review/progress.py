"""A patient's progress: one course for each exercise and side, and what is amiss in it."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from physio_motif.labelling.prescription import Prescription
from physio_motif.measures.accuracy import error_deg
from physio_motif.placement import sensor_of
from physio_motif.review.measure import Measure
from physio_motif.review.programme import Entry, Programme, ProgrammeExercise, exercise_in
from physio_motif.review.summaries import (
    ExerciseSummary,
    SessionSummary,
    held_against,
    key_of,
    measure_of,
    range_of,
    share_correct,
)

FEWEST_FOR_TREND = 3  # The median of fewer executions is too unsteady to call a loss.
VISITS_COMPARED = 5  # The latest range is held against the best of this many before it.
LEAST_LOSS = 0.1  # People vary by this share of the range from day to day, whatever the sensors.
CURRENT = dt.timedelta(days=14)  # An exercise lapses this long before the latest visit.


@dataclass(frozen=True, kw_only=True)
class Course:
    """One exercise of a patient, on one side, over their visits."""

    exercise: str
    side: str | None
    measure: str | None
    """The measure of every range in `visits`. None before the first visit."""
    visits: tuple[ExerciseSummary, ...]
    """Oldest first, one for each session. One that lacks the measure has no `range_deg`."""
    behind: str | None = None
    """How the patient falls short of the prescription, if they do."""
    losing_range: str | None = None
    """How the range has fallen, if by more than the measurement error."""
    entries: tuple[Entry, ...] = ()
    """Internal. The programme's entries for this side, oldest first."""
    measured: Measure | None = None
    """Internal. What `measure` stands for."""
    others: tuple["Course", ...] = ()
    """Internal. The same visits by each other measure that tells something more."""

    @property
    def title(self) -> str:
        name = self.exercise or "Unnamed exercise"
        return f"{name}, {self.side}" if self.side in ("left", "right") else name

    @property
    def prescriptions(self) -> tuple[tuple[dt.date, Prescription], ...]:
        """Oldest first, each with the date from which it applies."""
        return tuple((one.since, one.prescription) for one in self.entries)

    @property
    def entry(self) -> Entry | None:
        """Internal. The entry that is in force today, or else the next one to begin."""
        today = max([dt.date.today(), *(one.date for one in self.visits if one.date)])
        begun = sum(one.since <= today for one in self.entries)
        return next((one for one in self.entries[max(begun - 1, 0) :] if one.prescription), None)

    @property
    def prescription(self) -> Prescription | None:
        """The one that is in force today, or else the next one to begin."""
        return self.entry.prescription if self.entry else None

    @property
    def standing(self) -> tuple[ExerciseSummary, ...]:
        """Internal. The visits that every stated figure and every warning rests on.

        They are the reviewed ones. While there is none, they are all, and `provisional`.
        """
        return tuple(one for one in self.visits if not one.waiting) or self.visits

    @property
    def provisional(self) -> bool:
        """Internal. True while no visit is reviewed, which must be said beside its figures."""
        return bool(self.visits) and all(one.waiting for one in self.visits)


def courses(sessions: Sequence[SessionSummary], programme: Programme | None = None) -> list[Course]:
    """The courses in one patient's sessions, which come oldest first."""
    programme = programme or {}
    done = by_course((one for session in sessions for one in session.exercises), programme)
    latest = sessions[-1].date if sessions else None
    today = max(dt.date.today(), latest or dt.date.min)
    found = []
    for (key, side), visits in done.items():
        exercise = exercise_in(programme, key)
        course = _course(side, visits, exercise)
        # An exercise whose prescription has ended is behind nothing.
        if exercise.in_force(side, today) or not any(x.since <= today for x in course.entries):
            alike = [own for (name, _), own in done.items() if name == key]
            course = replace(course, behind=_behind(course, exercise, alike, sessions))
        if course.visits or course.entry:
            found.append(replace(course, losing_range=_loss(course, latest)))
    return found


def by_course(
    exercises: Iterable[ExerciseSummary], programme: Programme
) -> dict[tuple[str, str | None], list[ExerciseSummary]]:
    """The visits of each name, in lower case, and side. What is only prescribed has none."""
    counted = [one for one in exercises if one.course is not None and one.count]
    sides: dict[str, set[str | None]] = {}
    for one in counted:
        sides.setdefault((one.course or "").casefold(), set()).add(one.side)
    done: dict[tuple[str, str | None], dict[object, list[ExerciseSummary]]] = {}
    for one in counted:
        # An unknown side is the exercise's only one, so that placing sensors ends no trend.
        known = sides[key := (one.course or "").casefold()] - {None}
        side = known.pop() if len(known) == 1 else one.side
        done.setdefault((key, side), {}).setdefault(one.session_id, []).append(one)
    for key, exercise in programme.items():
        asked = dict.fromkeys(one.side for one in exercise.entries if one.prescription)
        for side in asked:
            # It needs no course of its own if it holds in one that has visits.
            done_on = [own for name, own in done if name == key and done[name, own]]
            if not any(x.side == side for own in done_on for x in exercise.entries_for(own)):
                done.setdefault((key, side), {})
    return {key: [*map(_together, visits.values())] for key, visits in done.items()}


def measures_in(
    visits: Sequence[ExerciseSummary], chosen: Measure | None, asked: Measure | None = None
) -> list[Measure]:
    """The measures of an exercise's visits, with the one that tells its course best first.

    That is the one that a person chose, or else the one that the range is `asked` of. Then come
    those that show a trend, joints before sensors, and the latest before the earlier.
    """
    leads = [
        lead
        for lead in dict.fromkeys(map(measure_of, visits[::-1]))
        if lead.lasts or lead.only_in == visits[-1].session_id
    ]
    counts = {
        measure: sum(range_of(one, measure) is not None for one in visits)
        for measure in filter(None, (chosen, asked, *leads))
    }
    leads.sort(key=lambda lead: (counts[lead] < 2, not counts[lead], not lead.is_joint))
    found: list[Measure] = []
    for measure in (*(one for one in (chosen, asked) if one and counts[one]), *leads):
        if not any(map(measure.is_same, found)):
            found.append(measure)
    return found


def _course(
    side: str | None, visits: Sequence[ExerciseSummary], exercise: ProgrammeExercise
) -> Course:
    name = (visits[-1].course or "") if visits else exercise.name
    entries = exercise.entries_for(side)
    plain = Course(exercise=name, side=side, measure=None, visits=tuple(visits), entries=entries)
    if not visits:
        return plain
    entry, chosen = plain.entry or visits[-1].entry, exercise.chosen(side)
    asked = entry.measure_on(side) if entry else None

    def by(measure: Measure) -> Course:
        own = (
            held_against(
                replace(
                    one,
                    measure=key_of(one, measure) or measure.key,
                    range_deg=range_of(one, measure),
                ),
                one.entry,
                measure,
            )
            for one in visits
        )
        return replace(plain, measure=measure.key, measured=measure, visits=tuple(own))

    def adds_something(other: Course) -> bool:
        # Once the sensors are placed, a joint is shown beside the turn that was followed so far.
        is_better = sensor_of(main.measure or "") and not (sensor_of(other.measure or "") or chosen)
        pairs = zip(main.visits, other.visits, strict=True)
        return any(
            theirs.range_deg is not None
            and (is_better or ours.range_deg is None or _least_deg(theirs))
            for ours, theirs in pairs
        )

    main, *others = map(by, measures_in(visits, chosen, asked))
    return replace(main, others=tuple(filter(adds_something, others)))


def _together(parts: Sequence[ExerciseSummary]) -> ExerciseSummary:
    """Exercises of one session that a person gave one name. The largest gives the medians."""
    if len(parts) == 1:
        return parts[0]
    keys = ("n_sets", "n_sets_waiting", "n_executions", "n_labelled", "count")
    sums: dict[str, Any] = {key: sum(getattr(one, key) for one in parts) for key in keys}
    return replace(
        max(parts, key=lambda one: one.count),
        share_correct=share_correct(parts),
        unsure=any(one.unsure for one in parts),
        **sums,
    )


def _behind(
    course: Course,
    exercise: ProgrammeExercise,
    sides: Sequence[Sequence[ExerciseSummary]],
    sessions: Sequence[SessionSummary],
) -> str | None:
    """`sides` has the exercise's visits on each side."""
    latest = sessions[-1].date if sessions else None
    if course.visits and _is_current(course.visits[-1], latest):
        return "; ".join([*_too_few(course, sessions), *_too_small(course)]) or None
    if not (latest and exercise.in_force(course.side, latest) and course.entries[0].since < latest):
        return None
    # Only the other leg is sure not to be this one, and an exercise with no name may be any.
    other_leg = {"left": "right", "right": "left"}.get(course.side or "", "")
    if any(own and own[-1].side != other_leg and _is_current(own[-1], latest) for own in sides):
        return None
    if any(one.date and _is_current(one, latest) and _has_unnamed(one) for one in sessions):
        return None
    return f"not done in the {CURRENT.days} days up to the latest visit"


def _too_few(course: Course, sessions: Sequence[SessionSummary]) -> Iterator[str]:
    last = course.standing[-1]
    done = last.count_that_day
    # The rest may be in another recording of that day, where it has no name yet.
    rest = (one for one in sessions if one.date == last.date and one.id != last.session_id)
    if done < (last.prescribed or 0) and not (last.date and any(map(_has_unnamed, rest))):
        yield f"{done} of {last.prescribed} repetitions"


def _too_small(course: Course) -> Iterator[str]:
    """The latest range of a measure is held against its target, for as long as that stands."""
    for own in (course, *course.others):
        if last := next((one for one in own.standing[::-1] if one.range_deg), None):
            least = _least_deg(last) == _least_deg(own.standing[-1]) and _least_deg(last)
            size = last.range_deg or 0
            if least and least - size > error_deg(last.measure, size):
                yield f"{_range_at(course, own, last, f'{size:.0f}°')}, short of {least:.0f}°"


def _loss(course: Course, latest: dt.date | None) -> str | None:
    # Exercises with no name may be different ones, so their ranges make no finding.
    if not (course.exercise and course.visits and _is_current(course.visits[-1], latest)):
        return None
    for own in (course, *course.others):
        # Another measure speaks only for the visits that lack the main one.
        covered = {x.session_id for x in course.visits if x.range_deg and own is not course}
        ranged = [
            x for x in own.standing if x.range_deg is not None and x.session_id not in covered
        ]
        ranges = [one.range_deg or 0 for one in ranged if one.count >= FEWEST_FOR_TREND]
        if len(ranges) < 2 or (last := ranged[-1]).count < FEWEST_FOR_TREND:
            continue
        if own is not course and not _is_current(last, latest):
            continue  # That sensor is no longer in use.
        best = max(ranges[-1 - VISITS_COMPARED : -1])
        if best - ranges[-1] > max(error_deg(last.measure, best), LEAST_LOSS * best):
            return _range_at(course, own, last, f"down from {best:.0f}° to {ranges[-1]:.0f}°")
    return None


def _range_at(course: Course, own: Course, visit: ExerciseSummary, figures: str) -> str:
    """A warning names its measure if there are several, and its visit unless that is the latest."""
    which = f"{own.measured.title} " if own.measured and course.others else ""
    is_latest = visit.session_id == course.visits[-1].session_id
    return f"{which}range {figures}{f' at visit {visit.visit}' * (not is_latest)}"


def _least_deg(one: ExerciseSummary) -> float | None:
    return one.prescription.least_range_deg if one.prescription else None


def _is_current(one: ExerciseSummary | SessionSummary, latest: dt.date | None) -> bool:
    return not (latest and one.date and latest - one.date > CURRENT)


def _has_unnamed(session: SessionSummary) -> bool:
    return any(one.count and not one.course for one in session.exercises)
