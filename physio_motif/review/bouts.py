"""The bouts of a session, as they stand after corrections."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse, groupby

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout, timeline
from physio_motif.review.marks import Verdict
from physio_motif.review.spans import is_same


def present_bouts(
    detected: Sequence[Bout], verdicts: Sequence[Verdict], exercise_of: Mapping[Span, int]
) -> tuple[Bout, ...]:
    """The bouts in order of time. What a person said of a stretch outranks what was detected."""
    found = [
        Bout(x.spans, kind="exercise" if x.is_exercise else "other_movement") for x in verdicts
    ]
    for bout in detected:
        parts = groupby(bout.spans, lambda span: any(one.holds(span) for one in verdicts))
        found += [replace(bout, spans=tuple(spans)) for settled, spans in parts if not settled]
    executions = sorted(exercise_of)

    def is_execution(span: Span) -> bool:
        at = bisect_right(executions, span)
        return any(is_same(span, other) for other in executions[max(0, at - 1) : at + 1])

    # Other movement gives way to an execution that was added within it.
    for at, bout in enumerate(found):
        if not bout.is_exercise:
            found[at] = replace(bout, spans=tuple(filterfalse(is_execution, bout.spans)))
    return timeline([bout for bout in found if bout.spans], exercise_of)
