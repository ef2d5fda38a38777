"""LoCoMotif as the paper writes it, with whole matrices and plain loops: the kernels' twin."""

import math

import numpy as np

TOLERANCE = 1e-4  # relative; the kernels sum in float32
STEPS = {True: [(1, 1), (2, 1), (1, 2)], False: [(1, 1)]}


def distances(series):
    return np.square(series[:, None] - series[None]).sum(axis=2)


def distance_quantile(series, rho, counted):
    pairs = distances(series[counted])[np.triu_indices(counted.sum())]
    return -np.quantile(-pairs, rho, method="higher")


def accumulate(series, limit, warping):
    squared, tau = distances(series), math.exp(-limit)
    matrix = np.zeros(squared.shape, np.float32)
    for i, j in zip(*np.triu_indices(len(series)), strict=True):
        best = max(_at(matrix, i - a, j - b) for a, b in STEPS[warping])
        matches = squared[i, j] <= limit
        matrix[i, j] = best + math.exp(-squared[i, j]) if matches else max(0, best / 2 - 2 * tau)
    return matrix


def paths(series, l_min, limit, vicinity, warping):
    matrix = accumulate(series, limit, warping)
    masked = np.tril(np.ones(matrix.shape, bool), vicinity)
    cells = np.argwhere(matrix >= math.exp(-limit) * l_min / 2).tolist()
    found = []
    for start in sorted(cells, key=lambda cell: (matrix[*cell], cell), reverse=True):
        if masked[*start]:
            continue
        path = [tuple(start)]
        while True:
            i, j = path[0]
            before = max(((i - a, j - b) for a, b in STEPS[warping]), key=lambda c: _at(matrix, *c))
            if _at(matrix, *before) == 0 or masked[before]:
                break
            path.insert(0, before)
        long = max(path[-1][0] - path[0][0], path[-1][1] - path[0][1]) + 1 >= l_min
        _mask(masked, path, vicinity if long else 0)
        if long:
            found.append(path)
    return found


def motif_sets(series, found, l_min, l_max, overlap, start_mask, end_mask):
    """Each as (representative, members, fitness)."""
    n, similarity = len(series), np.exp(-distances(series))
    every = [[(i, i) for i in range(n)], *found, *([(j, i) for i, j in path] for path in found)]
    blocked, sets = np.zeros(n, bool), []
    while True:
        candidates = [
            (fitness, -b, -e, members)
            for b in np.flatnonzero(start_mask).tolist()
            for e in range(b + l_min, min(b + l_max, n) + 1)
            if end_mask[e - 1] and not blocked[b:e].any()
            for members, fitness in [_candidate(similarity, every, b, e, overlap, blocked)]
            if fitness > 0
        ]
        if not candidates:
            return sets
        fitness, b, e, members = max(candidates)
        sets.append(((-b, -e), tuple(members), fitness))
        for start, stop in members:
            size = max(1, int((1 - 2 * overlap) * (stop - start)))
            first = start + (stop - start - size) // 2
            blocked[first : first + size] = True


def _candidate(similarity, every, b, e, overlap, blocked):
    members, total, cells = [], 0.0, 0
    for path in every:
        if path[0][1] <= b and path[-1][1] >= e - 1:
            first, last = (next(k for k, c in enumerate(path) if c[1] >= j) for j in (b, e - 1))
            member = (path[first][0], path[last][0] + 1)
            if not blocked[slice(*member)].any():
                members.append(member)
                total += sum(similarity[cell] for cell in path[first : last + 1])
                cells += last + 1 - first
    members.sort()
    covered = sum(stop - start for start, stop in members) - (e - b)
    for (a0, a1), (b0, b1) in zip(members, members[1:], strict=False):  # noqa: RUF007
        if a1 - b0 > overlap * min(a1 - a0, b1 - b0):
            return members, 0
        covered -= max(0, a1 - b0)
    score, coverage = (total - (e - b)) / cells, covered / len(blocked)
    return members, 2 * score * coverage / (score + coverage) if min(score, coverage) > 0 else 0


def _at(matrix, i, j):
    return matrix[i, j] if min(i, j) >= 0 else 0


def _mask(masked, path, reach):
    for (i, j), following in zip(path, [*path[1:], None], strict=True):
        step = (following[0] - i, following[1] - j) if following else (1, 1)
        for row in range(i, i + step[0]):
            masked[row, max(0, j - reach) : j + reach + 1] = True
        for column in range(j, j + step[1]):
            masked[max(0, i - reach) : i + reach + 1, column] = True
