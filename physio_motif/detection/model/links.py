"""Which candidates may follow each other in one bout."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import Curves, Points, flat, product
from physio_motif.detection.search.candidates import Candidates

SLACK = 0.12  # Bounds are rough, so a candidate may overlap another by this share at each end.
LONGEST_PAUSE_S = 30.0  # A longer pause ends a bout.

# These only save time, by keeping hopeless links between different chains from the model.
PAUSE_S = 5.0
LENGTH_RATIO = 6.0  # An execution with a long hold lasts at most this many quick ones.
MOST_ALIKE = 3


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs of rows of the candidates."""

    earlier: IntArray
    later: IntArray


def claims(candidates: Candidates) -> tuple[FloatArray, FloatArray]:
    """The start and the stop of the part of each candidate that no other execution may touch."""
    start, stop = candidates.segments.T
    return start + SLACK * (stop - start), stop - SLACK * (stop - start)


def links_of(candidates: Candidates, curves: Curves, rate_hz: float) -> Links:
    """Link each candidate to the next two of its chain, and to the most alike of other chains."""
    chain, (start, stop), rows = candidates.chain, claims(candidates), np.arange(len(candidates))
    own, following = np.append(rows[:-1], rows[:-2]), np.append(rows[1:], rows[2:])
    pause = start[following] - stop[own]
    along = (chain[own] == chain[following]) & (pause >= 0) & (pause < LONGEST_PAUSE_S * rate_hz)

    order = np.argsort(start, kind="stable")
    reach = np.column_stack([stop, stop + (stop - start) / 3 + PAUSE_S * rate_hz])
    previous = np.where(np.diff(chain, prepend=-1) == 0, np.roll(start, 1), -np.inf)
    others, ranks = np.full((len(rows), MOST_ALIKE), -1), np.full((len(rows), MOST_ALIKE), -0.5)
    shapes = flat(curves.points), curves.whole_variance * curves.points.shape[1]
    within = order, np.searchsorted(start[order], reach)
    _most_alike(*shapes, candidates.segments, chain, stop, previous, *within, others, ranks)
    across = others >= 0
    return Links(
        np.append(np.nonzero(across)[0], own[along]), np.append(others[across], following[along])
    )


@kernel(
    "void(f4[:, ::1], f8[::1], i8[:, ::1], i8[::1], f8[::1], f8[::1], i8[::1], i8[:, ::1],"
    " i8[:, ::1], f8[:, ::1])"
)
def _most_alike(
    points: Points,
    squares: FloatArray,
    segments: IntArray,
    chain: IntArray,
    stop: FloatArray,
    previous: FloatArray,
    order: IntArray,
    within: IntArray,
    others: IntArray,
    ranks: FloatArray,
) -> None:
    """Of each other chain, only the first to come is ranked. A pause lowers its rank."""
    for row in range(len(chain)):
        length, worst = segments[row, 1] - segments[row, 0], 0
        for at in range(within[row, 0], within[row, 1]):
            other = order[at]
            ratio = (segments[other, 1] - segments[other, 0]) / length
            is_next = chain[other] != chain[row] and previous[other] < stop[row]
            if is_next and 1 / LENGTH_RATIO < ratio < LENGTH_RATIO:
                rank = 2 * product(points, row, points, other) / (squares[row] + squares[other])
                rank -= abs(segments[other, 0] - segments[row, 1]) / length / 2
                if rank > ranks[row, worst]:
                    others[row, worst], ranks[row, worst] = other, rank
                    for place in range(MOST_ALIKE):
                        worst = place if ranks[row, place] < ranks[row, worst] else worst
