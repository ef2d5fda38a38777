"""What a therapist has said about a session, apart from the bounds of its executions."""

import datetime as dt
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from numbers import Integral
from typing import Any, Literal, TypeAlias

from physio_motif._runtime.types import Span
from physio_motif.bouts import as_spans, holds
from physio_motif.errors import InvalidValueError
from physio_motif.placement import checked_place
from physio_motif.results import ExecutionSet, spans_in

Origin: TypeAlias = Literal["found", "added", "trimmed"]

SIDES = ("left", "right", "both")
WORST_PAIN = 10
MOST_PRESCRIBED = 10_000
LONGEST_NOTES = 20_000  # This many characters fill several pages.
LONGEST_NAME = 200  # A patient, exercise, author or label has at most this many characters.


@dataclass(frozen=True)
class ExerciseMarks:
    """What a person said of one exercise. Whatever is None is left to the method."""

    name: str | None = None
    side: str | None = None
    measure: str | None = None
    """The key of the measure that is to lead."""
    arranged: bool = False
    """True once it was merged or split. Analysing again then keeps its executions together."""

    def __post_init__(self) -> None:
        checked_side(self.side)
        if self.name is not None:
            object.__setattr__(self, "name", checked_name(self.name, "An exercise's name"))
        if not isinstance(self.measure, str | None):
            raise InvalidValueError(f"A measure is named by text, not by {self.measure!r}.")


@dataclass(frozen=True)
class Verdict:
    """How a person read a bout. It outranks whatever any analysis finds in its stretch of time."""

    stretch: Span
    spans: tuple[Span, ...]
    """The repetitions. Those of other movement are kept, in case it is an exercise after all."""
    is_exercise: bool
    recut: bool
    """True where the cut was changed or confirmed, which later visits then follow."""

    def holds(self, span: Span) -> bool:
        return holds(self.stretch, span)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Verdict":
        stretch, *spans = as_spans([values["stretch"], *values["spans"]])
        return cls(stretch, tuple(spans), bool(values["is_exercise"]), bool(values["recut"]))


@dataclass(frozen=True)
class Marks:
    """Labels, notes and the record of corrections. Executions are known by their spans."""

    set_labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    own_labels: Mapping[Span, str] = field(default_factory=dict, hash=False)
    origins: Mapping[Span, Origin] = field(default_factory=dict, hash=False)
    """The executions whose bounds a person chose. Analysing again leaves them as they are."""
    removed: tuple[Span, ...] = ()
    arranged: frozenset[str] = frozenset()
    """The sets whose members a person chose. Analysing again keeps those together."""
    unplaced: tuple[tuple[float, float, str], ...] = ()
    """Start, end and label of executions that are gone. A label returns with its execution."""
    notes: str = ""
    pain: int | None = None
    prescribed: int | None = None
    exercises: Mapping[int, ExerciseMarks] = field(default_factory=dict, hash=False)
    """By number, for the exercises that a person said anything of."""
    bouts: tuple[Verdict, ...] = ()
    placements: Mapping[str, str | None] = field(default_factory=dict, hash=False)
    """Where sensors are worn, by name. It outranks what the recording says."""
    shelved: tuple[tuple[ExerciseMarks, tuple[Span, ...]], ...] = ()
    """What was said of the exercise of executions that are gone. It too returns with them."""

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

    @property
    def texts(self) -> set[str]:
        """The names and labels that a person typed or chose."""
        names = {said.name for said in self.exercises.values() if said.name}
        return {*names, *self.set_labels.values(), *self.own_labels.values()}

    def exercise(self, number: int) -> ExerciseMarks:
        return self.exercises.get(number, ExerciseMarks())

    def about(self, sets: Sequence[ExecutionSet]) -> "Marks":
        """The part that bears on one exercise. A step in another exercise leaves it as it is."""
        number, names = sets[0].exercise_number, [group.name for group in sets]
        spans = spans_in(*sets)
        return Marks(
            set_labels={name: self.set_labels[name] for name in names if name in self.set_labels},
            own_labels={span: self.own_labels[span] for span in spans if span in self.own_labels},
            origins={span: self.origins[span] for span in spans if span in self.origins},
            exercises={number: self.exercises[number]} if number in self.exercises else {},
            bouts=tuple(one for one in self.bouts if any(map(one.holds, spans))),
        )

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
            "exercises": {str(n): asdict(said) for n, said in sorted(self.exercises.items())},
            "bouts": [asdict(verdict) for verdict in self.bouts],
            "placements": dict(sorted(self.placements.items())),
            "shelved": [[asdict(said), spans] for said, spans in self.shelved],
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Marks":
        return cls(
            {name: checked_name(label, "A label") for name, label in values["set_labels"].items()},
            {(a, b): checked_name(label, "A label") for a, b, label in values["own_labels"]},
            {(a, b): origin for a, b, origin in values["origins"]},
            as_spans(values["removed"]),
            frozenset(values["arranged"]),
            tuple((float(a), float(b), str(label)) for a, b, label in values["unplaced"]),
            values["notes"],
            values["pain"],
            values["prescribed"],
            {int(n): ExerciseMarks(**said) for n, said in values.get("exercises", {}).items()},
            tuple(map(Verdict.from_dict, values.get("bouts", ()))),
            {
                sensor: place and checked_place(place)
                for sensor, place in values.get("placements", {}).items()
            },
            tuple((ExerciseMarks(**said), as_spans(at)) for said, at in values.get("shelved", ())),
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


def checked_side(side: object) -> None:
    if side is not None and side not in SIDES:
        raise InvalidValueError(f'side must be "left", "right", "both" or None, not {side!r}.')


def checked_date(date: object, what: str) -> dt.date | None:
    if not isinstance(date, dt.date | None):
        raise InvalidValueError(f"{what} must be a datetime.date or None, not {date!r}.")
    return date.date() if isinstance(date, dt.datetime) else date
