"""A joint's angle from accelerometers alone, in slow movements about a level axis.

Gravity shows how far each segment tilts. It does not show whether the two tilt the same way or
opposite ways, because either sensor may face backwards. Their sideways sway tells: neighbouring
segments sway to the same side at the same moment.
"""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.turning import Tilts
from physio_motif.motion import Motion, remembered
from physio_motif.motion.filters import moving_mean
from physio_motif.motion.frames import Frames
from physio_motif.motion.resampling import resample

SHORTEST_S = 2.2  # This is longer than for one sensor, since the errors of the two add up.
SWAY_HZ = 20.0
SWAY_POINTS = (3, 13)  # Sway is the difference between the means over these many points.
FAINT_SWAY = 0.1  # All sway above this, in m/s², counts alike, so that a few jolts do not decide.
CLEAR_CORRELATION = 0.3
EITHER_WAY_DEG = 10.0  # If the two readings differ by less, the one between them is near enough.


def angle_from_tilts(
    motion: Motion, pair: tuple[str, str], frames: Frames, proximal: Tilts, distal: Tilts
) -> FloatArray:
    """The angle between the named sensors in the frames, or a row of NaN if gravity cannot tell."""
    sway = _sway_products(motion, pair)
    shared, near, far = (
        np.einsum("ri,ij,rj->r", first.axes, products, second.axes)
        for first, products, second in (
            (proximal, sway[:3, 3:], distal),
            (proximal, sway[:3, :3], proximal),
            (distal, sway[3:, 3:], distal),
        )
    )
    correlation = (shared / np.sqrt((near * far).clip(1e-24)))[:, None]
    first, second = (tilts.angles_deg[:, frames.inside] for tilts in (proximal, distal))
    sizes = np.ptp([first, second], axis=2, keepdims=True)

    is_clear = np.abs(correlation) >= CLEAR_CORRELATION
    larger = np.where(sizes[0] > sizes[1], first, second)
    angles = np.where(is_clear, second - np.sign(correlation) * first, larger)
    known = is_clear | (2 * sizes.min(axis=0) <= EITHER_WAY_DEG)
    known &= (proximal.shown & distal.shown)[:, None] & (frames.duration_s >= SHORTEST_S)
    return np.where(known, angles, np.nan)


@remembered
def _sway_products(motion: Motion, pair: tuple[str, str]) -> FloatArray:
    """(6, 6): the sums of products between the two sensors' quick accelerations."""
    sways = []
    for name in pair:
        acc = resample(motion.sensors[name].acc, motion.rate_hz, SWAY_HZ)
        sway = moving_mean(acc, SWAY_POINTS[0]) - moving_mean(acc, SWAY_POINTS[1])
        sways.append(sway / np.sqrt(np.square(sway).sum(axis=1, keepdims=True) + FAINT_SWAY**2))
    both = np.hstack(sways)
    return both.T @ both
