"""Whether a run is an exercise, or other movement that happens to repeat, such as walking."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.detection.repetitions.candidates import FEWEST
from physio_motif.detection.repetitions.choice import Run
from physio_motif.detection.repetitions.readings import Readings
from physio_motif.detection.repetitions.weights import Weights, weighed
from physio_motif.motion.filters import blur, upper_median
from physio_motif.motion.poses import Poses
from physio_motif.motion.vectors import length

# Walking shows as a beat in the size of the acceleration: once a step, or on a leg once a stride.
BEAT_S = (0.4, 1.4)
BEAT_BAND_S = (0.05, 0.2)  # The difference of these two smoothings keeps that beat.
BEAT_SIZE = (0.15, 0.4, 2.0, 3.2)  # Steps lie between the inner two, in m/s², and jumps above.
STRIDE_S = (1.5, 2.2)  # A repetition may be a stride up to the first, and is none past the second.
USUAL_COUNT = 8
FAIR_SCORE = 10.0  # A fair execution adds this much to a reading's score.


@dataclass(frozen=True, eq=False)
class KindTerms:
    """Each array has one entry per run."""

    run: FloatArray
    """The same for every run."""
    large: FloatArray
    """Its movement is larger than that of some 30°."""
    weak_and_sparse: FloatArray
    """It scores less than three fair executions, and is largely pauses, as in fidgeting."""
    weak_and_unsteady: FloatArray
    """It scores as little, and keeps no rhythm."""

    # The other terms count only in a recording that holds an exercise, where there is something to
    # walk to and to prepare for.
    score: FloatArray
    """What each of its repetitions adds to the reading's score."""
    steps: FloatArray
    """It is as quick as a stride, and the body bounces as in walking."""
    winding: FloatArray
    """It is as quick as a stride, and does not go straight there and back."""
    many: FloatArray
    """It has more repetitions than a usual set."""

    def alone(self) -> "KindTerms":
        """The terms for a recording without any other exercise, where marching is the exercise."""
        none = np.zeros(len(self.run))
        return replace(self, score=none, steps=none, winding=none, many=none)


def exercise_odds(terms: KindTerms, weights: Weights) -> FloatArray:
    """The log odds that each run is an exercise."""
    odds = weighed(terms, weights["kind"])
    return odds if (odds > 0).any() else weighed(terms.alone(), weights["kind"])


def kind_terms(poses: Poses, readings: Readings, runs: Sequence[Run]) -> KindTerms:
    def usual(values: FloatArray) -> FloatArray:
        return np.array([upper_median(values[run.rows]) for run in runs])

    segments = readings.candidates.segments
    stride = np.interp(usual(readings.candidates.lengths / poses.rate_hz), STRIDE_S, (1, 0))
    score = np.clip([run.scores.mean() / FAIR_SCORE for run in runs], 0, 3)
    weak = (1 - np.array([run.scores.sum() for run in runs]) / FAIR_SCORE / FEWEST).clip(0, 1)
    filled = [np.diff(segments[run.rows]).sum() / np.ptp(segments[run.rows]) for run in runs]
    rhythm = [readings.execution.rhythm[run.rows].mean() for run in runs]
    steps = [
        share and share * _steps(poses, segments[run.rows[0], 0], segments[run.rows[-1], 1])
        for run, share in zip(runs, stride.tolist(), strict=True)
    ]
    return KindTerms(
        run=np.ones(len(runs)),
        large=usual(readings.size).clip(min=0),
        weak_and_sparse=weak * (1 - np.array(filled)).clip(min=0),
        weak_and_unsteady=weak * (1 - np.array(rhythm)),
        score=score,
        steps=np.array(steps),
        winding=stride * usual(readings.detour),
        many=np.log([len(run.rows) / USUAL_COUNT for run in runs]).clip(max=1.5),
    )


def _steps(poses: Poses, start: int, stop: int) -> float:
    """From 0 to 1: the beat is regular, has the size of a step, and outweighs slower changes."""
    force = length(poses.values[start:stop, ~poses.drifts].reshape(stop - start, -1, 3))
    fast, slow, steady = (blur(force, s * poses.rate_hz) for s in (*BEAT_BAND_S, 1.0))
    beat, slower = fast - slow, slow - steady
    power, (shortest, longest) = np.mean(beat**2), (round(s * poses.rate_hz) for s in BEAT_S)
    lags = range(max(1, shortest), min(longest + 1, len(beat)))
    regular = max((np.mean(beat[lag:] * beat[:-lag]) for lag in lags), default=0) / (power + 1e-4)
    sized = np.interp(np.sqrt(power), BEAT_SIZE, (0, 1, 1, 0))
    return float(np.clip(2 * regular, 0, 1) * sized * power / (power + np.mean(slower**2) + 0.02))
