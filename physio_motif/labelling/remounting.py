"""How differently the sensors sit at two visits, told from the movements that the visits share."""

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.motion.trajectories import POINTS, Trajectories, correlations
from physio_motif.motion.vectors import nearest_rotations

STAYING = 0.02  # A rotation that the movements do not show is taken to be none.


def fitted_rotations(today: Trajectories, then: Trajectories, weights: FloatArray) -> FloatArray:
    """For each sensor, the rotation that lays `then` over `today`, if it sits somewhat otherwise.

    Entry [i, j] of `weights` says how likely row `i` of today is to be row `j` of then.
    """
    rows, columns = np.nonzero(weights >= 0.01 * weights.max())
    shifts = correlations(today.waves, then.waves)[rows, columns].argmax(axis=1)
    products = _products(today.rows(rows), then.rows(columns), shifts)
    return _best_rotations(np.tensordot(weights[rows, columns] / weights.max(), products, 1))


def free_rotations(today: Trajectories, then: Trajectories) -> FloatArray:
    """The same for two single rows that are known to be one exercise, however the sensors sit."""
    every = np.zeros(POINTS, int)
    products = _products(today.rows(every), then.rows(every), np.arange(POINTS))
    rotations = _best_rotations(products)
    return rotations[(rotations * products).sum(axis=(1, 2, 3)).argmax()]


def half_turns(n_sensors: int) -> list[FloatArray]:
    """The rotations of all sensors where one, or all, are turned over about an axis of theirs."""
    chosen = np.unique(np.vstack([np.eye(n_sensors), np.ones(n_sensors)]), axis=0)
    flips = [np.diag(2 * axis - 1) for axis in np.eye(3)]
    return [np.where(own[:, None, None], flip, np.eye(3)) for own in chosen for flip in flips]


def angles_deg(rotations: FloatArray) -> FloatArray:
    return np.degrees(np.arccos(((np.trace(rotations, axis1=1, axis2=2) - 1) / 2).clip(-1, 1)))


def _products(today: Trajectories, then: Trajectories, shifts: IntArray) -> FloatArray:
    """Shape (rows, sensors, 3, 3): how today's axes go with then's, in pose and in movement."""
    ours, theirs = (rows.waves.reshape(len(rows), POINTS, -1, 2, 3) for rows in (today, then))
    ours = ours[np.arange(len(ours))[:, None], (np.arange(POINTS) + shifts[:, None]) % POINTS]
    poses = np.einsum("nsx,nsy->nsxy", today.mean_pose, then.mean_pose)
    moves = np.einsum("npskx,npsky->nsxy", ours, theirs) / POINTS
    # A small movement shows its direction as well as a large one.
    size = np.linalg.norm(moves, axis=(2, 3), keepdims=True)
    return poses + moves / (size + 0.05)


def _best_rotations(products: FloatArray) -> FloatArray:
    return nearest_rotations(products + STAYING * np.eye(3))
