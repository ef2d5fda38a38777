"""Executions → exercises: the same movement, wherever in the visit it is done."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.grouping.likeness import exercise_distances
from physio_motif.grouping.splits import halves
from physio_motif.motion.filters import upper_median
from physio_motif.motion.trajectories import Trajectories
from physio_motif.motion.vectors import length

FEWEST = 3  # It takes this many executions to make an exercise.
WITHIN_BOUT = 1.5  # Within one bout, movements must be this much more unlike to be two exercises.
PLAINLY_ONE = 0.4  # Halves that differ by under this share of their turn are one exercise.
# Two movements take turns in a bout if it changes between them this often, and at this share of
# their executions. They are then two exercises only if they lie this many times as far apart as
# their executions scatter. Otherwise one uneven exercise would fall into many small bouts.
FEWEST_TURNS, TURN_SHARE, TURN_SCATTERS = 3, 0.2, 6.0
CHUNK = 100  # Joining this many pieces at a time keeps the work linear.


def part_exercises(rows: Trajectories, bouts: IntArray, push_weight: float) -> list[IntArray]:
    """The rows of each exercise, in order of first appearance."""
    runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(bouts)) + 1)
    pieces = _pieces(rows, runs)
    while len(pieces) > CHUNK:
        chunks = (pieces[at : at + CHUNK] for at in range(0, len(pieces), CHUNK))
        fewer = [group for chunk in chunks for group in _exercises(rows, bouts, chunk, push_weight)]
        if len(fewer) > 0.9 * len(pieces):
            break
        pieces = fewer
    return _exercises(rows, bouts, pieces, push_weight)


def _exercises(
    rows: Trajectories, bouts: IntArray, pieces: Sequence[IntArray], push_weight: float
) -> list[IntArray]:
    """Join pieces. One that is too small to be an exercise goes to the nearest in its bout."""
    if len(pieces) == 1:
        return list(pieces)
    means = rows.means(pieces)
    bout = bouts[[piece[0] for piece in pieces]]
    sizes = np.array([len(piece) for piece in pieces])
    distances = exercise_distances(means, means, push_weight=push_weight)
    distances /= np.maximum(
        np.where(bout == bout[:, None], WITHIN_BOUT, 1), _limits_in_turn(rows, bouts, pieces, means)
    )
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


def _limits_in_turn(
    rows: Trajectories, bouts: IntArray, pieces: Sequence[IntArray], means: Trajectories
) -> FloatArray:
    """How far apart each two pieces must be because they take turns. For the others it is 0."""
    sizes, piece = np.array([len(own) for own in pieces]), np.full(len(rows), len(pieces))
    piece[np.concatenate(pieces)] = np.arange(len(pieces)).repeat(sizes)
    changes, follows = np.zeros((len(pieces) + 1, len(pieces) + 1)), np.diff(bouts) == 0
    np.add.at(changes, (piece[:-1][follows], piece[1:][follows]), np.diff(piece)[follows] != 0)
    needed = np.maximum(FEWEST_TURNS, TURN_SHARE * (sizes + sizes[:, None]))
    in_turn, scatter = (changes + changes.T)[:-1, :-1] >= needed, np.zeros(len(pieces))
    for at in np.flatnonzero(in_turn.any(axis=0)).tolist():
        scatter[at] = np.median(exercise_distances(rows.rows(pieces[at]), means.rows([at])))
    return in_turn * TURN_SCATTERS * np.maximum.outer(scatter, scatter)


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
            if apart > PLAINLY_ONE * upper_median(sizes[members]):
                means = rows.rows(members).means([np.flatnonzero(upper), np.flatnonzero(~upper)])
                if exercise_distances(means, means)[0, 1] > WITHIN_BOUT:
                    waiting += parts
                    continue
        pieces.append(members)
    return sorted(pieces, key=lambda members: members[0])
