"""Which candidates may follow each other in one bout."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.bits import bits_between, lowest_bit
from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.lanes import load, to_bits
from physio_motif._runtime.threads import in_parts
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import CHANNELS, Curves, likeness, product
from physio_motif.detection.search.candidates import Candidates

SLACK = 0.12  # Bounds are rough, so a candidate may overlap another by this share at each end.
LONGEST_PAUSE_S = 30.0  # A longer pause ends a bout.

# These only save time, by keeping hopeless links between different chains from the model.
PAUSE_S = 5.0
LENGTH_RATIO = 6.0  # An execution with a long hold lasts at most this many quick ones.
MOST_ALIKE = 3
LOWEST_RANK = -0.5
PART = 4000  # A thread takes this many candidates at a time.
AT_ONCE = 8  # This many rivals are sifted side by side.


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs of rows of the candidates."""

    earlier: IntArray
    later: IntArray
    likeness: FloatArray
    """That of the two curves."""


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
    reach = np.array([stop, stop + (stop - start) / 3 + PAUSE_S * rate_hz]).take(order, axis=1)
    previous = np.where(np.diff(chain, prepend=-1) == 0, np.roll(start, 1), -np.inf)
    within = np.searchsorted(start[order], reach)

    # The rows of the table are BEGIN, LENGTH, PREVIOUS, SIZE and VARIANCE.
    table, others = np.zeros((5, len(rows) + AT_ONCE)), np.full((len(rows), MOST_ALIKE), -1)
    sifted = candidates.segments[:, 0], candidates.lengths, previous, np.sqrt(curves.variance)
    table[:, : len(rows)] = [values[order] for values in (*sifted, curves.whole_variance)]
    ranked = curves, chain, stop, order, table, within, others
    in_parts(lambda part: _most_alike(*ranked, part.start, part.stop), len(rows), PART)
    across = others >= 0
    earlier = np.append(np.nonzero(across)[0], own[along])
    later = np.append(others[across], following[along])
    return Links(earlier, later, likeness(curves, earlier, curves, later))


BEGIN, LENGTH, PREVIOUS, SIZE, VARIANCE = range(5)


@kernel("void(Curves, i8[::1], f8[::1], i8[::1], f8[:, ::1], i8[:, ::1], i8[:, ::1], i8, i8)")
def _most_alike(
    curves: Curves,
    chain: IntArray,
    stop: FloatArray,
    order: IntArray,
    table: FloatArray,
    within: IntArray,
    others: IntArray,
    since: int,
    until: int,
) -> None:
    """For the candidates from `since` to `until` in `order`, put the most alike in `others`.

    `table` and `within` are in that order too, and the latter bounds the rivals of each.
    Of each other chain, only the first to come is ranked. A pause lowers its rank.
    """
    points, own, _, _, whole = curves
    steps, ranks = points.shape[1] // CHANNELS, np.empty(MOST_ALIKE)
    # Many candidates share a curve, and those that do follow each other. So for each curve, its
    # last product is kept, with the curve that this was taken with.
    products, partners = np.empty(len(points)), np.zeros(len(points), np.int64)
    for at in range(since, until):
        for place in range(MOST_ALIKE):
            ranks[place] = LOWEST_RANK
        row, length, worst = order[at], table[LENGTH, at], 0
        end = table[BEGIN, at] + length
        for first in range(within[0, at], within[1, at], AT_ONCE):
            lengths = load(table, (LENGTH, first), AT_ONCE)
            rivals = (lengths < LENGTH_RATIO * length) & (lengths * LENGTH_RATIO > length)
            rivals = rivals & (load(table, (PREVIOUS, first), AT_ONCE) < stop[row])
            # No two curves are more alike than their sizes allow, so most need no comparing.
            pause = load(table, (BEGIN, first), AT_ONCE) - end
            needed = ranks[worst] + max(pause, 0 - pause) * (0.5 / length) - 1e-4
            needed *= load(table, (VARIANCE, first), AT_ONCE) + whole[row]
            rivals = rivals & (2 * table[SIZE, at] * load(table, (SIZE, first), AT_ONCE) > needed)
            left = to_bits(rivals) & bits_between(0, within[1, at] - first)
            while left:
                rival = np.uint64(first + lowest_bit(left))
                other, left = np.uint64(order[rival]), left & left - 1
                curve = np.uint64(own[other])
                if partners[curve] != own[row] + 1:
                    products[curve] = product(points, own[row], points, curve)
                    partners[curve] = own[row] + 1
                rank = 2 * products[curve] / (steps * (whole[row] + table[VARIANCE, rival]))
                rank -= abs(table[BEGIN, rival] - end) / length / 2
                if rank > ranks[worst] and chain[other] != chain[row]:
                    others[row, worst], ranks[worst] = other, rank
                    for place in range(MOST_ALIKE):
                        worst = place if ranks[place] < ranks[worst] else worst
