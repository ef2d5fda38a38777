"""The colours of sets and trends, the same on every page and picture."""

from collections import Counter
from collections.abc import Iterable

from physio_motif.results import ExecutionSet

# Okabe and Ito's colours stay apart in the common kinds of colour blindness. Their black is grey
# here, to show on dark pages, and their faint yellow comes last.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7F7F7F", "#F0E442")
SERIES = ("#1596A0", COLOURS[3])
"""Of a figure over the visits, and of a second one beside it."""
EARLIER = "#9AA7AB"
"""Of an earlier visit's curve under the latest."""
INK = "#222222"
"""Of text and plain lines on paper."""


def set_colours(sets: Iterable[ExecutionSet]) -> dict[str, str]:
    """Each set's colour by its name. They begin afresh in each exercise, so siblings differ."""
    earlier: Counter[int] = Counter()
    colours = {}
    for group in sets:
        colours[group.name] = COLOURS[earlier[group.exercise_number] % len(COLOURS)]
        earlier[group.exercise_number] += 1
    return colours
