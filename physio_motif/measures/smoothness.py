"""SPARC, the spectral arc length (Balasubramanian et al., 2015), on angular speed."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.motion.frames import Frames, first_true
from physio_motif.motion.resampling import stretch

HIGHEST_HZ = 10.0  # Voluntary movement and most tremor lie below this.
FAINT = 0.05  # The spectrum counts up to the last frequency above this share of its peak.
POINTS, PADDED = 128, 1024


def sparc(speed: FloatArray, first: FloatArray, last: FloatArray, frames: Frames) -> FloatArray:
    """The smoothness of each row between two columns: -1.4 for one clean move, lower if jerky."""
    padded_s = (last - first) * frames.step_s * PADDED / (POINTS - 1)
    limits = min(HIGHEST_HZ, frames.rate_hz / 2) * padded_s
    spectrum = np.fft.rfft(stretch(speed, first, last, POINTS), PADDED)
    spectrum = np.abs(spectrum[..., : int(limits.max()) + 2])
    spectrum /= spectrum[..., :1].clip(1e-12)
    bins = np.arange(spectrum.shape[-1])
    counts = (spectrum >= FAINT) & (bins <= limits)
    highest = np.maximum(bins[-1] - first_true(counts[..., ::-1]), 1)
    used = highest.max()
    arcs = np.sqrt(1 / highest**2 + np.diff(spectrum[..., : used + 1]) ** 2)
    return -(arcs * (bins[:used] < highest)).sum(axis=-1)
