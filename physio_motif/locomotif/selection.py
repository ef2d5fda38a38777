"""The greedy choice of motif sets: the fittest candidate, then the fittest of what is left."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from physio_motif._runtime.threads import parallel_map, thread_count
from physio_motif._runtime.types import BoolArray, Segment
from physio_motif.locomotif.candidates import Candidates, free_until

FIRST_BATCH = 128  # begins scored before looking whether the others can still win
FEW_BEGINS = 400  # scored sooner than another thread wakes
LARGEST_BATCH = 4096  # keeps the wait for an interrupt short


@dataclass(frozen=True)
class MotifSet:
    """Segments that resemble one representative. Each is half-open, in samples."""

    representative: Segment
    members: tuple[Segment, ...]
    """In order of position, the representative included."""
    fitness: float


def fittest_sets(
    candidates: Candidates,
    l_min: int,
    l_max: int,
    *,
    overlap: float,
    start_mask: BoolArray,
    end_mask: BoolArray,
) -> Iterator[MotifSet]:
    """Yield the fittest set that the earlier ones leave room for, as long as there is one."""
    blocked = np.zeros(candidates.samples, bool)
    ceilings = np.where(start_mask, np.inf, 0.0)
    while True:
        free = free_until(blocked)
        ceilings[free - np.arange(len(free)) < l_min] = 0
        score = partial(
            candidates.score,
            l_min=l_min,
            l_max=min(l_max, candidates.samples),
            overlap=overlap,
            end_mask=end_mask,
            free_until=free,
        )
        waiting = np.flatnonzero(ceilings)
        waiting = waiting[np.argsort(-ceilings[waiting], kind="stable")]
        best, size = (0.0, 0, 0), FIRST_BATCH  # fitness, minus begin so the earliest wins, end
        while len(waiting):
            begins, waiting = np.sort(waiting[:size]), waiting[size:]
            if len(begins) > FEW_BEGINS:
                scored = np.concatenate(parallel_map(score, np.array_split(begins, thread_count())))
            else:
                scored = score(begins)
            fitness, ends, ceilings[begins] = scored.T
            top = fitness.argmax()
            best = max(best, (float(fitness[top]), -int(begins[top]), int(ends[top])))
            waiting = waiting[ceilings[waiting] >= best[0]]
            size = min(4 * size, LARGEST_BATCH)
        if best[0] == 0:
            return
        representative = (-best[1], best[2])
        members = tuple(candidates.members(representative, free))
        _block(blocked, members, overlap)
        yield MotifSet(representative, members, best[0])


def _block(blocked: BoolArray, members: tuple[Segment, ...], overlap: float) -> None:
    """Block the middle of each member, so that later sets overlap it by `overlap` at most."""
    for start, stop in members:
        length = stop - start
        size = max(1, int((1 - 2 * overlap) * length))
        first = start + (length - size) // 2
        blocked[first : first + size] = True
