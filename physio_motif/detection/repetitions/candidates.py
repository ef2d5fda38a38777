"""Possible executions, and the variants that a series of them suggests."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.repetitions.bounds import trimmed
from physio_motif.detection.repetitions.outlines import even_outlines, likeness
from physio_motif.detection.repetitions.returns import beside, halved
from physio_motif.detection.repetitions.scales import Scale
from physio_motif.motion.filters import moving_mean

FEWEST = 3  # A movement that is done less often is not repeated.
SHORTEST_S = 0.55  # Anything quicker is shaking.
MANY = 600  # From this many candidates on, a step is long enough for a second core to take.
SLACK = 0.12  # Bounds are rough, so a candidate may overlap another by this share at each end.

# These only save time, by keeping hopeless variants from the model.
HALFWAY = 0.5  # A cycle may be two if it comes back to within this share of its range midway.
SHORTEST_HALF_S = 1.0
ALTERNATION = 1.2  # Two cycles may be one if the next differs this much more than the one after.
GOOD_FIT = 0.6  # Odd executions are only sought next to cycles that fit this well.


@dataclass(frozen=True, eq=False)
class Candidates:
    """Possible executions, series by series and in order. Each array has one entry per candidate.

    A series has the cycles of one template, cut at one point. Series overlap each other.
    """

    segments: IntArray
    """(start, stop) in samples of the working rate."""
    series: IntArray
    fit: FloatArray
    """Correlation with the series' template, after time warping. An odd one has its neighbour's."""
    odd: BoolArray
    """It does not follow the template, but starts from the same pose next to a cycle that does."""

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, rows: BoolArray | IntArray) -> "Candidates":
        rows = rows.nonzero()[0] if rows.dtype == bool else rows
        return Candidates(*(values.take(rows, axis=0) for values in vars(self).values()))

    def __add__(self, other: "Candidates") -> "Candidates":
        both = Candidates(
            **{name: np.concatenate([own, vars(other)[name]]) for name, own in vars(self).items()}
        )
        return both[np.argsort(both.series << 32 | both.doubled_middles, kind="stable")]

    @property
    def lengths(self) -> IntArray:
        return self.segments[:, 1] - self.segments[:, 0]

    @property
    def cores(self) -> tuple[FloatArray, FloatArray]:
        """The start and the stop of the part of each that no other execution may touch."""
        start, stop = self.segments.T
        return start + SLACK * (stop - start), stop - SLACK * (stop - start)

    @property
    def doubled_middles(self) -> IntArray:
        return self.segments[:, 0] + self.segments[:, 1]


def with_variants(scale: Scale, found: Candidates, loosest_fit: float) -> Candidates:
    """Add the halves, the pairs and the odd neighbours of cycles."""
    found += _halves(scale, found, loosest_fit) + _pairs(scale, found, loosest_fit)
    good = found[found.fit > GOOD_FIT]
    for way in (1, -1):
        found += _odd_ones(scale, good, beside(scale, good.segments, way), found)
    return found[found.lengths >= max(2, SHORTEST_S * scale.rate_hz)]


def _halves(scale: Scale, whole: Candidates, loosest_fit: float) -> Candidates:
    """A series of halves for each series whose cycles pass their starting pose midway."""
    halves, away = halved(scale, whole.segments)
    long = whole.lengths > 2 * SHORTEST_HALF_S * scale.rate_hz
    passing = long & (away < HALFWAY) & (whole.fit > loosest_fit)
    rows = np.flatnonzero((np.bincount(whole.series, passing) >= FEWEST)[whole.series])
    twice = whole[rows.repeat(2)]
    segments = trimmed(scale, halves[rows].reshape(-1, 2))
    return Candidates(segments, whole.series[-1] + 1 + twice.series, twice.fit, twice.odd)


def _pairs(scale: Scale, single: Candidates, loosest_fit: float) -> Candidates:
    """Two series of pairs wherever every second cycle of a series is more alike than the next.

    LoCoMotif prefers short motifs, also one that is either half of an execution.
    """
    start, stop = single.segments.T
    outlines, rows = even_outlines(scale.sums, start, stop, 12), np.arange(len(single))
    next_one, next_but_one = (
        1.02 - likeness(outlines, rows, outlines, (rows + ahead) % len(rows)) for ahead in (1, 2)
    )
    alternating = (next_one > ALTERNATION * next_but_one) & (next_but_one < 1 - loosest_fit)
    first = np.flatnonzero(moving_mean(1.0 * alternating, 7)[:-1] > 0.3)  # Three in seven do.
    a, b = single[first], single[first + 1]
    pairs = Candidates(
        np.column_stack([a.segments[:, 0], b.segments[:, 1]]),
        (2 + first % 2) * (single.series[-1] + 1) + a.series,
        (a.fit + b.fit) / 2,
        a.odd,
    )[(a.series == b.series) & (b.segments[:, 0] - a.segments[:, 1] < a.lengths)]
    return pairs[(np.bincount(pairs.series) >= FEWEST)[pairs.series]]


def _odd_ones(scale: Scale, good: Candidates, segments: IntArray, known: Candidates) -> Candidates:
    """Of the segments beside good cycles, those whose middle lies in no candidate of the series.

    No motif holds an execution that is unlike all others, or that runs into the next movement.
    """
    found = Candidates(segments, good.series, good.fit, ~good.odd)
    samples = len(scale.pose)
    middles = found.series * samples + found.doubled_middles // 2
    begun, over = (
        np.searchsorted(np.sort(known.series * samples + side), middles, "right")
        for side in known.segments.T
    )
    return found[(begun == over) & (found.lengths > 0)]
