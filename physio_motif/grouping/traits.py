"""What tells the executions of one exercise apart: their two end poses, turn and time."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.grouping.likeness import RANGE_OFFSET
from physio_motif.grouping.parameters import USUAL
from physio_motif.motion.filters import upper_median
from physio_motif.motion.trajectories import Trajectories
from physio_motif.motion.vectors import length

# The far pose has the weight 1, so a difference of 0.1 is about a tenth of the range.
NEAR_WEIGHT = 0.8
TURN_WEIGHT = 0.3


def traits_of(rows: Trajectories, time_weight: float = USUAL.time_weight) -> FloatArray:
    """One point for each execution, on all sensors and on the scale of their usual range.

    An execution that was cut from its other end gets the same point.
    """
    near, far, turn = (
        part.reshape(len(rows), -1) for part in (rows.ends.near, rows.ends.far, rows.ends.turn)
    )
    swing = np.hstack([far - near, turn])
    forwards = swing @ (swing.T @ (swing @ swing[0])) >= 0
    forwards = (forwards if 2 * forwards.sum() >= len(rows) else ~forwards)[:, None]
    # Two movements that leave one pose in opposite directions are not one movement, cut twice.
    home = np.median(near[forwards[:, 0]], axis=0)
    kept = forwards | (length(near - home) < length(far - home) / 2)[:, None]
    near, far, turn = np.where(kept, (near, far, turn), (far, near, -turn))

    scale = upper_median(np.maximum(length(turn), length(far - near))) + RANGE_OFFSET
    # Without gravity, acceleration shows no pose, and the gyroscope has to show all of the turn.
    tilts = length(far - near).sum() / (length(turn).sum() + 1e-9)
    poses = np.hstack([NEAR_WEIGHT * near, far, max(TURN_WEIGHT, 1 - tilts) * turn]) / scale
    # Unlike the duration, the time spent away from the start does not depend on the pauses.
    away_s = rows.duration_s * np.where(kept, rows.ends.height, 1 - rows.ends.height).mean(axis=1)
    return np.column_stack([poses, time_weight * np.log(away_s + 1e-3)])
