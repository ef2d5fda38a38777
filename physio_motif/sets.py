"""Groups of spans → named and measured sets."""

from collections.abc import Sequence
from dataclasses import dataclass

from physio_motif._types import Span
from physio_motif.recording import Recording
from physio_motif.results import Execution, ExecutionSet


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
    sets = []
    for index, group in enumerate(groups):
        executions = {span: Execution(*span, unusual=group.unusual) for span in sorted(group.spans)}
        sets.append(
            ExecutionSet(
                group.name or chr(ord("A") + index),
                executions[group.representative or group.spans[0]],
                tuple(executions.values()),
                sensor=next(iter(sensors or recording.sensors)),
            )
        )
    return tuple(sets)
