"""Carry a therapist's labels and corrections over to a new analysis."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from physio_motif._runtime.types import Span
from physio_motif.bouts import overlap
from physio_motif.measures.sets import Group, free_name
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.corrections.inheritance import (
    Labels,
    fits,
    inherited_exercises,
    inherited_labels,
    with_labels,
    with_shelf,
)
from physio_motif.review.spans import is_same, main_parts


def carry_over(old: Draft, found: Draft) -> Draft:
    """The newly found sets with all that a person did to the old ones.

    Removed executions stay away, added and trimmed ones keep their bounds, corrected bouts keep
    their cut, arranged sets and exercises keep their members, and every label and name follows
    its executions, as `inheritance` says.
    """
    verdicts = old.marks.bouts
    settled = {span for span in old.spans if any(verdict.holds(span) for verdict in verdicts)}
    pinned = settled | set(old.marks.origins)
    removed = [*old.marks.removed, *(verdict.stretch for verdict in verdicts)]
    homes = _surviving(found, sorted(pinned), removed)
    found_in = {span: found.groups[name].exercise_number for span, name in homes.items()}
    old_homes = {span: name for name, group in old.groups.items() for span in group.spans}
    before = _pair(
        [span for span in homes if span not in pinned],
        [span for span in old_homes if span not in pinned],
    ) | {span: span for span in sorted(pinned)}
    arranged = _rearrange(homes, before, old_homes, old)
    was_in, said = inherited_exercises(old, list(homes))
    _keep_exercises_apart(homes, {span: n if n in said else 0 for span, n in was_in.items()})

    groups = {}
    for name in dict.fromkeys([*found.groups, *homes.values()]):
        if members := tuple(sorted(span for span, home in homes.items() if home == name)):
            same = name in found.groups and found.groups[name].spans == members
            groups[name] = found.groups[name] if same else Group(members, name=name)
    marks = replace(
        old.marks, set_labels={}, own_labels={}, arranged=frozenset(arranged), exercises=said
    )
    draft = _with_exercises(Draft(groups, marks), found_in, was_in)
    labels = dict.fromkeys(homes, Labels()) | inherited_labels(old, list(homes))
    return with_shelf(old, with_labels(draft, labels))


def _surviving(found: Draft, pinned: Sequence[Span], removed: Sequence[Span]) -> dict[Span, str]:
    """The set of each found span that was not removed, cut back to where it meets a pinned one.

    A pinned span takes the place, and the set, of a found one that it mostly covers.
    """
    homes = {}
    for name, group in found.groups.items():
        for span in group.spans:
            half = (span[1] - span[0]) / 2
            if rivals := [other for other in pinned if overlap(span, other)]:
                if same := [other for other in rivals if is_same(span, other)]:
                    homes.update(dict.fromkeys(same, name))
                    continue
                parts = main_parts(span, rivals)
            else:
                parts = [span]
            if sum(overlap(span, other) for other in removed) <= half:
                homes.update(dict.fromkeys(parts, name))
    return homes


def _pair(new: Sequence[Span], old: Sequence[Span]) -> dict[Span, Span]:
    """Match spans one to one where they share over half of the shorter, the best fit first."""
    pairs: dict[Span, Span] = {}
    taken = set()
    for span, at, _ in fits(new, old):
        if span not in pairs and at not in taken:
            pairs[span] = old[at]
            taken.add(at)
    return pairs


def _rearrange(
    homes: dict[Span, str], before: Mapping[Span, Span], old_homes: Mapping[Span, str], old: Draft
) -> set[str]:
    """Restore in `homes` the sets that a person arranged, and find a set for each pinned span."""
    heirs: dict[str, list[Span]] = {name: [] for name in old.groups}
    for span, was in before.items():
        if was in old_homes:
            heirs[old_homes[was]].append(span)
    arranged: set[str] = set()
    # Arranged sets come first, so that each can claim the new set that holds most of it.
    for name in sorted(heirs, key=lambda name: name not in old.marks.arranged):
        by_hand = name in old.marks.arranged
        if not (movers := [span for span in heirs[name] if by_hand or span not in homes]):
            continue
        votes = Counter(homes[span] for span in heirs[name] if span in homes)
        for claimed in arranged:
            del votes[claimed]
        home = votes.most_common(1)[0][0] if votes else free_name({*homes.values(), *arranged})
        if by_hand:
            strangers = [
                span
                for span, current in homes.items()
                if current == home and span in before and span not in movers
            ]
            homes.update(dict.fromkeys(strangers, free_name({*homes.values(), home})))
            arranged.add(home)
        homes.update(dict.fromkeys(movers, home))
    return arranged


def _keep_exercises_apart(homes: dict[Span, str], owners: Mapping[Span, int]) -> None:
    """Split in `homes` each set that mixes a named or arranged exercise with any other."""
    for name in dict.fromkeys(homes.values()):
        owned = [span for span, home in homes.items() if home == name and span in owners]
        for number, _ in Counter(owners[span] for span in owned).most_common()[1:]:
            movers = [span for span in owned if owners[span] == number]
            homes.update(dict.fromkeys(movers, free_name({*homes.values()})))


def _with_exercises(
    draft: Draft, found_in: Mapping[Span, int], was_in: Mapping[Span, int]
) -> Draft:
    """Put each set into an exercise, from its executions' new and old exercise numbers.

    The new analysis decides, except that it never joins what a person named apart, and never
    parts what a person merged.
    """
    said = draft.marks.exercises
    sets: dict[tuple[int | None, int | None], list[str]] = {}
    for name, group in draft.groups.items():
        was, now = _commonest(was_in, group.spans), _commonest(found_in, group.spans)
        if now is None and was is not None:  # Nothing was found here, so it follows its siblings.
            now = _commonest(found_in, (span for span in was_in if was_in[span] == was)) or -was
        if was is None:
            was = _commonest(was_in, (span for span in found_in if found_in[span] == now))
        owner = was if was in said else None
        sets.setdefault((owner, None if owner and said[owner].arranged else now), []).append(name)

    keys = dict(enumerate(sets, 1))
    draft = draft.marked(exercises={n: said[owner] for n, (owner, _) in keys.items() if owner})
    for number, key in keys.items():
        draft = draft.with_sets(sets[key], exercise_number=number)
    for number, key in keys.items():
        leads = {draft.groups[name].leading_measure for name in sets[key]}
        if len(leads) > 1 or draft.marks.exercise(number).measure not in (None, *leads):
            draft = draft.led_by(number)
    return draft


def _commonest(numbers: Mapping[Span, int], spans: Iterable[Span]) -> int | None:
    votes = Counter(numbers[span] for span in spans if span in numbers)
    return votes.most_common(1)[0][0] if votes else None
