"""What an analysis returns: executions, their sets, and what was chosen to find them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field
from statistics import median
from typing import TYPE_CHECKING, Any

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout, as_spans, timeline
from physio_motif.placement import JOINTS, sensor_measure, sensor_of
from physio_motif.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

MEASURE_TITLES = {
    "duration_s": "Duration (s)",
    "up_s": "Up (s)",
    "hold_s": "Hold (s)",
    "down_s": "Down (s)",
    "range_deg": "Range (°)",
    "peak_speed_deg_s": "Peak speed (°/s)",
    "smoothness": "Smoothness (SPARC)",
    "distance": "Distance from representative",
    "range_drift_pct": "Drift in range (%)",
    "tempo_drift_pct": "Drift in tempo (%)",
}
SUMMARY = tuple(MEASURE_TITLES)
"""The keys of a set's summary."""
MEASURES = tuple(name for name in SUMMARY if not name.endswith("_drift_pct"))
"""The measures of an execution."""
JOINT_COLUMNS = {joint: f"{joint}_range_deg" for joint in JOINTS}
"""What each joint's range is called in a table."""


@dataclass(frozen=True)
class Execution:
    """One repetition. A measure that cannot be taken is None, and `missing` says why."""

    start_s: float
    end_s: float
    _: KW_ONLY
    up_s: float | None = None
    hold_s: float | None = None
    down_s: float | None = None
    range_deg: float | None = None
    peak_speed_deg_s: float | None = None
    smoothness: float | None = None
    distance: float | None = None
    missing: Mapping[str, str] = field(default_factory=dict, hash=False)
    unusual: bool = False
    """True where it resembles no other execution."""
    joint_ranges_deg: Mapping[str, float] = field(default_factory=dict, hash=False)
    """The range of each joint that has a sensor on both sides, such as "right_knee"."""

    @property
    def span(self) -> Span:
        """Internal."""
        return (self.start_s, self.end_s)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def movement_s(self) -> float | None:
        """Up, hold and down together: the duration without the pauses at either end."""
        if self.up_s is None or self.hold_s is None or self.down_s is None:
            return None
        return self.up_s + self.hold_s + self.down_s

    def range_of(self, measure: str) -> float | None:
        """The range of a joint, or `range_deg` for the `leading_measure` of a set without one."""
        return self.joint_ranges_deg.get(measure) if sensor_of(measure) is None else self.range_deg


@dataclass(frozen=True)
class Suggestion:
    """A proposed label with its reason. It is no label until a person accepts it."""

    label: str
    reason: str


@dataclass(frozen=True)
class ExecutionSet:
    """Executions done alike, in order of time. The representative is one of them."""

    name: str
    representative: Execution
    executions: tuple[Execution, ...]
    _: KW_ONLY
    sensor: str
    """The sensor that the measures come from."""
    summary: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    """The median of each measure, and the drift in range and tempo."""
    rest_pose: tuple[float, ...] | None = None
    """Which way is up at rest, as a unit vector in the sensor's axes. None without gravity."""
    direction: tuple[float, ...] | None = None
    """The axis of the turn in the sensor's axes; without a gyroscope, the main direction."""
    suggestion: Suggestion | None = None
    exercise_number: int = 1
    """Sets of the same movement share a number: 1, 2 and so on, in order of first appearance."""
    joint: str | None = None
    """The joint that the exercise is about. None where the sensor's own turn leads."""
    side: str | None = None
    """The side that works in the exercise, where sensors tell: "left", "right" or "both"."""
    difference: str | None = None
    """What tells it from the exercise's other sets, in words. None where it is the only one."""

    @property
    def leading_measure(self) -> str:
        """What the exercise's range is the range of: its joint, or "sensor:" and the sensor."""
        return self.joint or sensor_measure(self.sensor)

    @property
    def leading_range_deg(self) -> float | None:
        """The median range of the leading measure."""
        return (
            self.joint_ranges_deg.get(self.joint) if self.joint else self.summary.get("range_deg")
        )

    @property
    def joint_ranges_deg(self) -> dict[str, float]:
        """The median range of each joint that at least half of the executions have."""
        return usual_ranges([execution.joint_ranges_deg for execution in self.executions])

    @property
    def unusual(self) -> bool:
        """True for the set of an execution that resembles no other."""
        return all(execution.unusual for execution in self.executions)


@dataclass(frozen=True)
class Analysis:
    """Everything that counts as an execution in one recording."""

    sets: tuple[ExecutionSet, ...]
    _: KW_ONLY
    settings: Settings
    """The settings as given. The same settings repeat the analysis."""
    chosen: Settings
    """The same, with each open choice filled in by what was taken from the signal."""
    rests: tuple[Span, ...] = ()
    notes: tuple[str, ...] = ()
    bouts: tuple[Bout, ...] = ()
    """Internal. In order of time. The paper's protocol has none."""

    @property
    def other_movement(self) -> tuple[Span, ...]:
        """The stretches that repeat but are no exercise, such as walking. They are in no set."""
        return tuple(bout.span for bout in self.bouts if not bout.is_exercise)

    def to_frame(self) -> "pd.DataFrame":
        """One row per execution, in order of time."""
        import pandas as pd

        rows = [
            {"set": group.name, "representative": execution == group.representative}
            | {key: getattr(execution, key) for key in ("start_s", "end_s", *MEASURES, "unusual")}
            | {"exercise_number": group.exercise_number, "sensor": group.sensor}
            | {name: execution.joint_ranges_deg.get(joint) for joint, name in JOINT_COLUMNS.items()}
            for group in self.sets
            for execution in group.executions
        ]
        types = (
            {"set": "str", "representative": "bool"}
            | dict.fromkeys(("start_s", "end_s", *MEASURES), "float64")
            | {"unusual": "bool", "exercise_number": "int64", "sensor": "str"}
            | dict.fromkeys(JOINT_COLUMNS.values(), "float64")
        )
        frame = pd.DataFrame(rows, columns=list(types)).astype(types)
        return frame.sort_values("start_s", ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """The analysis as plain values, for JSON."""
        return asdict(self) | {
            "settings": self.settings.to_dict(),
            "chosen": self.chosen.to_dict(),
            "bouts": tuple(bout.to_dict() for bout in self.bouts),
            "other_movement": self.other_movement,
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Analysis":
        """The reverse of `to_dict`."""
        sets = tuple(
            ExecutionSet(
                group["name"],
                Execution(**group["representative"]),
                tuple(Execution(**execution) for execution in group["executions"]),
                sensor=group["sensor"],
                summary=group["summary"],
                rest_pose=group["rest_pose"] and tuple(group["rest_pose"]),
                direction=group["direction"] and tuple(group["direction"]),
                suggestion=group["suggestion"] and Suggestion(**group["suggestion"]),
                exercise_number=group.get("exercise_number", 1),
                joint=group.get("joint"),
                side=group.get("side"),
                difference=group.get("difference"),
            )
            for group in values["sets"]
        )
        bouts = tuple(map(Bout.from_dict, values.get("bouts", ())))
        return cls(
            sets,
            settings=Settings.from_dict(values["settings"]),
            chosen=Settings.from_dict(values["chosen"]),
            rests=as_spans(values["rests"]),
            notes=tuple(values["notes"]),
            bouts=bouts and timeline(bouts, exercise_numbers(sets)),
        )


def usual_ranges(
    ranges: Sequence[Mapping[str, float]], average: Callable[[list[float]], float] = median
) -> dict[str, float]:
    """Each joint's average over executions, provided that at least half of them have it."""
    present = {joint for one in ranges for joint in one}
    known = {j: [one[j] for one in ranges if j in one] for j in JOINTS if j in present}
    return {j: round(average(own), 1) for j, own in known.items() if 2 * len(own) >= len(ranges)}


def spans_in(*sets: ExecutionSet) -> list[Span]:
    """The spans of the sets' executions, in order of time."""
    return sorted(one.span for group in sets for one in group.executions)


def exercise_numbers(sets: Iterable[ExecutionSet]) -> dict[Span, int]:
    """The exercise of each execution."""
    return {one.span: group.exercise_number for group in sets for one in group.executions}


def by_exercise(sets: Iterable[ExecutionSet]) -> dict[int, list[ExecutionSet]]:
    exercises: dict[int, list[ExecutionSet]] = {}
    for group in sets:
        exercises.setdefault(group.exercise_number, []).append(group)
    return exercises
