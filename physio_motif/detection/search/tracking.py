"""A motif set's mean cycle, followed through the strokes around it.

LoCoMotif's members begin wherever its representative does, and a few are lost where a path
breaks. Aligning the strokes with the cycle, round and round, gives every sample its place in it.
"""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import inline, kernel, record
from physio_motif._runtime.lanes import Lanes, largest, load, spread, store
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import CHANNELS, row_of, squared
from physio_motif.detection.search.scales import Strokes
from physio_motif.movement.filters import middle_of

OUTSIDE = -1  # This is the place of a sample that is no part of the exercise.
DOUBT = 0.25  # The cycle must explain this share of a stroke's energy to gain by it.
ENTRY_COST = 0.25  # Joining the cycle costs this share of what a whole round gains.
OPENING_SHARE = 0.3  # It costs less at the first sample, as that may lie in mid-exercise.
WARP_COST = 0.15  # Staying at a place, or skipping one, costs this share of a sample's gain.
RIGID_WARP_COST = 1.0  # With warping off, it costs the whole.
FEWEST_PLACES = 6
PRIOR = 0.3  # The rough cycle has this weight in the refined one, to fill places that all skip.
AT_ONCE = 8  # This many places are tracked side by side.


@record("f8[:, ::1], f8[:, ::1]")
class Cycle(NamedTuple):
    """One round of a movement, place by place."""

    directions: FloatArray
    pose: FloatArray
    """About its own mean."""


@record("Strokes, Cycle, i8[::1]")
class Track(NamedTuple):
    """Strokes aligned with a cycle."""

    strokes: Strokes
    cycle: Cycle
    places: IntArray
    """The place in the cycle of each sample of the strokes, or OUTSIDE."""


@inline
def _add(values: FloatArray, row: int, more: Lanes) -> None:
    store(values, (row, 0), row_of(values, row) + more)


@kernel("Cycle(f8[:, ::1], Strokes, i8[:, ::1])")
def mean_cycle(pose: FloatArray, strokes: Strokes, segments: IntArray) -> Cycle:
    """The mean of segments that count in the samples of `strokes`, stretched to one length."""
    (kept, directions), lengths = strokes, np.empty(len(segments), np.int64)
    for row in range(len(segments)):
        lengths[row] = segments[row, 1] - segments[row, 0]
    places, centre = max(FEWEST_PLACES, middle_of(lengths)), spread(0.0, CHANNELS)
    mean_directions, mean_pose = np.zeros((places, CHANNELS)), np.zeros((places, CHANNELS))
    for row in range(len(segments)):
        step = lengths[row] / places
        for place in range(places):
            start = segments[row, 0] + place * step
            for at in range(int(start), min(int(np.ceil(start + step)), segments[row, 1])):
                weight = (min(start + step, at + 1.0) - max(start, 1.0 * at)) / (
                    step * len(lengths)
                )
                _add(mean_directions, place, weight * row_of(directions, at))
                _add(mean_pose, place, weight * row_of(pose, kept[at]))
    for place in range(places):
        centre += row_of(mean_pose, place)
    for place in range(places):
        _add(mean_pose, place, 0 - centre / places)
    return Cycle(mean_directions, mean_pose)


@kernel("Cycle(f8[:, ::1], Track, i8[:, ::1], f8[::1])")
def refined_cycle(
    pose: FloatArray, tracked: Track, segments: IntArray, weights: FloatArray
) -> Cycle:
    """The weighted mean of aligned segments, which is sharper than that of stretched ones."""
    (kept, directions), rough, places = tracked
    totals = np.empty(len(rough.pose))
    new_directions, new_pose = np.empty(rough.pose.shape), np.empty(rough.pose.shape)
    for place in range(len(totals)):
        totals[place] = PRIOR
        store(new_directions, (place, 0), PRIOR * row_of(rough.directions, place))
        store(new_pose, (place, 0), PRIOR * row_of(rough.pose, place))
    for row in range(len(segments)):
        start, stop, mean = segments[row, 0], segments[row, 1], spread(0.0, CHANNELS)
        for at in range(start, stop):
            mean += row_of(pose, kept[at])
        mean = mean / (stop - start)
        for at in range(start, stop):
            totals[places[at]] += weights[row]
            _add(new_directions, places[at], weights[row] * row_of(directions, at))
            _add(new_pose, places[at], weights[row] * (row_of(pose, kept[at]) - mean))
    for place in range(len(totals)):
        store(new_directions, (place, 0), row_of(new_directions, place) / totals[place])
        store(new_pose, (place, 0), row_of(new_pose, place) / totals[place])
    return Cycle(new_directions, new_pose)


@kernel("Track(Strokes, Cycle, b1)")
def track(strokes: Strokes, cycle: Cycle, warping: bool) -> Track:
    """Give each sample of `strokes` its best place in the cycle (Viterbi)."""
    directions, samples, count, whole = strokes.directions, len(strokes.kept), len(cycle.pose), 0.0
    width = -(-count // AT_ONCE) * AT_ONCE
    model = np.zeros((CHANNELS + 1, width))  # Its last row is each place's energy.
    for place in range(width):
        model[CHANNELS, place] = np.inf
        if place < count:
            for channel in range(CHANNELS):
                model[channel, place] = cycle.directions[place, channel]
            model[CHANNELS, place] = squared(row_of(cycle.directions, place))
            whole += model[CHANNELS, place]
    entry_cost = ENTRY_COST * whole
    warp_cost = (WARP_COST if warping else RIGID_WARP_COST) * whole / count

    # Row `at + 1` holds the most that can be gained up to sample `at`, for each place. It repeats
    # the last two places before the first, to close the circle. `most` is the best so far.
    totals, most = np.empty((samples + 1, width + 2)), np.zeros(samples + 2)
    for k in range(width + 2):
        totals[0, k] = -OPENING_SHARE * entry_cost
    for at in range(samples):
        doubt, best = DOUBT * squared(row_of(directions, at)), spread(most[at + 1], AT_ONCE)
        for k in range(0, width, AT_ONCE):
            gain = -doubt - load(model, (CHANNELS, k), AT_ONCE)
            for channel in range(CHANNELS):
                gain += 2 * directions[at, channel] * load(model, (channel, k), AT_ONCE)
            warped = max(load(totals, (at, k + 2), AT_ONCE), load(totals, (at, k), AT_ONCE))
            before = max(
                max(warped - warp_cost, load(totals, (at, k + 1), AT_ONCE)), most[at] - entry_cost
            )
            store(totals, (at + 1, k + 2), before + gain)
            best = max(best, before + gain)
        store(totals, (at + 1, 0), load(totals, (at + 1, count), 2))
        most[at + 2] = largest(best)

    places, place, entered = np.empty(samples, np.int64), OUTSIDE, False
    for at in range(samples - 1, -1, -1):
        if place == OUTSIDE and not entered and most[at + 2] > most[at + 1]:
            place = 0
            while totals[at + 1, place + 2] < most[at + 2]:
                place += 1
        places[at], entered = place, False
        if place != OUTSIDE:
            gained, came_from = most[at] - entry_cost, OUTSIDE
            for step in range(3):
                own = totals[at, place + 2 - step] - (0.0 if step == 1 else warp_cost)
                if own > gained:
                    gained, came_from = own, place - step + (count if place < step else 0)
            place, entered = came_from, came_from == OUTSIDE
    return Track(strokes, cycle, places)
