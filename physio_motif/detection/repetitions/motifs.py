"""Guided LoCoMotif on the directions of one scale: which movements repeat, and where."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median_high

import numpy as np

from physio_motif._runtime.types import IntArray, Segment
from physio_motif.detection.repetitions.guidance import start_mask, turning_points
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import Moving, Scale, moving_in
from physio_motif.locomotif.paths import paths_at_once
from physio_motif.locomotif.selection import fittest, new_selection, take
from physio_motif.locomotif.similarity import to_channels
from physio_motif.locomotif.tables import Tables, tables_of
from physio_motif.motion.filters import moving_mean

SHORTEST, LONGEST = 8, 32  # A motif has this many moving samples, so two scales reach any length.
WINDOW = 512  # Searching this many samples at a time keeps the work linear in the length.
SHARED = 2 * LONGEST  # Neighbouring windows overlap by this much.
SETS_PER_WINDOW = 6
OVERLAP = 0.25  # As in the paper, members may overlap by this share.
NEIGHBOURHOOD = 25  # The usual speed is taken over this many samples.


def windows_of(scale: Scale) -> list[Moving]:
    """The scale's moving samples in overlapping windows."""
    moving = moving_in(scale, moving_mean(scale.speed, NEIGHBOURHOOD), 0, len(scale.speed))
    samples = len(moving.samples)
    if samples < 2.5 * SHORTEST:
        return []
    count = max(1, -(-(samples - SHARED) // (WINDOW - SHARED)))
    size = SHARED - (SHARED - samples) // count
    windows = [slice(at, at + size) for at in np.linspace(0, samples - size, count).astype(int)]
    return [Moving(moving.samples[rows], moving.directions[rows]) for rows in windows]


def warping_paths(window: Moving, search: Search) -> Tables:
    """The paths along which the window matches itself. This is most of LoCoMotif's work."""
    count, limit = len(window.samples), search.match * search.contrast**2
    channels = to_channels(window.directions, search.contrast)
    options = limit, SHORTEST // 2, search.warping, search.weakest_path
    return tables_of(paths_at_once(channels, count, SHORTEST, *options))


def motifs_in(
    scale: Scale, window: Moving, tables: Tables, rests: IntArray, search: Search
) -> Iterator[IntArray]:
    """The fittest motif sets. Each member is a (start, stop) row in samples of the scale."""
    count, turning = len(window.samples), turning_points(window)
    attempts = [(start_mask(scale, window, turning, rests, LONGEST), LONGEST)]
    # A beat that is quicker than the shortest motif makes the members of all guided ones overlap.
    # The finest scale therefore also looks for one between any turning points that are left.
    if scale.step == 1 and len(rests):
        attempts.append((turning, SHORTEST + 2))
    sets, free, samples = 0, np.ones(count, bool), window.samples.tolist()
    for mask, longest in attempts:
        ends = np.concatenate([mask[1:], mask[:1]])
        selection = new_selection(SHORTEST, longest, OVERLAP, mask & free, ends & free)
        while sets < SETS_PER_WINDOW and count - np.count_nonzero(free) <= search.covered * count:
            fitness, start, stop = fittest(tables, selection, 0, count, 0.0)
            if not fitness:
                break
            members, sets = take(tables, selection, start, stop), sets + 1
            spans = members.tolist()
            for start, stop in spans:
                free[start:stop] = False
            cut = 1 + _surplus(spans)
            yield np.array([(samples[a], samples[max(b - cut, a)] + 1) for a, b in spans])


def _surplus(members: Sequence[Segment]) -> int:
    """Fitness lets back-to-back members overlap. This much of each goes on into the next."""
    overlaps = [stop - start for (_, stop), (start, _) in pairwise(members) if stop > start]
    return median_high(overlaps) if 3 * len(overlaps) >= max(1, len(members) - 1) else 0
