"""The bounds of executions: close to their movement, apart, and clear of gaps."""

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.repetitions.outlines import squared_distance
from physio_motif.detection.repetitions.scales import Scale
from physio_motif.motion.vectors import length

ONSET = 0.06  # Past this share of its range from the starting pose, a movement has begun.
# The first and last degrees are too slow to detect, so each end gets the smaller of two margins.
MARGIN_S = 0.2
MARGIN_SHARE = 0.08
AWAY = 0.3  # Beyond this share of the range from a pose, the limb has surely left it.
LEAST_WHOLE = 0.85  # An execution that a gap cuts to less must come most of the way back.


def trimmed(scale: Scale, segments: IntArray) -> IntArray:
    """Take off the stillness at both ends of each segment."""
    segments = segments.clip(0, len(scale.pose))
    _trim(scale.pose, segments)
    return segments


def with_margins(scale: Scale, segments: IntArray) -> FloatArray:
    """Widen trimmed segments, given in order, and share out evenly what then overlaps."""
    margin = np.minimum(MARGIN_S * scale.rate_hz, MARGIN_SHARE * np.diff(segments))
    wide = (segments + margin * (-1, 1)).clip(0, len(scale.pose))
    middles = wide.mean(axis=1)
    border = np.clip((wide[:-1, 1] + wide[1:, 0]) / 2, middles[:-1], middles[1:])
    wide[:-1, 1] = np.minimum(wide[:-1, 1], border)
    wide[1:, 0] = np.maximum(wide[1:, 0], border)
    return wide


def clear_of_gaps(segments: IntArray, missing: BoolArray) -> BoolArray:
    """Mark the segments that have no gap in their middle third."""
    before, third = np.append(0, np.cumsum(missing)), np.diff(segments)[:, 0] // 3
    return before[segments[:, 0] + third] == before[segments[:, 1] - third]


def between_gaps(scale: Scale, segments: FloatArray, missing: BoolArray) -> FloatArray:
    """Trim executions that only touch a gap, and drop those that it runs through."""
    barriers = np.concatenate([[-1], np.flatnonzero(missing), [len(missing)]])
    after = np.searchsorted(barriers, np.floor(segments.mean(axis=1)))
    clear = np.clip(segments, barriers[after - 1, None] + 1, barriers[after, None])
    shares = np.diff(clear)[:, 0] / np.diff(segments)[:, 0].clip(min=1e-9)
    whole = shares > LEAST_WHOLE
    for row in np.flatnonzero(~whole & (shares > 1 / 3)):
        pose = scale.pose[int(clear[row, 0]) : int(np.ceil(clear[row, 1]))]
        away = length(pose - pose[0])
        whole[row] = away[-1] < away.max() / 2
    return clear[whole]


@kernel("void(f8[:, ::1], i8[:, ::1])")
def _trim(pose: FloatArray, segments: IntArray) -> None:
    for row in range(len(segments)):
        first, last = segments[row, 0], segments[row, 1] - 1
        furthest = 0.0
        for at in range(first, last + 1, 1 + (last - first) // 32):
            furthest = max(furthest, squared_distance(pose, at, pose, first))
        start, end, near = first, last, ONSET**2 * furthest
        while end - start > 2 and squared_distance(pose, start + 1, pose, first) < near:
            start += 1
        while end - start > 2 and squared_distance(pose, end - 1, pose, last) < near:
            end -= 1
        segments[row, 0], segments[row, 1] = start, end + 1
