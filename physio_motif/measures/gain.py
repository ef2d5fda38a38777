"""A gyroscope's gain, where a wide and steady movement lets gravity show it.

A gain that is off by 2% is usual, and costs 3° in half a turn. Gravity then seems to swing along
with the sensor. So it does if the sensor is far from the joint or its accelerometer has an offset,
and these two are fitted as well. What is left unexplained holds the gain near 1.
"""

import numpy as np

from physio_motif.motion.frames import Frames
from physio_motif.motion.orientation import Orientations

# These are the usual sizes of the gain's error, the lever in metres and the offset in m/s².
USUAL = np.array([0.02, *[0.3] * 3, *[0.2] * 3])
POINTS, MOST_ROWS = 16, 24
INDEPENDENT_POINTS = 16  # No more count in all, since every execution repeats the same errors.
LEAST_MISFIT = 0.03  # m/s²
ITERATIONS = 3


def gyroscope_gain(orientations: Orientations, frames: Frames) -> float:
    """The angle that the gyroscope reads in these executions, as a share of the true one."""
    rows = slice(None, None, len(frames.step_s) // MOST_ROWS + 1)
    columns = slice(frames.first, frames.last)
    rotations, felt = orientations.rotations[rows], orientations.felt[rows, columns]
    bends = np.diff(rotations, 2, axis=1)[:, frames.first - 1 : frames.last - 1]
    per_metre, rotations = bends / frames.step_s[rows, :, None, None] ** 2, rotations[:, columns]
    turns = np.einsum("rcij,rcj->rci", rotations, np.radians(orientations.turns_deg[rows, columns]))
    swing = np.cross(np.cumsum(turns, axis=1), felt.mean(axis=1, keepdims=True))
    terms = np.concatenate([swing[..., None], per_metre, rotations, felt[..., None]], axis=3)

    size = terms.shape[1] // POINTS
    terms = terms[:, : size * POINTS].reshape(len(terms), POINTS, size, 3, 8).mean(axis=2)
    terms = (terms - terms.mean(axis=1, keepdims=True)).reshape(-1, 8)
    products, solution = terms.T @ terms / len(terms), np.zeros(7)
    for _ in range(ITERATIONS):
        misfit = np.append(solution, -1) @ products @ np.append(solution, -1) + LEAST_MISFIT**2
        ridge = np.diag(misfit / INDEPENDENT_POINTS / USUAL**2)
        solution = np.linalg.solve(products[:7, :7] + ridge, products[:7, 7])
    return 1 + float(solution[0])
