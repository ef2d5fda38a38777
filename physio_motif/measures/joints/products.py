"""Sums up how two sensors move in each stretch, so that fitting a joint needs no more samples."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.joints.segments import ComplexArray, SegmentMotion

JOLT = 15.0  # In jolts beyond this, in rad/s², the sensor wobbles on the skin, so they count less.


@dataclass(frozen=True)
class Products:
    """Means over each stretch, from which the misfit of any levers and headings follows."""

    own: FloatArray
    """(joints, rows, 8, 8): what does not depend on the heading, for (1, lever, 1, lever)."""
    shared: ComplexArray
    """(joints, rows, 16): the products of the two sensors' horizontal accelerations."""
    level_axes: ComplexArray
    """(joints, rows, 9): the products of the horizontal parts of their axes."""
    upright_axes: FloatArray
    """(joints, rows, 9): and of the vertical parts."""


def products_of(proximal: SegmentMotion, distal: SegmentMotion, joints: int) -> Products:
    """The rows of both segments are those of the first joint, then the second's, and so on."""
    weights = 1 / (1 + (proximal.jolt + distal.jolt) / JOLT**2)
    rows, columns = weights.shape
    both = np.concatenate([proximal.acceleration, distal.acceleration], axis=3)
    both = both.reshape(rows, columns, 24) * weights[..., None]
    # Gravity is a constant, and drift a straight line. Neither says anything of the centre.
    time = np.linspace(-1, 1, columns)
    centred = time - (weights**2 @ time / (weights**2).sum(axis=1))[:, None]
    trends = np.stack([weights, weights * centred], axis=1)
    trends /= np.linalg.norm(trends, axis=2, keepdims=True)
    both -= trends.mT @ (trends @ both)

    # Each of x, y and z has 8 terms: 4 of the proximal sensor and 4 of the distal one.
    x, y, z = both[..., :8], both[..., 8:16], both[..., 16:]
    level, vertical, crossed = x.mT @ x + y.mT @ y, z.mT @ z, y.mT @ x
    own = level + vertical
    own[:, :4, 4:], own[:, 4:, :4] = -vertical[:, :4, 4:], -vertical[:, 4:, :4]
    shared = level[:, :4, 4:] + 1j * (crossed - crossed.mT)[:, :4, 4:]

    near, far = (segment.rotations.reshape(rows, -1, 9) for segment in (proximal, distal))
    axes = (near.mT @ far).reshape(joints, -1, 3, 3, 3, 3) / near.shape[1]
    (xx, xy, _), (yx, yy, _), (_, _, zz) = axes.transpose(2, 4, 0, 1, 3, 5)
    return Products(
        own.reshape(joints, -1, 8, 8) / columns,
        shared.reshape(joints, -1, 16) / columns,
        (xx + yy + 1j * (yx - xy)).reshape(joints, -1, 9),
        zz.reshape(joints, -1, 9),
    )
