"""Guided LoCoMotif on the strokes of one scale: which movements repeat, and where."""

import numpy as np

from physio_motif._runtime.kernels import kernel, subroutine
from physio_motif._runtime.types import IntArray
from physio_motif.detection.guidance import start_mask, turning_points
from physio_motif.detection.search.scales import Scale, Strokes, strokes_of
from physio_motif.locomotif.paths import paths_at_once
from physio_motif.locomotif.selection import fittest, new_selection, take
from physio_motif.locomotif.similarity import to_channels
from physio_motif.locomotif.tables import tables_of
from physio_motif.movement.filters import middle_of, moving_mean

SHORTEST, LONGEST = 8, 32  # In samples of movement. Every length is in reach of two scales.
WINDOW = 512  # Searching this many samples at a time keeps the work linear in the length.
SHARED = 2 * LONGEST  # Neighbouring windows overlap by this much.
SETS_PER_WINDOW = 6
COVERED = 0.8  # Once its motif sets cover this share of a window, no more are sought.
OVERLAP = 0.25  # This is the paper's.
NEIGHBOURHOOD = 25  # The usual speed is taken over this many samples.
CONTRAST = 1.5  # Directions are stretched so that similarity tells good matches from fair ones.
WEAKEST = 2.2  # Paths under this many times tau * SHORTEST are no execution, and only cost time.
MATCH = 0.35  # Directions match within this squared distance: about 35° between full strokes.


def windows_of(scale: Scale) -> list[Strokes]:
    """The scale's strokes in overlapping windows."""
    strokes = strokes_of(scale, moving_mean(scale.speed, NEIGHBOURHOOD), 0, len(scale.speed))
    samples = len(strokes.kept)
    if samples < 2.5 * SHORTEST:
        return []
    count = max(1, -(-(samples - SHARED) // (WINDOW - SHARED)))
    size = SHARED - (SHARED - samples) // count
    windows = [slice(at, at + size) for at in np.linspace(0, samples - size, count).astype(int)]
    return [Strokes(strokes.kept[rows], strokes.directions[rows]) for rows in windows]


@kernel("Tuple((i8[:, ::1], i8[::1]))(Scale, Strokes, i8[:, ::1], b1)")
def motifs_in(
    scale: Scale, window: Strokes, rests: IntArray, warping: bool
) -> tuple[IntArray, IntArray]:
    """The members of the fittest motif sets, one set after another, and the edges between sets.

    Each member is a (start, stop) row in samples of the scale.
    """
    kept, samples, limit = window.kept, len(window.kept), MATCH * CONTRAST**2
    channels = to_channels(window.directions, CONTRAST)
    paths = paths_at_once(channels, samples, SHORTEST, limit, SHORTEST // 2, warping, WEAKEST)
    tables, turning = tables_of(paths), turning_points(window)
    found = np.empty((SETS_PER_WINDOW * samples, 2), np.int64)
    edges, sets, left = np.zeros(SETS_PER_WINDOW + 1, np.int64), 0, samples
    starts, ends, free = turning.copy(), turning.copy(), np.ones(samples, np.bool_)

    # A beat that is quicker than the shortest motif makes the members of all guided ones overlap.
    # The finest scale therefore also looks for one between any turning points that are left.
    for attempt in range(2 if scale.step == 1 and len(rests) else 1):
        mask = turning if attempt else start_mask(scale, window, turning, rests, LONGEST)
        for at in range(samples):
            starts[at], ends[at] = mask[at] and free[at], mask[(at + 1) % samples] and free[at]
        longest = SHORTEST + 2 if attempt else LONGEST
        selection = new_selection(SHORTEST, longest, OVERLAP, starts, ends)
        while sets < SETS_PER_WINDOW and samples - left <= COVERED * samples:
            fitness, start, stop = fittest(tables, selection, 0, samples, 0.0)
            if not fitness:
                break
            members = take(tables, selection, start, stop)
            surplus = _surplus(members)
            for row in range(len(members)):
                start, stop = members[row, 0], members[row, 1]
                found[edges[sets] + row, 0] = kept[start]
                found[edges[sets] + row, 1] = kept[max(stop - 1 - surplus, start)] + 1
                for at in range(start, stop):
                    left, free[at] = left - free[at], False
            edges[sets + 1] = edges[sets] + len(members)
            sets += 1
    return found, edges[: sets + 1]


@subroutine
def _surplus(members: IntArray) -> float:
    """Fitness lets back-to-back members overlap. This much of each goes on into the next."""
    overlaps, count = np.empty(len(members), np.int64), 0
    for row in range(len(members) - 1):
        overlaps[count] = members[row, 1] - members[row + 1, 0]
        count += overlaps[count] > 0
    return middle_of(overlaps[:count]) if 3 * count >= max(1, len(members) - 1) else 0
