"""Whether a bout is cut into executions as a person cut the same exercise at an earlier visit."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.bouts import Recut
from physio_motif.labelling.memory import KnownExercise
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import POINTS, comparable, correlations, mean_trajectories

CLEARER = 0.6  # Another reading must leave at most this share of the misfit.


def recut_like(motion: Motion, spans: Sequence[Span], known: KnownExercise) -> Recut | None:
    """The other reading that cuts these executions as the known ones were cut, if one does.

    The shape of the movement decides, since its tempo may have changed.
    """
    readings: dict[Recut | None, Sequence[Span]] = {
        None: spans,
        "each_is_two": [(start, (start + end) / 2) for start, end in spans],
        "two_are_one": [
            (one[0], other[1]) for one, other in zip(spans[::2], spans[1::2], strict=False)
        ],
    }
    readings = {how: own for how, own in readings.items() if own}
    today, then = comparable(
        mean_trajectories(motion, list(readings.values())), known.rows.rows([0])
    )
    if not today.sensors:
        return None
    fits = correlations(_normalised(today.waves), _normalised(then.waves))[:, 0]
    misfits = 1 - fits.max(axis=1)
    if misfits.min() < CLEARER * misfits[0]:
        return list(readings)[int(misfits.argmin())]
    # A quarter of the cycle is nearer to the other end than to this one.
    shift = int(fits[0].argmax())
    elsewhere = min(shift, POINTS - shift) > POINTS / 4
    return "other_end" if elsewhere and misfits[0] < CLEARER * (1 - fits[0, 0]) else None


def _normalised(waves: FloatArray) -> FloatArray:
    return waves / (np.linalg.norm(waves, axis=(1, 2), keepdims=True) + 1e-12)
