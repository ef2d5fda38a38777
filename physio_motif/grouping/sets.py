"""Executions → sets of those done alike. Their number is read from the executions themselves."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.grouping.splits import UNNOTICED, best_split, halves, judge
from physio_motif.grouping.traits import Traits, traits_of
from physio_motif.movement.filters import middle
from physio_motif.movement.preprocessing import Movement, movement
from physio_motif.recording import Recording

ODD = 0.5  # an execution this far from its set, and ODD_FACTOR times the others, is not of it
ODD_FACTOR = 3.0
BOUT_PAUSE_S = 6.0  # a pause this long, and twice the usual one, is a rest between bouts


class _Part(NamedTuple):
    members: IntArray
    total: int
    """How many executions their exercise has."""


def group_segments(
    signal: Movement, segments: FloatArray, max_sets: int | None = None
) -> list[IntArray]:
    """Sort executions, as (start, end) rows in order of time, into sets of row numbers.

    The sets come in order of their first execution, and those with a single one last.
    """
    if len(segments) < 2:
        return [np.zeros(1, int)] * len(segments)
    traits = traits_of(signal, segments)
    pauses = (segments[1:, 0] - segments[:-1, 1]) / signal.rate_hz
    bouts = np.concatenate([[0], np.cumsum(pauses > max(BOUT_PAUSE_S, 2 * middle(pauses)))])
    parts = _divided(traits, bouts, _Part(np.arange(len(segments)), len(segments)))
    groups = _without_odd(traits, _healed(traits, bouts, parts))
    while max_sets and len(groups) > max_sets:
        sizes = np.array([len(group) for group in groups])
        cost = traits.distances(groups) ** 2 / (1 / sizes + 1 / sizes[:, None])  # Ward's
        first, second = sorted(divmod(int(cost.argmin()), len(groups)))
        groups[first] = np.union1d(groups[first], groups.pop(second))
    return sorted(groups, key=lambda group: (len(group) == 1, group[0]))


def split_spans(recording: Recording, spans: Sequence[Span]) -> tuple[list[Span], list[Span]]:
    """The best split in two of at least two spans. The earliest is in the first part."""
    signal, ordered = movement(recording), sorted(spans)
    upper = halves(traits_of(signal, np.array(ordered) * signal.rate_hz).of(np.arange(len(spans))))
    return list(compress(ordered, upper == upper[0])), list(compress(ordered, upper != upper[0]))


def _divided(traits: Traits, bouts: IntArray, whole: _Part) -> list[_Part]:
    """Halve again and again, and keep each cut that is clear or leads to a clear one."""
    points = traits.of(whole.members)
    if np.sqrt(points.var(axis=0).sum()) < 2 * UNNOTICED:
        return [whole]
    split, parts = best_split(points, bouts[whole.members], whole.total), []
    for half in (whole.members[split.upper], whole.members[~split.upper]):
        total = len(half) if split.of_exercises else whole.total
        parts += _divided(traits, bouts, _Part(half, total))
    return parts if split.clear or len(parts) > 2 else [whole]


def _healed(traits: Traits, bouts: IntArray, parts: list[_Part]) -> list[IntArray]:
    """Join the nearest neighbours that only an early, rough cut had parted."""
    while len(parts) > 1:
        distances = traits.distances([part.members for part in parts])
        joined: list[_Part] = []
        free = np.ones(len(parts), bool)
        for first in np.argsort(distances.min(axis=1), kind="stable"):
            second = distances[first].argmin()
            if not (free[first] and free[second]):
                continue
            both = np.union1d(parts[first].members, parts[second].members)
            total = max(parts[first].total, parts[second].total, len(both))
            side = np.isin(both, parts[first].members)
            if not judge(traits.of(both), side, bouts[both], total).clear:
                joined.append(_Part(both, total))
                free[[first, second]] = False
        if not joined:
            break
        parts = [*compress(parts, free), *joined]
    return [part.members for part in parts]


def _without_odd(traits: Traits, groups: list[IntArray]) -> list[IntArray]:
    """Move executions that are far from their set to a nearer one, or else to one of their own."""
    everyone = np.concatenate(groups)
    kept = [group[_oddness(traits, group, group) <= 1] for group in groups if len(group) > 1]
    left = np.setdiff1d(everyone, np.concatenate([everyone[:0], *kept]))
    if len(left) and kept:
        oddness = np.array([_oddness(traits, group, left) for group in kept])
        home = np.where(oddness.min(axis=0) <= 1, oddness.argmin(axis=0), -1)
        kept = [np.union1d(group, left[home == index]) for index, group in enumerate(kept)]
        left = left[home < 0]
    while len(left):
        alike = _oddness(traits, left[:1], left) <= 1
        kept.append(left[alike])
        left = left[~alike]
    return kept


def _oddness(traits: Traits, members: IntArray, others: IntArray) -> FloatArray:
    """Above 1 for those of `others` that do not belong with `members`."""
    count = len(members)
    points = traits.of(np.concatenate([members, others]), count)
    distances = np.linalg.norm(points - np.median(points[:count], axis=0), axis=1)
    return distances[count:] / max(ODD, ODD_FACTOR * middle(distances[:count]))
