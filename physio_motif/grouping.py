"""Executions → sets of those done alike. Their number is read from the executions themselves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._types import BoolArray, FloatArray, IntArray, Span
from physio_motif.finder.traits import Traits, traits_of
from physio_motif.preprocessing import Movement, movement
from physio_motif.recording import Recording

# Distances are between the points of `Traits.of`: 0.1 is about a tenth of the range.
UNNOTICED = 0.06  # a spread that nobody would call a difference
OTHER_EXERCISE = 1.0
ODD = 0.45  # an execution this far from its set, and ODD_FACTOR times the others, is not of it
ODD_FACTOR = 3.0
CLEAR_GAP = 0.4  # of the distance between two sets; a steady drift leaves 0.3

ENOUGH = 22.0  # evidence for two sets: twice the log-likelihood ratio
REST_EVIDENCE = 10.0  # added where the two never share a bout
SESSION = 30  # an exercise's executions count as about this many, so sets do not multiply with time
BOUT_PAUSE_S = 6.0  # and twice the usual pause: a rest between bouts


@dataclass(frozen=True)
class _Split:
    upper: BoolArray
    distance: float
    clear: bool


def group_segments(
    signal: Movement, segments: FloatArray, max_sets: int | None = None
) -> list[IntArray]:
    """Sort executions, as (start, end) rows in order of time, into sets of row numbers."""
    if not len(segments):
        return []
    pauses = (segments[1:, 0] - segments[:-1, 1]) / signal.rate_hz
    rest = max(BOUT_PAUSE_S, 2 * float(np.median(pauses))) if len(pauses) else 0
    sorter = _Sorter(traits_of(signal, segments), np.concatenate([[0], np.cumsum(pauses > rest)]))
    everything = np.arange(len(segments))
    groups = sorter.without_odd(sorter.healed(sorter.divided(everything, len(everything))))
    groups = [members for members, _ in groups]
    while max_sets and len(groups) > max_sets:
        distances = sorter.distances(groups)
        sizes = np.array([len(group) for group in groups])
        cost = distances**2 / (1 / sizes + 1 / sizes[:, None])
        first, second = sorted(np.unravel_index(cost.argmin(), cost.shape))
        groups[first] = np.union1d(groups[first], groups.pop(second))
    return sorted(groups, key=lambda group: (len(group) == 1, group[0]))


def split_spans(recording: Recording, spans: Sequence[Span]) -> tuple[list[Span], list[Span]]:
    """The best split in two of at least two spans."""
    signal, ordered = movement(recording), sorted(spans)
    points = traits_of(signal, np.array(ordered) * signal.rate_hz).of(np.arange(len(ordered)))
    upper = _halves(points)
    parts = (
        [span for span, side in zip(ordered, upper, strict=True) if side == k]
        for k in (upper[0], not upper[0])
    )
    return next(parts), next(parts)


Part = tuple[IntArray, int]
"""Row numbers, and how many executions their exercise has."""


@dataclass(frozen=True)
class _Sorter:
    traits: Traits
    bouts: IntArray

    def divided(self, members: IntArray, total: int) -> list[Part]:
        """Halve again and again, and keep each cut that is clear or leads to a clear one."""
        points = self.traits.of(members)
        spread = float(np.sqrt(points.var(axis=0).sum()))
        if len(members) < 2 or spread < 2 * UNNOTICED:
            return [(members, total)]
        split = self._best_split(members, points, total)
        parts = [
            part
            for half in (members[split.upper], members[~split.upper])
            for part in self.divided(
                half,
                len(half)
                if split.distance > OTHER_EXERCISE
                and len(half) > 2
                and len(members) - len(half) > 2
                else total,
            )
        ]
        return parts if split.clear or len(parts) > 2 else [(members, total)]

    def healed(self, parts: list[Part]) -> list[Part]:
        """Join neighbours that only an early, rough cut had parted."""
        apart: set[tuple[int, ...]] = set()
        while len(parts) > 1:
            distances = self.distances([members for members, _ in parts])
            nearest = distances.argmin(axis=1)
            for first in np.argsort(distances.min(axis=1), kind="stable"):
                (one, total), (other, other_total) = parts[first], parts[nearest[first]]
                key = (*sorted((one[0], other[0])), len(one) + len(other))
                if key in apart:
                    continue
                both = np.union1d(one, other)
                total = max(total, other_total, len(both))
                if _judge(self.traits.of(both), np.isin(both, one), self.bouts[both], total)[
                    1
                ].clear:
                    apart.add(key)
                    continue
                parts = [part for k, part in enumerate(parts) if k not in (first, nearest[first])]
                parts.append((both, total))
                break
            else:
                break
        return parts

    def without_odd(self, parts: list[Part]) -> list[Part]:
        """Move executions that are far from their set to a nearer one, or else to their own."""
        kept, odd = [], []
        for members, total in parts:
            if len(members) == 1:
                odd.append(members)
                continue
            far = self._oddness(members, members) > 1
            kept.append((members[~far], total))
            odd.append(members[far])
        left = np.sort(np.concatenate(odd))
        if len(left) and kept:
            oddness = np.array([self._oddness(members, left) for members, _ in kept])
            home = np.where(oddness.min(axis=0) <= 1, oddness.argmin(axis=0), -1)
            kept = [
                (np.union1d(members, left[home == k]), total)
                for k, (members, total) in enumerate(kept)
            ]
            left = left[home < 0]
        while len(left):
            alike = self._oddness(left[:1], left) <= 1
            kept.append((left[alike], int(alike.sum())))
            left = left[~alike]
        return kept

    def distances(self, groups: list[IntArray]) -> FloatArray:
        """Between the groups' centres; infinite from each to itself."""
        centres = Traits(
            *(
                np.array([each[g].mean(axis=0) for g in groups])
                for each in (self.traits.middle, self.traits.swing, self.traits.logs)
            )
        )
        ranges = np.linalg.norm(centres.swing, axis=1) + 1e-9

        def squares(a, b):
            return np.maximum(
                np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T, 0
            )

        swings = np.minimum(
            squares(centres.swing, centres.swing), squares(centres.swing, -centres.swing)
        )
        result = np.sqrt(
            (squares(centres.middle, centres.middle) + swings) / 2 / np.outer(ranges, ranges)
            + squares(centres.logs, centres.logs)
        )
        np.fill_diagonal(result, np.inf)
        return result

    def _oddness(self, members: IntArray, others: IntArray) -> FloatArray:
        """Above 1 for those of `others` that do not belong with `members`."""
        points = self.traits.of(np.concatenate([members, others]), len(members))
        distances = np.linalg.norm(points - np.median(points[: len(members)], axis=0), axis=1)
        usual = np.median(distances[: len(members)])
        return distances[len(members) :] / max(ODD, ODD_FACTOR * usual)

    def _best_split(self, members: IntArray, points: FloatArray, total: int) -> _Split:
        bouts = np.unique(self.bouts[members], return_inverse=True)[1]
        choices = [_halves(points)]
        if bouts.any():
            means = np.zeros((bouts.max() + 1, points.shape[1]))
            np.add.at(means, bouts, points)
            by_bout = _halves((means / np.bincount(bouts)[:, None])[bouts])
            choices.append(by_bout)
        return max(
            (_judge(points, upper, bouts, total) for upper in choices), key=lambda judged: judged[0]
        )[1]


def _halves(points: FloatArray) -> BoolArray:
    """Two-means, started from the best cut across the main axis."""
    centred = points - points.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    sizes = np.arange(1, len(points))
    upper = np.zeros(len(points), bool)
    for _ in range(2):
        along = centred @ axis
        order = np.argsort(along, kind="stable")
        cut = np.argmax(np.cumsum(along[order])[:-1] ** 2 / (sizes * sizes[::-1])) + 1
        upper[order] = np.arange(len(points)) >= cut
        axis = centred[upper].sum(axis=0)
    return upper


def _judge(
    points: FloatArray, upper: BoolArray, bouts: IntArray, total: int
) -> tuple[float, _Split]:
    """The evidence that the two sides are two sets."""
    axis = points[upper].mean(axis=0) - points[~upper].mean(axis=0)
    distance = float(np.linalg.norm(axis))
    along = points @ axis / (distance + 1e-12)
    high, low = np.sort(along[upper]), np.sort(along[~upper])
    within = (high.var() * len(high) + low.var() * len(low)) / len(along)
    weight = len(along) * min(SESSION / total, np.sqrt(SESSION / total))
    evidence = weight * np.log((along.var() + UNNOTICED**2) / (within + UNNOTICED**2))
    gap = high[int(0.15 * len(high))] - low[-1 - int(0.15 * len(low))]
    by_bout = min(len(high), len(low)) > 2 and set(bouts[upper].tolist()).isdisjoint(
        bouts[~upper].tolist()
    )
    evidence += REST_EVIDENCE * by_bout
    clear = distance > OTHER_EXERCISE or (
        evidence > ENOUGH and (by_bout or gap > CLEAR_GAP * distance)
    )
    return float(evidence), _Split(upper, distance, bool(clear))
