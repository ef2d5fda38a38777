"""Bouts: the runs of repeated movement that a recording's timeline is made of.

A bout is a run of repetitions of one movement with no rest between them. It has one kind, and at
most one exercise. A detector says where one movement gives way to another, and grouping may find
more such places.
"""

from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, replace
from itertools import groupby, pairwise
from statistics import median_high
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from physio_motif._runtime.types import Span

# A pause is a rest if it is over twice as long as is usual in the run. Whatever is usual, it takes
# more than the first of these, and more than the second always is one.
LONGEST_HOLD_S, LONGEST_PAUSE_S = 6.0, 30.0
# A repetition of another reading may reach into the neighbouring bouts by this share of its length.
MOST_REACH = 1 / 3

Kind: TypeAlias = Literal["exercise", "other_movement"]
Recut: TypeAlias = Literal["other_end", "each_is_two", "two_are_one"]
"""The ways to cut the same movement into other executions."""


@dataclass(frozen=True)
class Reading:
    """Another way to read a bout, with the executions that it would then have."""

    kind: Recut | Kind
    spans: tuple[Span, ...]


@dataclass(frozen=True)
class Bout:
    """A run of repetitions of one movement, with no rest between them."""

    spans: tuple[Span, ...]
    """Its repetitions, in order. Only those of an exercise are executions, and in a set."""
    _: KW_ONLY
    kind: Kind = "exercise"
    exercise_number: int | None = None
    """None for any other kind, and until the executions are grouped."""
    other_reading: Reading | None = None
    """Given only where the call was close. The bout is then unsure."""

    @property
    def span(self) -> Span:
        return (self.spans[0][0], self.spans[-1][1])

    @property
    def is_exercise(self) -> bool:
        return self.kind == "exercise"

    def to_dict(self) -> dict[str, Any]:
        """The exercise number is left out, because it follows from the sets."""
        other = self.other_reading and asdict(self.other_reading)
        return {"spans": self.spans, "is_exercise": self.is_exercise, "other_reading": other}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Bout":
        other = values["other_reading"]
        return cls(
            as_spans(values["spans"]),
            kind="exercise" if values["is_exercise"] else "other_movement",
            other_reading=other and Reading(other["kind"], as_spans(other["spans"])),
        )


def between_rests(spans: Sequence[Span]) -> list[tuple[Span, ...]]:
    """Cut the repetitions of one movement, given in order, at every rest."""
    pauses = [later[0] - earlier[1] for earlier, later in pairwise(spans)]
    longest_s = min(max(2 * median_high(pauses or [0]), LONGEST_HOLD_S), LONGEST_PAUSE_S)
    cuts = [0, *(at for at, pause in enumerate(pauses, 1) if pause > longest_s), len(spans)]
    if len(cuts) == 2:
        return [tuple(spans)] if spans else []
    # Each part has a usual pause of its own.
    return [part for first, last in pairwise(cuts) for part in between_rests(spans[first:last])]


def timeline(found: Sequence[Bout], exercise_of: Mapping[Span, int]) -> tuple[Bout, ...]:
    """All bouts in order of time, once each execution has its exercise.

    The bouts that were `found` say where the movement changes, and bring their doubts. An execution
    that lies in none of them goes with the nearest.
    """
    bouts = []
    repetitions = sorted(_repetitions(found, exercise_of), key=lambda one: one.span)
    for _, alike in groupby(repetitions, key=lambda one: (one.run, one.exercise_number)):
        own = {one.span: one for one in alike}
        bouts += [_joined([own[span] for span in part]) for part in between_rests(list(own))]
    return tuple(_clear_of(bout, bouts[max(at - 1, 0) : at + 2]) for at, bout in enumerate(bouts))


def holds(stretch: Span, span: Span) -> bool:
    """Whether the middle of `span` lies in `stretch`."""
    return stretch[0] <= (span[0] + span[1]) / 2 < stretch[1]


def overlap(first: Span, second: Span) -> float:
    return max(0.0, min(first[1], second[1]) - max(first[0], second[0]))


def as_spans(values: Iterable[Sequence[float]]) -> tuple[Span, ...]:
    return tuple((float(start), float(end)) for start, end in values)


class _Repetition(NamedTuple):
    span: Span
    run: int
    """Repetitions share this number if no change of movement was found between them."""
    kind: Kind
    exercise_number: int | None
    other_reading: Reading | None
    """That of the bout in which it was found."""


def _repetitions(found: Sequence[Bout], exercise_of: Mapping[Span, int]) -> Iterator[_Repetition]:
    found, homes, run = sorted(found, key=lambda bout: bout.span), [], 0
    for at, bout in enumerate(found):
        run += at > 0 and not _are_one_run(found[at - 1], bout)
        if bout.is_exercise:
            homes.append((bout, run))
        else:
            yield from (
                _Repetition(s, run, bout.kind, None, bout.other_reading) for s in bout.spans
            )
    borders = [(one.span[1] + other.span[0]) / 2 for (one, _), (other, _) in pairwise(homes)]
    for span, number in exercise_of.items():
        home, run = homes[bisect(borders, sum(span) / 2)] if homes else (None, -1)
        doubt = home.other_reading if home and holds(home.span, span) else None
        yield _Repetition(span, run, "exercise", number, doubt)


def _are_one_run(first: Bout, second: Bout) -> bool:
    """Whether only their exercises keep two neighbours apart, so that merging those joins them."""
    numbers = {first.exercise_number, second.exercise_number} - {None}
    doubts = {bout.other_reading and bout.other_reading.kind for bout in (first, second)}
    return len(numbers) == 2 and len(doubts) == 1


def _joined(repetitions: Sequence[_Repetition]) -> Bout:
    """One bout of repetitions that agree, with all that their other readings hold."""
    first, spans, other = repetitions[0], tuple(one.span for one in repetitions), None
    if readings := {one.other_reading for one in repetitions if one.other_reading}:
        kind = next(iter(readings)).kind  # A run has only one kind of doubt.
        recut = tuple(sorted({span for reading in readings for span in reading.spans}))
        other = Reading(kind, recut if kind in get_args(Recut) else spans)
    return Bout(spans, kind=first.kind, exercise_number=first.exercise_number, other_reading=other)


def _clear_of(bout: Bout, around: Sequence[Bout]) -> Bout:
    """Leave a bout only that part of its other reading which does not belong to its neighbours."""
    if not (other := bout.other_reading):
        return bout
    spans = tuple(
        span
        for span in other.spans
        if overlap(span, bout.span)
        and sum(overlap(span, one.span) for one in around if one is not bout)
        <= MOST_REACH * (span[1] - span[0])
    )
    return replace(bout, other_reading=Reading(other.kind, spans) if spans else None)
