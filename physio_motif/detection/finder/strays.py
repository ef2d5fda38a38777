"""Executions that no motif accounts for, because nothing else in the recording is like them."""

import numpy as np

from physio_motif._runtime.types import FloatArray, Segment
from physio_motif.detection.finder.scales import Scale
from physio_motif.movement.filters import runs

# Shares of the neighbouring execution's range.
AT_REST = 0.3
LEAST_RANGE = 0.38
LEAST_BRIEF_RANGE = 0.6  # for a movement of under half its duration, lest a twitch count
# Shares of its duration.
SHORTEST, LONGEST = 0.12, 4.0
LEAST_ROOM = 0.5  # in a shorter pause, whatever moves is the end of the last execution
LONGER_HOLD = 0.4  # a pose kept this much longer than its hold is a rest in another posture
SETTLED = 0.2  # for which the rest pose is kept on a stray's far side

MOST_DETOUR = 3.0  # way gone against straight there and back; fidgeting goes much further


def find_strays(scale: Scale, segments: FloatArray) -> list[Segment]:
    """Look beside executions, given in order, for movement that leaves their rest and returns."""
    pose = scale.calm_pose
    bounds = np.rint(segments).astype(int).clip(0, len(pose)).tolist()
    strays: list[Segment] = []
    for before, after in zip([None, *bounds], [*bounds, None], strict=True):
        start, stop = before[1] if before else 0, after[0] if after else len(pose)
        if before:
            found = _excursions(pose[before[0] : stop], start - before[0], closed=bool(after))
            strays += [(start + first, start + last) for first, last in found]
            start += found[-1][1] if found else 0
        if after:
            found = _excursions(pose[start : after[1]][::-1], after[1] - stop, closed=bool(before))
            strays += [(stop - last, stop - first) for first, last in found]
    return strays


def _excursions(pose: FloatArray, length: int, *, closed: bool) -> list[Segment]:
    """The first `length` samples are an execution. Find the excursions that follow from its rest.

    `closed` says that another execution comes right after the last sample.
    """
    if length < 2 or len(pose) - length < max(4, LEAST_ROOM * length):
        return []
    away = np.linalg.norm(pose - (pose[0] + pose[length - 1]) / 2, axis=1)
    extent, hold = away[:length].max(), _hold(away[:length])
    away, pose = away[length:], pose[length:]
    found: list[Segment] = []
    moves = runs(away > AT_REST * extent)
    for (start, stop), (following, _) in zip(moves, [*moves[1:], (len(away), 0)], strict=False):
        peak = away[start:stop].max()
        lead_in = away[max(0, start - length // 4) : start + 1].min()
        least = LEAST_RANGE if stop - start > length / 2 else LEAST_BRIEF_RANGE
        if peak - lead_in < least * extent:
            continue
        way = np.linalg.norm(np.diff(pose[start:stop], axis=0), axis=1).sum()
        if not (
            (
                following - stop >= min(SETTLED * length, (stop - start) / 2)
                or (closed and stop < following == len(away))
            )
            and max(3, SHORTEST * length) <= stop - start <= LONGEST * length
            and _hold(away[start:stop]) < hold + LONGER_HOLD * length
            and way < 2 * MOST_DETOUR * peak
        ):
            break
        earliest = found[-1][1] if found else 0
        while start > earliest and 0.05 * peak < away[start - 1] < away[start]:
            start -= 1
        while stop < following and 0.05 * peak < away[stop] < away[stop - 1]:
            stop += 1
        found.append((start, stop))
    return found


def _hold(away: FloatArray) -> int:
    return int(np.count_nonzero(away > 0.8 * away.max()))
