"""Close calls: the best reading that cuts a run in another way, if it scores nearly as well."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import BoolArray, IntArray
from physio_motif.bouts import Recut
from physio_motif.detection.repetitions.choice import Run

CLOSE = 2.0  # The call is close if the other reading scores less than this under it per execution.
CLOSE_ODDS = 1.0  # For exercise or other movement, it is close within these log odds: about 3 to 1.
SAME = 0.55  # Two segments that share more of their union are the same execution.
OTHER_COUNT = 1.6  # A reading with this many times more or fewer executions halves or pairs them.
COVERED = 0.7  # It must reach over this share of the run.


def same_as_chosen(segments: IntArray, chosen: IntArray) -> BoolArray:
    """Mark the segments that are the same execution as one of `chosen`, which are in order."""
    rival = chosen[
        (np.searchsorted(chosen[:, 0], (segments[:, 0] + segments[:, 1]) / 2) - 1).clip(min=0)
    ]
    shared = np.minimum(segments[:, 1], rival[:, 1]) - np.maximum(segments[:, 0], rival[:, 0])
    union = np.maximum(segments[:, 1], rival[:, 1]) - np.minimum(segments[:, 0], rival[:, 0])
    return shared > SAME * union


def close_recut(
    segments: IntArray, run: Run, others: Sequence[Run]
) -> tuple[Recut, IntArray] | None:
    """How the runner-up reads the run, and with which rows. None if it is no close rival."""
    if not others:
        return None
    own = segments[run.rows]
    rows = np.concatenate([other.rows for other in others])
    inside = (segments[rows, 1] > own[0, 0]) & (segments[rows, 0] < own[-1, 1])
    rows, score = rows[inside], np.concatenate([other.scores for other in others])[inside].sum()
    if len(rows) < 2 or run.scores.sum() - score > CLOSE * len(own):
        return None
    if np.ptp(segments[rows]) < COVERED * np.ptp(own):
        return None
    if len(rows) >= OTHER_COUNT * len(own):
        return "each_is_two", rows
    if len(rows) <= len(own) / OTHER_COUNT:
        return "two_are_one", rows
    return ("other_end", rows) if abs(len(rows) - len(own)) <= 1 else None
