"""What each candidate looks like, by itself and beside its neighbours. Nothing here is fitted."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.curves import (
    Curves,
    compare,
    curves_of,
    even_curves,
    likeness,
    running_sums,
)
from physio_motif.detection.model.courses import IN_POSE, courses_of, straightness
from physio_motif.detection.search.candidates import Candidates
from physio_motif.detection.search.scales import Scale, squared_distance

STEPS = 16  # A curve has this many points, and twice as many where times are read off it.
LONGEST_STAY_S = 40.0
NEIGHBOURS = np.array([-3, -2, -1, 1, 2, 3])  # This far, a like one is met when kinds are mixed.


@dataclass(frozen=True, eq=False)
class Shapes:
    """Each array has one entry per candidate. With two rows, they are for its start and its end."""

    timed: Curves
    """The pose at even steps of time."""
    paced: Curves
    """The pose at even steps of the time in motion, so that holds and pauses hardly count."""
    velocity: Curves
    """The velocity at the same steps."""
    far_pose: FloatArray
    range: FloatArray
    """Its distance from the starting pose, in m/s²."""
    open: FloatArray
    """The distance between its first and last pose, as a share of the range."""
    detour: FloatArray
    """Its way, against going straight there and back."""
    straight: FloatArray
    """It is 1 if all of its steps lie on one line, and a half if they go round a circle."""
    duration_s: FloatArray
    moving_s: FloatArray
    hold_s: FloatArray
    """The time in the far pose."""
    stop_s: FloatArray
    """The time for which it stands still in the starting pose midway."""
    stay_s: FloatArray
    """The time for which the starting pose is kept before and after it."""
    pause_s: FloatArray
    """The shorter of the two, with its own time in that pose."""
    end_speed: FloatArray
    """The speed at its start and its end, against its usual speed."""


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The candidates around each in its chain. Each array has a column for each of NEIGHBOURS."""

    rows: IntArray
    exists: BoolArray
    likeness: FloatArray
    correlation: FloatArray
    velocity_likeness: FloatArray
    timed_likeness: FloatArray
    weights: FloatArray
    """The share of each in a mean over the neighbours. Like ones count most."""
    own_weight: FloatArray
    """The candidate's own share when it is added to that mean."""

    def usual(self, values: FloatArray) -> FloatArray:
        """The mean of a measure over the like neighbours."""
        return values + np.einsum("ij,ij->i", self.weights, values[self.rows] - values[:, None])

    def pooled(self, values: FloatArray) -> FloatArray:
        """The same with the candidate itself: a steadier measure than its own."""
        return self.own_weight * values + (1 - self.own_weight) * self.usual(values)


def shapes_of(scale: Scale, segments: IntArray) -> Shapes:
    start, stop = segments.T
    bounds, duration_s = segments.astype(float), (stop - start) / scale.rate_hz
    timed = curves_of(scale.sums, bounds, STEPS)
    course = courses_of(scale.pose, segments, curves_of(scale.sums, bounds, 2 * STEPS), STEPS)
    velocity = curves_of(running_sums(scale.velocity), course.paced_edges, STEPS)
    most = round(LONGEST_STAY_S * scale.rate_hz)
    stay_s = _stays(scale.pose, segments, IN_POSE * course.range, most) / scale.rate_hz
    reach = np.maximum((stop - start) / 24, 1)
    ends = [even_curves(scale.sums, at - reach, at + reach, 2) for at in (start, stop)]
    end_speed = 2 * np.sqrt([end.variance for end in ends]) / reach
    return Shapes(
        timed=timed,
        paced=curves_of(scale.sums, course.paced_edges, STEPS),
        velocity=velocity._replace(mean=0 * velocity.mean, whole_variance=velocity.variance),
        far_pose=course.far_pose,
        range=course.range,
        open=course.open / course.range,
        detour=course.way / (2 * course.range),
        straight=straightness(timed),
        duration_s=duration_s,
        moving_s=duration_s * course.moving,
        hold_s=duration_s * course.holding,
        stop_s=duration_s * course.stopped,
        stay_s=stay_s,
        pause_s=(stay_s + duration_s * course.at_home).min(axis=0),
        end_speed=end_speed * (stop - start) / (2 * STEPS) / course.usual_speed,
    )


def neighbours_of(candidates: Candidates, shapes: Shapes) -> Neighbours:
    own = np.arange(len(candidates))[:, None]
    rows = (own + NEIGHBOURS).clip(0, len(candidates) - 1)
    exists = (rows == own + NEIGHBOURS) & (candidates.chain[rows] == candidates.chain[:, None])
    # Likeness goes both ways, so only the neighbours ahead are compared.
    half, paced, velocity, timed = len(NEIGHBOURS) // 2, shapes.paced, shapes.velocity, shapes.timed
    first, second = own.repeat(half), rows[:, half:].ravel()
    ahead = np.reshape(
        (
            *compare(paced, first, paced, second),
            likeness(velocity, first, velocity, second),
            likeness(timed, first, timed, second),
        ),
        (4, -1),
    )
    pairs = half * np.minimum(own, rows) + np.abs(NEIGHBOURS) - 1
    alike, *others = np.where(exists, ahead.take(pairs, axis=1), -1)
    weights = np.square(alike) * alike.clip(min=0)
    own_weight, total = weights.max(axis=1) + 0.01, weights.sum(axis=1)
    weights /= total[:, None] + 1e-3
    return Neighbours(
        rows,
        exists,
        alike,
        others[0],
        others[1],
        others[2],
        weights,
        own_weight / (own_weight + total),
    )


@kernel("f8[:, ::1](f8[:, ::1], i8[:, ::1], f8[::1], i8)")
def _stays(pose: FloatArray, segments: IntArray, radius: FloatArray, most: int) -> FloatArray:
    stays = np.empty((2, len(segments)))
    for row in range(len(segments)):
        for side in range(2):
            home, way, stay = segments[row, side] - side, 2 * side - 1, 0
            while stay < min(most, len(pose) - 1 - home if side else home):
                if squared_distance(pose, home + way * (stay + 1), home) > radius[row] ** 2:
                    break
                stay += 1
            stays[side, row] = stay
    return stays
