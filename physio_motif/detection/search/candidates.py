"""Possible executions, and the variants that a chain of them suggests."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.threads import meanwhile
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.bounds import trimmed
from physio_motif.detection.curves import even_curves, likeness
from physio_motif.detection.returns import beside, halved
from physio_motif.detection.search.following import LOOSEST_FIT
from physio_motif.detection.search.scales import Scale
from physio_motif.movement.filters import moving_mean

FEWEST = 3  # A movement that is done less often is not repeated.
SHORTEST_S = 0.55  # Anything quicker is shaking.
MANY = 600  # From this many candidates on, a step is long enough for another thread to take.

# These only save time, by keeping hopeless variants from the model.
HALFWAY = 0.5  # A round may be two if it comes back to within this share of its range midway.
SHORTEST_HALF_S = 1.0
ALTERNATION = 1.2  # Two rounds may be one if the next differs this much more than the one after.
GOOD_FIT = 0.6  # Odd executions are only sought next to rounds that fit this well.


@dataclass(frozen=True, eq=False)
class Candidates:
    """Possible executions, chain by chain and in order. Each array has one entry per candidate.

    A chain is one cycle, cut at one place. Chains overlap each other.
    """

    segments: IntArray
    """(start, stop) in samples of the working rate."""
    chain: IntArray
    fit: FloatArray
    """Correlation with the chain's cycle, after time warping. An odd one has its neighbour's."""
    odd: BoolArray
    """It does not follow the cycle, but starts from the same pose next to a round that does."""

    def __len__(self) -> int:
        return len(self.chain)

    def __getitem__(self, rows: BoolArray | IntArray) -> "Candidates":
        rows = rows.nonzero()[0] if rows.dtype == bool else rows
        return Candidates(*(values.take(rows, axis=0) for values in vars(self).values()))

    def __add__(self, other: "Candidates") -> "Candidates":
        both = Candidates(
            **{name: np.concatenate([own, vars(other)[name]]) for name, own in vars(self).items()}
        )
        return both[np.argsort(both.chain << 32 | both.doubled_middles, kind="stable")]

    @property
    def lengths(self) -> IntArray:
        return self.segments[:, 1] - self.segments[:, 0]

    @property
    def doubled_middles(self) -> IntArray:
        return self.segments[:, 0] + self.segments[:, 1]


def with_variants(scale: Scale, found: Candidates) -> Candidates:
    """Add the halves, the pairs and the odd neighbours of rounds."""
    many, whole = len(found) >= MANY, found
    pairs = meanwhile(lambda: _pairs(scale, whole), pays=many)
    found += _halves(scale, whole) + pairs()
    good = found[found.fit > GOOD_FIT]
    earlier = meanwhile(lambda: beside(scale, good.segments, -1), pays=many)
    found += _odd_ones(scale, good, beside(scale, good.segments, 1), found)
    found += _odd_ones(scale, good, earlier(), found)
    return found[found.lengths >= max(2, SHORTEST_S * scale.rate_hz)]


def _halves(scale: Scale, whole: Candidates) -> Candidates:
    """A chain of halves for each chain whose rounds pass their starting pose midway."""
    halves, away = halved(scale, whole.segments)
    long = whole.lengths > 2 * SHORTEST_HALF_S * scale.rate_hz
    passing = long & (away < HALFWAY) & (whole.fit > LOOSEST_FIT)
    rows = np.flatnonzero((np.bincount(whole.chain, passing) >= FEWEST)[whole.chain])
    twice = whole[rows.repeat(2)]
    segments = trimmed(scale, halves[rows].reshape(-1, 2))
    return Candidates(segments, whole.chain[-1] + 1 + twice.chain, twice.fit, twice.odd)


def _pairs(scale: Scale, single: Candidates) -> Candidates:
    """Two chains of pairs wherever every second round of a chain is more alike than the next.

    LoCoMotif prefers short motifs, also one that is either half of a cycle.
    """
    start, stop = single.segments.T
    curves, rows = even_curves(scale.sums, start, stop, 12), np.arange(len(single))
    next_one, next_but_one = (
        1.02 - likeness(curves, rows, curves, (rows + ahead) % len(rows)) for ahead in (1, 2)
    )
    alternating = (next_one > ALTERNATION * next_but_one) & (next_but_one < 1 - LOOSEST_FIT)
    first = np.flatnonzero(moving_mean(1.0 * alternating, 7)[:-1] > 0.3)  # Three in seven do.
    a, b = single[first], single[first + 1]
    pairs = Candidates(
        np.column_stack([a.segments[:, 0], b.segments[:, 1]]),
        (2 + first % 2) * (single.chain[-1] + 1) + a.chain,
        (a.fit + b.fit) / 2,
        a.odd,
    )[(a.chain == b.chain) & (b.segments[:, 0] - a.segments[:, 1] < a.lengths)]
    return pairs[(np.bincount(pairs.chain) >= FEWEST)[pairs.chain]]


def _odd_ones(scale: Scale, good: Candidates, segments: IntArray, known: Candidates) -> Candidates:
    """Of the segments beside good rounds, those whose middle lies in no candidate of the chain.

    No motif holds an execution that is unlike all others, or that runs into the next movement.
    """
    found = Candidates(segments, good.chain, good.fit, ~good.odd)
    samples = len(scale.pose)
    middles = found.chain * samples + found.doubled_middles // 2
    begun, over = (
        np.searchsorted(np.sort(known.chain * samples + side), middles, "right")
        for side in known.segments.T
    )
    return found[(begun == over) & (found.lengths > 0)]
