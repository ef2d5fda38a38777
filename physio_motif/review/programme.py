"""A patient's programme: their exercises, each with its prescriptions and its chosen measure."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from physio_motif.labelling.prescription import Prescription
from physio_motif.review.measure import Measure

Value = TypeVar("Value")
BySide: TypeAlias = tuple[tuple[str | None, Value], ...]


@dataclass(frozen=True)
class Entry:
    """A prescription as the programme holds it. An empty one ends the one before."""

    since: dt.date
    prescription: Prescription
    side: str | None = None
    """None is for each side that the exercise is done on."""
    measures: BySide[Measure] = ()
    """What the least range is the range of. It is empty until a visit has shown that."""

    def measure_on(self, side: str | None) -> Measure | None:
        """What the least range is asked of on one side, if it is.

        A limb's range is also asked of a visit in which both work, and the other way round.
        """
        if not self.prescription.least_range_deg:
            return None
        shared = (one for _, one in self.measures if one.side and side in ("both", one.side))
        return _on_side(self.measures, side) or next(shared, None)


@dataclass(frozen=True)
class ProgrammeExercise:
    """One exercise of one patient. It stays the same one when it is renamed."""

    name: str
    entries: tuple[Entry, ...] = ()
    """Oldest first. On one date, that for a side comes after that for each."""
    choices: BySide[Measure | None] = ()
    """The measure that a person chose to lead. None leaves it to each visit again."""

    def chosen(self, side: str | None) -> Measure | None:
        return _on_side(self.choices, side)

    def entries_for(self, side: str | None) -> tuple[Entry, ...]:
        """If only one side is prescribed, that holds too where the side is unknown or both work."""
        sides = {one.side for one in self.entries} - {None}
        own = sides.pop() if side in (None, "both") and len(sides) == 1 else side
        return tuple(one for one in self.entries if one.side in (None, own))

    def in_force(self, side: str | None, date: dt.date | None) -> Entry | None:
        """The entry that applies on a date. A session with no date is held against today's."""
        until = date or dt.date.today()
        begun = [one for one in self.entries_for(side) if one.since <= until]
        return begun[-1] if begun and begun[-1].prescription else None

    def after(self, date: dt.date, side: str | None) -> list[Entry]:
        """The later entries that are for this side alone, or with None for any."""
        return [one for one in self.entries if one.since > date and side in (None, one.side)]

    def as_of(self, date: dt.date) -> "ProgrammeExercise":
        return replace(self, entries=tuple(one for one in self.entries if one.since <= date))


Programme: TypeAlias = Mapping[str, ProgrammeExercise]
"""By the exercise's present name, in lower case."""


def exercise_in(programme: Programme, name: str | None) -> ProgrammeExercise:
    """The exercise of that name. One that the programme lacks has nothing prescribed."""
    return programme.get((name or "").casefold()) or ProgrammeExercise(name or "")


def _on_side(values: BySide[Value], side: str | None) -> Value | None:
    """The last one given for a side, or for no side in particular.

    A visit that does not tell its side has the one, unless the left and the right each have theirs.
    """
    only = side is None and not {"left", "right"} <= {own for own, _ in values}
    return next((value for own, value in values[::-1] if only or own in (side, None)), None)
