"""One motif set, followed as far as its movement goes on."""

from functools import cache

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import curves_of, likeness, row_of, squared
from physio_motif.detection.search.rounds import FIRST_PLACE, cut_rounds
from physio_motif.detection.search.scales import Scale, Strokes, strokes_of
from physio_motif.detection.search.tracking import Track, mean_cycle, refined_cycle, track
from physio_motif.movement.filters import middle_of

PROMISING = 0.4  # A motif set whose closest members are less alike is not worth the time.
CONTEXT = 0.15  # They are compared with this share added to each side, which chance rarely repeats.
STEPS = 20  # They are compared at this many points.
LOOSEST_FIT = 0.6  # Noise reaches about this correlation with a cycle, once it has been warped.
ONE_WAY = 1.5  # A motif whose ends are further apart, of 2 at most, is half a movement.
REACH = 500  # A motif set is followed for this many samples, and on for as long as rounds are met.
MOST_VISITS = 3  # Only this many are followed to one place from afar, to keep the work linear.
SPEED_FACTOR = 0.9  # This makes up for the fastest samples weighing most.


def follow(scale: Scale, motif: IntArray, visits: IntArray, *, warping: bool) -> Track | None:
    """Track the mean of the motif's members, sharpen it on what that finds, and track again.

    `visits` counts, for each sample, the motifs that were followed there from afar.
    """
    speed, samples = usual_speed(scale.speed, motif), len(scale.pose)
    start, stop = max(0, int(motif[0, 0]) - REACH), min(samples, int(motif[-1, 1]) + REACH)
    near, strokes = slice(start, stop), strokes_of(scale, speed, start, stop)
    segments = strokes.kept.searchsorted(motif)
    segments = segments.compress(segments[:, 1] - segments[:, 0] > 3, axis=0)
    if len(segments) < 2 or _best_likeness(scale, strokes, segments) < PROMISING:
        return None
    cycle = mean_cycle(scale.pose, strokes, segments)
    if _is_one_way(cycle.pose):
        return None
    while True:
        tracked = track(strokes, cycle, warping)
        rounds = cut_rounds(scale, tracked, FIRST_PLACE, LOOSEST_FIT)
        if len(rounds.fit) < 2:
            return None
        margin, width = 3 * len(cycle.pose), stop - start
        earlier = start > 0 and visits[start - 1] < MOST_VISITS and rounds.strokes[0, 0] < margin
        later = stop < samples and visits[stop] < MOST_VISITS
        later = later and rounds.strokes[-1, 1] > len(strokes.kept) - margin
        if not (earlier or later):
            break
        start, stop = max(0, start - earlier * width), min(samples, stop + later * width)
        strokes = strokes_of(scale, speed, start, stop)
    visits[start : near.start] += 1
    visits[near.stop : stop] += 1
    cycle = refined_cycle(scale.pose, tracked, rounds.strokes, rounds.fit**4)
    return track(strokes, cycle, warping)


@kernel("f8[::1](f8[::1], i8[:, ::1])")
def usual_speed(speed: FloatArray, segments: IntArray) -> FloatArray:
    """The speed during the segments' movement, as an array of one value. Holds hardly count."""
    every = 1 + len(segments) // 12
    speeds = np.empty(-(-len(segments) // every))
    for row in range(len(speeds)):
        total, squares = 1e-12, 0.0
        for own in speed[segments[row * every, 0] : segments[row * every, 1]]:
            total, squares = total + own, squares + own**2
        speeds[row] = squares / total
    speeds[0] = SPEED_FACTOR * middle_of(speeds)
    return speeds[:1]


def _best_likeness(scale: Scale, strokes: Strokes, segments: IntArray) -> float:
    """The mean likeness of the three closest pairs among neighbouring members."""
    curves = curves_of(scale.sums, _edges_with_context(strokes.kept, segments, scale.step), STEPS)
    later, earlier = _neighbouring_pairs(len(segments))
    best = sorted(likeness(curves, later, curves, earlier).tolist())[-3:]
    return sum(best) / len(best)


@cache
def _neighbouring_pairs(count: int) -> tuple[IntArray, IntArray]:
    rows = np.arange(count)
    return np.concatenate([rows[1:], rows[2:]]), np.concatenate([rows[:-1], rows[:-2]])


@kernel("b1(f8[:, ::1])")
def _is_one_way(pose: FloatArray) -> bool:
    halfway, furthest = (row_of(pose, 0) + row_of(pose, len(pose) - 1)) / 2, 0.0
    for place in range(len(pose)):
        furthest = max(furthest, squared(row_of(pose, place) - halfway))
    return 4 * squared(row_of(pose, 0) - halfway) > ONE_WAY**2 * furthest


@kernel("f8[:, ::1](i8[::1], i8[:, ::1], i8)")
def _edges_with_context(kept: IntArray, segments: IntArray, step: int) -> FloatArray:
    """Part each widened segment into even steps of strokes, in samples of the working rate."""
    edges = np.empty((len(segments), STEPS + 1))
    for row in range(len(segments)):
        length = segments[row, 1] - segments[row, 0]
        for edge in range(STEPS + 1):
            share = (1 + 2 * CONTEXT) * edge / STEPS - CONTEXT
            place = min(max(segments[row, 0] + share * length, 0.0), len(kept) - 1.0)
            at = min(int(place), len(kept) - 2)
            edges[row, edge] = step * (kept[at] + (place - at) * (kept[at + 1] - kept[at]))
    return edges
