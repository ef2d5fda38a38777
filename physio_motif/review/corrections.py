"""The therapist's corrections, as pure changes to which spans make which set."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError
from physio_motif.labelling.within_visit import suggest
from physio_motif.measures.sets import Group, describe_sets, free_name
from physio_motif.recording import Recording
from physio_motif.results import Execution, ExecutionSet
from physio_motif.review.marks import Marks
from physio_motif.review.session import ReviewedExecution

SHORTEST_S = 0.2  # anything briefer is a slip of the mouse

Named: TypeAlias = ReviewedExecution | Execution | Span
"""The ways to name an execution."""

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
                tuple(map(span_of, group.executions)),
                span_of(group.representative),
                group.name,
                group.unusual,
            )
            for group in sets
        }
        return cls(groups, marks)

    @property
    def spans(self) -> list[Span]:
        return sorted(span for group in self.groups.values() for span in group.spans)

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

    def marked(self, **changes: Any) -> "Draft":
        return replace(self, marks=replace(self.marks, **changes))

    def with_members(self, name: str, spans: Iterable[Span]) -> "Draft":
        """Give a set, new or old, these members. A set with none is gone, with its label."""
        members = tuple(sorted(spans))
        if not members:
            return Draft(without(self.groups, name), self.marks).marked(
                set_labels=without(self.marks.set_labels, name),
                arranged=self.marks.arranged - {name},
            )
        old = self.groups.get(name, Group(members))
        representative = old.representative if old.representative in members else None
        group = Group(members, representative, name, old.unusual and len(members) == 1)
        return replace(self, groups={**self.groups, name: group})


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
    changed = [group for name, group in draft.groups.items() if group != old.get(name)]
    fresh = describe_sets(recording, changed, sensors=sensors) if changed else ()
    by_name = {group.name: replace(group, suggestion=None) for group in (*known, *fresh)}
    names = sorted(draft.groups, key=lambda name: (len(name), name))
    return tuple(suggest([by_name[name] for name in names]))


def span_of(execution: Named) -> Span:
    if isinstance(execution, ReviewedExecution):
        execution = execution.execution
    if isinstance(execution, Execution):
        return (execution.start_s, execution.end_s)
    try:
        start, end = map(float, execution)
    except (TypeError, ValueError):
        start = end = math.nan
    if not -math.inf < start < end < math.inf:
        raise InvalidValueError(f"Give (start_s, end_s) with the start first, not {execution!r}.")
    return (start, end)


def overlap(first: Span, second: Span) -> float:
    return max(0.0, min(first[1], second[1]) - max(first[0], second[0]))


def without(mapping: Mapping[Key, Value], key: Key) -> dict[Key, Value]:
    return {other: value for other, value in mapping.items() if other != key}


def free_parts(span: Span, taken: Iterable[Span]) -> list[Span]:
    """The stretches of `span` that nothing in `taken` covers, if long enough for an execution."""
    parts, (start, end) = [], span
    for low, high in sorted(taken):
        parts.append((start, min(low, end)))
        start = max(start, high)
    return [(low, high) for low, high in [*parts, (start, end)] if high - low >= SHORTEST_S]


def label_set(draft: Draft, name: str, label: str | None) -> Draft:
    draft.members(name)
    labels = without(draft.marks.set_labels, name)
    return draft.marked(set_labels=labels | {name: label} if label else labels)


def label_execution(draft: Draft, span: Span, label: str | None) -> Draft:
    draft.set_of(span)
    labels = without(draft.marks.own_labels, span)
    return draft.marked(own_labels=labels | {span: label} if label else labels)


def remove(draft: Draft, span: Span) -> Draft:
    name, marks = draft.set_of(span), draft.marks
    return draft.with_members(name, set(draft.members(name)) - {span}).marked(
        own_labels=without(marks.own_labels, span),
        origins=without(marks.origins, span),
        removed=(*marks.removed, span),
    )


def add(draft: Draft, recording: Recording, span: Span, name: str | None) -> Draft:
    """Add the longest free stretch of `span` to a set, or as a set of its own."""
    parts = free_parts(_within(recording, span), [*draft.spans, *recording.gaps])
    if not parts:
        raise InvalidValueError(
            f"From {span[0]:.1f} to {span[1]:.1f} s there is no free stretch of {SHORTEST_S} s. "
            "Executions cannot overlap: trim or remove the one that is there."
        )
    new, marks = max(parts, key=lambda part: part[1] - part[0]), draft.marks
    members = () if name is None else draft.members(name)
    # A label that had lost its execution has one again.
    lost = [entry for entry in marks.unplaced if is_same(entry[:2], new)]
    return draft.with_members(name or free_name(draft.groups), (*members, new)).marked(
        origins={**marks.origins, new: "added"},
        own_labels={**marks.own_labels, **({new: lost[0][2]} if lost else {})},
        unplaced=tuple(entry for entry in marks.unplaced if entry not in lost),
        removed=tuple(old for old in marks.removed if not is_same(old, new)),
    )


def trim(draft: Draft, recording: Recording, span: Span, bounds: Span) -> Draft:
    """Give an execution new bounds. They stop at its neighbours and at gaps."""
    name, marks = draft.set_of(span), draft.marks
    others = [*(other for other in draft.spans if other != span), *recording.gaps]
    parts = [part for part in free_parts(_within(recording, bounds), others) if overlap(part, span)]
    if not parts:
        raise InvalidValueError(
            f"The new bounds must cover part of the execution ({span[0]:.1f} to {span[1]:.1f} s) "
            f"and be at least {SHORTEST_S} s apart."
        )
    new = max(parts, key=lambda part: overlap(part, span))
    if new == span:
        return draft
    draft = draft.with_members(name, [new if old == span else old for old in draft.members(name)])
    return draft.marked(
        origins=without(marks.origins, span) | {new: marks.origins.get(span, "trimmed")},
        own_labels={new if old == span else old: label for old, label in marks.own_labels.items()},
    )


def move(draft: Draft, span: Span, name: str | None) -> Draft:
    """Put an execution into another set, or into a new one. An own label goes with it."""
    source = draft.set_of(span)
    if source == name or (name is None and len(draft.members(source)) == 1):
        return draft
    members = () if name is None else draft.members(name)
    target = name or free_name(draft.groups)
    if target not in draft.marks.set_labels and (label := draft.marks.label(span, source)):
        draft = label_execution(draft, span, label)
    draft = draft.marked(arranged=draft.marks.arranged | {source, target})
    draft = draft.with_members(target, (*members, span))
    return draft.with_members(source, set(draft.members(source)) - {span})


def merge(draft: Draft, name: str, other: str) -> Draft:
    """Take set `other` into set `name`. No execution that has a label changes it."""
    if name == other:
        raise InvalidValueError(f"Name two different sets to merge, not {name!r} twice.")
    members, incoming, marks = draft.members(name), draft.members(other), draft.marks
    theirs = marks.set_labels.get(other)
    label = marks.set_labels.get(name, theirs)
    if theirs and theirs != label:
        draft = draft.marked(own_labels={**dict.fromkeys(incoming, theirs), **marks.own_labels})
    draft = draft.with_members(name, members + incoming).with_members(other, ())
    return label_set(draft, name, label).marked(arranged=draft.marks.arranged | {name})


def split(draft: Draft, name: str, parts: Sequence[Sequence[Span]]) -> Draft:
    """Make two sets of one. The larger part keeps the name, and both keep the label."""
    larger, smaller = sorted(parts, key=len, reverse=True)
    if not smaller:
        raise InvalidValueError(f"The executions of set {name} are too alike to split.")
    new = free_name(draft.groups)
    draft = draft.with_members(name, larger).with_members(new, smaller)
    draft = label_set(draft, new, draft.marks.set_labels.get(name))
    return draft.marked(arranged=draft.marks.arranged | {name, new})


def is_same(first: Span, second: Span) -> bool:
    """Two spans are one execution when they share over half of the shorter."""
    return overlap(first, second) > min(first[1] - first[0], second[1] - second[0]) / 2


def _within(recording: Recording, span: Span) -> Span:
    """Clip to the recording and round to its samples."""
    start, end = (
        round(min(max(time, 0.0), recording.duration_s) * recording.rate_hz) / recording.rate_hz
        for time in span
    )
    return (start, end)
