"""Suggested labels, drawn from what the therapist labelled in the patient's earlier session."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from physio_motif._types import FloatArray, IntArray
from physio_motif.results import Execution, ExecutionSet, Suggestion
from physio_motif.review.labels import CORRECT, LOW_RANGE
from physio_motif.review.suggestions import Figures, fault, figures_of, suggest

# Distances are in natural logarithms of range and time: 0.2 is about a fifth more or less.
RANGE_OFFSET_DEG = 10.0  # a few degrees mean no more in a small range than in a large one
TIME_WEIGHT = 0.7  # tempo varies more than range between sessions
UNLIKE = 0.1  # for an example from another sensor, and for a range on one side only
NEAR = 0.2  # this near an example, a set is like it
FAR = 0.45  # up to here too, if the session repeats the earlier one's contrast between labels
MARGIN = 0.05  # to the next label
SHIFTS = np.array(list(product(np.linspace(-0.3, 0.3, 7), repeat=2)))  # of a whole session
SHIFT_COST = 0.5  # against that of one set being as far off
MOST_EXAMPLES = 60  # per label


class Example(NamedTuple):
    """An execution that a person labelled, and the sensor that it was measured on."""

    execution: Execution
    label: str
    sensor: str


def suggest_from(
    sets: Sequence[ExecutionSet], examples: Sequence[Example]
) -> tuple[ExecutionSet, ...]:
    """Give each set the label of the examples that are nearest to it in range and time.

    All sets may have shifted together since then. A set that is like no example, or like two
    labels, is held against the earlier correct ones, or else keeps what `suggest` gives it.
    """
    sets = suggest(sets)
    if not (sets and examples):
        return sets
    labels = list(dict.fromkeys(example.label for example in examples))
    by_label = [[one for one in examples if one.label == label] for label in labels]
    by_label = [kind[:: len(kind) // MOST_EXAMPLES + 1] for kind in by_label]
    now = [figures_of(group.executions) for group in sets]
    sensors = [group.sensor for group in sets]
    distances, nearest = np.stack([_distances(now, sensors, kind) for kind in by_label], axis=-1)

    weights = np.minimum([len(group.executions) / 3 for group in sets], 1)
    costs = distances.min(axis=2).clip(0, FAR) ** 2 @ weights + SHIFT_COST * (SHIFTS**2).sum(axis=1)
    shift, unshifted = costs.argmin(), len(SHIFTS) // 2
    ranked = np.sort(np.pad(distances[shift], ((0, 0), (0, 1)), constant_values=np.inf))
    choices = distances[shift].argmin(axis=1)
    matched = (ranked[:, 1] - ranked[:, 0] >= MARGIN) & (ranked[:, 0] <= FAR)
    if len(set(choices[matched & (weights == 1)])) < 2:
        matched &= distances[unshifted, np.arange(len(sets)), choices] <= NEAR

    def like(index: int, choice: int) -> Figures:
        return figures_of([by_label[choice][int(nearest[shift, index, choice])].execution])

    learned = []
    for index, (group, choice) in enumerate(zip(sets, choices, strict=True)):
        suggestion = None
        if matched[index]:
            suggestion = _alike(now[index], like(index, choice), labels[choice])
        elif CORRECT in labels and len(group.executions) > 1:
            correct = like(index, labels.index(CORRECT))
            suggestion = fault(now[index], correct, f"labelled “{CORRECT}” earlier")
        learned.append(replace(group, suggestion=suggestion or group.suggestion))
    return tuple(learned)


def _distances(
    sets: Sequence[Figures], sensors: Sequence[str], examples: Sequence[Example]
) -> tuple[FloatArray, IntArray]:
    """For each shift and set, the distance to the examples of one label, and which that is.

    It is the example a quarter of the way from the nearest, so that one odd one decides nothing.
    """
    now = np.array(sets, float)[:, None]
    then = np.array([figures_of([example.execution]) for example in examples], float)
    size, moving, whole = np.log(
        (now + [RANGE_OFFSET_DEG, 0, 0]) / (then + [RANGE_OFFSET_DEG, 0, 0])
    ).transpose(2, 0, 1)
    tempo = TIME_WEIGHT * np.where(np.isnan(moving), whole, moving)
    unlike = np.array(sensors)[:, None] != [example.sensor for example in examples]
    unlike |= np.isnan(now[..., 0]) != np.isnan(then[:, 0])
    size_shift, tempo_shift = SHIFTS.T[:, :, None, None]
    distances = np.sqrt(
        np.nan_to_num(size - size_shift) ** 2 + (tempo - tempo_shift) ** 2 + unlike * UNLIKE**2
    )
    chosen = distances.argsort(axis=2)[:, :, len(examples) // 4]
    return np.take_along_axis(distances, chosen[..., None], 2)[..., 0], chosen


def _alike(now: Figures, then: Figures, label: str) -> Suggestion | None:
    now_s, then_s = now.times_s(then)
    if now.range_deg and then.range_deg:
        both = f"range {now.range_deg:.0f}° in {now_s:.1f} s, like {then.range_deg:.0f}° in"
    elif label in (CORRECT, LOW_RANGE):
        return None  # time alone cannot tell these two apart
    else:
        both = f"takes {now_s:.1f} s, like"
    return Suggestion(label, f"{both} {then_s:.1f} s labelled “{label}” earlier")
