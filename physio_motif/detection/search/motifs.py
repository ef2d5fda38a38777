"""Guided LoCoMotif on the strokes of one scale: which movements repeat, and where."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from physio_motif._runtime.types import BoolArray, IntArray
from physio_motif.detection.search.scales import Scale, Strokes, strokes_of
from physio_motif.locomotif.candidates import Candidates
from physio_motif.locomotif.paths import trace_paths
from physio_motif.locomotif.selection import fittest_sets
from physio_motif.movement.filters import middle, moving_mean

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
    return [
        replace(strokes, kept=strokes.kept[rows], directions=strokes.directions[rows])
        for rows in np.linspace(0, samples - size, count).astype(int)[:, None] + np.arange(size)
    ]


def motifs_in(window: Strokes, masks: Sequence[BoolArray], *, warping: bool) -> list[IntArray]:
    """The fittest motif sets, each as (start, stop) rows in samples of the scale.

    A representative starts and ends where the first mask allows. A second one serves for
    the quickest beats in what that leaves uncovered.
    """
    paths = trace_paths(
        CONTRAST * window.directions,
        SHORTEST,
        limit=MATCH * CONTRAST**2,
        vicinity=SHORTEST // 2,
        warping=warping,
        weakest=WEAKEST,
    )
    candidates, covered = Candidates(paths), np.zeros(len(window.kept), bool)
    motifs: list[IntArray] = []
    for mask, longest in zip(masks, (LONGEST, SHORTEST + 2), strict=False):
        starts, ends = mask & ~covered, np.concatenate([mask[1:], mask[:1]]) & ~covered
        fittest = fittest_sets(
            candidates, SHORTEST, longest, overlap=OVERLAP, start_mask=starts, end_mask=ends
        )
        for motif_set in islice(fittest, SETS_PER_WINDOW - len(motifs)):
            motifs.append(window.kept[_one_round(np.array(motif_set.members)) - (0, 1)] + (0, 1))
            for start, stop in motif_set.members:
                covered[start:stop] = True
            if np.count_nonzero(covered) > COVERED * len(covered):
                return motifs
    return motifs


def _one_round(members: IntArray) -> IntArray:
    """Fitness lets back-to-back members overlap. Take off what goes on into the next."""
    overlaps = members[:-1, 1] - members[1:, 0]
    if 3 * np.count_nonzero(overlaps > 0) >= max(1, len(overlaps)):
        members[:, 1] = np.maximum(
            members[:, 1] - middle(overlaps[overlaps > 0]), members[:, 0] + 1
        )
    return members
