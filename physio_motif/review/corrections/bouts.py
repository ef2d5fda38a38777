"""Corrections of a whole bout: how it is cut, and whether it is an exercise at all."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias, get_args

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout, Kind, Recut, holds, overlap
from physio_motif.detection.repetitions.recuts import recut
from physio_motif.errors import InvalidValueError
from physio_motif.grouping.sets import group_spans, number_exercises
from physio_motif.measures.sets import free_name
from physio_motif.motion import Motion
from physio_motif.review.corrections.draft import Draft, without
from physio_motif.review.corrections.inheritance import (
    Labels,
    inherited_exercises,
    inherited_labels,
    labels_in,
    with_labels,
    with_shelf,
)
from physio_motif.review.marks import Verdict
from physio_motif.review.spans import is_same, main_parts

How: TypeAlias = Recut | Kind | Literal["confirm"]

DONE: dict[str, str] = {
    "other_end": "Started {} at the other end",
    "each_is_two": "Counted each execution of {} as two",
    "two_are_one": "Counted two executions of {} as one",
    "exercise": "Made {} an exercise",
    "other_movement": "Made {} other movement",
    "confirm": "Confirmed {}",
}
"""Each correction, as the history words it."""


class TooShortError(InvalidValueError):
    """A bout has too little in it to be cut as asked."""


def correct_all(draft: Draft, motion: Motion, bouts: Sequence[Bout], how: How) -> Draft:
    """Correct each bout. Those that are too short for it stay as they are, unless all are."""
    refusals = []
    for bout in bouts:
        try:
            draft = correct(draft, motion, bout, how)
        except TooShortError as refusal:
            refusals.append(refusal)
    if len(refusals) == len(bouts):
        raise refusals[0]
    return draft


def correct(draft: Draft, motion: Motion, bout: Bout, how: How) -> Draft:
    """Read a bout in another way, or settle that it is right as it is."""
    is_recut = how in get_args(Recut)
    if is_recut and not bout.is_exercise:
        raise InvalidValueError("That is other movement. Make it an exercise first.")
    is_exercise = how == "exercise" or (bout.is_exercise and how != "other_movement")
    unchanged = not is_recut and is_exercise == bout.is_exercise
    if unchanged and not bout.other_reading:
        return draft

    old = bout.spans if bout.is_exercise else ()
    new = bout.spans
    if is_exercise and not unchanged:
        new = _reading(motion, bout, how, taken=sorted(set(draft.spans) - set(old)))
    if not unchanged:
        draft = _exchanged(draft, motion, old, new if is_exercise else ())

    doubted = bout.other_reading is not None and bout.other_reading.kind in get_args(Recut)
    stretch = min(bout.span[0], new[0][0]), max(bout.span[1], new[-1][1])
    verdict = Verdict(stretch, new, is_exercise, recut=is_recut or (unchanged and doubted))
    return draft.marked(bouts=_with_verdict(draft.marks.bouts, bout, verdict))


def _with_verdict(verdicts: Sequence[Verdict], bout: Bout, new: Verdict) -> tuple[Verdict, ...]:
    """Earlier verdicts give way on this bout, and keep what they say of those beside it."""
    kept = [one for one in verdicts if not any(map(one.holds, bout.spans))]
    for earlier in (one for one in verdicts if one not in kept):
        (start, end), (first, last) = earlier.stretch, new.stretch
        if before := tuple(span for span in earlier.spans if holds((start, first), span)):
            kept.append(replace(earlier, stretch=(start, first), spans=before))
        if after := tuple(span for span in earlier.spans if holds((last, end), span)):
            kept.append(replace(earlier, stretch=(last, end), spans=after))
        # Where nothing else is left of its stretch, that stays settled with this bout.
        stretch = first if before else min(start, first), last if after else max(end, last)
        new = replace(new, stretch=stretch, recut=new.recut or earlier.recut)
    return tuple(sorted([*kept, new], key=lambda one: one.stretch))


def bout_at(bouts: Sequence[Bout], span: Span) -> Bout:
    if not (found := [bout for bout in bouts if is_same(bout.span, span)]):
        raise InvalidValueError(
            f"There is no bout from {span[0]:.1f} to {span[1]:.1f} s. It may have been changed "
            "in another window: pick it again."
        )
    return max(found, key=lambda bout: (bout.span == span, overlap(bout.span, span)))


def _reading(motion: Motion, bout: Bout, how: How, taken: Sequence[Span]) -> tuple[Span, ...]:
    """The bout's new executions. They stop at other executions and at gaps."""
    if bout.other_reading and bout.other_reading.kind == how:
        spans = bout.other_reading.spans
    elif how == "other_end" or how == "each_is_two" or how == "two_are_one":
        spans = recut(motion, bout.spans, how)
    else:
        spans = bout.spans
    new: list[Span] = []
    near = [other for other in [*taken, *motion.gaps] if any(overlap(other, s) for s in spans)]
    for start, end in spans:
        new += main_parts((max(0.0, start), min(end, motion.duration_s)), [*near, *new[-1:]])
    if not new or (bout.is_exercise and tuple(new) == bout.spans):
        raise TooShortError("That bout is too short to be read that way. Nothing was changed.")
    return tuple(new)


def _exchanged(draft: Draft, motion: Motion, old: Sequence[Span], new: Sequence[Span]) -> Draft:
    """Put `new` in the place of `old`. Each takes the set of what it covers most."""
    before, homes = draft, {span: draft.set_of(span) for span in old}
    heir_of = {
        span: max(old, key=lambda was: (overlap(span, was), -abs(sum(span) - sum(was))))
        for span in (new if old else ())
    }
    for name in dict.fromkeys(homes.values()):
        heirs = [span for span, was in heir_of.items() if homes[was] == name]
        draft = draft.with_members(name, [*(set(draft.members(name)) - set(old)), *heirs])
    marks = draft.marks
    draft = draft.marked(
        own_labels=without(marks.own_labels, *old), origins=without(marks.origins, *old)
    )
    if new and not old:
        draft = _brought_back(draft, new)
    # A cut at the other end leaves an execution no more than half of any old one.
    had = labels_in(before)
    nearest = {span: had[heir_of[span]] if old else Labels() for span in new}
    draft = with_labels(draft, nearest | inherited_labels(before, new))
    for number in sorted({draft.exercise_of[span] for span in new}):
        if number in draft.exercise_of.values():
            draft = _regrouped(draft, motion, number)
    return with_shelf(before, draft, overlap if old and new else is_same)


def _brought_back(draft: Draft, spans: Sequence[Span]) -> Draft:
    """Make spans a set: of the exercise that they were in, if anything was said of that."""
    was_in, said = inherited_exercises(draft, spans)
    name, number = free_name(draft.groups), min(was_in.values(), default=draft.free_number)
    if number in draft.exercise_of.values():
        return draft.with_members(name, spans, draft.sets_of(number)[0])
    draft = draft.with_members(name, spans).with_sets([name], exercise_number=number)
    if number in said:
        draft = draft.marked(exercises={**draft.marks.exercises, number: said[number]})
    return draft.led_by(number)


def _regrouped(draft: Draft, motion: Motion, number: int) -> Draft:
    """Group an exercise as the method would have, as far as no person has said otherwise.

    A bout that was cut wrongly is unlike the others, so it often had an exercise to itself.
    """
    if number not in draft.marks.exercises and (twin := _twin(draft, motion, number)):
        lead = draft.groups[draft.sets_of(twin)[0]]
        draft = draft.with_sets(
            draft.sets_of(number),
            exercise_number=twin,
            leading_measure=lead.leading_measure,
            sensor=lead.sensor,
        )
        number = twin
    marks = draft.marks
    names = [
        name
        for name in draft.sets_of(number)
        if name not in marks.set_labels and name not in marks.arranged
    ]
    if not names:
        return draft
    parts = group_spans(motion, sorted(span for name in names for span in draft.members(name)))
    for at, part in enumerate(parts):
        name = names[at] if at < len(names) else free_name(draft.groups)
        draft = draft.with_members(name, part, names[0])
    for name in names[len(parts) :]:
        draft = draft.with_members(name, ())
    return draft


def _twin(draft: Draft, motion: Motion, number: int) -> int | None:
    """Another exercise that the method takes for the same movement."""
    groups = list(draft.groups.values())
    if all(group.exercise_number == number for group in groups):
        return None
    found = number_exercises(motion, [group.spans for group in groups])
    pairs = {(group.exercise_number, kind) for group, kind in zip(groups, found, strict=True)}
    kinds = {kind for own, kind in pairs if own == number}
    twins = {other for other, kind in pairs if kind in kinds} - {number}
    return twins.pop() if len(kinds) == len(twins) == 1 else None
