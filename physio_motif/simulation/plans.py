"""What a simulated patient is to do, and what was done when."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST

MOTIONS = ("sweep", "raise", "twist")
TURN_S = 2.5  # A change of posture takes this long.


@dataclass(frozen=True)
class Exercise:
    """How the limb lies at rest and which way it moves."""

    motion: Literal["raise", "twist", "sweep"] = "raise"
    """A sweep turns about the vertical, so only a gyroscope sees its angle."""
    rest_raise_deg: float = 0.0
    rest_twist_deg: float = 0.0
    leading_sensor: int = 0
    """Which of the sensors moves through the whole range."""

    def __post_init__(self) -> None:
        if self.motion not in MOTIONS:
            raise InvalidValueError(f"motion must be one of {MOTIONS}, not {self.motion!r}.")

    @property
    def rest_pose(self) -> tuple[float, float]:
        return (self.rest_raise_deg, self.rest_twist_deg)


@dataclass(frozen=True)
class SetPlan:
    """A set to perform. Each execution varies around these figures."""

    count: int = 10
    _: KW_ONLY
    range_deg: float = 80.0
    up_s: float = 1.5
    hold_s: float = 2.5
    down_s: float = 1.5
    pause_s: float = 1.0
    """Between two executions."""
    range_drift: float = 0.0
    """Share by which the range changes from the first execution to the last."""
    tempo_drift: float = 0.0
    """The same for the times; above 0 is slowing down."""
    label: str = CORRECT
    exercise: Exercise = Exercise()

    def __post_init__(self) -> None:
        moves = min(self.up_s, self.down_s) > 0 and min(self.range_drift, self.tempo_drift) > -1
        if not (moves and min(self.count, self.hold_s, self.pause_s) >= 0):
            raise InvalidValueError(
                f"{self} cannot be performed. up_s and down_s must be above 0, the drifts above "
                "-1, and count, hold_s and pause_s at least 0."
            )


THREE_SETS = (
    SetPlan(),
    SetPlan(up_s=0.8, hold_s=0.3, down_s=0.8, pause_s=0.6, label=TOO_FAST),
    SetPlan(range_deg=40.0, up_s=1.2, down_s=1.2, label=LOW_RANGE),
)


@dataclass(frozen=True)
class TrueExecution:
    """An execution as it was performed. Its bounds hold the movement and no pause."""

    start_s: float
    up_s: float
    hold_s: float
    down_s: float
    range_deg: float
    set_index: int
    label: str

    @property
    def end_s(self) -> float:
        return self.start_s + self.up_s + self.hold_s + self.down_s


def schedule(
    sets: Sequence[SetPlan],
    rest_s: float,
    edge_s: float,
    mixed: bool,
    variation: float,
    random: np.random.Generator,
) -> tuple[list[TrueExecution], list[Span], float]:
    """The executions, the rests, and the length of the whole."""
    order = [(index, n) for index, plan in enumerate(sets) for n in range(plan.count)]
    if mixed:
        random.shuffle(order)
    executions: list[TrueExecution] = []
    rests, now = [(0.0, edge_s)], edge_s
    for index, n in order:
        plan = sets[index]
        size, tempo, *phases = np.exp(variation * random.normal(size=6).clip(-2, 2)).tolist()
        if executions:
            before = executions[-1].set_index
            if before == index or mixed or not rest_s:
                now += plan.pause_s * phases[3]
            else:
                rests.append((now, now + rest_s))
                now += rest_s
            if sets[before].exercise.rest_pose != plan.exercise.rest_pose:
                now += TURN_S + 1
        progress = n / max(1, plan.count - 1)
        tempo *= 1 + plan.tempo_drift * progress
        planned = (plan.up_s, plan.hold_s, plan.down_s)
        up, hold, down = (s * tempo * x**0.5 for s, x in zip(planned, phases[:3], strict=True))
        range_deg = plan.range_deg * size * (1 + plan.range_drift * progress)
        executions.append(TrueExecution(now, up, hold, down, range_deg, index, plan.label))
        now = executions[-1].end_s
    rests.append((now, now + edge_s))
    return executions, [(start, end) for start, end in rests if start < end], now + edge_s
