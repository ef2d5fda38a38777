"""Executions that no motif accounts for, because nothing else in the recording is like them."""

import numpy as np

from physio_motif._types import FloatArray, Segment
from physio_motif.filters import runs
from physio_motif.finder.scales import Scale

# Shares of the neighbouring execution's range.
AT_REST = 0.25
LEAST_RANGE = 0.4
SHORTEST, LONGEST = 0.3, 4.0  # of its duration
MOST_DETOUR = 2.2  # way gone against straight there and back; fidgeting goes much further
LONGER_HOLD = 0.4  # of its duration; a pose kept longer than its hold by this is a rest
SETTLED = 0.2  # of its duration: how long the rest pose is kept on a stray's far side
HOLE = 1.5  # a hole in a bout is one execution if it is within this factor of their length


def find_strays(scale: Scale, segments: FloatArray) -> list[Segment]:
    """Look between executions, given in order, for movement that leaves their rest and returns."""
    edges = [0, *np.rint(segments).astype(int).ravel().tolist(), len(scale.pose)]
    strays: list[Segment] = []
    for index in range(len(segments) + 1):
        start, stop = edges[2 * index], edges[2 * index + 1]
        before = (edges[2 * index - 1], start) if index else None
        after = (stop, edges[2 * index + 2]) if index < len(segments) else None
        shortest = min(each[1] - each[0] for each in (before, after) if each)
        if stop - start < max(4, SHORTEST * shortest):
            continue
        found = []
        if before:
            found = [
                (start + a, start + b)
                for a, b in _excursions(
                    scale.calm_pose[before[0] : stop], start - before[0], closed=bool(after)
                )
            ]
        start = found[-1][1] if found else start
        if after:
            backward = scale.calm_pose[start : after[1]][::-1]
            found += [
                (stop - b, stop - a)
                for a, b in _excursions(backward, after[1] - stop, closed=bool(before))
            ]
        if before and after and not found and _is_hole(scale.calm_pose, before, after):
            found = [(start, stop)]
        strays += found
    return strays


def _excursions(pose: FloatArray, length: int, *, closed: bool) -> list[Segment]:
    """The first `length` samples are an execution. Find the excursions that follow from its rest.

    `closed` says that another execution comes right after the last sample.
    """
    rest = pose[length - 1]
    away = np.linalg.norm(pose - rest, axis=1)
    extent, hold = away[:length].max(), _hold(away[:length])
    away, pose = away[length:], pose[length:]
    found = []
    moves = runs(away > AT_REST * extent)
    for (start, stop), (following, _) in zip(moves, [*moves[1:], (len(away), 0)], strict=False):
        peak = away[start:stop].max()
        if peak < LEAST_RANGE * extent:
            continue
        way = np.linalg.norm(np.diff(pose[start:stop], axis=0), axis=1).sum()
        settled = following - stop >= SETTLED * length or (closed and stop < following == len(away))
        if not (
            settled
            and SHORTEST * length <= stop - start <= LONGEST * length
            and _hold(away[start:stop]) < hold + LONGER_HOLD * length
            and way < 2 * MOST_DETOUR * peak
        ):
            break
        while (
            start > (found[-1][1] if found else 0) and 0.05 * peak < away[start - 1] < away[start]
        ):
            start -= 1
        while stop < following and 0.05 * peak < away[stop] < away[stop - 1]:
            stop += 1
        found.append((start, stop))
    return found


def _hold(away: FloatArray) -> int:
    return int(np.count_nonzero(away > 0.8 * away.max()))


def _is_hole(pose: FloatArray, before: Segment, after: Segment) -> bool:
    """Whether the room between two executions holds as much movement, for as long, as each."""
    parts = [pose[start:stop] for start, stop in (before, (before[1], after[0]), after)]
    lengths = np.array([len(part) for part in parts])
    sizes = np.sqrt([part.var(axis=0).sum() + 1e-12 for part in parts])
    ratios = np.abs(np.log([lengths / lengths[1], np.sqrt(sizes / sizes[1])]))
    returns = np.linalg.norm(parts[1][0] - parts[1][-1]) < sizes[1]
    return bool(returns and ratios.max() < np.log(HOLE))
