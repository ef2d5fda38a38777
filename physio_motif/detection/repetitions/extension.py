"""The extension of a motif set to all of its movement, however far beyond the window that goes."""

from functools import cache

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.cycles import FIRST_POINT, cut_cycles
from physio_motif.detection.repetitions.outlines import likeness, outlines_between
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import Moving, Scale, moving_in
from physio_motif.detection.repetitions.templates import (
    Alignment,
    align,
    mean_template,
    refined_template,
)
from physio_motif.motion.filters import upper_median
from physio_motif.motion.resampling import interpolate
from physio_motif.motion.vectors import length

STEPS = 20  # The members of a motif set are compared in this many steps.
# This matrix takes a member's start and stop to the edges of those steps. It adds 15% to each side,
# which chance rarely repeats.
WITH_CONTEXT = np.linspace((1.15, -0.15), (-0.15, 1.15), STEPS + 1).T
ONE_WAY = 1.5  # A motif whose ends are further apart, of 2 at most, is half a movement.
REACH = 500  # A motif set is extended by this many samples, and on for as long as cycles are met.
MOST_EXTENSIONS = 3  # Only this many are extended to one sample from afar, to keep the work linear.
SPEED_FACTOR = 0.9  # This makes up for the fastest samples weighing most.


def extend(scale: Scale, motif: IntArray, reached: IntArray, search: Search) -> Alignment | None:
    """Align the mean of the motif's members, sharpen it on what that finds, and align again.

    `reached` counts, for each sample, the motif sets that were extended to it from afar.
    """
    speed, samples = usual_speed(scale, motif), len(scale.pose)
    start, stop = max(0, int(motif[0, 0]) - REACH), min(samples, int(motif[-1, 1]) + REACH)
    near, moving = slice(start, stop), moving_in(scale, speed, start, stop)
    segments = moving.samples.searchsorted(motif)
    segments = segments.compress(segments[:, 1] - segments[:, 0] > 3, axis=0)
    if len(segments) < 2 or _best_likeness(scale, moving, segments) < search.promising:
        return None
    template = mean_template(scale, moving, segments)
    if _is_one_way(template.pose):
        return None
    while True:
        aligned = align(moving, template, search)
        cycles = cut_cycles(scale, aligned, FIRST_POINT, search.loosest_fit)
        if len(cycles.fit) < 2:
            return None
        margin, width = 3 * len(template.pose), stop - start
        earlier = (
            start > 0 and reached[start - 1] < MOST_EXTENSIONS and cycles.moving[0, 0] < margin
        )
        later = stop < samples and reached[stop] < MOST_EXTENSIONS
        later = later and cycles.moving[-1, 1] > len(moving.samples) - margin
        if not (earlier or later):
            break
        start, stop = max(0, start - earlier * width), min(samples, stop + later * width)
        moving = moving_in(scale, speed, start, stop)
    reached[start : near.start] += 1
    reached[near.stop : stop] += 1
    return align(moving, refined_template(scale, aligned, cycles.moving, cycles.fit**4), search)


def usual_speed(scale: Scale, segments: IntArray) -> float:
    """The speed during the segments' movement. Holds hardly count."""
    return SPEED_FACTOR * upper_median(_speeds(scale.speed, segments[:: 1 + len(segments) // 12]))


@kernel("f8[::1](f8[::1], i8[:, :])")
def _speeds(speed: FloatArray, segments: IntArray) -> FloatArray:
    """The mean speed in each segment, where each sample weighs as much as its speed."""
    speeds = np.empty(len(segments))
    for row in range(len(segments)):
        total, squares = 1e-12, 0.0
        for own in speed[segments[row, 0] : segments[row, 1]]:
            total, squares = total + own, squares + own**2
        speeds[row] = squares / total
    return speeds


def _best_likeness(scale: Scale, moving: Moving, segments: IntArray) -> float:
    """The mean likeness of the three closest pairs among neighbouring members."""
    places = segments @ WITH_CONTEXT
    edges = scale.step * interpolate(moving.samples[:, None], places)[..., 0]
    outlines, (later, earlier) = outlines_between(scale.sums, edges, STEPS), _pairs(len(segments))
    best = sorted(likeness(outlines, later, outlines, earlier).tolist())[-3:]
    return sum(best) / len(best)


@cache
def _pairs(count: int) -> tuple[IntArray, IntArray]:
    """Each of some members with the one before it, and with the one before that."""
    return np.r_[1:count, 2:count], np.r_[: count - 1, : count - 2]


def _is_one_way(pose: FloatArray) -> bool:
    from_halfway = length(pose - (pose[0] + pose[-1]) / 2)
    return bool(2 * from_halfway[0] > ONE_WAY * from_halfway.max())
