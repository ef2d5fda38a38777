"""Phrases that the reports and the command line share."""

from collections.abc import Collection, Sequence

from physio_motif._runtime.types import Span
from physio_motif.measures.sides import SideComparison
from physio_motif.results import Bout, ExecutionSet

_OTHER_READINGS = {
    "other_end": "they may start at the other end of the movement",
    "each_is_two": "each may be two",
    "two_are_one": "two may be one",
    "other_movement": "they may be no exercise",
}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def minutes(time_s: float) -> str:
    """A time from the recording's start, as minutes and seconds: "2:05"."""
    return "{}:{:02d}".format(*divmod(round(time_s), 60))


def stretch(span: Span) -> str:
    return f"{minutes(span[0])} to {minutes(span[1])}"


def side(name: str | None) -> str | None:
    return name and ("both sides" if name == "both" else f"{name} side")


def left_against_right(sides: SideComparison, exercise_number: int) -> str:
    """The comparison, as it reads under one of its exercises."""
    others = {sides.left_exercise, sides.right_exercise} - {exercise_number}
    return sides.text + "".join(f" The other side is exercise {number}." for number in others)


def other_movement(spans: Sequence[Span]) -> list[str]:
    """A sentence on the movement that is no exercise, if there is any."""
    return [f"Other movement, not counted: {', '.join(map(stretch, spans))}."] if spans else []


def unsure_bouts(bouts: Sequence[Bout]) -> list[str]:
    """A sentence for each bout whose call was close, with the other reading."""
    sentences = []
    for bout in bouts:
        if other := bout.other_reading:
            when, would_be = stretch(bout.span), counted(len(other.spans), "execution")
            if other.kind == "exercise":
                doubt = f"the other movement from {when} may be an exercise of {would_be}"
            else:
                found = f"{counted(len(bout.spans), 'execution')} from {when}"
                doubt = f"{found}, but {_OTHER_READINGS[other.kind]}"
                if other.kind in ("each_is_two", "two_are_one"):
                    doubt += f", which would make {len(other.spans)}"
            sentences.append(f"Unsure: {doubt}.")
    return sentences


def why_empty(sets: Sequence[ExecutionSet], measures: Collection[str]) -> list[str]:
    """A sentence on why sets lack some of `measures`, if they do."""
    reasons = dict.fromkeys(
        reason
        for group in sets
        for measure, reason in group.representative.missing.items()
        if measure in measures and group.summary.get(measure) is None
    )
    return [f"Measures are missing where {'; and where '.join(reasons)}."] if reasons else []
