"""Whether a bout is an exercise, or other movement that happens to repeat, such as walking."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.detection.model.choice import Run
from physio_motif.detection.model.measuring import USUAL_S, Readings
from physio_motif.detection.model.weights import Weights, weighed
from physio_motif.movement.filters import blur, middle
from physio_motif.movement.preprocessing import Movement

# Walking shows as a beat in the size of the acceleration, wherever the sensor is worn.
STEP_S = (0.4, 0.8)  # People take from 75 to 150 steps a minute.
STEP_BAND_S = (0.05, 0.2)  # The difference of these two smoothings keeps that beat.
STEP_SIZE = (
    0.15,
    0.4,
    2.0,
    3.2,
)  # In m/s², a beat is a step between the inner two. Jumps are more.


@dataclass(frozen=True, eq=False)
class BoutTerms:
    """Each array has one entry per bout."""

    bout: FloatArray
    """The same for every bout."""
    score: FloatArray
    """What each of its repetitions adds to the reading's score."""
    duration: FloatArray
    size: FloatArray
    small: FloatArray
    detour: FloatArray
    stops: FloatArray
    same_velocity: FloatArray
    """These six are those of its usual repetition."""
    in_visit: FloatArray
    """The recording holds an exercise, so that there is something to walk to and prepare for."""
    steps: FloatArray
    """In such a recording: the body bounces as in walking."""
    quick: FloatArray
    """In such a recording: it is as quick as a stride."""

    def alone(self) -> "BoutTerms":
        """The terms for a recording without any other exercise, where marching is the exercise."""
        none = np.zeros(len(self.bout))
        return replace(self, in_visit=none, steps=none, quick=none)


def exercise_odds(terms: BoutTerms, weights: Weights) -> FloatArray:
    """The log odds that each bout is an exercise."""
    odds = weighed(terms, weights["bout"])
    return odds if (odds > 0).any() else weighed(terms.alone(), weights["bout"])


def bout_terms(signal: Movement, readings: Readings, runs: Sequence[Run]) -> BoutTerms:
    def usual(values: FloatArray) -> FloatArray:
        return np.array([middle(values[run.rows]) for run in runs])

    segments, size = readings.candidates.segments, usual(readings.size)
    duration = np.log(usual(readings.candidates.lengths / signal.rate_hz) / USUAL_S)
    acc = signal.values[:, ~signal.drifts].reshape(len(signal.values), -1, 3)
    force = np.sqrt(np.einsum("ijk,ijk->ij", acc, acc))
    fast, slow, steady = (blur(force, s * signal.rate_hz) for s in (*STEP_BAND_S, 1.0))
    stretches = [slice(segments[run.rows[0], 0], segments[run.rows[-1], 1]) for run in runs]
    return BoutTerms(
        bout=np.ones(len(runs)),
        score=np.clip([run.scores.mean() / 10 for run in runs], 0, 3),
        duration=duration,
        size=size,
        small=(-size).clip(0, 3),
        detour=usual(readings.detour),
        stops=usual(readings.execution.stops),
        same_velocity=usual(readings.execution.same_velocity / readings.execution.amount),
        in_visit=np.ones(len(runs)),
        steps=np.array(
            [_steps(fast[s] - slow[s], slow[s] - steady[s], signal.rate_hz) for s in stretches]
        ),
        quick=(-duration).clip(0, 2),
    )


def _steps(beat: FloatArray, slower: FloatArray, rate_hz: float) -> float:
    """From 0 to 1: the beat is regular, has the size of a step, and outweighs slower changes."""
    power, (shortest, longest) = np.mean(beat**2), (round(s * rate_hz) for s in STEP_S)
    lags = range(max(1, shortest), min(longest + 1, len(beat)))
    regular = max((np.mean(beat[lag:] * beat[:-lag]) for lag in lags), default=0) / (power + 1e-4)
    sized = np.interp(np.sqrt(power), STEP_SIZE, (0, 1, 1, 0))
    return float(np.clip(2 * regular, 0, 1) * sized * power / (power + np.mean(slower**2) + 0.02))
