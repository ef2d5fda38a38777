"""Which candidates may follow each other in one run."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.bouts import LONGEST_PAUSE_S
from physio_motif.detection.repetitions.candidates import Candidates
from physio_motif.detection.repetitions.outlines import Outlines, covariance, likeness

# These only save time, by keeping hopeless links between different series from the model.
PAUSE_S = 5.0
LENGTH_RATIO = 6.0  # An execution with a long hold lasts at most this many quick ones.
MOST_ALIKE = 3
LOWEST_RANK = -0.5


class Links(NamedTuple):
    """Pairs of rows of the candidates."""

    earlier: IntArray
    later: IntArray
    likeness: FloatArray
    """That of the two outlines."""


def links_of(candidates: Candidates, outlines: Outlines, rate_hz: float) -> Links:
    """Link each candidate to the next two of its series, and to the most alike of other series."""
    series, (start, stop), rows = candidates.series, candidates.cores, np.arange(len(candidates))
    own, following = np.append(rows[:-1], rows[:-2]), np.append(rows[1:], rows[2:])
    pause = start[following] - stop[own]
    along = (series[own] == series[following]) & (pause >= 0) & (pause < LONGEST_PAUSE_S * rate_hz)

    order = np.argsort(start, kind="stable")
    reach = np.column_stack([stop, stop + (stop - start) / 3 + PAUSE_S * rate_hz])[order]
    rivals = np.searchsorted(start[order], reach)
    # Of each other series, only the first candidate that can follow is a rival.
    previous = np.where(np.diff(series, prepend=-1) == 0, np.roll(start, 1), -np.inf)[order]
    ordered = outlines.of(order), candidates.segments[order], series[order], stop[order]
    others = _most_alike(*ordered, previous, rivals)[np.argsort(order)]
    earlier = np.append(np.nonzero(others >= 0)[0], own[along])
    later = np.append(order[others[others >= 0]], following[along])
    return Links(earlier, later, likeness(outlines, earlier, outlines, later))


@kernel("i8[:, ::1](Outlines, i8[:, ::1], i8[::1], f8[::1], f8[::1], i8[:, ::1])")
def _most_alike(
    outlines: Outlines,
    segments: IntArray,
    series: IntArray,
    stop: FloatArray,
    previous: FloatArray,
    rivals: IntArray,
) -> IntArray:
    """The rows of each candidate's most alike rivals, or -1. A pause lowers a rival's rank.

    All arrays are in order of start. `rivals` has the range of rows to look through for each.
    """
    points, own, _, variance, whole = outlines
    found, ranks = np.empty((len(own), MOST_ALIKE), np.int64), np.empty(MOST_ALIKE)
    # Many candidates share an outline, so each outline's last covariance is kept with its partner.
    shared, partners = np.empty(len(points)), np.zeros(len(points), np.int64)
    sifted = np.empty(len(own), np.uint64)
    for row in range(len(own)):
        for place in range(MOST_ALIKE):
            found[row, place], ranks[place] = -1, LOWEST_RANK
        end, length, worst = segments[row, 1], segments[row, 1] - segments[row, 0], 0
        first, hopeful = np.uint64(rivals[row, 0]), 0
        # A loop without branches sifts the rivals quickly, since it cannot be mispredicted.
        for other in range(first, np.uint64(rivals[row, 1])):
            other_length, sifted[hopeful] = segments[other, 1] - segments[other, 0], other
            hopeful += (
                (other_length < LENGTH_RATIO * length)
                & (length < LENGTH_RATIO * other_length)
                & (previous[other] < stop[row])
                & (series[other] != series[row])
            )
        for other in sifted[:hopeful]:
            pause = abs(segments[other, 0] - end) * (0.5 / length)
            # No two outlines are more alike than their sizes allow, so most need no comparing.
            needed = (ranks[worst] + pause - 1e-4) * (whole[row] + whole[other])
            if 4 * variance[row] * variance[other] <= needed * abs(needed):
                continue
            outline = own[other]
            if partners[outline] != own[row] + 1:
                shared[outline] = covariance(points, own[row], points, outline)
                partners[outline] = own[row] + 1
            rank = 2 * shared[outline] / (whole[row] + whole[other]) - pause
            if rank > ranks[worst]:
                found[row, worst], ranks[worst] = other, rank
                for place in range(MOST_ALIKE):
                    worst = place if ranks[place] < ranks[worst] else worst
    return found
