"""Suggestions from how the sets of one exercise compare with each other."""

from collections.abc import Sequence

from physio_motif.grouping.trajectories import Trajectories
from physio_motif.labelling.figures import Figures, fault
from physio_motif.labelling.labels import CORRECT, LOW_RANGE
from physio_motif.results import ExecutionSet, Suggestion


def from_visit(
    rows: Trajectories, figures: Sequence[Figures], sets: Sequence[ExecutionSet]
) -> list[Suggestion | None]:
    """For each set of one exercise, how it compares with the fullest and slowest of them."""
    sizes = [len(group.executions) for group in sets]
    # A few stray executions are no standard for a large set.
    best, *rivals = (at for at, size in enumerate(sizes) if 4 * size >= max(sizes))
    for at in rivals:
        time_s, best_s = figures[at].times_s(figures[best])
        if (figures[at].range_deg or 0) * time_s > (figures[best].range_deg or 0) * best_s:
            best = at
    full, whose = figures[best], f"in set {sets[best].name}"
    found = [
        fault(own, full, whose) if n > 1 else None for own, n in zip(figures, sizes, strict=True)
    ]
    faulty = {suggestion.label: at for at, suggestion in enumerate(found) if suggestion}
    others = " and ".join(
        f"{figures[at].range_deg:.0f}° in set {sets[at].name}"
        if label == LOW_RANGE
        else f"{figures[at].times_s(full)[0]:.1f} s in set {sets[at].name}"
        for label, at in sorted(faulty.items())
    )
    for at, own in enumerate(figures):
        if faulty and sizes[at] > 1 and own.reach(full):
            reason = f"range {own.range_deg:.0f}° in {own.times_s(full)[0]:.1f} s, against {others}"
            found[at] = Suggestion(CORRECT, reason)
    return found
