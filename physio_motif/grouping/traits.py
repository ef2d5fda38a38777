"""What tells executions apart: the two poses that they move between, and their timing."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.finder.likeness import stretched
from physio_motif.movement.filters import blur, middle
from physio_motif.movement.preprocessing import Movement

SMOOTHING_S = 0.16
POINTS = 32

# The weights make a difference of 0.1 about as visible as a tenth of the range.
FAR_WEIGHT = 0.6
SWING_WEIGHT = 0.5
RANGE_WEIGHT = 0.5
TIME_WEIGHT = 0.7
DETOUR_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class Traits:
    """One row an execution. None of it depends on where in its cycle an execution was cut."""

    centre: FloatArray
    """The pose halfway between its two ends."""
    swing: FloatArray
    """From the end nearer to its first pose to the other."""
    logs: FloatArray
    """Weighted logarithms of its range, its duration and its detours."""

    def of(self, members: IntArray, leading: int | None = None) -> FloatArray:
        """Points for some executions, in units of the usual range of the `leading` ones, or all."""
        swing = self.swing[members]
        own = swing[:leading]
        ranges = np.sqrt(np.einsum("ij,ij->i", own, own))
        signs = np.where(swing @ (own.T @ (own @ own[0])) < 0, -1, 1)
        swing = swing * (signs * (1 if signs[:leading].sum() >= 0 else -1))[:, None]
        poses = np.hstack([FAR_WEIGHT * (self.centre[members] + swing / 2), SWING_WEIGHT * swing])
        return np.hstack([poses / (middle(ranges) + 1e-9), self.logs[members]])

    def distances(self, groups: list[IntArray]) -> FloatArray:
        """Roughly how far apart the groups' centres are; from itself, each is infinitely far."""
        sizes, members = np.array([len(group) for group in groups]), np.concatenate(groups)
        centre, swing, logs = (
            np.add.reduceat(each[members], np.cumsum(sizes) - sizes) / sizes[:, None]
            for each in (self.centre, self.swing, self.logs)
        )
        ranges = np.linalg.norm(swing, axis=1) + 1e-9
        poses = _squares(centre @ centre.T) + _squares(np.abs(swing @ swing.T))
        squares = poses / 2 / np.outer(ranges, ranges) + _squares(logs @ logs.T)
        np.fill_diagonal(squares, np.inf)
        return np.sqrt(squares)


def _squares(products: FloatArray) -> FloatArray:
    """Squared distances from inner products."""
    return np.maximum(products.diagonal()[:, None] + products.diagonal() - 2 * products, 0)


def traits_of(movement: Movement, segments: FloatArray) -> Traits:
    """Describe (start, end) rows that count in samples of the movement."""
    pose = blur(movement.values, max(0.5, SMOOTHING_S * movement.rate_hz))
    curves = stretched(pose, np.arange(len(pose)), segments, POINTS)
    away = curves - (curves[:, :1] + curves[:, -1:]) / 2
    centred = curves - curves.mean(axis=1, keepdims=True)
    along = np.linalg.norm(away, axis=2)
    for _ in range(8):  # power iteration for each execution's main axis
        axis = np.einsum("np,npc->nc", along, centred)
        axis /= np.linalg.norm(axis, axis=1, keepdims=True) + 1e-12
        along = np.einsum("nc,npc->np", axis, centred)
    low, high = np.sort(along, axis=1)[:, [1, -3], None].transpose(1, 0, 2)
    height = np.clip((along - low) / (high - low + 1e-12), 0, 1)
    near, far = (
        np.einsum("np,npc->nc", end / end.sum(axis=1, keepdims=True), curves)
        for end in (np.maximum(0.5 - height, 1e-9), np.maximum(height - 0.5, 1e-9))
    )
    ranges = np.linalg.norm(far - near, axis=1) + 1e-6
    way = np.abs(np.diff(along, axis=1, append=along[:, :1])).sum(axis=1) + 1e-6
    logs = np.log([ranges, segments[:, 1] - segments[:, 0], way / ranges]).T
    centre = np.where(movement.drifts, 0, (near + far) / 2)
    return Traits(centre, far - near, logs * (RANGE_WEIGHT, TIME_WEIGHT, DETOUR_WEIGHT))
