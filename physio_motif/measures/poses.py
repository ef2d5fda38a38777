"""A sensor's pose over time, as unit vectors: quaternions, or the direction of gravity."""

import numpy as np

from physio_motif._runtime.types import FloatArray


def angle_between(poses: FloatArray, reference: FloatArray) -> FloatArray:
    """Degrees between poses: up to 180 for directions, up to 360 for quaternions."""
    cosines = np.einsum("i...,i...->...", poses, reference)
    return np.arccos(cosines.clip(-1, 1)) * ((360 if len(poses) == 4 else 180) / np.pi)


def variance(vectors: FloatArray) -> FloatArray:
    """The variance of (samples, ..., 3) vectors, summed over their axes."""
    centred = vectors - np.einsum("i...->...", vectors) / len(vectors)
    return np.einsum("i...,i...->...", centred, centred).sum(axis=-1) / len(vectors)


def length(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("i...,i...->...", vectors, vectors))


def unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(length(vectors), 1e-12)
