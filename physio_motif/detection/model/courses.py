"""The course of each candidate: how far it goes, and when it moves, holds and stands still."""

from typing import NamedTuple

import numpy as np

from physio_motif._runtime.kernels import kernel, record
from physio_motif._runtime.lanes import spread, store, total
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import CHANNELS, Curves, point_of, row_of, squared
from physio_motif.detection.search.scales import squared_distance

IN_POSE = 0.2  # Within this share of the range, the limb is still in the same pose.
OUT = 0.45  # A step is midway if the limb gets this share of its range away before and after it.


@record("f8[:, ::1], f8[:, ::1]" + ", f8[::1]" * 7 + ", f8[:, ::1]")
class Courses(NamedTuple):
    """Each array has one entry per candidate. Times are shares of its duration."""

    paced_edges: FloatArray
    """The edges that give each step of a curve the same time in motion."""
    far_pose: FloatArray
    range: FloatArray
    open: FloatArray
    """The distance between its first and its last pose."""
    way: FloatArray
    usual_speed: FloatArray
    """For each step of its curve. Holds hardly count towards it."""
    moving: FloatArray
    holding: FloatArray
    stopped: FloatArray
    """The time for which it stands still in the starting pose midway."""
    at_home: FloatArray
    """The time in the starting pose during its first half, and in the second row its second."""


@kernel("Courses(f8[:, ::1], i8[:, ::1], Curves, i8)")
def courses_of(pose: FloatArray, segments: IntArray, curves: Curves, paced_steps: int) -> Courses:
    """Read the courses off the segments' curves."""
    points, mean, count = curves.points, curves.mean, len(segments)
    steps = points.shape[1] // CHANNELS
    away, pace, clock = np.empty(steps), np.empty(steps + 1), np.zeros(steps + 1)
    edges, far_pose = np.empty((count, paced_steps + 1)), np.empty((count, CHANNELS))
    extents, opens, ways, usuals = (
        np.empty(count),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    movings, holdings, stops = np.empty(count), np.empty(count), np.empty(count)
    at_home = np.empty((2, count))
    for row in range(count):
        first, last, far, own = segments[row, 0], segments[row, 1] - 1, 0, curves.row[row]
        home = (row_of(pose, first) + row_of(pose, last)) / 2 - row_of(mean, row)
        way = squares = furthest = 0.0
        before = point_of(points, own, 0)
        for step in range(steps):
            point = point_of(points, own, step)
            away[step], pace[step] = (
                np.sqrt(squared(point - home)),
                np.sqrt(squared(point - before)),
            )
            far, furthest = step if away[step] > furthest else far, max(furthest, away[step])
            way, squares, before = way + pace[step], squares + pace[step] ** 2, point
        pace[0], pace[steps] = pace[1], pace[steps - 1]
        far_point = point_of(points, own, far)
        store(far_pose, (row, 0), row_of(mean, row) + far_point)
        furthest, opens[row] = furthest + 1e-6, np.sqrt(squared_distance(pose, first, last))
        extent, usual = furthest + opens[row] / 2, squares / (way + 1e-9) + 1e-9

        leaves = returns = far
        for step in range(steps):
            out = away[step] > OUT * furthest
            leaves, returns = min(leaves, step if out else far), max(returns, step if out else far)
        holding = early = late = 0
        time = stopped = 0.0
        for step in range(steps):
            # A step is in full motion from half the usual speed on.
            moving = min(0.5, pace[step] / usual) + min(0.5, pace[step + 1] / usual) + 0.02
            clock[step + 1] = time = time + moving
            holding += squared(point_of(points, own, step) - far_point) < (IN_POSE * extent) ** 2
            is_home = away[step] < IN_POSE * extent
            early, late = early + is_home * (2 * step < steps), late + is_home * (2 * step >= steps)
            stopped += max(1 - moving, 0.0) * (is_home & (leaves < step) & (step < returns))
        extents[row], ways[row], usuals[row] = extent, way, usual
        movings[row], holdings[row], stops[row] = time / steps, holding / steps, stopped / steps
        at_home[0, row], at_home[1, row] = early / steps, late / steps

        step = 0
        for edge in range(paced_steps + 1):
            wanted = time * edge / paced_steps
            while step < steps - 1 and clock[np.uint64(step + 1)] < wanted:
                step += 1
            begins, ends = clock[np.uint64(step)], clock[np.uint64(step + 1)]
            place = step + (wanted - begins) / (ends - begins)
            edges[row, edge] = first + (last + 1 - first) * place / steps
    return Courses(edges, far_pose, extents, opens, ways, usuals, movings, holdings, stops, at_home)


@kernel("f8[::1](Curves)")
def straightness(curves: Curves) -> FloatArray:
    """It is 1 if all the steps of a curve lie on one line, and a half if they go round a circle."""
    points, steps = curves.points, curves.points.shape[1] // CHANNELS - 1
    found, moves = np.empty(len(curves.row)), np.empty((steps, CHANNELS))
    for row, own in enumerate(curves.row):
        squares, lengths = 0.0, spread(0.0, CHANNELS)
        for step in range(steps):
            move = point_of(points, own, step + 1) - point_of(points, own, step)
            store(moves, (step, 0), move)
            lengths += move * move
        for channel in range(CHANNELS):
            products = spread(0.0, CHANNELS)
            for step in range(steps):
                products += moves[step, channel] * row_of(moves, step)
            squares += squared(products)
        found[row] = squares / (total(lengths) ** 2 + 1e-12)
    return found
