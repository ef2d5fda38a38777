"""Other readings of a bout: the same movement, cut into executions in another way."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.movement.preprocessing import movement
from physio_motif.recording import Recording
from physio_motif.results import Recut


def read_again(recording: Recording, spans: Sequence[Span], how: Recut) -> tuple[Span, ...]:
    """Cut a bout's executions, given in order, anew. The result may reach a little past them."""
    if how == "two_are_one":
        return tuple((spans[at][0], spans[at : at + 2][-1][1]) for at in range(0, len(spans), 2))
    signal = movement(recording)
    segments = np.rint(np.array(spans) * signal.rate_hz).astype(int).tolist()
    if how == "each_is_two":
        cuts = [(a, a + _return(signal.values[a:b]), b) for a, b in segments]
        parts = [part for cut in cuts for part in pairwise(cut)]
    else:
        parts = list(pairwise(a + int(_away(signal.values[a:b]).argmax()) for a, b in segments))
    return signal.spans(np.array(parts, float).reshape(-1, 2))


def _away(pose: FloatArray) -> FloatArray:
    return np.linalg.norm(pose - (pose[0] + pose[-1]) / 2, axis=1)


def _return(pose: FloatArray) -> int:
    quarter = len(pose) // 4
    return quarter + int(_away(pose)[quarter : len(pose) - quarter].argmin())
