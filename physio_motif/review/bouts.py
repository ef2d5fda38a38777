"""The bouts of a session, as they stand after corrections."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from physio_motif._runtime.types import Span
from physio_motif.results import Bout
from physio_motif.review.marks import Verdict
from physio_motif.review.spans import is_same

LONGEST_PAUSE_S = 8.0  # within a bout, for executions that lie in no detected one


@dataclass
class _Run:
    spans: list[Span]
    home: Verdict | Bout | None


def present_bouts(
    detected: Sequence[Bout], verdicts: Sequence[Verdict], exercise_of: Mapping[Span, int]
) -> tuple[Bout, ...]:
    """The bouts in order of time. `exercise_of` has every execution, and each is in one bout."""
    executions = sorted(exercise_of)
    found = [
        replace(run.home, spans=tuple(run.spans))
        if isinstance(run.home, Bout)
        else Bout(tuple(run.spans))
        for run in _runs(executions, detected, verdicts, exercise_of)
    ]
    others = [Bout(one.spans, is_exercise=False) for one in verdicts if not one.is_exercise]
    others += [
        replace(bout, spans=tuple(s for s in bout.spans if not any(v.holds(s) for v in verdicts)))
        for bout in detected
        if not bout.is_exercise
    ]
    for bout in others:
        if free := tuple(span for span in bout.spans if not _is_among(span, executions)):
            found.append(replace(bout, spans=free))
    return tuple(sorted(found, key=lambda bout: bout.span))


def _runs(
    executions: Sequence[Span],
    detected: Sequence[Bout],
    verdicts: Sequence[Verdict],
    exercise_of: Mapping[Span, int],
) -> list[_Run]:
    """Added executions, and those of an analysis without bouts, join their close neighbours."""
    homes: list[tuple[Span, Verdict | Bout]] = [(v.stretch, v) for v in verdicts if v.is_exercise]
    homes += [(bout.span, bout) for bout in detected if bout.is_exercise]
    runs: list[_Run] = []
    for span in executions:
        middle = (span[0] + span[1]) / 2
        home = next((home for (start, end), home in homes if start <= middle < end), None)
        if runs and home and runs[-1].home:
            joins = home is runs[-1].home
        else:
            joins = bool(runs) and _follows(runs[-1].spans[-1], span, exercise_of)
        if not joins:
            runs.append(_Run([], home))
        runs[-1].spans.append(span)
        runs[-1].home = runs[-1].home or home
    return runs


def _follows(last: Span, span: Span, exercise_of: Mapping[Span, int]) -> bool:
    return span[0] - last[1] <= LONGEST_PAUSE_S and exercise_of[last] == exercise_of[span]


def _is_among(span: Span, executions: Sequence[Span]) -> bool:
    at = bisect_right(executions, span)
    return any(is_same(span, other) for other in executions[max(0, at - 1) : at + 1])
