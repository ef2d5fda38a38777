"""What a therapist has said about a session, apart from the bounds of its executions."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal, TypeAlias

from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError

Origin: TypeAlias = Literal["found", "added", "trimmed"]

WORST_PAIN = 10
MOST_PRESCRIBED = 10_000
LONGEST_NOTES = 20_000  # characters: several pages
LONGEST_NAME = 200  # characters, for patients, exercises, authors and labels


@dataclass(frozen=True)
class Marks:
    """Labels, notes and the record of corrections. Executions are known by their spans."""

    set_labels: Mapping[str, str] = field(default_factory=dict)
    own_labels: Mapping[Span, str] = field(default_factory=dict)
    origins: Mapping[Span, Origin] = field(default_factory=dict)
    """The executions whose bounds a person chose. Analysing again leaves them as they are."""
    removed: tuple[Span, ...] = ()
    arranged: frozenset[str] = frozenset()
    """The sets whose members a person chose. Analysing again keeps those together."""
    unplaced: tuple[tuple[float, float, str], ...] = ()
    """Start, end and label of executions that a later analysis did not find again."""
    notes: str = ""
    pain: int | None = None
    prescribed: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.notes, str) or len(self.notes) > LONGEST_NOTES:
            raise InvalidValueError(f"Notes must be text of at most {LONGEST_NOTES:,} characters.")
        for name, low, high in (("pain", 0, WORST_PAIN), ("prescribed", 1, MOST_PRESCRIBED)):
            value = getattr(self, name)
            if value is None:
                continue
            if isinstance(value, bool) or not (
                isinstance(value, Integral) and low <= int(value) <= high
            ):
                raise InvalidValueError(
                    f"{name} must be a whole number from {low} to {high}, not {value!r}."
                )
            object.__setattr__(self, name, int(value))

    def label(self, span: Span, set_name: str) -> str | None:
        """The label of an execution: its own outranks its set's."""
        return self.own_labels.get(span) or self.set_labels.get(set_name)

    def to_dict(self) -> dict[str, Any]:
        return {
            "set_labels": dict(sorted(self.set_labels.items())),
            "own_labels": [[*span, label] for span, label in sorted(self.own_labels.items())],
            "origins": [[*span, origin] for span, origin in sorted(self.origins.items())],
            "removed": [list(span) for span in self.removed],
            "arranged": sorted(self.arranged),
            "unplaced": [list(entry) for entry in self.unplaced],
            "notes": self.notes,
            "pain": self.pain,
            "prescribed": self.prescribed,
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Marks":
        return cls(
            {name: checked_name(label, "A label") for name, label in values["set_labels"].items()},
            {(a, b): checked_name(label, "A label") for a, b, label in values["own_labels"]},
            {(a, b): origin for a, b, origin in values["origins"]},
            tuple((float(a), float(b)) for a, b in values["removed"]),
            frozenset(values["arranged"]),
            tuple((float(a), float(b), str(label)) for a, b, label in values["unplaced"]),
            values["notes"],
            values["pain"],
            values["prescribed"],
        )


def checked_name(text: object, what: str, *, may_be_empty: bool = False) -> str:
    """One line of text without spaces around it, with accents composed so that equals compare."""
    if not isinstance(text, str):
        raise InvalidValueError(f"{what} must be text, not {text!r}.")
    # A file name in a foreign encoding brings lone surrogates, which SQLite cannot store.
    name = unicodedata.normalize("NFC", " ".join(text.split())).encode(errors="replace").decode()
    if not (name or may_be_empty):
        raise InvalidValueError(f"{what} cannot be empty.")
    if len(name) > LONGEST_NAME:
        raise InvalidValueError(f"{what} can have at most {LONGEST_NAME} characters.")
    return name


def checked_patient(name: object) -> str:
    return checked_name(name, "A patient's name")
