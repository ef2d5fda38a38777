"""What accepting a session's suggestions would do, so that it can be said beforehand."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from physio_motif.labelling.labels import NOT_AN_EXERCISE
from physio_motif.review.exercises import ReviewedExercise


@dataclass(frozen=True, kw_only=True)
class Acceptance:
    """The suggestions that one step would accept. It is false when there are none."""

    names: Mapping[int, str]
    """By the exercise's number."""
    labels: Mapping[str, str]
    """By the set's name."""
    n_labelled: int
    """The executions that would get a label."""
    n_discarded: int
    """Those of them that would leave the count, as "Not an exercise"."""
    withheld: tuple[str, ...]
    """The sets that are suggested as "Not an exercise" and left alone, since nobody saw them."""
    text: str
    """All of this in a sentence or two."""

    def __bool__(self) -> bool:
        return bool(self.names or self.labels)


def acceptance(
    exercises: Iterable[ReviewedExercise], offered: Mapping[str, str], shown: Collection[int] | None
) -> Acceptance:
    names, labels, withheld = {}, {}, []
    counts: Counter[str] = Counter()
    for exercise in exercises:
        if exercise.suggested_name:
            names[exercise.number] = exercise.suggested_name
        for name in (group.name for group in exercise.sets if group.name in offered):
            if offered[name] == NOT_AN_EXERCISE and not (shown is None or exercise.number in shown):
                withheld.append(name)
                continue
            labels[name] = offered[name]
            counts[offered[name]] += sum(
                one.set_name == name and one.label is None for one in exercise.executions
            )
    return Acceptance(
        names=names,
        labels=labels,
        n_labelled=counts.total(),
        n_discarded=counts[NOT_AN_EXERCISE],
        withheld=tuple(withheld),
        text=_text(names, +counts, withheld),
    )


def _text(names: Mapping[int, str], counts: Counter[str], withheld: Collection[str]) -> str:
    sentences = []
    if names:
        listed = ", ".join(f"“{name}”" for name in dict.fromkeys(names.values()))
        sentences.append(f"Names {_some(len(names), 'exercise')}: {listed}.")
    if counts:
        listed = ", ".join(f"{n} “{label}”" for label, n in counts.most_common())
        sentences.append(f"Labels {_some(counts.total(), 'execution')}: {listed}.")
    if discarded := counts[NOT_AN_EXERCISE]:
        sentences.append(f"Takes {_some(discarded, 'execution')} out of the count.")
    if withheld:
        sets = _some(len(withheld), "set")
        sentences.append(f"Leaves {sets} that may be no exercise for you to look at.")
    return " ".join(sentences) or "There is nothing to accept."


def _some(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
