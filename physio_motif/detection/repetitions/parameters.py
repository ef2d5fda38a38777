"""The numbers that steer the search for candidates. None of them has a physical reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Search:
    """`python -m benchmarks.fitting.parameters` shows how much each of these matters."""

    match: float = 0.35
    """Two directions match within this squared distance, which is about 35° at full speed."""
    contrast: float = 1.5
    """Directions are scaled by this, so that similarity tells good matches from fair ones."""
    weakest_path: float = 2.2
    """A warping path under this many times tau * `SHORTEST` is no execution, and is not traced."""
    covered: float = 0.8
    """Once its motif sets cover this share of a window, no more are sought in it."""
    promising: float = 0.4
    """A motif set whose closest members are less alike than this gets no template."""
    unexplained: float = 0.25
    """A template must explain this share of a sample's energy for the alignment to gain by it."""
    entry_cost: float = 0.25
    """Joining a template costs this share of what a whole cycle gains."""
    warp_cost: float = 0.15
    """Staying at a point of a template, or skipping one, costs this share of a sample's gain."""
    loosest_fit: float = 0.6
    """Noise reaches about this correlation with a template, once it has been warped."""
    hopeless_fit: float = 0.4
    """A cycle that fits no better than this is no candidate."""
    explained_fit: float = 0.9
    """Cycles that fit this well need no other motif set of their length."""
    warping: bool = True
    """Without it, repetitions are compared at one tempo."""
