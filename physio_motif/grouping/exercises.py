"""Executions → exercises: the same movement, wherever in the visit it is done."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.grouping.likeness import exercise_distances
from physio_motif.grouping.splits import halves
from physio_motif.grouping.trajectories import Trajectories, length
from physio_motif.movement.filters import middle

FEWEST = 3  # executions make an exercise
BOUT_PAUSE_S = 6.0  # a pause this long, and twice the usual one, is a rest between bouts
WITHIN_BOUT = 1.5  # times as unlike must movements be to count as two exercises without a rest
PLAINLY_ONE = 0.4  # of their turn: halves of a bout that differ by less need no closer look
PUSH_WEIGHT = 1.5  # Different pushes look much alike, and a mixed exercise costs a wrong name.
CHUNK = 100  # pieces are joined at a time, which keeps the work linear


def bout_numbers(spans: Sequence[Span]) -> IntArray:
    """Number spans, given in order, by the unbroken run that they are in."""
    starts, ends = np.array(spans, float).T
    pauses = starts[1:] - ends[:-1]
    rests = pauses > max(BOUT_PAUSE_S, 2 * middle(pauses)) if len(pauses) else pauses > 0
    return np.concatenate([[0], np.cumsum(rests)])


def part_exercises(rows: Trajectories, bouts: IntArray) -> list[IntArray]:
    """The rows of each exercise, in order of first appearance."""
    runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(bouts)) + 1)
    pieces = _pieces(rows, runs)
    while len(pieces) > CHUNK:
        chunks = (pieces[at : at + CHUNK] for at in range(0, len(pieces), CHUNK))
        fewer = [group for chunk in chunks for group in _exercises(rows, bouts, chunk)]
        if len(fewer) > 0.9 * len(pieces):
            break
        pieces = fewer
    return _exercises(rows, bouts, pieces)


def _exercises(rows: Trajectories, bouts: IntArray, pieces: Sequence[IntArray]) -> list[IntArray]:
    """Join pieces. One that is too small to be an exercise goes to the nearest in its bout."""
    if len(pieces) == 1:
        return list(pieces)
    means = rows.means(pieces)
    bout = bouts[[piece[0] for piece in pieces]]
    sizes = np.array([len(piece) for piece in pieces])
    distances = exercise_distances(means, means, push_weight=PUSH_WEIGHT)
    distances /= np.where(bout == bout[:, None], WITHIN_BOUT, 1)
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


def _pieces(rows: Trajectories, runs: Sequence[IntArray]) -> list[IntArray]:
    """Halve each run of executions until no part holds two exercises. In order of time."""
    poses, turns = rows.ends.near + rows.ends.far, rows.ends.turn
    points = np.hstack([poses, turns]).reshape(len(rows), -1)
    sizes = length(turns.reshape(len(rows), -1))
    pieces, waiting = [], list(runs)
    while waiting:
        members = waiting.pop()
        if len(members) > 1:
            upper = halves(points[members])
            parts = [members[upper], members[~upper]]
            apart = length(points[parts[0]].mean(axis=0) - points[parts[1]].mean(axis=0))
            if apart > PLAINLY_ONE * middle(sizes[members]):
                means = rows.rows(members).means([np.flatnonzero(upper), np.flatnonzero(~upper)])
                if exercise_distances(means, means)[0, 1] > WITHIN_BOUT:
                    waiting += parts
                    continue
        pieces.append(members)
    return sorted(pieces, key=lambda members: members[0])
