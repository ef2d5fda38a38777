"""A motif set's mean cycle, followed through the strokes around it.

LoCoMotif's members begin wherever its representative does, and a few are lost where a path
breaks. Aligning the strokes with the cycle, round and round, gives every sample its place in it.
"""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.search.scales import Scale, Strokes
from physio_motif.movement.filters import middle

OUTSIDE = -1  # This is the place of a sample that is no part of the exercise.
DOUBT = 0.25  # The cycle must explain this share of a stroke's energy to gain by it.
ENTRY_COST = 0.25  # Joining the cycle costs this share of what a whole round gains.
OPENING_SHARE = 0.3  # It costs less at the first sample, as that may lie in mid-exercise.
WARP_COST = 0.15  # Staying at a place, or skipping one, costs this share of a sample's gain.
RIGID_WARP_COST = 1.0  # With warping off, it costs the whole.
FEWEST_PLACES = 6
PRIOR = 0.3  # The rough cycle has this weight in the refined one, to fill places that all skip.


@dataclass(frozen=True, eq=False)
class Cycle:
    """One round of a movement, place by place."""

    directions: FloatArray
    pose: FloatArray
    """About its own mean."""


@dataclass(frozen=True, eq=False)
class Track:
    """Strokes aligned with a cycle."""

    scale: Scale
    strokes: Strokes
    cycle: Cycle
    places: IntArray
    """The place in the cycle of each sample of the strokes, or OUTSIDE."""


def mean_cycle(scale: Scale, strokes: Strokes, segments: IntArray) -> Cycle:
    """The mean of segments that count in the samples of `strokes`."""
    places = max(FEWEST_PLACES, int(middle(segments[:, 1] - segments[:, 0])))
    directions, pose = np.zeros((2, places, scale.pose.shape[1]))
    _add_stretched(scale.pose, strokes.kept, strokes.directions, segments, directions, pose)
    return Cycle(directions, pose - pose.sum(axis=0) / places)


def refined_cycle(tracked: Track, segments: IntArray, *, weights: FloatArray) -> Cycle:
    """The weighted mean of aligned segments, which is sharper than that of stretched ones."""
    totals = np.full(len(tracked.cycle.pose), PRIOR)
    directions, pose = PRIOR * tracked.cycle.directions, PRIOR * tracked.cycle.pose
    source = tracked.scale.pose, tracked.strokes.kept, tracked.strokes.directions, tracked.places
    _add_aligned(*source, segments, weights, totals, directions, pose)
    return Cycle(directions / totals[:, None], pose / totals[:, None])


def track(scale: Scale, strokes: Strokes, cycle: Cycle, *, warping: bool) -> Track:
    """Give each sample of `strokes` its best place in the cycle (Viterbi)."""
    energy = np.square(cycle.directions).sum(axis=1)
    places, whole = np.empty(len(strokes.kept), np.int64), energy.sum()
    _track(
        strokes.directions,
        cycle.directions.T.copy(),
        energy,
        ENTRY_COST * whole,
        (WARP_COST if warping else RIGID_WARP_COST) * whole / len(energy),
        np.empty((3, len(energy) + 2)),
        np.empty((len(places), len(energy)), np.int8),
        np.empty(len(places) + 1, np.int64),
        places,
    )
    return Track(scale, strokes, cycle, places)


ENTERED = 3  # This is noted instead of a step of 0, 1 or 2 places where the cycle is joined.


@kernel("void(f8[:, ::1], f8[:, ::1], f8[::1], f8, f8, f8[:, ::1], i1[:, ::1], i8[::1], i8[::1])")
def _track(
    directions: FloatArray,
    cycle: FloatArray,
    energy: FloatArray,
    entry_cost: float,
    warp_cost: float,
    totals: FloatArray,
    steps: IntArray,
    leaders: IntArray,
    places: IntArray,
) -> None:
    """The first two rows of `totals` take turns, and the third holds one sample's gains.

    The two repeat their last two places before their first, to close the circle.
    """
    samples, count = steps.shape
    for k in range(count + 2):
        totals[0, k] = -OPENING_SHARE * entry_cost
    outside = most = 0.0
    leaders[0] = OUTSIDE
    for at in range(samples):
        old, new, doubt = at % 2, 1 - at % 2, 0.0
        for channel in range(len(cycle)):
            doubt += DOUBT * directions[at, channel] ** 2
        for k in range(count):
            totals[2, k] = -energy[k] - doubt
        for channel in range(len(cycle)):
            twice = 2 * directions[at, channel]
            for k in range(count):
                totals[2, k] += twice * cycle[channel, k]
        for k in range(count):
            stay, ahead, skip = (
                totals[old, k + 2] - warp_cost,
                totals[old, k + 1],
                totals[old, k] - warp_cost,
            )
            best, step = (
                (stay, 0) if stay > outside - entry_cost else (outside - entry_cost, ENTERED)
            )
            best, step = (ahead, 1) if ahead > best else (best, step)
            best, step = (skip, 2) if skip > best else (best, step)
            totals[new, k + 2], steps[at, k] = best + totals[2, k], step
        totals[new, 0], totals[new, 1] = totals[new, count], totals[new, count + 1]
        outside, leaders[at + 1] = most, OUTSIDE
        for k in range(count):
            if totals[new, k + 2] > most:
                most, leaders[at + 1] = totals[new, k + 2], k
    place = int(leaders[samples])
    for at in range(samples - 1, -1, -1):
        places[at] = place
        if place == OUTSIDE:
            place = int(leaders[at])
        else:
            place = OUTSIDE if steps[at, place] == ENTERED else (place - steps[at, place]) % count


@kernel(
    "void(f8[:, ::1], i8[::1], f8[:, ::1], i8[::1], i8[:, ::1], f8[::1], f8[::1], f8[:, ::1],"
    " f8[:, ::1])"
)
def _add_aligned(
    pose: FloatArray,
    kept: IntArray,
    directions: FloatArray,
    places: IntArray,
    segments: IntArray,
    weights: FloatArray,
    totals: FloatArray,
    direction_sums: FloatArray,
    pose_sums: FloatArray,
) -> None:
    for row in range(len(segments)):
        start, stop, weight = segments[row, 0], segments[row, 1], weights[row]
        for channel in range(pose.shape[1]):
            mean = 0.0
            for at in range(start, stop):
                mean += pose[kept[at], channel] / (stop - start)
            for at in range(start, stop):
                totals[places[at]] += weight / pose.shape[1]
                direction_sums[places[at], channel] += weight * directions[at, channel]
                pose_sums[places[at], channel] += weight * (pose[kept[at], channel] - mean)


@kernel("void(f8[:, ::1], i8[::1], f8[:, ::1], i8[:, ::1], f8[:, ::1], f8[:, ::1])")
def _add_stretched(
    pose: FloatArray,
    kept: IntArray,
    directions: FloatArray,
    segments: IntArray,
    direction_means: FloatArray,
    pose_means: FloatArray,
) -> None:
    for row in range(len(segments)):
        step = (segments[row, 1] - segments[row, 0]) / len(pose_means)
        for place in range(len(pose_means)):
            start = segments[row, 0] + place * step
            for at in range(int(start), min(int(np.ceil(start + step)), segments[row, 1])):
                weight = (min(start + step, at + 1) - max(start, at)) / (step * len(segments))
                for channel in range(pose.shape[1]):
                    direction_means[place, channel] += weight * directions[at, channel]
                    pose_means[place, channel] += weight * pose[kept[at], channel]
