"""One motif set, followed as far as its movement goes on."""

import numpy as np

from physio_motif._runtime.types import IntArray
from physio_motif.detection.finder.likeness import closest, likeness
from physio_motif.detection.finder.rounds import (
    FIRST,
    FIT,
    LAST,
    cut_rounds,
    plausible,
    segments_of,
)
from physio_motif.detection.finder.scales import Scale, strokes_of
from physio_motif.detection.finder.tracking import Cycle, Track, mean_cycle, refined_cycle, track
from physio_motif.movement.filters import middle

PROMISING = 0.4  # likeness of a motif set's best members, below which it is not followed
ONE_WAY = 1.5  # a motif whose ends are further apart than this (2 at most) is half a movement
REACH = 500  # samples followed to each side of a motif set, and on for as long as rounds are met
MOST_VISITS = 3  # from afar, which keeps the work linear in the length
SPEED_FACTOR = 0.9  # makes up for the fastest samples weighing most


def follow(scale: Scale, motif: IntArray, visits: IntArray, *, warping: bool) -> Track | None:
    """Track the mean of the motif's members, sharpen it on what that finds, and track again.

    `visits` counts, for each sample, the motifs that were followed there from afar.
    """
    speed, samples = usual_speed(scale, motif), len(scale.pose)
    start, stop = max(0, motif[0, 0] - REACH), min(samples, motif[-1, 1] + REACH)
    near, strokes = slice(start, stop), strokes_of(scale, speed, start, stop)
    segments = np.searchsorted(strokes.kept, motif)
    segments = segments[segments[:, 1] - segments[:, 0] > 3]
    if len(segments) < 2:
        return None
    if np.sort(closest(likeness(scale, strokes.kept, segments)))[-3:].mean() < PROMISING:
        return None
    cycle = mean_cycle(scale, strokes, segments)
    if _is_one_way(cycle):
        return None
    while True:
        tracked = track(scale, strokes, cycle, warping=warping)
        rounds = plausible(cut_rounds(tracked))
        if len(rounds) < 2:
            return None
        margin, width = 3 * len(cycle.pose), stop - start
        earlier = start > 0 and visits[start - 1] < MOST_VISITS and rounds[0, FIRST] < margin
        later = stop < samples and visits[stop] < MOST_VISITS
        later = later and rounds[-1, LAST] > len(strokes.kept) - margin
        if not (earlier or later):
            break
        start, stop = max(0, start - earlier * width), min(samples, stop + later * width)
        strokes = strokes_of(scale, speed, start, stop)
    visits[start : near.start] += 1
    visits[near.stop : stop] += 1
    cycle = refined_cycle(tracked, segments_of(rounds), weights=rounds[:, FIT] ** 4)
    return track(scale, strokes, cycle, warping=warping)


def usual_speed(scale: Scale, segments: IntArray) -> float:
    """The speed during the segments' movement; holds hardly count."""
    speeds = [scale.speed[start:stop] for start, stop in segments[:: 1 + len(segments) // 12]]
    return SPEED_FACTOR * middle([each @ each / (each.sum() + 1e-12) for each in speeds])


def _is_one_way(cycle: Cycle) -> bool:
    halfway = (cycle.pose[0] + cycle.pose[-1]) / 2
    away = np.sqrt(np.square(cycle.pose - halfway).sum(axis=1))
    return bool(2 * away[0] > ONE_WAY * away.max())
