"""One motif set, followed as far as its movement goes on."""

import numpy as np

from physio_motif._runtime.types import IntArray
from physio_motif.detection.curves import curves_of, evenly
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
    speeds = [scale.speed[start:stop] for start, stop in segments[:: 1 + len(segments) // 12]]
    return SPEED_FACTOR * middle([each @ each / (each.sum() + 1e-12) for each in speeds])


def _best_likeness(scale: Scale, strokes: Strokes, segments: IntArray) -> float:
    """The mean likeness of the three closest pairs among neighbouring members."""
    start, stop = (segments + np.diff(segments) * (-CONTEXT, CONTEXT)).T
    edges = np.interp(evenly(start, stop, 20), np.arange(len(strokes.kept)), strokes.kept)
    curves, rows = curves_of(scale.sums, scale.step * edges), np.arange(len(segments))
    scores = curves.likeness(np.append(rows[1:], rows[2:]), curves, np.append(rows[:-1], rows[:-2]))
    return float(np.sort(scores)[-3:].mean())


def _is_one_way(cycle: Cycle) -> bool:
    halfway = (cycle.pose[0] + cycle.pose[-1]) / 2
    away = np.sqrt(np.square(cycle.pose - halfway).sum(axis=1))
    return bool(2 * away[0] > ONE_WAY * away.max())
