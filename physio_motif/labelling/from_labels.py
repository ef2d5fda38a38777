"""Suggestions from the patient's earlier labelled executions of the same exercise."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physio_motif._runtime.types import FloatArray
from physio_motif.grouping.likeness import FORM_WEIGHT, contrast
from physio_motif.labelling.figures import ALIKE_TIME, Figures, fault
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, NOT_AN_EXERCISE, TOO_FAST
from physio_motif.labelling.memory import KnownExercise
from physio_motif.motion.trajectories import Trajectories, comparable
from physio_motif.results import Suggestion

# Distances are in natural logarithms: 0.2 is about a fifth more or less.
TIME_WEIGHT = 0.6  # Tempo varies more than range between visits.
BEYOND = 0.3  # Being fuller or slower than Correct, or further into a fault, counts this much.
NEAR = 0.35  # Further than this, two ways of doing the exercise are not the same.
MARGIN = 0.03  # A label must be this much nearer than the next.
SAME_FORM = 0.25
LOW_SHARE = 0.8  # Under this share of the earlier Correct, a range is low. Visits vary this much.
STEADY_SETS = 1.5  # The day's change is averaged as if this many more sets had not changed.


class Contrast(NamedTuple):
    """How today's rows differ from the known ways. Arrays have the shape (rows, ways)."""

    size: FloatArray
    time: FloatArray
    form: FloatArray
    """In what is neither range nor time."""
    labels: NDArray[np.str_]
    """One for each way."""
    quicker_is_better: bool = False

    @classmethod
    def of(
        cls, rows: Trajectories, figures: Sequence[Figures], measure: str, known: KnownExercise
    ) -> "Contrast":
        size, form = (part[:, 1:] for part in contrast(*comparable(rows, known.rows)))
        thens = [way.figures_on(measure) for way in known.ways]
        times = np.array([[own.times_s(then) for then in thens] for own in figures])
        time = TIME_WEIGHT * np.log(times[:, :, 0] / times[:, :, 1])
        return cls(size, time, form, np.array([way.label for way in known.ways]))

    def distances(self, size_change: float = 0.0, time_change: float = 0.0) -> FloatArray:
        """All three together, less a change that all of today's sets share."""
        size, time, labels = self.size - size_change, self.time - time_change, self.labels
        size[(size > 0) & (labels == CORRECT) | (size < 0) & (labels == LOW_RANGE)] *= BEYOND
        better = time < 0 if self.quicker_is_better else time > 0
        time[better & (labels == CORRECT) | (time < 0) & (labels == TOO_FAST)] *= BEYOND
        return np.sqrt(size**2 + time**2 + self.form**2)

    def change_of_the_day(self) -> tuple[float, float]:
        """How much larger and slower all sets are, where they repeat an earlier contrast."""
        change = (0.0, 0.0)
        for _ in range(3):
            distances = self.distances(*change)
            rows = np.flatnonzero(distances.min(axis=1) <= 2 * NEAR)
            ways = distances[rows].argmin(axis=1)
            if (kinds := len(set(self.labels[ways]))) < 2:
                return (0.0, 0.0)
            trust = kinds / (kinds + STEADY_SETS)
            change = trust * self.size[rows, ways].mean(), trust * self.time[rows, ways].mean()
        return change


def from_labels(
    rows: Trajectories,
    figures: Sequence[Figures],
    measure: str,
    known: KnownExercise,
    *,
    quicker_is_better: bool = False,
) -> list[Suggestion | None]:
    """For each set of one exercise, the label of the earlier executions that it resembles.

    A set like none of them is held against those labelled Correct.
    """
    differing = Contrast.of(rows, figures, measure, known)
    differing = differing._replace(quicker_is_better=quicker_is_better)
    change, labels = differing.change_of_the_day(), differing.labels
    low_share = LOW_SHARE * math.exp(min(change[0], 0))
    found: list[Suggestion | None] = []
    for own, apart, form in zip(figures, differing.distances(*change), differing.form, strict=True):
        best = int(apart.argmin())
        label, then = known.ways[best].label, known.ways[best].figures_on(measure)
        correct = [at for at in np.argsort(apart) if labels[at] == CORRECT and form[at] < SAME_FORM]
        standard = known.ways[correct[0]].figures_on(measure) if correct else None
        short = standard and fault(
            own,
            standard,
            _labelled(CORRECT),
            low_share=low_share,
            quicker_is_better=quicker_is_better,
        )
        # Accepting this label drops repetitions, so it takes the very same movement.
        most_form = FORM_WEIGHT if label == NOT_AN_EXERCISE else SAME_FORM
        if standard and label in (LOW_RANGE, TOO_FAST) and _outgrows(own, then, standard):
            found.append(_alike(own, standard, CORRECT))
        elif apart[best] > NEAR or form[best] > most_form or (short and label == CORRECT):
            found.append(short)
        else:
            clear = apart[best] + MARGIN <= apart[labels != label].min(initial=np.inf)
            found.append(_alike(own, then, label) if clear else None)
        if quicker_is_better and standard and _is_slower(own, standard):
            found[-1] = None if found[-1] and found[-1].label == CORRECT else found[-1]
    return found


def _outgrows(figures: Figures, faulty: Figures, correct: Figures) -> bool:
    """Whether a set reaches what was Correct, which those labelled with the fault did not."""
    return figures.reach(correct) and not faulty.reach(correct)


def _is_slower(figures: Figures, other: Figures) -> bool:
    time_s, other_s = figures.times_s(other)
    return other_s < ALIKE_TIME * time_s


def _alike(figures: Figures, then: Figures, label: str) -> Suggestion:
    time_s, then_s = figures.times_s(then)
    if not (figures.range_deg and then.range_deg):
        times = f"in {time_s:.1f} s against {then_s:.1f} s"
        return Suggestion(label, f"moves like those {_labelled(label)}, {times}")
    word = "beyond" if label == CORRECT and figures.range_deg > 1.1 * then.range_deg else "like"
    if _is_slower(figures, then) or _is_slower(then, figures):
        word = "slower than" if time_s > then_s else "quicker than"
    today = f"range {figures.range_deg:.0f}° in {time_s:.1f} s"
    earlier = f"{then.range_deg:.0f}° in {then_s:.1f} s {_labelled(label)}"
    return Suggestion(label, f"{today}, {word} {earlier}")


def _labelled(label: str) -> str:
    return f"labelled “{label}” earlier"
