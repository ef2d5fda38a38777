"""The final bounds of executions: at the working rate, apart, and clear of gaps."""

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.detection.finder.scales import Scale
from physio_motif.movement.filters import runs

ONSET = 0.06  # of the range: further than this from the rest pose, the movement has begun
# The first and last degrees are too slow to detect, so each end gets a margin: the smaller of
MARGIN_S = 0.2
MARGIN_SHARE = 0.08  # of its length
AT_REST, AWAY = 0.12, 0.3  # of the range
SHORTEST_STOP_S = 0.5
LEAST_WHOLE = 0.85  # an execution that loses more to a gap is left out


def parted_at_rest(scale: Scale, segments: FloatArray) -> FloatArray:
    """Cut in two what stops in its rest pose midway: two exercises in turn, or left and right."""
    parts, shortest = [], SHORTEST_STOP_S * scale.rate_hz
    for start, stop in segments.astype(int).tolist():
        pose = scale.calm_pose[start:stop]
        if scale.shows_pose and len(pose) > 5 * shortest:
            away = np.linalg.norm(pose - (pose[0] + pose[-1]) / 2, axis=1)
            moves = runs(away > AWAY * away.max())
            if len(moves) == 2 and min(last - first for first, last in moves) > 2 * shortest:
                still = np.flatnonzero(away[moves[0][1] : moves[1][0]] < AT_REST * away.max())
                if len(still) >= shortest:
                    border = start + moves[0][1] + int(still.mean())
                    parts.append((start, border))
                    start = border
        parts.append((start, stop))
    return np.array(parts, float)


def settled(scale: Scale, segments: FloatArray) -> FloatArray:
    """Trim off the stillness that a coarse scale left in, then add the same margin to all."""
    trimmed = np.rint(apart(segments)).clip(0, len(scale.pose))
    for row, (start, stop) in zip(trimmed, trimmed.astype(int).tolist(), strict=True):
        pose = scale.pose[start:stop]
        if len(pose) > 2:
            away = np.square(pose - pose[[0, -1], None]).sum(axis=2)
            moved = away >= ONSET**2 * away.max()
            row[:] = start + moved[0].argmax() - 1, stop - moved[1, ::-1].argmax() + 1
    margin = np.minimum(MARGIN_S * scale.rate_hz, MARGIN_SHARE * np.diff(trimmed))
    return apart(trimmed + margin * (-1, 1)).clip(0, len(scale.pose))


def apart(segments: FloatArray) -> FloatArray:
    """In order, with each overlap shared out evenly."""
    segments = segments[np.argsort(segments.sum(axis=1), kind="stable")]
    middles = segments.mean(axis=1)
    border = np.clip((segments[:-1, 1] + segments[1:, 0]) / 2, middles[:-1], middles[1:])
    segments[:-1, 1] = np.minimum(segments[:-1, 1], border)
    segments[1:, 0] = np.maximum(segments[1:, 0], border)
    return segments


def between_gaps(segments: FloatArray, missing: BoolArray) -> FloatArray:
    """Trim executions that only graze a gap, and drop those that it runs through."""
    barriers = np.concatenate([[-1], np.flatnonzero(missing), [len(missing)]])
    after = np.searchsorted(barriers, np.floor(segments.mean(axis=1)))
    trimmed = np.clip(segments, barriers[after - 1, None] + 1, barriers[after, None])
    return trimmed[np.diff(trimmed)[:, 0] > LEAST_WHOLE * np.diff(segments)[:, 0]]
