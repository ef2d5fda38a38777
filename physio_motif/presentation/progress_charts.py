"""The charts of one exercise and side over a patient's visits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from physio_motif.curves import Curve
from physio_motif.measures.accuracy import checked_against, error_deg
from physio_motif.measures.sides import SideComparison
from physio_motif.palette import EARLIER, SERIES
from physio_motif.placement import SIDES, sensor_measure, sensor_of, side_and_part
from physio_motif.presentation import phrases, visit_charts, wording
from physio_motif.presentation.chart import Axis, Band, Chart, Dot, Key, Line, Mark, value_axis
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet
from physio_motif.review import Course, ExerciseSummary, Prescription, Session, SessionSummary
from physio_motif.review.marks import WORST_PAIN
from physio_motif.review.summaries import measure_of

MARGIN = 0.06  # This share of the time is added before the first visit and after the latest.
LEGEND = {
    "target": "The dashed line is the target.",
    "error": "The pale band is the measurement error: a change within it may not be real.",
    "hollow": "A hollow point waits for review.",
}

Figure: TypeAlias = Callable[[ExerciseSummary], float | None]


class Point(NamedTuple):
    place: float
    """The visit's day, or its number where not every visit has a date."""
    when: str
    value: float
    reviewed: bool
    target: float | None
    error: float


class Series(NamedTuple):
    name: str
    points: Sequence[Point]
    ticks: Mapping[float, str]
    """The place and name of each visit, also of those that lack the figure."""
    standing: Sequence[Point]
    """The points that stated figures may rest on: see `Course.standing`."""
    measure: str | None = None
    """For a range, what it is the range of."""


@dataclass(frozen=True)
class Trend:
    """One or two figures over the visits, each with its targets and its measurement error."""

    title: str
    series: Sequence[Series]
    unit: str = ""
    decimals: int = 0
    top: float = 1
    """The vertical axis reaches at least this far."""

    def __bool__(self) -> bool:
        """Whether there is anything to draw."""
        return all(one.points for one in self.series)

    def text(self, value: float) -> str:
        return wording.number(value, self.decimals, self.unit)

    def chart(self, *, with_keys: bool = False) -> Chart:
        points = [point for one in self.series for point in one.points]
        ticks = {place: when for one in self.series for place, when in one.ticks.items()}
        spare = MARGIN * (max(ticks) - min(ticks)) or 1
        highest = max(max(one.value + one.error, one.target or 0, self.top) for one in points)
        # Targets take the colour of their series only where that tells them apart.
        differ = len({frozenset(point.target for point in one.points) for one in self.series}) > 1
        coloured = list(zip(self.series, SERIES, strict=False))
        return Chart(
            f"{self.title} over the visits",
            Axis((min(ticks) - spare, max(ticks) + spare), ticks),
            value_axis(0, highest, self.unit),
            [mark for one, colour in coloured for mark in self._marks(one, colour, spare, differ)],
            [Key(one.name, "bold", colour) for one, colour in coloured if with_keys],
            self.title,
        )

    def _marks(self, series: Series, colour: str, reach: float, tinted: bool) -> Iterator[Mark]:
        """The target and the error band reach a little beyond the first and the last visit."""
        points, places = series.points, [one.place for one in series.points]
        edges = [places[0] - reach, *((a + b) / 2 for a, b in pairwise(places)), places[-1] + reach]
        if series.measure:
            rim = [points[0], *points, points[-1]]
            low, high = ([one.value + sign * one.error for one in rim] for sign in (-1, 1))
            yield Band([edges[0], *places, edges[-1]], low, high, colour)
        for target, run in groupby(range(len(points)), lambda at: points[at].target):
            if target:
                visits = list(run)
                span = (edges[visits[0]], edges[visits[-1] + 1])
                yield Line(span, (target, target), "target", colour if tinted else None)
        yield Line(places, [one.value for one in points], "bold", colour)
        for one in points:
            tooltip = f"{one.when}: {round(one.value, 1):g}{self.unit}"
            yield Dot(
                one.place, one.value, "dot" if one.reviewed else "dot.hollow", colour, tooltip
            )


class CourseCharts:
    """The trends of one course. Only the methods read a session, which may be damaged."""

    def __init__(
        self,
        course: Course,
        courses: Sequence[Course],
        sessions: Sequence[SessionSummary],
        read: Callable[[int], Session],
    ) -> None:
        """`courses` and `sessions` are all the patient's, and `read` gives a session by its id."""
        self.course, self._read = course, lambda visit: read(visit.session_id or 0)
        name = course.exercise.casefold()
        self._by_side = {one.side: one for one in courses if one.exercise.casefold() == name}
        self._numbers = {one.id: one.visit or place for place, one in enumerate(sessions, 1)}
        days = {one.date for own in self._by_side.values() for one in own.visits}
        self._with_year = len({day.year for day in days if day}) > 1
        self.by_date = None not in days

        self.range, *self.other_ranges = (
            Trend(f"Range: {phrases.course_measure(own)}", [self._ranges("Range", own)], "°")
            for own in (course, *course.others)
        )
        counts = self._series(
            "Repetitions", lambda x: x.count_that_day, lambda x: x.prescribed, _days(course.visits)
        )
        self.repetitions = Trend(counts.name, [counts], top=3)  # From 3 on, the ticks are whole.
        shares = self._series("Correct", lambda one: one.share_correct and 100 * one.share_correct)
        self.correct = Trend("Share correct", [shares], "%", top=100)
        self.hold = Trend("Hold", [self._times("Hold", "hold_s")], " s", 1)
        tempo = self._times("Up and down", "tempo_s")
        if not course.visits[-1].tempo_s:  # The sensors do not show the phases of an execution.
            tempo = self._times("One execution", "execution_s")
        self.tempo = Trend(f"Tempo: {tempo.name.lower()}", [tempo], " s", 1)
        pain = {one.id: one.pain for one in sessions}
        scores = self._series("Pain", lambda one: pain.get(one.session_id))
        self.pain = Trend("Pain at the visit", [scores], top=WORST_PAIN)

    def comparison(self) -> SideComparison | None:
        """Left against right at the latest visit: of the course's own joint, if there is one."""
        last, joint = self.course.standing[-1], side_and_part(self.course.measure or "")[1]
        found = phrases.sides_of(self._read(last).sides, last.number)
        return min(found, key=lambda one: one.joint != joint, default=None)

    def left_and_right(self) -> Trend:
        """Both sides of one movement, or else this exercise beside the same on the other side."""
        compared, series = self.comparison(), []
        for side in SIDES:
            course = self._by_side.get(side) or replace(self.course, visits=())
            if compared and compared.left_exercise == compared.right_exercise:
                key = f"{side}_{compared.joint}"
                # The target is that of the course's own measure, and not of the other side.
                own = (
                    replace(
                        one,
                        range_deg=one.ranges_deg.get(key),
                        prescription=one.prescription if key == one.measure else None,
                    )
                    for one in self.course.visits
                )
                course = replace(self.course, measure=key, visits=tuple(own))
            ranges = self._ranges(side, course)
            latest = wording.degrees(ranges.standing[-1].value if ranges.standing else None)
            series.append(ranges._replace(name=f"{side.capitalize()} {latest}"))
        # A joint on one side and a sensor's turn on the other would be no comparison.
        if len({_part(one.measure or "") for one in series}) > 1:
            series = [one._replace(points=(), standing=()) for one in series]
        return Trend("Left against right", series, "°")

    def first_and_latest(
        self, curves_of: Callable[[Recording, ExecutionSet, str], list[Curve]]
    ) -> Chart:
        """A typical execution of the latest visit, over one of the first if that is comparable."""

        def typical(visit: ExerciseSummary) -> Curve:
            recording, group = self._largest_set(visit)
            measure = sensor_measure(group.sensor)
            if visit.range_deg is not None:
                # The sensors may have codes for names here, but their order is the same.
                names = dict(zip(visit.turns, recording.sensors, strict=False))
                own = sensor_of(visit.measure)
                measure = sensor_measure(names.get(own, group.sensor)) if own else visit.measure
            return visit_charts.typical(group, curves_of(recording, group, measure))

        visits = self.course.standing
        alike = [one for one in visits if one.range_deg is not None]
        if visits[-1].range_deg is None and len(alike) < 2:
            own = [measure_of(one, sensor_measure(one.sensor)) for one in visits]
            pairs = zip(visits, own, strict=True)
            alike = [one for one, x in pairs if one.range_deg is None and x.is_same(own[-1])]
        shown = [(alike[-1], typical(alike[-1]), SERIES[0])]
        if len(alike) > 1 and (first := typical(alike[0])).is_angle == shown[0][1].is_angle:
            shown.insert(0, (alike[0], first, EARLIER))
        target = Prescription(least_range_deg=_prescribed(alike[-1], "least_range_deg"))
        axes = visit_charts.curve_axes([[curve] for _, curve, _ in shown], target)
        bundles = [visit_charts.Bundle(curve, (), colour) for _, curve, colour in shown]
        return replace(
            visit_charts.curves_chart(bundles, axes, target),
            title="First and latest" if len(shown) > 1 else "One repetition",
            description="The first visit's curve under the latest",
            keys=[Key(self._name(visit), "bold", colour) for visit, _, colour in shown],
        )

    def about_the_range(self) -> str | None:
        """What the range was checked against, or why there is none."""
        ranged = [one for one in self.course.visits if one.range_deg is not None]
        recording, group = self._largest_set((ranged or self.course.visits)[-1])
        if ranged:
            return checked_against(self.course.measure or "", recording)
        return phrases.why_no_range(group)

    def _largest_set(self, visit: ExerciseSummary) -> tuple[Recording, ExecutionSet]:
        session = self._read(visit)
        sets = visit_charts.counted_sets(session.exercise_numbered(visit.number))
        return session.recording, sets[0]

    def _name(self, visit: ExerciseSummary) -> str:
        return f"Visit {self._numbers[visit.session_id]}"

    def _times(self, name: str, field: str) -> Series:
        return self._series(name, lambda one: getattr(one, field), lambda v: _prescribed(v, field))

    def _ranges(self, name: str, course: Course) -> Series:
        least = partial(_prescribed, field="least_range_deg")
        return self._series(name, lambda one: one.range_deg, least, course.visits, course.measure)

    def _series(
        self,
        name: str,
        figure: Figure,
        target: Figure = lambda one: None,
        visits: Sequence[ExerciseSummary] | None = None,
        measure: str | None = None,
    ) -> Series:
        visits = self.course.visits if visits is None else visits
        points, ticks = [], {}
        for one in visits:
            place, when = self._numbers[one.session_id], self._name(one)
            if one.date:
                place = one.date.toordinal() if self.by_date else place
                when = wording.day(one.date, with_year=self._with_year)
            ticks[float(place)] = when
            if (value := figure(one)) is not None:
                error = error_deg(measure, value) if measure else 0
                points.append(Point(place, when, value, not one.waiting, target(one), error))
        provisional = all(one.waiting for one in visits)
        standing = [one for one in points if one.reviewed or provisional]
        return Series(name, points, ticks, standing, measure)


def legend(charts: Sequence[Chart]) -> str:
    """A sentence on each sign that these charts use."""
    looks = {
        "error" if isinstance(mark, Band) else mark.look.removeprefix("dot.")
        for chart in charts
        for mark in chart.marks
        if isinstance(mark, Band | Line | Dot)
    }
    return " ".join(meaning for look, meaning in LEGEND.items() if look in looks)


def _days(visits: Sequence[ExerciseSummary]) -> list[ExerciseSummary]:
    """One visit for each day whose recordings add up. If any of them waits, it is that one."""
    days = groupby(visits, lambda one: (one.count_elsewhere and one.date) or one.session_id)
    return [max(reversed([*own]), key=lambda one: one.waiting) for _, own in days]


def _part(measure: str) -> str:
    """A measure without its side. Every sensor's turn counts as the same."""
    return "" if sensor_of(measure) else side_and_part(measure)[1]


def _prescribed(visit: ExerciseSummary, field: str) -> float | None:
    return getattr(visit.prescription, field, None)
