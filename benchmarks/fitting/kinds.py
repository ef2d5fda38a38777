"""The weights that tell exercise from other movement: a logistic regression on the chosen runs."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from scipy.special import expit

from benchmarks.fitting.examples import Example
from physio_motif.detection.repetitions.detector import choose
from physio_motif.detection.repetitions.other_movement import KindTerms, kind_terms
from physio_motif.detection.repetitions.weights import Weights

MISSED = 8.0  # To lose an exercise is this much worse than to count other movement as one.
SHRINKAGE = 0.5


def fit_kinds(examples: Sequence[Example], weights: Weights) -> dict[str, float]:
    rows, answers, importance = [], [], []
    for example in examples:
        if runs := choose(example.readings, example.readings.scores(weights)):
            terms = kind_terms(example.poses, example.readings, runs)
            right = np.array([example.exercise[run.rows].mean() >= 0.5 for run in runs])
            in_visit = right.any() and (len(example.case.counts) > 1 or not right.all())
            rows.append(np.column_stack(list(vars(terms if in_visit else terms.alone()).values())))
            answers.append(right)
            lengths = np.sqrt([len(run.rows) / 6 for run in runs])
            importance.append(lengths * np.where(right | (not right.any()), MISSED, 1))
    x, y, share = np.vstack(rows), np.concatenate(answers), np.concatenate(importance)
    penalty = np.diag([0.01] + [SHRINKAGE] * (x.shape[1] - 1))
    found, step = np.zeros(x.shape[1]), np.ones(1)
    while np.abs(step).max() > 1e-6:  # These are damped Newton steps, on a convex objective.
        chance = expit(x @ found)
        curvature = (x.T * share * chance * (1 - chance)) @ x + penalty
        step = np.linalg.solve(curvature, x.T @ (share * (chance - y)) + penalty @ found)
        found -= 0.7 * step
    return {
        field.name: round(weight, 2)
        for field, weight in zip(fields(KindTerms), found.tolist(), strict=True)
    }
