"""What the simulated patients do. A pair of figures runs from the first visit to the last."""

import datetime as dt
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial

from physio_motif.labelling.labels import LOW_RANGE, TOO_FAST
from physio_motif.review import Prescription
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import LEGS, Block, SimulatedVisit, Walk, simulate_visit

RATE_HZ = 25
Change = tuple[int, int]


@dataclass(frozen=True)
class DemoExercise:
    name: str
    movement: str
    side: str
    target: Prescription
    _: KW_ONLY
    range_deg: Change
    correct: Change
    fast: Change = (0, 0)
    low: Change = (0, 0)
    left_percent: Change = (100, 100)
    raised: tuple[int, Prescription] | None = None
    """The visit at which the target is raised, and the new one."""


@dataclass(frozen=True)
class DemoPatient:
    letter: str
    sensors: tuple[str, ...]
    exercises: tuple[DemoExercise, ...]
    weeks: int
    pain: Change
    is_waiting: bool = False
    """Whether today's visit is left to review."""

    @property
    def name(self) -> str:
        return f"Demo patient {self.letter}"

    @property
    def record_number(self) -> str:
        return f"DEMO-{self.letter}"

    def visits(self) -> list["DemoVisit"]:
        return [DemoVisit(self, number) for number in range(1, self.weeks + 1)]


@dataclass(frozen=True)
class DemoVisit:
    patient: DemoPatient
    number: int

    @property
    def name(self) -> str:
        return f"Simulated visit {self.patient.letter}{self.number}"

    @property
    def is_waiting(self) -> bool:
        return self.patient.is_waiting and self.number == self.patient.weeks

    @property
    def date(self) -> dt.date:
        weeks_ago = self.patient.weeks - self.number
        return dt.date.today() - dt.timedelta(weeks=weeks_ago, days=not self.patient.is_waiting)

    def between(self, change: Change) -> int:
        """A change is quick at first, and then levels off."""
        left = (self.patient.weeks - self.number) / max(self.patient.weeks - 1, 1)
        return round(change[1] - left**1.4 * (change[1] - change[0]))

    @property
    def blocks(self) -> list[tuple[int, Block]]:
        """Each set in turn, with the number of its exercise."""
        blocks = []
        for number, one in enumerate(self.patient.exercises, 1):
            full, hold_s = self.between(one.range_deg), 1.2 * (one.target.hold_s or 0.3)
            usual = SetPlan(self.between(one.correct), range_deg=full, hold_s=hold_s)
            quick = replace(usual, up_s=0.7, hold_s=0.2, down_s=0.7, pause_s=0.6)
            plans = (
                usual,
                replace(quick, count=self.between(one.fast), label=TOO_FAST),
                replace(usual, count=self.between(one.low), range_deg=full / 2, label=LOW_RANGE),
            )
            share = self.between(one.left_percent) / 100
            blocks += [
                (number, Block(one.movement, plan, side=one.side, left_share=share))
                for plan in plans
                if plan.count
            ]
        return blocks

    def simulate(self) -> SimulatedVisit:
        steps: list[Block | Walk] = [block for _, block in self.blocks]
        if self.is_waiting and self.patient.sensors == LEGS:
            steps.insert(sum(number == 1 for number, _ in self.blocks), Walk(20))
        seed = ord(self.patient.letter)
        return simulate_visit(
            steps,
            sensors=self.patient.sensors,
            rate_hz=RATE_HZ,
            seed=100 * seed + self.number,
            mounting_seed=seed,
            name=self.name,
        )


EXTENSION = Prescription(repetitions=12, least_range_deg=45, hold_s=2)
SQUAT = Prescription(repetitions=10, least_range_deg=50)
RAISE = Prescription(repetitions=10, least_range_deg=60, hold_s=1)
ARM = ("trunk", "right_upper_arm", "right_forearm")

extension = partial(DemoExercise, "Knee extension", "knee_extension", target=EXTENSION)
squat = partial(DemoExercise, "Squat", "squat", "both", SQUAT)
arm = partial(DemoExercise, side="right", target=RAISE)

RECOVERING_KNEE = (
    extension(
        "left",
        range_deg=(52, 82),
        correct=(4, 8),
        fast=(3, 3),
        low=(4, 3),
        raised=(4, replace(EXTENSION, least_range_deg=60)),
    ),
    extension("right", range_deg=(86, 87), correct=(12, 12)),
    squat(range_deg=(62, 88), correct=(6, 10), left_percent=(70, 95)),
)
SHOULDER = (
    arm("Arm raise", "arm_raise", range_deg=(75, 120), correct=(6, 10), fast=(3, 0)),
    arm("Elbow flexion", "elbow_flexion", range_deg=(105, 125), correct=(10, 10)),
)
WORSENING_KNEE = (
    extension("right", range_deg=(76, 50), correct=(12, 4), low=(0, 3)),
    squat(range_deg=(78, 58), correct=(10, 6)),
)
PATIENTS = (
    DemoPatient("A", LEGS, RECOVERING_KNEE, weeks=6, pain=(6, 1), is_waiting=True),
    DemoPatient("B", ARM, SHOULDER, weeks=3, pain=(5, 2)),
    DemoPatient("C", LEGS[:2], WORSENING_KNEE, weeks=4, pain=(3, 7)),
    DemoPatient("D", ARM, SHOULDER, weeks=1, pain=(4, 4), is_waiting=True),
)
