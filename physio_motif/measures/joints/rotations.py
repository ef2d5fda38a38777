"""Arithmetic on rotation matrices, with one row per stretch and one column per moment."""

import numpy as np

from physio_motif._runtime.types import FloatArray


def mean_rotation(rotations: FloatArray) -> FloatArray:
    """For each row of (rows, columns, 3, 3), the rotation that is nearest to all of them."""
    left, _, right = np.linalg.svd(np.einsum("rcij->rij", rotations))
    left[:, :, 2] *= np.linalg.det(left @ right)[:, None]
    return left @ right


def rotation_vectors(rotations: FloatArray) -> FloatArray:
    """The axis of each (..., 3, 3) rotation, times its angle in degrees."""
    axes = rotations[..., [2, 0, 1], [1, 2, 0]] - rotations[..., [1, 2, 0], [2, 0, 1]]
    sines = np.sqrt(np.square(axes) @ np.ones(3)).clip(1e-12)
    cosines = np.einsum("...ii->...", rotations) - 1
    return axes * (np.degrees(np.arctan2(sines, cosines)) / sines)[..., None]


def main_axis(vectors: FloatArray) -> FloatArray:
    """For each row of (rows, columns, 3), the direction in which the vectors vary most."""
    centred = vectors - vectors.mean(axis=1, keepdims=True)
    return np.linalg.eigh(centred.transpose(0, 2, 1) @ centred)[1][:, :, -1]
