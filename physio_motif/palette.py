"""The colours of sets, the same on every page and picture."""

from collections import Counter
from collections.abc import Iterable

from physio_motif.results import ExecutionSet

# Okabe and Ito's colours stay apart in the common kinds of colour blindness. Their black is grey
# here, to show on dark pages, and their faint yellow comes last.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7F7F7F", "#F0E442")


def set_colour(name: str) -> str:
    """A set's colour. It follows the name, so it stays when other sets come and go."""
    place = 0
    for letter in name:
        place = 26 * place + ord(letter) - ord("A") + 1
    return COLOURS[(place - 1) % len(COLOURS)]


def set_colours(sets: Iterable[ExecutionSet]) -> dict[str, str]:
    """Each set's colour by its name. They begin afresh in each exercise, so siblings differ."""
    earlier: Counter[int] = Counter()
    colours = {}
    for group in sets:
        colours[group.name] = COLOURS[earlier[group.exercise_number] % len(COLOURS)]
        earlier[group.exercise_number] += 1
    return colours
