"""Executions → exercises: the same movement, wherever in the visit it is done."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.grouping.likeness import exercise_distances
from physio_motif.grouping.splits import halves
from physio_motif.grouping.trajectories import Trajectories
from physio_motif.movement.filters import middle

FEWEST = 3  # executions make an exercise
BOUT_PAUSE_S = 6.0  # a pause this long, and twice the usual one, is a rest between bouts
WITHIN_BOUT = 1.5  # times as unlike must movements be to count as two exercises without a rest


def bout_numbers(spans: Sequence[Span]) -> IntArray:
    """Number spans, given in order, by the unbroken run that they are in."""
    starts, ends = np.array(spans, float).T
    pauses = starts[1:] - ends[:-1]
    rests = pauses > max(BOUT_PAUSE_S, 2 * middle(pauses)) if len(pauses) else pauses > 0
    return np.concatenate([[0], np.cumsum(rests)])


def part_exercises(rows: Trajectories, bouts: IntArray) -> list[IntArray]:
    """The rows of each exercise, in order of first appearance."""
    runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(bouts)) + 1)
    pieces = [piece for run in runs for piece in _pieces(rows, run)]
    means = rows.means(pieces)
    bout = bouts[[piece[0] for piece in pieces]]
    sizes = np.array([len(piece) for piece in pieces])
    distances = exercise_distances(means, means) / np.where(bout == bout[:, None], WITHIN_BOUT, 1)
    joined = join_nearest(distances, sizes)
    large = [group for group in joined if sizes[group].sum() >= FEWEST]
    for group in (group for group in joined if sizes[group].sum() < FEWEST):
        hosts = [host for host in large if np.isin(bout[group], bout[host]).any()]
        if hosts:
            min(hosts, key=lambda host: distances[np.ix_(group, host)].min()).extend(group)
        else:
            large.append(group)
    exercises = [np.sort(np.concatenate([pieces[at] for at in group])) for group in large]
    return sorted(exercises, key=lambda members: members[0])


def join_nearest(
    distances: FloatArray, sizes: IntArray, *, limit: float = 1.0, most: int | None = None
) -> list[list[int]]:
    """Average linkage: join the nearest two groups while they are within `limit`, or over `most`.

    The groups come in order of their first member.
    """
    distances, weights = distances + np.diag(np.full(len(sizes), np.inf)), sizes.astype(float)
    groups = {at: [at] for at in range(len(sizes))}
    while len(groups) > 1 and (distances.min() <= limit or len(groups) > (most or np.inf)):
        first, second = sorted(divmod(int(distances.argmin()), len(sizes)))
        mean = np.average(distances[[first, second]], axis=0, weights=weights[[first, second]])
        distances[first] = distances[:, first] = mean
        distances[second] = distances[:, second] = np.inf
        weights[first] += weights[second]
        groups[first] += groups.pop(second)
    return list(groups.values())


def _pieces(rows: Trajectories, members: IntArray) -> list[IntArray]:
    if len(members) < 2:
        return [members]
    ends = rows.ends
    points = np.hstack([ends.near[members] + ends.far[members], ends.turn[members]])
    upper = halves(points.reshape(len(members), -1))
    parts = [members[upper], members[~upper]]
    means = rows.means(parts)
    if exercise_distances(means, means)[0, 1] <= WITHIN_BOUT:
        return [members]
    return [piece for part in parts for piece in _pieces(rows, part)]
