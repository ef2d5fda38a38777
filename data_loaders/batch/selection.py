"""Whose recording is which, and which of them a run takes."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from data_loaders import FoundRecording
from data_loaders.batch.errors import BatchError
from physio_motif.errors import InvalidValueError

LEVELS = ("subject", "exercise")
SKIP = "-"
MOST_NAMED = 20  # An error message lists at most this many subjects or exercises.


def parse_layout(layout: str) -> dict[str, int]:
    """The place of the subject and the exercise among the parts of a recording's name."""
    levels = [level.strip() for level in layout.lower().replace("\\", "/").split("/")]
    places = {level: index for index, level in enumerate(levels) if level in LEVELS}
    if not places or len(places) + levels.count(SKIP) != len(levels):
        raise InvalidValueError(
            f"The layout {layout!r} is unclear. Give subject, exercise or {SKIP} for each level "
            "of folders, such as subject/exercise."
        )
    return places


def laid_out(found: list[FoundRecording], layout: str) -> list[FoundRecording]:
    """Take subjects and exercises from the recordings' names, where those have enough parts."""
    places = parse_layout(layout)

    def named(one: FoundRecording) -> FoundRecording:
        parts = one.name.split("/")
        given: dict[str, Any] = {level: parts[i] for level, i in places.items() if i < len(parts)}
        return replace(one, **given)

    return list(map(named, found))


def only(found: list[FoundRecording], field: str, wanted: Sequence[str]) -> list[FoundRecording]:
    """Filter by subject or exercise. A name that nothing has is taken for a slip."""
    names = {one.name: getattr(one, field) or "" for one in found}
    present = {_plain(name): name for name in names.values() if name}
    for name in wanted:
        if _plain(name) not in present:
            listed = ", ".join(list(present.values())[:MOST_NAMED])
            more = " and more" if len(present) > MOST_NAMED else ""
            advice = (
                f"There is: {listed}{more}." if present else "See --layout, since none names one."
            )
            raise BatchError(f"No recording is of the {field} {name!r}. {advice}")
    chosen = set(map(_plain, wanted))
    return [one for one in found if not wanted or _plain(names[one.name]) in chosen]


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()  # macOS splits accents from letters.
