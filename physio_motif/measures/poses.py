"""A sensor's pose over time, as unit vectors: quaternions, or the direction of gravity."""

import numpy as np

from physio_motif._runtime.types import FloatArray


def angle_between(poses: FloatArray, reference: FloatArray) -> FloatArray:
    """Degrees between poses: up to 180 for directions, up to 360 for quaternions."""
    angle = np.degrees(np.arccos((poses * reference).sum(axis=0).clip(-1, 1)))
    return 2 * angle if len(poses) == 4 else angle


def variance(vectors: FloatArray) -> FloatArray:
    """The variance of (samples, ..., 3) vectors, summed over their axes."""
    centred = vectors - np.einsum("i...->...", vectors) / len(vectors)
    return np.einsum("i...,i...->...", centred, centred).sum(axis=-1) / len(vectors)


def length(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.square(vectors).sum(axis=0))


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(length(vectors), 1e-12)
