"""What a table of weights was made from, in a form that a test can work out again."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from benchmarks import sources
from benchmarks.fitting import examples, kinds, readings
from physio_motif.detection.repetitions.detector import choose
from physio_motif.detection.repetitions.other_movement import exercise_odds, kind_terms
from physio_motif.detection.repetitions.weights import Weights

SIMULATIONS = 160  # Their seeds start at 1. The accuracy benchmark takes others.
# The readings' weights learn to find nothing in their own rests. What slips through in further
# ones teaches the weights for a run's kind.
FURTHER_RESTS = range(200, 900)
PROBED = 8  # The probe takes the simulations of this many seeds.


def of_recordings(real: Sequence[sources.Case]) -> dict[str, Any]:
    """The real recordings, and a digest of their sizes, their spreads and their right answers."""
    facts = [
        [case.source, case.variant, case.recording.n_samples, case.counts, len(case.executions)]
        + [f"{sensor.acc.std():.3f}" for sensor in case.recording.sensors.values()]
        for case in real
    ]
    return {
        "sources": sorted({case.source for case in real}),
        "real_recordings": len(real),
        "real_digest": _digest(facts),
    }


def of_method(weights: Weights) -> dict[str, Any]:
    """A digest of the fit's settings, and a probe of the code that the weights were fitted for.

    The probe is the objective and the mean log odds of an exercise on a few simulations. They move
    with any change to the search, a term, a weight, the loss or the simulator, but not with a name.
    """
    cases = [case for case in sources.simulations(1, PROBED) if case.variant != "scenario"]
    objective, odds = 0.0, []
    for example in filter(None, map(examples.example_of, cases)):
        vector = np.array([weights[group][name] for group, name in readings.NAMES])
        objective += readings.Prepared(example).objective(vector)[-1]
        if runs := choose(example.readings, example.readings.scores(weights)):
            odds += exercise_odds(
                kind_terms(example.poses, example.readings, runs), weights
            ).tolist()
    settings = [SIMULATIONS, FURTHER_RESTS, sources.WEIGHTS, sources.SHUFFLES]
    for module in (examples, kinds, readings):
        settings += [value for value in vars(module).values() if isinstance(value, float)]
    return {
        "settings_digest": _digest(settings),
        "probe": [round(float(objective), 2), round(float(np.mean(odds)), 2)],
    }


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
