"""The range and time that executions are judged by, and how they fall short of a standard."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from physio_motif.labelling.labels import LOW_RANGE, TOO_FAST
from physio_motif.measures.executions import NOT_OUT_AND_BACK
from physio_motif.measures.sets import typical
from physio_motif.results import Execution, Suggestion

# Shares of the standard's figures. Between a fault and its "alike" nothing is suggested.
FAST_TIME, ALIKE_TIME = 0.6, 0.8  # A smaller movement alone takes up to a third less time.
LOW_RANGE_SHARE, ALIKE_RANGE = 0.85, 0.9
LEAST_LOSS_DEG = 4.0  # This is twice the error of a range.
HOLD_S, HELD_SHARE = 1.0, 0.4  # A hold this long is meant, and under this share it is left out.


class Figures(NamedTuple):
    """The medians of some executions."""

    range_deg: float | None
    """Of the exercise's leading measure."""
    movement_s: float | None
    hold_s: float | None
    duration_s: float
    partial: bool = False
    """True where most do not go out and back, so that they may be parts of executions."""

    def size(self, other: "Figures") -> float | None:
        """The range as a share of the other's."""
        return self.range_deg / other.range_deg if self.range_deg and other.range_deg else None

    def times_s(self, other: "Figures") -> tuple[float, float]:
        """The time of both: of the movement alone if both have that, or else with the pauses."""
        if self.movement_s and other.movement_s:
            return self.movement_s, other.movement_s
        return self.duration_s, other.duration_s

    def reach(self, standard: "Figures") -> bool:
        """Whether these are about as full and as unhurried as the standard, or more so."""
        time_s, full_s = self.times_s(standard)
        return (self.size(standard) or 0) >= ALIKE_RANGE and time_s >= ALIKE_TIME * full_s


def figures_of(executions: Sequence[Execution], measure: str) -> Figures:
    return Figures(
        typical([one.range_of(measure) for one in executions]),
        typical([one.movement_s or None for one in executions]),
        typical([one.hold_s for one in executions]),
        median(one.duration_s for one in executions),
        2 * sum(one.missing.get("hold_s") == NOT_OUT_AND_BACK for one in executions)
        > len(executions),
    )


def is_hurried(figures: Figures, standard: Figures, *, brisk_s: float = math.inf) -> bool:
    """Whether `figures` leave out the standard's hold, or take far less time.

    Up and down in more than `brisk_s` is an ordinary tempo, however slow the standard is.
    """
    if figures.partial:
        return False
    time_s, full_s = figures.times_s(standard)
    hold_s, full_hold_s = figures.hold_s or 0, standard.hold_s or 0
    if full_hold_s >= HOLD_S and hold_s < HELD_SHARE * full_hold_s and time_s < ALIKE_TIME * full_s:
        return True
    # At one speed, half the range takes half the time: that is low, not fast.
    share = min(FAST_TIME, ALIKE_TIME * (figures.size(standard) or 1))
    return time_s < share * full_s and time_s - hold_s <= brisk_s


def fault(
    figures: Figures,
    standard: Figures,
    whose: str,
    *,
    brisk_s: float = math.inf,
    low_share: float = LOW_RANGE_SHARE,
    quicker_is_better: bool = False,
) -> Suggestion | None:
    """The way in which `figures` plainly fall short of `standard`, if any."""
    if not (full_deg := standard.range_deg):
        return None  # Time alone cannot tell a hurried exercise from another one.
    if not quicker_is_better and is_hurried(figures, standard, brisk_s=brisk_s):
        time_s, full_s = figures.times_s(standard)
        return Suggestion(TOO_FAST, f"takes {time_s:.1f} s, against {full_s:.1f} s {whose}")
    size = figures.size(standard) or 1.0
    if size < low_share and (1 - size) * full_deg >= LEAST_LOSS_DEG:
        reason = f"range {figures.range_deg:.0f}°, against {full_deg:.0f}° {whose}"
        return Suggestion(LOW_RANGE, reason)
    return None
