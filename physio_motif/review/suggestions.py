"""Suggested labels, from how a set compares with the session's other sets."""

from collections.abc import Sequence
from dataclasses import replace

from physio_motif.results import ExecutionSet, Suggestion
from physio_motif.review.labels import CORRECT, LOW_RANGE, TOO_FAST


def suggest(sets: Sequence[ExecutionSet]) -> tuple[ExecutionSet, ...]:
    """The same sets, each with a suggestion, or with none where the evidence is weak."""
    figures = {
        group.name: (group.summary.get("range_deg") or 0, group.summary.get("duration_s") or 0)
        for group in sets
        if len(group.executions) > 1 and group.summary.get("range_deg")
    }
    found = {}
    if figures:
        best = max(figures, key=lambda name: figures[name][0] * figures[name][1])
        full_deg, full_s = figures[best]
        for name, (range_deg, duration_s) in figures.items():
            if duration_s < 0.65 * full_s:
                reason = f"takes {duration_s:.1f} s, against {full_s:.1f} s in set {best}"
                found[name] = Suggestion(TOO_FAST, reason)
            elif range_deg < 0.8 * full_deg:
                reason = f"range {range_deg:.0f}°, against {full_deg:.0f}° in set {best}"
                found[name] = Suggestion(LOW_RANGE, reason)
        if found:
            found[best] = Suggestion(CORRECT, "the fullest and slowest set")
    return tuple(replace(group, suggestion=found.get(group.name)) for group in sets)
