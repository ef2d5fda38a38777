"""The demo: simulated patients with weeks of sessions, in a workspace file of its own."""

import datetime as dt
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from platformdirs import user_cache_path

from physio_motif import Analysis, PhysioMotifError, Settings, __version__
from physio_motif.labelling.labels import LOW_RANGE, TOO_FAST
from physio_motif.labelling.within_visit import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.review import AlreadyAddedError, Workspace
from physio_motif.simulation import SetPlan, Simulation, simulate

RATE_HZ = 25
QUICK = SetPlan(up_s=0.8, hold_s=0.3, down_s=0.8, pause_s=0.6, label=TOO_FAST)
EARLIER_NOTE = "In this demo session the executions are the simulator's own, not the analysis's."


@dataclass(frozen=True)
class Course:
    """One patient's weeks of one exercise. Each pair goes from the first week to the last."""

    patient: str
    exercise: str
    side: str
    sensors: tuple[str, ...]
    weeks: int
    prescribed: int
    range_deg: tuple[int, int]
    correct: tuple[int, int]
    fast: tuple[int, int]
    low: tuple[int, int]
    pain: tuple[int, int]
    waiting: int
    """How many of the last sessions are left to review."""


LEG, ARM = ("shin", "thigh"), ("wrist",)
COURSES = (
    Course("Simulated patient A", "Seated knee extension", "left", LEG, 7, 20,
           (48, 82), (5, 11), (5, 5), (5, 4), (6, 1), waiting=1),
    Course("Simulated patient B", "Side arm raise", "right", ARM, 6, 15,
           (70, 125), (4, 9), (3, 4), (5, 3), (7, 3), waiting=2),
    Course("Simulated patient C", "Straight leg raise", "right", LEG, 5, 12,
           (42, 64), (5, 12), (4, 0), (3, 0), (4, 0), waiting=0),
    Course("Simulated patient C", "Seated knee extension", "right", LEG, 3, 12,
           (66, 80), (7, 10), (4, 3), (0, 0), (3, 1), waiting=0),
)  # fmt: skip


class Demo:
    """Fills its workspace in the background, so that the dashboard opens at once.

    Earlier sessions take the simulator's bounds, which needs no compile. The newest one of a
    patient who is waiting goes through the real analysis.
    """

    def __init__(self) -> None:
        self.progress: tuple[float, str] | None = None
        """The share done and the present step, while the demo is being filled."""
        self.problem: str | None = None
        self._workspace: Workspace | None = None
        self._lock = threading.Lock()

    @property
    def workspace(self) -> Workspace:
        with self._lock:
            if self._workspace is None:
                folder = user_cache_path("physio-motif", appauthor=False)
                self._workspace = Workspace(folder / f"demo-{__version__}.sqlite", author="Demo")
                self._start(self._workspace)
            return self._workspace

    def reset(self) -> None:
        """Drop all that was done in the demo."""
        workspace = self.workspace
        with self._lock:
            if self.progress is None:
                for patient in workspace.patients():
                    workspace.delete_patient(patient)
                self._start(workspace)

    def _start(self, workspace: Workspace) -> None:
        self.progress, self.problem = (0.0, "Simulating the patients"), None
        threading.Thread(target=self._fill, args=(workspace,), daemon=True).start()

    def _fill(self, workspace: Workspace) -> None:
        visits = sorted(_visits(), key=lambda visit: visit.is_analysed)
        try:
            for number, visit in enumerate(visits):
                with suppress(AlreadyAddedError):  # by another dashboard, just now
                    self._add(workspace, visit, number / len(visits))
        except PhysioMotifError as error:
            self.problem = str(error)
        finally:
            self.progress = None

    def _add(self, workspace: Workspace, visit: "_Visit", share: float) -> None:
        def report(_: float, step: str) -> None:
            self.progress = (share, f"Today's recording of {visit.course.patient}: {step}")

        self.progress = (share, "Simulating the patients")
        course, simulation = visit.course, visit.simulate()
        if workspace.find(simulation.recording):
            return
        session = workspace.add(
            simulation.recording,
            None if visit.is_analysed else _true_analysis(simulation),
            patient=course.patient,
            exercise=course.exercise,
            side=course.side,
            date=dt.date.today() - dt.timedelta(weeks=visit.weeks_ago, days=not course.waiting),
            prescribed=course.prescribed,
            progress=report,
        )
        assert session.id is not None
        if visit.weeks_ago >= course.waiting:
            workspace.annotate(session.id, pain=visit.between(course.pain))
            for group, plan in zip(session.sets, visit.plans, strict=True):
                workspace.label_set(session.id, group.name, plan.label)


@dataclass(frozen=True)
class _Visit:
    course: Course
    weeks_ago: int

    @property
    def is_analysed(self) -> bool:
        return self.weeks_ago == 0 and self.course.waiting > 0

    def between(self, ends: tuple[int, int]) -> int:
        """Recovery is quick at first, then levels off."""
        done = 1 - (self.weeks_ago / (self.course.weeks - 1)) ** 1.4
        return round(ends[0] + done * (ends[1] - ends[0]))

    @property
    def plans(self) -> list[SetPlan]:
        course = self.course
        full, hold_s = self.between(course.range_deg), self.between((18, 30)) / 10

        plans = [
            SetPlan(self.between(course.correct), range_deg=full, hold_s=hold_s),
            replace(QUICK, count=self.between(course.fast), range_deg=full),
            SetPlan(self.between(course.low), range_deg=full / 2, hold_s=hold_s, label=LOW_RANGE),
        ]
        return [plan for plan in plans if plan.count]

    def simulate(self) -> Simulation:
        seed = 100 * COURSES.index(self.course) + self.weeks_ago
        name = f"Simulated week {self.course.weeks - self.weeks_ago}"
        return simulate(
            self.plans, rate_hz=RATE_HZ, sensors=self.course.sensors, seed=seed, name=name
        )


def _visits() -> Iterator[_Visit]:
    for course in COURSES:
        yield from (_Visit(course, weeks_ago) for weeks_ago in reversed(range(course.weeks)))


def _true_analysis(simulation: Simulation) -> Analysis:
    sets = describe_sets(simulation.recording, [Group(spans) for spans in simulation.sets])
    return Analysis(
        tuple(suggest(sets)),
        settings=Settings(),
        chosen=Settings(),
        rests=simulation.rests,
        notes=(EARLIER_NOTE,),
    )
