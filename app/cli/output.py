"""Plain text for the terminal. Results go to standard output and all else to standard error."""

import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence

from physio_motif.presentation.wording import NO_VALUE

EMPTY = "-"  # Some old code pages lack the dash that the pages and reports use.

# These are never printed, so that a file's name cannot steer the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(rf"[-+]?[\d.,]+|{EMPTY}|")


def show(text: str = "") -> None:
    """Print a result."""
    print(_CONTROL.sub("?", text), flush=True)


def say(text: str) -> None:
    """Print a message that is no part of the result."""
    print(_CONTROL.sub("?", text), file=sys.stderr, flush=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, numbers to the right. Nothing is cut off in a narrow window."""
    lines = [
        list(headers),
        *([EMPTY if cell in (None, NO_VALUE) else str(cell) for cell in row] for row in rows),
    ]
    columns = []
    for cells in zip(*lines, strict=True):
        align = str.rjust if all(_NUMBER.fullmatch(cell) for cell in cells[1:]) else str.ljust
        width = max(map(_width, cells))
        columns.append([align(cell, width + len(cell) - _width(cell)) for cell in cells])
    for line in zip(*columns, strict=True):
        show("  ".join(line).rstrip())


def _width(text: str) -> int:
    """The columns that a terminal gives it: two to a Chinese letter, and none to an accent."""
    letters = (one for one in text if not unicodedata.combining(one))
    return sum(2 if unicodedata.east_asian_width(one) in ("W", "F") else 1 for one in letters)


def some(names: Sequence[str]) -> str:
    """The first few of a list."""
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
