"""The weights that tell exercise from other movement: a logistic regression on the chosen bouts."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from scipy.special import expit

from benchmarks.fitting.examples import Example
from physio_motif.detection.automatic import choose
from physio_motif.detection.model.other_movement import BoutTerms, bout_terms
from physio_motif.detection.model.weights import Weights

MISSED = 8.0  # To lose an exercise is this much worse than to count other movement as one.
SHRINKAGE = 0.5


def fit_bouts(examples: Sequence[Example], weights: Weights) -> dict[str, float]:
    rows, answers, importance = [], [], []
    for example in examples:
        if runs := choose(example.readings, example.readings.scores(weights)):
            terms = bout_terms(example.signal, example.readings, runs)
            right = np.array([example.exercise[run.rows].mean() >= 0.5 for run in runs])
            in_visit = right.any() and (len(example.case.counts) > 1 or not right.all())
            rows.append(np.column_stack(list(vars(terms if in_visit else terms.alone()).values())))
            answers.append(right)
            lengths = np.sqrt([len(run.rows) / 6 for run in runs])
            importance.append(lengths * np.where(right | (not right.any()), MISSED, 1))
    x, y, share = np.vstack(rows), np.concatenate(answers), np.concatenate(importance)
    penalty = np.diag([0.01] + [SHRINKAGE] * (x.shape[1] - 1))
    found = np.zeros(x.shape[1])
    for _ in range(30):  # These are damped Newton steps.
        chance = expit(x @ found)
        curvature = (x.T * share * chance * (1 - chance)) @ x + penalty
        found -= 0.7 * np.linalg.solve(curvature, x.T @ (share * (chance - y)) + penalty @ found)
    return {
        field.name: round(weight, 2)
        for field, weight in zip(fields(BoutTerms), found.tolist(), strict=True)
    }
