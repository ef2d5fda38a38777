"""The weights under which right readings outscore wrong ones by a margin.

For each recording, the objective compares two sums over all of its readings. In one, a reading is
weighed up by its loss, so that dangerous rivals stand out. In the other it is weighed down, which
leaves the right readings that the model likes. A count alone can thus teach where to cut.
"""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from scipy.optimize import minimize

from benchmarks.fitting.examples import Example
from benchmarks.fitting.path_sums import path_sum
from physio_motif._runtime.threads import parallel_map
from physio_motif._runtime.types import FloatArray
from physio_motif.detection.repetitions.choice import best_reading, edge_scores
from physio_motif.detection.repetitions.terms import EndTerms, ExecutionTerms, LinkTerms
from physio_motif.detection.repetitions.weights import Weights

KINDS = {"execution": ExecutionTerms, "link": LinkTerms, "end": EndTerms}
NAMES = [(kind, field.name) for kind, terms in KINDS.items() for field in fields(terms)]
FIRST_GUESS = {
    "execution": {"same_shape": 3, "amount": -2, "open": -5, "small": -3},
    "link": {"alike": 3, "left_out": -3},
    "end": {"run": -5},
}
RIVAL, RIGHT = 2.0, -5.0  # The loss is added to the score with these factors.
SHRINKAGE = 0.3  # With less, fits from different starts end at different weights.
OUTLIER = 10.0  # Past this objective, a recording's pull fades: some right answers are wrong.
# The fit has converged once a further pass moves no weight by this much. The table keeps 0.01.
SETTLED = 0.001
STEPS_PER_PASS, MOST_PASSES = 20, 40


class Prepared:
    """An example's terms as matrices, and its edges in the order of their source."""

    def __init__(self, example: Example) -> None:
        self.example, readings = example, example.readings
        self.links, self.order = readings.links, readings.graph.order
        self.own, self.linking, self.ends = (
            np.array(list(vars(getattr(readings, kind)).values())) for kind in KINDS
        )
        self.edges = readings.graph.source[self.order], readings.graph.target[self.order]
        self.loss = example.edge_loss()[self.order]
        gains = sum(run.scores.sum() for run in best_reading(readings.graph, -example.edge_loss()))
        self.least = (RIVAL - RIGHT) * (example.count_loss.min(axis=1).sum() - gains)
        self.scale = OUTLIER * np.sqrt(sum(count.count > 1 for count in example.case.counts) or 1)

    def objective(self, weights: FloatArray) -> FloatArray:
        """The gradient, followed by the value."""
        example, links, count = self.example, len(self.links.later), self.own.shape[1]
        own, link, end = np.split(weights, np.cumsum(_sizes())[:-1])
        ends = (end @ self.ends.reshape(len(end), -1)).reshape(2, -1)
        scores = edge_scores(self.links, own @ self.own, link @ self.linking, ends)[self.order]
        (rivals, rival_shares), (right, right_shares) = (
            path_sum(
                *self.edges,
                scores + factor * self.loss,
                example.stretch,
                np.exp(factor * example.count_loss),
                example.sizes,
            )
            for factor in (RIVAL, RIGHT)
        )
        shares = np.empty(len(scores))
        shares[self.order] = rival_shares - right_shares
        chosen = np.bincount(self.links.later, shares[:links], count) + shares[links:][:count]
        gradient = np.concatenate(
            [
                self.own @ chosen,
                self.linking @ shares[:links],
                self.ends.reshape(len(end), -1) @ shares[links : links + 2 * count],
            ]
        )
        value = rivals - right - self.least
        excess = max(value, 0) / self.scale
        value = self.scale * np.log1p(excess) + min(value, 0)
        return example.case.weight * np.append(gradient / (1 + excess), value)


def fit_readings(
    prepared: Sequence[Prepared],
    start: Weights = FIRST_GUESS,
    without: tuple[str, str] | None = None,
) -> tuple[Weights, float]:
    """The best weights, with one term left out if asked, and the objective that they reach."""
    used = np.array([name != without for name in NAMES])
    weights = np.array([start[kind].get(name, 0.0) for kind, name in NAMES]) * used

    def objectives(weights: FloatArray) -> FloatArray:
        return np.array(parallel_map(lambda one: one.objective(weights), prepared))

    def total(step: FloatArray, origin: FloatArray, basis: FloatArray) -> tuple[float, FloatArray]:
        weights = origin + basis @ step
        summed = objectives(weights).sum(axis=0)
        value = summed[-1] + SHRINKAGE * weights @ weights / 2
        return value, basis.T @ (summed[:-1] + SHRINKAGE * weights)

    for _ in range(MOST_PASSES):
        # The spread of the recordings' gradients tells how far each direction may be followed.
        slopes = objectives(weights)[:, :-1] * used
        slopes /= np.sqrt(1 + np.linalg.norm(slopes, axis=1, keepdims=True) / 5)
        spread, axes = np.linalg.eigh(0.3 * slopes.T @ slopes)
        basis = axes / np.sqrt(spread + 1 + SHRINKAGE) @ axes.T * used[:, None]
        options = {"maxiter": STEPS_PER_PASS, "maxcor": STEPS_PER_PASS, "ftol": 0, "gtol": 1e-4}
        best = minimize(total, 0 * weights, (weights, basis), "L-BFGS-B", True, options=options)
        weights = weights + basis @ best.x
        if np.abs(basis @ best.x).max() < SETTLED:
            break
    else:
        raise RuntimeError(f"The fit did not converge in {MOST_PASSES} passes.")
    table: dict[str, dict[str, float]] = {kind: {} for kind in KINDS}
    for (kind, name), weight in zip(NAMES, weights.tolist(), strict=True):
        table[kind][name] = round(weight, 2)
    return table, best.fun


def _sizes() -> list[int]:
    return [len(fields(terms)) for terms in KINDS.values()]
