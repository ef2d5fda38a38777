"""What is kept of a visit's exercises, in order to know them and their faults again."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.labelling.figures import Figures, figures_of
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import Trajectories, mean_trajectories
from physio_motif.placement import sensor_measure
from physio_motif.results import Execution, ExecutionSet, by_exercise, spans_in, usual_ranges

STRAY_SHARE = 0.2  # A part with less than this share of a label's executions teaches nothing.


@dataclass(frozen=True)
class Way:
    """One way of doing an exercise: the executions of a set that share a label."""

    label: str
    ranges_deg: Mapping[str, float]
    """By measure, since another one may lead at the next visit."""
    figures: Figures

    def figures_on(self, measure: str) -> Figures:
        return self.figures._replace(range_deg=self.ranges_deg.get(measure))


@dataclass(frozen=True, eq=False)
class KnownExercise:
    """An exercise of an earlier visit."""

    name: str | None
    visit: str
    """The exercises of one visit share this, since the sensors sat alike in all of them."""
    ways: tuple[Way, ...]
    rows: Trajectories
    """The typical execution of the whole exercise, and then that of each way."""
    places: Mapping[str, str] = field(default_factory=dict)
    """Where the sensors were worn, by name."""

    @property
    def labelled(self) -> bool:
        return bool(self.ways)

    def worn_as(self, places: Mapping[str, str]) -> "KnownExercise":
        """The same, with each sensor called after the one that is worn in its place today."""
        today = {place: name for name, place in places.items()}
        names = {name: today[place] for name, place in self.places.items() if place in today}
        if len(set(names.values())) < len(names) or all(a == b for a, b in names.items()):
            return self
        # A name that now stands for another place must match nothing.
        names |= {name: f"{name} then" for name in names.values() if name not in names}
        keys = {sensor_measure(old): sensor_measure(new) for old, new in names.items()}
        ways = tuple(
            replace(way, ranges_deg={keys.get(key, key): x for key, x in way.ranges_deg.items()})
            for way in self.ways
        )
        sensors = tuple(names.get(name, name) for name in self.rows.sensors)
        return replace(self, ways=ways, rows=replace(self.rows, sensors=sensors), places=places)


def remember(
    motion: Motion,
    sets: Sequence[ExecutionSet],
    labels: Mapping[Span, str],
    names: Mapping[int, str],
) -> dict[int, KnownExercise]:
    """Describe each exercise of a reviewed visit, by its number. `labels` are by execution."""
    if not sets:
        return {}
    exercises = by_exercise(sets)
    parts = {number: _labelled_parts(own, labels) for number, own in exercises.items()}
    groups = []
    for number, own in exercises.items():
        groups += [spans_in(*own), *([one.span for one in part] for _, _, part in parts[number])]
    rows = mean_trajectories(motion, groups)
    visit = hashlib.sha256(rows.acc.tobytes()).hexdigest()[:12]
    known, first = {}, 0
    for number, own_parts in parts.items():
        own_rows = rows.rows(np.arange(first, first := first + 1 + len(own_parts)))
        ways = tuple(_way(*part) for part in own_parts)
        name = names.get(number) or None
        known[number] = KnownExercise(name, visit, ways, own_rows, motion.placements)
    return known


def _labelled_parts(
    sets: Sequence[ExecutionSet], labels: Mapping[Span, str]
) -> list[tuple[str, ExecutionSet, list[Execution]]]:
    parts = []
    for group in sets:
        own: dict[str, list[Execution]] = {}
        for one in group.executions:
            if label := labels.get(one.span):
                own.setdefault(label, []).append(one)
        parts += [(label, group, part) for label, part in own.items()]
    most = {label: len(part) for label, _, part in sorted(parts, key=lambda part: len(part[2]))}
    return [part for part in parts if len(part[2]) > STRAY_SHARE * most[part[0]]]


def _way(label: str, group: ExecutionSet, executions: Sequence[Execution]) -> Way:
    measure = sensor_measure(group.sensor)
    figures = figures_of(executions, measure)
    ranges_deg = usual_ranges([one.joint_ranges_deg for one in executions])
    if figures.range_deg is not None:
        ranges_deg[measure] = figures.range_deg
    return Way(label, ranges_deg, figures)
