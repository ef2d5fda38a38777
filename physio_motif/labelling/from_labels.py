"""Suggestions from the patient's earlier labelled executions of the same exercise."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.grouping.likeness import contrast
from physio_motif.grouping.trajectories import Trajectories
from physio_motif.labelling.figures import Figures, fault
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.labelling.memory import KnownExercise
from physio_motif.results import Suggestion

# Distances are in natural logarithms: 0.2 is about a fifth more or less.
TIME_WEIGHT = 0.6  # Tempo varies more than range between visits.
BEYOND = 0.3  # the weight of being fuller or slower than Correct, and further into a fault
NEAR = 0.35  # Further than this, two ways of doing the exercise are not the same.
MARGIN = 0.03  # by which a label must beat the next
SAME_FORM = 0.25


def from_labels(
    rows: Trajectories, figures: Sequence[Figures], measure: str, known: KnownExercise
) -> list[Suggestion | None]:
    """For each set of one exercise, the label of the earlier executions that it resembles.

    A set like none of them is held against those labelled Correct.
    """
    distances, forms = way_distances(rows, figures, measure, known)
    labels = np.array([way.label for way in known.ways])
    found: list[Suggestion | None] = []
    for own, apart, form in zip(figures, distances, forms, strict=True):
        best = int(apart.argmin())
        label, then = known.ways[best].label, known.ways[best].figures_on(measure)
        correct = [at for at in np.argsort(apart) if labels[at] == CORRECT and form[at] < SAME_FORM]
        standard = known.ways[correct[0]].figures_on(measure) if correct else None
        if standard and label in (LOW_RANGE, TOO_FAST) and own.reach(standard):
            found.append(_alike(own, standard, CORRECT))
        elif standard and label == CORRECT and (short := fault(own, standard, _labelled(CORRECT))):
            found.append(short)
        elif apart[best] <= NEAR:
            clear = apart[best] + MARGIN <= apart[labels != label].min(initial=np.inf)
            found.append(_alike(own, then, label) if clear else None)
        else:
            found.append(standard and fault(own, standard, _labelled(CORRECT)))
    return found


def way_distances(
    rows: Trajectories, figures: Sequence[Figures], measure: str, known: KnownExercise
) -> tuple[FloatArray, FloatArray]:
    """How unlike each row is to each known way: in all, and in what is neither range nor time."""
    size, form = (part[:, 1:] for part in contrast(rows.only(known.rows.sensors), known.rows))
    thens = [way.figures_on(measure) for way in known.ways]
    times = np.array([[own.times_s(then) for then in thens] for own in figures])
    time = TIME_WEIGHT * np.log(times[:, :, 0] / times[:, :, 1])
    labels = np.array([way.label for way in known.ways])
    size[(size > 0) & (labels == CORRECT) | (size < 0) & (labels == LOW_RANGE)] *= BEYOND
    time[(time > 0) & (labels == CORRECT) | (time < 0) & (labels == TOO_FAST)] *= BEYOND
    return np.sqrt(size**2 + time**2 + form**2), form


def _alike(figures: Figures, then: Figures, label: str) -> Suggestion | None:
    time_s, then_s = figures.times_s(then)
    if figures.range_deg and then.range_deg:
        word = "beyond" if label == CORRECT and figures.range_deg > 1.1 * then.range_deg else "like"
        both = (
            f"range {figures.range_deg:.0f}° in {time_s:.1f} s, "
            f"{word} {then.range_deg:.0f}° in {then_s:.1f} s"
        )
    else:
        both = f"moves in {time_s:.1f} s as did those of {then_s:.1f} s"
    return Suggestion(label, f"{both} {_labelled(label)}")


def _labelled(label: str) -> str:
    return f"labelled “{label}” earlier"
