"""Corrections of single executions and of sets."""

from collections.abc import Sequence

from physio_motif._runtime.types import Span
from physio_motif.bouts import overlap
from physio_motif.errors import InvalidValueError
from physio_motif.measures.sets import free_name
from physio_motif.recording import Recording
from physio_motif.review.corrections.draft import Draft, without
from physio_motif.review.spans import SHORTEST_S, free_parts, is_same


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
    """Add the longest free stretch of `span` to a set, or as a set of the nearest exercise."""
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
    nearest = min(draft.spans, key=lambda old: abs(sum(old) - sum(new)), default=None)
    beside = nearest and draft.set_of(nearest)
    return draft.with_members(name or free_name(draft.groups), (*members, new), beside).marked(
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
    draft = draft.with_members(target, (*members, span), source)
    return draft.with_members(source, set(draft.members(source)) - {span})


def move_all(draft: Draft, spans: Sequence[Span], name: str | None) -> Draft:
    """The same for several. With no name they make one new set together."""
    if name is None and tuple(spans) == draft.members(draft.set_of(spans[0])):
        return draft
    for span in spans:
        draft = move(draft, span, name)
        name = draft.set_of(span)
    return draft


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
    draft = draft.with_members(name, larger).with_members(new, smaller, name)
    draft = label_set(draft, new, draft.marks.set_labels.get(name))
    return draft.marked(arranged=draft.marks.arranged | {name, new})


def _within(recording: Recording, span: Span) -> Span:
    """Clip to the recording and round to its samples."""
    start, end = (
        round(min(max(time, 0.0), recording.duration_s) * recording.rate_hz) / recording.rate_hz
        for time in span
    )
    return (start, end)
