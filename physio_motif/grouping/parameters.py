"""The numbers that matter most to grouping. The others stand beside the code that uses them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Grouping:
    push_weight: float = 1.5
    """Pushes are parted this much more readily than turns, since different ones look much alike."""
    time_weight: float = 0.35
    """Time counts this much against the far pose, as tempo varies far more than range."""
    separation: float = 3.1
    """Two sets lie this many spreads apart. The halves of one bell curve are 2.7 apart."""


USUAL = Grouping()
