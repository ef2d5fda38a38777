"""The course of each candidate: how far it goes, and when it moves, holds and stands still."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import Curves, Points
from physio_motif.detection.search.scales import squared_distance

IN_POSE = 0.2  # Within this share of the range, the limb is still in the same pose.
OUT = 0.45  # A step is midway if the limb gets this share of its range away before and after it.


@dataclass(frozen=True, eq=False)
class Courses:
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


def course_of(pose: FloatArray, segments: IntArray, curves: Curves, steps: int) -> Courses:
    """Read the courses off the segments' curves. The paced edges make `steps` steps."""
    count, points, channels = curves.points.shape
    edges, far, values = (
        np.empty((count, steps + 1)),
        np.empty((count, channels)),
        np.zeros((9, count)),
    )
    scratch = np.empty((3, max(points + 1, channels)))
    _follow(pose, segments, curves.points, curves.mean, scratch, edges, far, values)
    measures = [*values[:7], values[7:]]
    return Courses(edges, far, *measures)


def straightness(curves: Curves) -> FloatArray:
    """It is 1 if all the steps of a curve lie on one line, and a half if they go round a circle."""
    found = np.empty(len(curves.points))
    _straightness(curves.points, found)
    return found


@inline
def _apart(points: Points, row: int, first: int, second: int) -> float:
    total = 0.0
    for channel in range(points.shape[2]):
        total += (points[row, first, channel] - points[row, second, channel]) ** 2
    return np.sqrt(total)


@kernel(
    "void(f8[:, ::1], i8[:, ::1], f4[:, :, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1],"
    " f8[:, ::1])"
)
def _follow(
    pose: FloatArray,
    segments: IntArray,
    points: Points,
    mean: FloatArray,
    scratch: FloatArray,
    edges: FloatArray,
    far_pose: FloatArray,
    values: FloatArray,
) -> None:
    """The rows of `values` are the fields of `Courses`, from the range on."""
    away, pace, clock = scratch[0], scratch[1], scratch[2]
    steps, paced_steps = points.shape[1], edges.shape[1] - 1
    for row in range(len(points)):
        first, last, far = segments[row, 0], segments[row, 1] - 1, 0
        way = squares = 0.0
        for step in range(steps):
            total = 0.0
            for channel in range(points.shape[2]):
                home = (pose[first, channel] + pose[last, channel]) / 2 - mean[row, channel]
                total += (points[row, step, channel] - home) ** 2
            away[step] = np.sqrt(total)
            far = step if away[step] > away[far] else far
            pace[step] = _apart(points, row, step, max(step - 1, 0))
            way, squares = way + pace[step], squares + pace[step] ** 2
        pace[0], pace[steps] = pace[1], pace[steps - 1]
        for channel in range(points.shape[2]):
            far_pose[row, channel] = mean[row, channel] + points[row, far, channel]
        furthest, open_by = away[far] + 1e-6, np.sqrt(squared_distance(pose, first, last))
        extent, usual = furthest + open_by / 2, squares / (way + 1e-9) + 1e-9

        leaves, returns = far, far
        for step in range(steps):
            if away[step] > OUT * furthest:
                leaves, returns = min(leaves, step), max(returns, step)
        clock[0] = holding = stopped = 0.0
        for step in range(steps):
            # A step is in full motion from half the usual speed on.
            moving = min(0.5, pace[step] / usual) + min(0.5, pace[step + 1] / usual) + 0.02
            clock[step + 1] = clock[step] + moving
            holding += _apart(points, row, step, far) < IN_POSE * extent
            if away[step] < IN_POSE * extent:
                values[7 + 2 * step // steps, row] += 1 / steps
                stopped += max(1 - moving, 0.0) * (leaves < step < returns)
        values[0, row], values[1, row], values[2, row], values[3, row] = extent, open_by, way, usual
        values[4, row], values[5, row] = clock[steps] / steps, holding / steps
        values[6, row] = stopped / steps

        step = 0
        for edge in range(paced_steps + 1):
            wanted = clock[steps] * edge / paced_steps
            while step < steps - 1 and clock[step + 1] < wanted:
                step += 1
            place = step + (wanted - clock[step]) / (clock[step + 1] - clock[step])
            edges[row, edge] = first + (last + 1 - first) * place / steps


@kernel("void(f4[:, :, ::1], f8[::1])")
def _straightness(points: Points, found: FloatArray) -> None:
    for row in range(len(points)):
        squares = trace = 0.0
        for a in range(points.shape[2]):
            for b in range(a + 1):
                total = 0.0
                for step in range(points.shape[1] - 1):
                    along = points[row, step + 1, a] - points[row, step, a]
                    total += along * (points[row, step + 1, b] - points[row, step, b])
                squares += total**2 * (1 if a == b else 2)
                trace += total * (a == b)
        found[row] = squares / (trace**2 + 1e-12)
