"""One motif set, followed as far as its movement goes on."""

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import curves_of
from physio_motif.detection.search.rounds import cut_rounds
from physio_motif.detection.search.scales import Scale, Strokes, strokes_of
from physio_motif.detection.search.tracking import Cycle, Track, mean_cycle, refined_cycle, track
from physio_motif.movement.filters import middle

PROMISING = 0.4  # A motif set whose closest members are less alike is not worth the time.
CONTEXT = 0.15  # They are compared with this share added to each side, which chance rarely repeats.
LOOSEST_FIT = 0.6  # Noise reaches about this correlation with a cycle, once it has been warped.
ONE_WAY = 1.5  # A motif whose ends are further apart, of 2 at most, is half a movement.
REACH = 500  # A motif set is followed for this many samples, and on for as long as rounds are met.
MOST_VISITS = 3  # Only this many are followed to one place from afar, to keep the work linear.
SPEED_FACTOR = 0.9  # This makes up for the fastest samples weighing most.


def follow(scale: Scale, motif: IntArray, visits: IntArray, *, warping: bool) -> Track | None:
    """Track the mean of the motif's members, sharpen it on what that finds, and track again.

    `visits` counts, for each sample, the motifs that were followed there from afar.
    """
    speed, samples = usual_speed(scale, motif), len(scale.pose)
    start, stop = max(0, motif[0, 0] - REACH), min(samples, motif[-1, 1] + REACH)
    near, strokes = slice(start, stop), strokes_of(scale, speed, start, stop)
    segments = np.searchsorted(strokes.kept, motif)
    segments = segments[segments[:, 1] - segments[:, 0] > 3]
    if len(segments) < 2 or _best_likeness(scale, strokes, segments) < PROMISING:
        return None
    cycle = mean_cycle(scale, strokes, segments)
    if _is_one_way(cycle):
        return None
    while True:
        tracked = track(scale, strokes, cycle, warping=warping)
        rounds = cut_rounds(tracked)
        rounds = rounds[rounds.fit > LOOSEST_FIT]
        if len(rounds) < 2:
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
    cycle = refined_cycle(tracked, rounds.strokes, weights=rounds.fit**4)
    return track(scale, strokes, cycle, warping=warping)


def usual_speed(scale: Scale, segments: IntArray) -> float:
    """The speed during the segments' movement; holds hardly count."""
    some = segments[:: 1 + len(segments) // 12].copy()
    speeds = np.empty(len(some))
    _usual_speeds(scale.speed, some, speeds)
    return SPEED_FACTOR * middle(speeds)


def _best_likeness(scale: Scale, strokes: Strokes, segments: IntArray) -> float:
    """The mean likeness of the three closest pairs among neighbouring members."""
    edges, rows = np.empty((len(segments), 21)), np.arange(len(segments))
    _edges_with_context(strokes.kept, segments, scale.step, edges)
    curves = curves_of(scale.sums, edges)
    later, earlier = np.concatenate([rows[1:], rows[2:]]), np.concatenate([rows[:-1], rows[:-2]])
    best = sorted(curves.likeness(later, curves, earlier).tolist())[-3:]
    return sum(best) / len(best)


def _is_one_way(cycle: Cycle) -> bool:
    halfway = (cycle.pose[0] + cycle.pose[-1]) / 2
    away = np.sqrt(np.square(cycle.pose - halfway).sum(axis=1))
    return bool(2 * away[0] > ONE_WAY * away.max())


@kernel("void(f8[::1], i8[:, ::1], f8[::1])")
def _usual_speeds(speed: FloatArray, segments: IntArray, speeds: FloatArray) -> None:
    for row in range(len(segments)):
        total, squares = 1e-12, 0.0
        for at in range(segments[row, 0], segments[row, 1]):
            total, squares = total + speed[at], squares + speed[at] ** 2
        speeds[row] = squares / total


@kernel("void(i8[::1], i8[:, ::1], i8, f8[:, ::1])")
def _edges_with_context(kept: IntArray, segments: IntArray, step: int, edges: FloatArray) -> None:
    """Part each widened segment into even steps of strokes, in samples of the working rate."""
    for row in range(len(segments)):
        length = segments[row, 1] - segments[row, 0]
        for edge in range(edges.shape[1]):
            share = (1 + 2 * CONTEXT) * edge / (edges.shape[1] - 1) - CONTEXT
            place = min(max(segments[row, 0] + share * length, 0.0), len(kept) - 1.0)
            at = min(int(place), len(kept) - 2)
            edges[row, edge] = step * (kept[at] + (place - at) * (kept[at + 1] - kept[at]))
