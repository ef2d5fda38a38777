"""Arithmetic on vectors, which lie along the last axis, and on rotations, in the last two."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.motion.filters import mean


def dot(one: FloatArray, other: FloatArray) -> FloatArray:
    return np.einsum("...i,...i->...", one, other)


def length(vectors: FloatArray) -> FloatArray:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(length(vectors), 1e-12)[..., None]


def angle_deg(one: FloatArray, other: FloatArray) -> FloatArray:
    """The angle between vectors of length 1."""
    return np.degrees(np.arccos(dot(one, other).clip(-1, 1)))


def variance(vectors: FloatArray) -> FloatArray:
    """The mean squared distance of vectors from their mean along the first axis."""
    centred = vectors - mean(vectors)
    return mean(dot(centred, centred))


def centres(vectors: FloatArray) -> FloatArray:
    """The mean of (..., points, axes) vectors as (..., 1, axes). `np.mean` is slow on these."""
    return np.full((1, vectors.shape[-2]), 1 / vectors.shape[-2]) @ vectors


def main_axis(vectors: FloatArray) -> FloatArray:
    """The direction in which (..., points, 3) vectors vary most. Its sign is arbitrary."""
    centred = vectors - centres(vectors)
    return np.linalg.eigh(centred.mT @ centred)[1][..., -1]


def nearest_rotations(matrices: FloatArray) -> FloatArray:
    """The rotation nearest to each matrix (Kabsch). For a sum of rotations, that is their mean."""
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.linalg.det(left @ right)[..., None]
    return left @ right


def rotation_vectors(rotations: FloatArray) -> FloatArray:
    """The axis of each rotation, times its angle in degrees."""
    axes = rotations[..., [2, 0, 1], [1, 2, 0]] - rotations[..., [1, 2, 0], [2, 0, 1]]
    sines, cosines = length(axes).clip(1e-12), np.einsum("...ii->...", rotations) - 1
    return axes * (np.degrees(np.arctan2(sines, cosines)) / sines)[..., None]
