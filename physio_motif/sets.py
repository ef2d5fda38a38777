"""Groups of spans → named and measured sets."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count, product
from statistics import median
from string import ascii_uppercase

import numpy as np

from physio_motif._types import FloatArray, Span
from physio_motif.measures.executions import measure
from physio_motif.measures.sensors import leading_sensor
from physio_motif.measures.tracks import follow
from physio_motif.recording import Recording
from physio_motif.results import MEASURES, Execution, ExecutionSet

FEWEST_FOR_DRIFT = 4


@dataclass(frozen=True)
class Group:
    """Spans that belong together, before they are measured."""

    spans: tuple[Span, ...]
    representative: Span | None = None
    """One of the spans. Left open, the most typical one is taken."""
    name: str | None = None
    """Left open, the first free one of A, B, C and so on is taken."""
    unusual: bool = False


def describe_sets(
    recording: Recording, groups: Sequence[Group], *, sensors: Sequence[str] | None = None
) -> tuple[ExecutionSet, ...]:
    """Measure each group on whichever of `sensors` moves most in it. The order is kept."""
    taken = {group.name for group in groups if group.name}
    sets = []
    for group in groups:
        name = group.name or free_name(taken)
        taken.add(name)
        spans = sorted(group.spans)
        sensor = leading_sensor(recording, spans, list(sensors or recording.sensors))
        track = follow(recording, sensor, spans)
        executions, representative = measure(
            track, spans, representative=group.representative, unusual=group.unusual
        )
        sets.append(
            ExecutionSet(
                name,
                representative,
                executions,
                sensor=sensor,
                summary=_summarise(executions),
                rest_pose=_plain(track.rest_pose)
                if recording.sensors[sensor].has_gravity
                else None,
                direction=_plain(track.direction),
            )
        )
    return tuple(sets)


def free_name(taken: Collection[str]) -> str:
    """The first of A to Z, AA, AB and so on that is not taken."""
    names = ("".join(letters) for n in count(1) for letters in product(ascii_uppercase, repeat=n))
    return next(name for name in names if name not in taken)


def _summarise(executions: Sequence[Execution]) -> dict[str, float | None]:
    """A figure is given where at least half of the executions have the measure."""

    def known(name: str) -> dict[int, float]:
        values = {n: x for n, one in enumerate(executions) if (x := getattr(one, name)) is not None}
        return values if 2 * len(values) >= len(executions) else {}

    medians = {name: known(name).values() for name in MEASURES}
    return {
        name: round(median(values), 3) if values else None for name, values in medians.items()
    } | {
        "range_drift_pct": _drift_pct(known("range_deg")),
        "tempo_drift_pct": _drift_pct(known("movement_s") or known("duration_s")),
    }


def _drift_pct(values: dict[int, float]) -> float | None:
    """The change from first to last along a Theil-Sen line, which a few odd ones do not tilt."""
    if len(values) < FEWEST_FOR_DRIFT:
        return None
    places, figures = np.array(list(values.items())).T
    spread = np.arange(0, len(values), len(values) // 200 + 1)  # keeps a very long set quick
    earlier, later = spread[np.array(np.triu_indices(len(spread), 1))]
    slope = np.median((figures[later] - figures[earlier]) / (places[later] - places[earlier]))
    first = np.median(figures - slope * (places - places[0]))
    return round(float(100 * slope * np.ptp(places) / first), 1) if first > 0 else None


def _plain(vector: FloatArray) -> tuple[float, ...]:
    return tuple(vector.round(3).tolist())
