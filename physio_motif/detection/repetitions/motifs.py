"""Guided LoCoMotif on the directions of one scale: which movements repeat, and where."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from statistics import median_high

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.threads import ahead
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Progress, Segment
from physio_motif.detection.repetitions.guidance import start_mask, turning_points
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import Moving, Scale, moving_in
from physio_motif.locomotif.paths import paths_at_once
from physio_motif.locomotif.selection import fittest, new_selection, take
from physio_motif.locomotif.similarity import to_channels
from physio_motif.locomotif.tables import tables_of
from physio_motif.motion.filters import moving_mean

SHORTEST, LONGEST = 8, 32  # A motif has this many moving samples, so two scales reach any length.
WINDOW = 512  # Searching this many samples at a time keeps the work linear in the length.
SHARED = 2 * LONGEST  # Neighbouring windows overlap by this much.
SETS_PER_WINDOW = 6
OVERLAP = 0.25  # As in the paper, members may overlap by this share.
VICINITY = SHORTEST // 2  # A path hides this many cells to each side from later ones.
NEIGHBOURHOOD = 25  # The usual speed is taken over this many samples.


def motif_sets(
    scales: Sequence[Scale], rests: IntArray, search: Search, progress: Progress
) -> Iterator[tuple[int, IntArray]]:
    """Each window's fittest motif sets, with the number of their scale.

    Each member is a (start, stop) row in samples of the scale. A second core searches the next
    windows while the caller works on these.
    """
    windows = [(at, window) for at, scale in enumerate(scales) for window in _windows(scale)]
    jobs = [(window.directions, _masks(scales[at], window, rests)) for at, window in windows]
    options = search.contrast, search.match, search.weakest_path, search.covered, search.warping
    with closing(ahead(lambda job: _search(job[0], job[1], *options), jobs)) as results:
        for done, ((at, window), (members, edges)) in enumerate(zip(windows, results, strict=True)):
            progress(done / len(windows), "Looking for repetitions")
            samples, members = window.samples.tolist(), members.tolist()
            for own in (members[first:last] for first, last in pairwise(edges.tolist())):
                cut = 1 + _surplus(own)
                yield at, np.array([(samples[a], samples[max(b - cut, a)] + 1) for a, b in own])


def _windows(scale: Scale) -> list[Moving]:
    """The scale's moving samples in overlapping windows."""
    moving = moving_in(scale, moving_mean(scale.speed, NEIGHBOURHOOD), 0, len(scale.speed))
    samples = len(moving.samples)
    if samples < 2.5 * SHORTEST:
        return []
    count = max(1, -(-(samples - SHARED) // (WINDOW - SHARED)))
    size = SHARED - (SHARED - samples) // count
    windows = [slice(at, at + size) for at in np.linspace(0, samples - size, count).astype(int)]
    return [Moving(moving.samples[rows], moving.directions[rows]) for rows in windows]


def _masks(scale: Scale, window: Moving, rests: IntArray) -> BoolArray:
    """Where members may start and end: the guided mask, and maybe one more for a quick beat.

    A beat that is quicker than the shortest motif makes the members of all guided ones overlap.
    The finest scale therefore also looks for one between any turning points that are left.
    """
    turning = turning_points(window)
    guided = start_mask(scale, window, turning, rests, LONGEST)
    return np.array([guided, turning] if scale.step == 1 and len(rests) else [guided])


@kernel("Tuple((i8[:, ::1], i8[::1]))(f8[:, ::1], b1[:, ::1], f8, f8, f8, f8, b1)")
def _search(
    directions: FloatArray,
    masks: BoolArray,
    contrast: float,
    match: float,
    weakest: float,
    covered: float,
    warping: bool,
) -> tuple[IntArray, IntArray]:
    """LoCoMotif on one window: the members of one set after another, and the edges between sets.

    It is a single kernel so that it can run on another thread without holding up this one.
    """
    count, channels, limit = len(directions), to_channels(directions, contrast), match * contrast**2
    tables = tables_of(paths_at_once(channels, count, SHORTEST, limit, VICINITY, warping, weakest))
    found = np.empty((SETS_PER_WINDOW * count, 2), np.int64)
    edges, sets, taken = np.zeros(SETS_PER_WINDOW + 1, np.int64), 0, 0
    starts, ends, free = masks[0].copy(), masks[0].copy(), np.ones(count, np.bool_)
    for attempt, mask in enumerate(masks):
        for at in range(count):
            starts[at], ends[at] = mask[at] and free[at], mask[(at + 1) % count] and free[at]
        longest = SHORTEST + 2 if attempt else LONGEST
        selection = new_selection(SHORTEST, longest, OVERLAP, starts, ends)
        while sets < SETS_PER_WINDOW and taken <= covered * count:
            fitness, start, stop = fittest(tables, selection, 0, count, 0.0)
            if not fitness:
                break
            members = take(tables, selection, start, stop)
            for row in range(len(members)):
                found[edges[sets] + row, 0], found[edges[sets] + row, 1] = members[row]
                for at in range(members[row, 0], members[row, 1]):
                    taken, free[at] = taken + free[at], False
            edges[sets + 1], sets = edges[sets] + len(members), sets + 1
    return found[: edges[sets]], edges[: sets + 1]


def _surplus(members: Sequence[Segment]) -> int:
    """Fitness lets back-to-back members overlap. This much of each goes on into the next."""
    overlaps = [stop - start for (_, stop), (start, _) in pairwise(members) if stop > start]
    return median_high(overlaps) if 3 * len(overlaps) >= max(1, len(members) - 1) else 0
