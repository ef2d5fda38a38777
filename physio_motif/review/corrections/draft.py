"""Draft: which spans make which set and exercise, and how that is measured."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet, by_exercise, spans_in
from physio_motif.review.marks import ExerciseMarks, Marks
from physio_motif.review.session import no_exercise

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Draft:
    """A review before its sets are measured."""

    groups: Mapping[str, Group]
    marks: Marks

    @classmethod
    def of(cls, sets: Iterable[ExecutionSet], marks: Marks) -> "Draft":
        groups = {
            group.name: Group(
                tuple(spans_in(group)),
                group.representative.span,
                group.name,
                group.unusual,
                exercise_number=group.exercise_number,
                leading_measure=group.leading_measure,
                sensor=group.sensor,
            )
            for group in sets
        }
        return cls(groups, marks)

    @property
    def spans(self) -> list[Span]:
        return sorted(span for group in self.groups.values() for span in group.spans)

    @property
    def exercise_of(self) -> dict[Span, int]:
        return {span: one.exercise_number for one in self.groups.values() for span in one.spans}

    @property
    def free_number(self) -> int:
        """A number for a new exercise, until `renumbered` gives it its place."""
        return 1 + max([0, *self.marks.exercises, *self.exercise_of.values()])

    def members(self, name: str) -> tuple[Span, ...]:
        if name not in self.groups:
            raise InvalidValueError(
                f"There is no set {name!r:.40}. The sets: {', '.join(self.groups) or 'none'}."
            )
        return self.groups[name].spans

    def set_of(self, span: Span) -> str:
        for name, group in self.groups.items():
            if span in group.spans:
                return name
        raise InvalidValueError(
            f"There is no execution from {span[0]:.1f} to {span[1]:.1f} s. It may have been "
            "changed in another window: pick it again."
        )

    def sets_of(self, number: int) -> list[str]:
        """The names of an exercise's sets."""
        names = [name for name, group in self.groups.items() if group.exercise_number == number]
        if not names:
            raise no_exercise(number, len(set(self.exercise_of.values())))
        return names

    def marked(self, **changes: Any) -> "Draft":
        return replace(self, marks=replace(self.marks, **changes))

    def with_exercise_marks(self, number: int, **changes: Any) -> "Draft":
        said = replace(self.marks.exercise(number), **changes)
        others = without(self.marks.exercises, number)
        return self.marked(
            exercises=others if said == ExerciseMarks() else others | {int(number): said}
        )

    def with_members(self, name: str, spans: Iterable[Span], beside: str | None = None) -> "Draft":
        """Give a set these members. A set with none is gone, with its label.

        A new set joins the exercise of the set `beside`.
        """
        members = tuple(sorted(spans))
        if not members:
            return Draft(without(self.groups, name), self.marks).marked(
                set_labels=without(self.marks.set_labels, name),
                arranged=self.marks.arranged - {name},
            )
        old = self.groups.get(name) or self.groups.get(beside or "") or Group(members)
        group = replace(
            old,
            spans=members,
            representative=old.representative if old.representative in members else None,
            name=name,
            unusual=name in self.groups and old.unusual and len(members) == 1,
        )
        return replace(self, groups={**self.groups, name: group})

    def with_sets(self, names: Iterable[str], **changes: Any) -> "Draft":
        changed = {name: replace(self.groups[name], **changes) for name in names}
        return replace(self, groups={**self.groups, **changed})

    def led_by(self, number: int, measure: str | None = None) -> "Draft":
        """Have an exercise measured anew: on this measure, else the chosen one, else the best."""
        measure = measure or self.marks.exercise(number).measure
        return self.with_sets(self.sets_of(number), leading_measure=measure, sensor=None)

    def renumbered(self) -> "Draft":
        """Number the exercises in order of first appearance. Their marks go with them."""
        order = sorted(self.groups.values(), key=lambda group: group.spans[0])
        olds = dict.fromkeys(group.exercise_number for group in order)
        new = {old: number for number, old in enumerate(olds, 1)}
        groups = {
            name: replace(group, exercise_number=new[group.exercise_number])
            for name, group in self.groups.items()
        }
        exercises = {new[old]: said for old, said in self.marks.exercises.items() if old in new}
        return Draft(groups, self.marks).marked(exercises=exercises)


def measured(
    draft: Draft,
    recording: Recording,
    *,
    known: Sequence[ExecutionSet],
    sensors: Sequence[str] | None,
) -> tuple[ExecutionSet, ...]:
    """The draft's sets with measures and suggestions. Only those unlike `known` are measured."""
    old = Draft.of(known, draft.marks).groups
    if old == draft.groups:
        return tuple(known)
    changed = [
        group
        for name, group in draft.groups.items()
        if name not in old or group != replace(old[name], exercise_number=group.exercise_number)
    ]
    fresh = describe_sets(Motion.of(recording), changed, sensors=sensors) if changed else ()
    by_name = {group.name: group for group in (*known, *fresh)}
    sets = [
        replace(by_name[name], exercise_number=group.exercise_number)
        for name, group in draft.groups.items()
    ]
    sets.sort(key=lambda group: (group.exercise_number, len(group.name), group.name))
    # An exercise whose sets are those of a known one has its suggestions already.
    settled = [[group.name for group in own] for own in by_exercise(known).values()]
    touched = {group.name for group in fresh}
    done: list[ExecutionSet] = []
    for own in by_exercise(sets).values():
        names = [group.name for group in own]
        done += (
            own
            if names in settled and touched.isdisjoint(names)
            else suggest(Motion.of(recording), own)
        )
    return tuple(done)


def without(mapping: Mapping[Key, Value], *keys: Key) -> dict[Key, Value]:
    return {other: value for other, value in mapping.items() if other not in keys}
