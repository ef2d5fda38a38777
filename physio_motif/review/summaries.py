"""Sessions and their exercises in a few figures. Lists and trends need no more than these."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from physio_motif.labelling.prescription import Prescription
from physio_motif.placement import joints_between, sensor_measure, sensor_of
from physio_motif.review.measure import Measure
from physio_motif.review.programme import Entry

MAIN_SHARE = 2 / 3  # An exercise with this share of the count is what the session was about.


class Turn(NamedTuple):
    """What one sensor shows of an exercise. The fields are those of `ExerciseSummary`."""

    place: str | None
    range_deg: float | None
    execution_s: float | None
    hold_s: float | None
    tempo_s: float | None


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
    """The one in force. It has its least range only where that is asked of `measure`."""
    prescribed: int | None = None
    """The repetitions asked for: those noted for the session, else the prescription's."""
    course: str | None = None
    """Internal. The name of the trend that it belongs to. A stray exercise belongs to none."""
    sensor: str
    """The sensor that the times come from."""
    place: str | None = None
    """Internal. Where that sensor was worn."""
    measure_chosen: bool = field(default=False, compare=False)
    """Internal. True where a person chose the measure."""
    recut: bool = False
    """Internal. True where a person changed or confirmed the cut."""
    unsure: bool = False
    """Internal. True while one of its bouts is unsure."""
    by_order: bool = False
    """Internal. True where the sensors' names are only the order of their files."""
    turns: Mapping[str, Turn] = field(default_factory=dict, compare=False, repr=False)
    """Internal. By sensor. A workspace keeps them, so that any can lead without its signal."""
    entry: Entry | None = None
    """Internal. The programme's entry that `prescription` comes from."""
    count_elsewhere: int = 0
    """Internal. What was counted of the same exercise in the day's other recordings."""

    @property
    def count_that_day(self) -> int:
        """Internal. It is what a prescription is held against."""
        return self.count + self.count_elsewhere

    @property
    def waiting(self) -> bool:
        """True while an execution has no label or a bout is unsure. Its figures may then change."""
        return self.n_labelled < self.n_executions or self.unsure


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
    n_unsure: int = 0
    """Internal. The bouts that are unsure, be they exercise or other movement."""
    patient_id: str | None = field(default=None, compare=False)
    """Internal. See `Patient.id`."""

    @property
    def waiting(self) -> bool:
        """True while an execution has no label or a bout is unsure."""
        return self.n_labelled < self.n_executions or self.n_unsure > 0


def main_exercise(exercises: Sequence[ExerciseSummary]) -> ExerciseSummary | None:
    total = sum(one.count for one in exercises)
    return next((one for one in exercises if one.count >= MAIN_SHARE * total > 0), None)


def measure_of(one: ExerciseSummary, key: str | None = None) -> Measure:
    """What a key of this visit stands for: by default, that of its leading measure."""
    key = key or one.measure
    if (sensor := sensor_of(key)) is None:
        return Measure(key)
    place = one.turns[sensor].place if sensor in one.turns else one.place
    return Measure(key, place, one.session_id if one.by_order else None)


def key_of(one: ExerciseSummary, measure: Measure) -> str | None:
    """What this visit calls a measure, if it has that joint or sensor."""
    if measure.is_joint:
        return measure.key if measure.key in one.ranges_deg or measure.key in _joints(one) else None
    own = [measure_of(one, sensor_measure(name)) for name in (one.sensor, *one.turns)]
    best = max(filter(measure.is_same, own), key=lambda other: bool(other.place), default=None)
    return best.key if best else None


def range_of(one: ExerciseSummary, measure: Measure) -> float | None:
    if (key := key_of(one, measure)) is None:
        return None
    turn = one.turns.get(sensor_of(key) or "")
    return one.ranges_deg.get(key, turn.range_deg if turn else None)


def led_by(one: ExerciseSummary, measure: Measure | None) -> ExerciseSummary:
    """The figures as they are when another measure leads, if the visit has that one."""
    if (key := measure and key_of(one, measure)) in (None, one.measure):
        return one
    assert key
    sensors = [sensor_of(key) or ""] if sensor_of(key) else _joints(one).get(key, [one.sensor])
    if one.sensor not in sensors:
        sensor = max(sensors, key=lambda name: one.turns[name].range_deg or 0)
        ranges = {joint: size for joint, size in one.ranges_deg.items() if not sensor_of(joint)}
        if (turn := one.turns[sensor]).range_deg is not None:
            ranges[sensor_measure(sensor)] = turn.range_deg
        one = replace(one, sensor=sensor, ranges_deg=ranges, **turn._asdict())
    return replace(one, measure=key, range_deg=one.ranges_deg.get(key))


def held_against(
    one: ExerciseSummary, entry: Entry | None, measure: Measure | None = None
) -> ExerciseSummary:
    """The summary with its prescription. `measure` is that of its range, if not the leading one."""
    if entry is None:
        return one
    prescription, asked = entry.prescription, entry.measure_on(one.side)
    if not (asked and asked.is_same(measure or measure_of(one))):
        prescription = replace(prescription, least_range_deg=None)
    return replace(
        one,
        entry=entry,
        prescription=prescription or None,
        prescribed=one.prescribed or prescription.total,
    )


def with_the_day(one: ExerciseSummary, day: Iterable[ExerciseSummary]) -> ExerciseSummary:
    """Note what the day's other recordings hold of the exercise: a prescription is for a day."""
    if not (one.course and one.date) or one.prescribed:  # A count noted for a session is its own.
        return one
    same = [other for other in day if (other.course or "").casefold() == one.course.casefold()]
    one_sided = len({other.side for other in (one, *same)} - {None}) < 2
    count = sum(
        other.count
        for other in same
        if other.session_id != one.session_id and (one_sided or other.side == one.side)
    )
    return replace(one, count_elsewhere=count) if count else one


def _joints(one: ExerciseSummary) -> dict[str, Sequence[str]]:
    """The two sensors of each joint that the visit has."""
    places = {name: turn.place for name, turn in one.turns.items() if turn.place}
    return {joint.name: joint.sensors for joint in joints_between(places)}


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
