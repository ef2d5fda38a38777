"""What new executions inherit from those that they replace, and what is kept for later.

Labels and names belong to a stretch of time. When its executions are cut anew, they pass to the new
ones, and to no others. What finds no heir is shelved, and returns when an execution is there again.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.bouts import overlap
from physio_motif.measures.sets import free_name
from physio_motif.review.corrections.draft import Draft, without
from physio_motif.review.marks import ExerciseMarks
from physio_motif.review.spans import is_same

# Two spans that share this much of the longer are one execution, whatever else they overlap.
PLAIN_FIT = 0.75


class Labels(NamedTuple):
    """Those of one execution."""

    of_set: str | None = None
    own: str | None = None

    @property
    def label(self) -> str | None:
        return self.own or self.of_set


def fits(new: Sequence[Span], old: Sequence[Span]) -> list[tuple[Span, int, float]]:
    """Each new span with each old one that is the same execution, and their fit, the best first."""
    if not (new and old):
        return []
    (starts, ends), (old_starts, old_ends) = np.array(new).T[:, :, None], np.array(old).T
    shared = np.minimum(ends, old_ends) - np.maximum(starts, old_starts)
    lengths = ends - starts, old_ends - old_starts
    rows, columns = np.nonzero(shared > np.minimum(*lengths) / 2)
    shares = (shared / np.maximum(*lengths))[rows, columns]
    order = np.argsort(-shares, kind="stable")
    return [(new[rows[at]], int(columns[at]), float(shares[at])) for at in order]


def labels_in(draft: Draft) -> dict[Span, Labels]:
    marks = draft.marks
    return {
        span: Labels(marks.set_labels.get(name), marks.own_labels.get(span))
        for name, group in draft.groups.items()
        for span in group.spans
    }


def inherited_labels(old: Draft, new: Sequence[Span]) -> dict[Span, Labels]:
    """The labels of each new span's closest forebear. One that joins unlike ones has none."""
    # The shelved come first, so that they win a tie.
    known = [((a, b), Labels(label)) for a, b, label in old.marks.unplaced]
    known += labels_in(old).items()
    found: dict[Span, Labels] = {}
    open_to_doubt = set()
    for span, at, fit in fits(new, [span for span, _ in known]):
        (start, end), labels = known[at]
        if span not in found:
            found[span] = labels
            open_to_doubt |= {span} if fit < PLAIN_FIT else set()
        elif span in open_to_doubt and labels.label != found[span].label:
            is_swallowed = overlap(span, (start, end)) >= PLAIN_FIT * (end - start)
            found[span] = Labels() if is_swallowed else found[span]
    return found


def inherited_exercises(
    old: Draft, new: Sequence[Span]
) -> tuple[dict[Span, int], dict[int, ExerciseMarks]]:
    """The old exercise of each new span that had one, and what was said of those exercises.

    A shelved exercise has the number of a present one with its name and side, or else a free one.
    """
    said, known = dict(old.marks.exercises), []
    for free, (marks, spans) in enumerate(old.marks.shelved, old.free_number):
        alike = (
            n for n, x in said.items() if x.name and (x.name, x.side) == (marks.name, marks.side)
        )
        said.setdefault(number := next(alike, free), marks)
        known += [(span, number) for span in spans]
    known += old.exercise_of.items()
    pairs = fits(new, [span for span, _ in known])
    return {span: known[at][1] for span, at, _ in reversed(pairs)}, said


def with_labels(draft: Draft, wanted: Mapping[Span, Labels]) -> Draft:
    """Give executions these labels. One whose set has another label goes to a set that has its.

    A set that has no label and holds only such executions takes the one that most of them had.
    """
    own = {span: labels.own for span, labels in wanted.items() if labels.own}
    draft = draft.marked(own_labels=without(draft.marks.own_labels, *wanted) | own)
    for name, group in draft.groups.items():
        if name not in draft.marks.set_labels and all(span in wanted for span in group.spans):
            usual = Counter(wanted[span].of_set for span in group.spans).most_common(1)[0][0]
            draft = _labelled(draft, name, usual)
    for name, group in draft.groups.items():
        strays = defaultdict(list)
        for span in group.spans:
            labels = wanted.get(span)
            if labels and not labels.own and labels.of_set != draft.marks.set_labels.get(name):
                strays[labels.of_set].append(span)
        for label, spans in strays.items():
            home = _set_labelled(draft, group.exercise_number, label) or free_name(draft.groups)
            there = draft.members(home) if home in draft.groups else ()
            draft = _labelled(draft.with_members(home, [*there, *spans], name), home, label)
            draft = draft.with_members(name, set(draft.members(name)) - set(spans))
    return draft


def with_shelf(old: Draft, new: Draft, is_heir: Callable[[Span, Span], object] = is_same) -> Draft:
    """Shelve all that was said in `old` and has no heir in `new`."""
    now: dict[object, list[Span]] = defaultdict(list)
    for span, labels in labels_in(new).items():
        now[labels.label].append(span)
    for span, number in new.exercise_of.items():
        now[_gist(new.marks.exercise(number))].append(span)

    def without_heir(spans: Iterable[Span], said: object) -> tuple[Span, ...]:
        heirs = set(now[said])
        return tuple(x for x in spans if not (x in heirs or any(is_heir(x, y) for y in heirs)))

    labelled = [(*span, labels.label) for span, labels in labels_in(old).items() if labels.label]
    unplaced = {x for x in (*old.marks.unplaced, *labelled) if without_heir([x[:2]], x[2])}
    exercises = [
        (said, tuple(span for span, own in old.exercise_of.items() if own == number))
        for number, said in old.marks.exercises.items()
    ]
    shelved = [
        (said, lost)
        for said, spans in (*old.marks.shelved, *exercises)
        if (lost := without_heir(sorted(spans), _gist(said)))
    ]
    return new.marked(unplaced=tuple(sorted(unplaced)), shelved=tuple(shelved))


def _gist(said: ExerciseMarks) -> object:
    """What makes an exercise the heir of another."""
    return (said.name, said.side) if said.name else said


def _labelled(draft: Draft, name: str, label: str | None) -> Draft:
    return draft.marked(set_labels={**draft.marks.set_labels, name: label}) if label else draft


def _set_labelled(draft: Draft, number: int, label: str | None) -> str | None:
    """A set of the exercise that has this label, and whose members no person chose."""
    marks = draft.marks
    names = (name for name in draft.sets_of(number) if name not in marks.arranged)
    return next((name for name in names if label and marks.set_labels.get(name) == label), None)
