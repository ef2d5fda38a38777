"""Suggestions from how the sets of one exercise compare with each other.

This is the weakest evidence. Larger and slower is not better as such, so a set only becomes the
standard if nothing speaks against it, and only plain differences are named.
"""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.labelling.figures import (
    ALIKE_RANGE,
    LEAST_LOSS_DEG,
    LOW_RANGE_SHARE,
    Figures,
    fault,
    is_hurried,
)
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.motion.trajectories import Trajectories
from physio_motif.results import ExecutionSet, Suggestion

QUIET_SHARE = 1 / 3  # A segment with under this share of the largest range is meant to keep still.
HELP_DEG = 4.0  # Such a segment helps along if it moves this much more than in another set.
DOUBT_DEG = 2.0  # Of two sets that are both full, one with this much more is not called Correct.
# Up and down in more time than this is an ordinary tempo. The second holds beside a slow set that
# is at least as large, and so less likely to be the exception.
BRISK_S = (1.7, 2.2)
OTHER_FORM_DEG = 9.0  # Where any segment moves this much more, a set is not merely smaller.


def from_visit(
    rows: Trajectories, figures: Sequence[Figures], sets: Sequence[ExecutionSet], doubt_deg: float
) -> list[Suggestion | None]:
    """For each set of one exercise, how it compares with the fullest that is done soundly."""
    found: list[Suggestion | None] = [None] * len(sets)
    sizes = np.array([len(group.executions) for group in sets])
    # A few stray executions are no standard for a large set.
    large = np.flatnonzero((4 * sizes >= sizes.max()) & (sizes > 1)).tolist()
    ranges_deg = np.degrees(rows.ranges)
    brisk_s = np.where(sizes[:, None] > sizes, *BRISK_S)
    hurried = np.array(
        [
            any(is_hurried(own, figures[other], brisk_s=brisk_s[at, other]) for other in large)
            for at, own in enumerate(figures)
        ]
    )
    sound = [
        at
        for at in np.flatnonzero(~hurried).tolist()
        if not _is_helped(
            ranges_deg[at], ranges_deg[rest := [n for n in large if n != at]], hurried[rest]
        )
    ]
    standards = [at for at in sound if at in large]
    if not standards:
        return found
    best = max(standards, key=lambda at: figures[at].range_deg or 0)
    # Of those that are about as full, the slowest leaves the fewest doubts about what is correct.
    fullest = [at for at in standards if (figures[at].size(figures[best]) or 1) >= ALIKE_RANGE]
    slowest = max(fullest, key=lambda at: np.divide(*figures[at].times_s(figures[best])))
    best = best if figures[best].reach(figures[slowest]) else slowest
    full, whose = figures[best], f"in set {sets[best].name}"
    for at in np.flatnonzero(sizes > 1).tolist():
        # Below two other sets that agree, a smaller loss is plain too.
        others = [figures[at].size(figures[other]) or 1 for other in large if other != at]
        lowest = len(others) > 1 and max(others) < ALIKE_RANGE
        share = ALIKE_RANGE if lowest else LOW_RANGE_SHARE
        short = fault(figures[at], full, whose, brisk_s=brisk_s[at, best], low_share=share)
        if short and (short.label != LOW_RANGE or _is_smaller(ranges_deg[at], ranges_deg[best])):
            found[at] = short

    faulty = {suggestion.label: at for at, suggestion in enumerate(found) if suggestion}
    against = " and ".join(
        f"{figures[at].range_deg:.0f}° in set {sets[at].name}"
        if label == LOW_RANGE
        else f"{figures[at].times_s(full)[0]:.1f} s in set {sets[at].name}"
        for label, at in sorted(faulty.items())
    )
    good = [at for at in sound if sizes[at] > 1 and not found[at] and figures[at].reach(full)]
    for at in good if faulty else ():
        rivals_deg = ranges_deg[[other for other in good if other in large]]
        stillest = (_extra_deg(ranges_deg[at], rivals_deg) < doubt_deg).all()
        # Range alone is weak evidence, since a movement that is helped along goes as far.
        if TOO_FAST in faulty or (stillest and _is_even(sets[at])):
            own, time_s = figures[at], figures[at].times_s(full)[0]
            reason = f"range {own.range_deg:.0f}° in {time_s:.1f} s, against {against}"
            found[at] = Suggestion(CORRECT, reason)
    return found


def _is_even(group: ExecutionSet) -> bool:
    """Whether its smaller executions would not be Low range beside its larger ones."""
    ranges_deg = [one.range_of(group.leading_measure) for one in group.executions]
    low_deg, high_deg = np.quantile([one for one in ranges_deg if one] or [0], (0.25, 0.75))
    return bool(low_deg >= LOW_RANGE_SHARE * high_deg or high_deg - low_deg < LEAST_LOSS_DEG)


def _is_smaller(own_deg: FloatArray, full_deg: FloatArray) -> bool:
    """Whether the whole movement is smaller, and not just shared out otherwise among segments."""
    smaller = np.linalg.norm(own_deg) < ALIKE_RANGE * np.linalg.norm(full_deg)
    return bool(smaller and (own_deg - full_deg).max() < OTHER_FORM_DEG)


def _is_helped(own_deg: FloatArray, others_deg: FloatArray, hurried: BoolArray) -> bool:
    """Whether a segment that keeps still in other sets moves along, as a thigh that lifts.

    That is no sign of a fault where another set goes as far in the same way, or where one is
    hurried: the sets then differ in tempo, which explains more.
    """
    helped = _extra_deg(own_deg, others_deg) >= HELP_DEG
    as_far = others_deg.max(axis=1) >= ALIKE_RANGE * own_deg.max()
    return bool(helped.any() and not (as_far & ~helped | hurried).any())


def _extra_deg(own_deg: FloatArray, others_deg: FloatArray) -> FloatArray:
    """For each other set, how much more a segment that keeps still there moves, size for size."""
    largest = others_deg.max(axis=1, keepdims=True) + 1e-9
    extra = (own_deg - others_deg * own_deg.max() / largest) * (others_deg < QUIET_SHARE * largest)
    return extra.max(axis=1)
