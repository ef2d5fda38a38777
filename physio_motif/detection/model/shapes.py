"""What each candidate looks like, by itself and beside its neighbours. Nothing here is fitted."""

from dataclasses import dataclass, replace

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.curves import Curves, curves_of, evenly, running_sums
from physio_motif.detection.search.candidates import Candidates
from physio_motif.detection.search.scales import Scale, squared_distance

STEPS = 16  # A curve has this many points, and twice as many where times are read off it.
IN_POSE = 0.2  # Within this share of the range, the limb is still in the same pose.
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
    (start, stop), pose, rows = segments.T, scale.pose, np.arange(len(segments))
    edges = evenly(start, stop, 2 * STEPS)
    fine, duration_s = curves_of(scale.sums, edges), (stop - start) / scale.rate_hz
    home, open_by = (pose[start] + pose[stop - 1]) / 2, _lengths(pose[start] - pose[stop - 1])
    away = fine.distances(home)
    far, furthest = fine.mean + fine.points[rows, away.argmax(axis=1)], away.max(axis=1) + 1e-6
    extent = furthest + open_by / 2

    # A step is in full motion from half the usual speed on. Holds hardly count towards that speed.
    speed = _lengths(np.diff(fine.points, axis=1))
    way = speed.sum(axis=1)
    usual = np.einsum("ij,ij->i", speed, speed) / (way + 1e-9) + 1e-9
    moving = np.minimum(1, 2 * speed / usual[:, None]) + 0.02
    moving = np.column_stack([moving[:, 0], (moving[:, 1:] + moving[:, :-1]) / 2, moving[:, -1]])
    paced = _paced(edges, moving)
    velocity = curves_of(running_sums(scale.velocity), paced)

    # A step is midway if the limb gets about half of its range away both before and after it.
    out = away > 0.45 * furthest[:, None]
    steps = np.arange(2 * STEPS)
    midway = (steps > out.argmax(axis=1)[:, None]) & (
        steps[::-1] > out[:, ::-1].argmax(axis=1)[:, None]
    )
    at_home = away < IN_POSE * extent[:, None]
    stay_s = np.empty((2, len(segments)))
    _stay(pose, segments, IN_POSE * extent, round(LONGEST_STAY_S * scale.rate_hz), stay_s)
    stay_s /= scale.rate_hz
    inside_s = duration_s * at_home.reshape(-1, 2, STEPS).sum(axis=2).T / (2 * STEPS)
    reach = np.maximum((stop - start) / 24, 1)
    ends = [curves_of(scale.sums, evenly(at - reach, at + reach, 2)) for at in (start, stop)]
    end_speed = 2 * np.sqrt([end.variance for end in ends]) / reach
    timed = curves_of(scale.sums, edges[:, ::2].copy())
    strokes = np.diff(timed.points, axis=1)
    spread = strokes.transpose(0, 2, 1) @ strokes
    return Shapes(
        timed=timed,
        paced=curves_of(scale.sums, paced),
        velocity=replace(velocity, mean=0 * velocity.mean, whole_variance=velocity.variance),
        far_pose=far,
        range=extent,
        open=open_by / extent,
        detour=way / (2 * extent),
        straight=np.einsum("nij,nij->n", spread, spread)
        / (np.einsum("nii->n", spread) ** 2 + 1e-12),
        duration_s=duration_s,
        moving_s=duration_s * moving.mean(axis=1),
        hold_s=duration_s * (fine.distances(far) < IN_POSE * extent[:, None]).mean(axis=1),
        stop_s=duration_s * ((midway & at_home) * (1 - moving).clip(min=0)).mean(axis=1),
        stay_s=stay_s,
        pause_s=(stay_s + inside_s).min(axis=0),
        end_speed=end_speed * (stop - start) / (2 * STEPS) / usual,
    )


def neighbours_of(candidates: Candidates, shapes: Shapes) -> Neighbours:
    own = np.arange(len(candidates))[:, None]
    rows = (own + NEIGHBOURS).clip(0, len(candidates) - 1)
    exists = (rows == own + NEIGHBOURS) & (candidates.chain[rows] == candidates.chain[:, None])
    first, second = own.repeat(len(NEIGHBOURS)), rows.ravel()
    scores = (
        *shapes.paced.compare(first, shapes.paced, second),
        shapes.velocity.likeness(first, shapes.velocity, second),
        shapes.timed.likeness(first, shapes.timed, second),
    )
    likeness, *others = np.where(exists, np.reshape(scores, (4, *rows.shape)), -1)
    weights = np.square(likeness) * likeness.clip(min=0)
    own_weight, total = weights.max(axis=1) + 0.01, weights.sum(axis=1)
    weights /= total[:, None] + 1e-3
    return Neighbours(
        rows,
        exists,
        likeness,
        others[0],
        others[1],
        others[2],
        weights,
        own_weight / (own_weight + total),
    )


def _paced(edges: FloatArray, moving: FloatArray) -> FloatArray:
    """The edges that give each step of each row the same time in motion."""
    clock = np.zeros(edges.shape)
    np.cumsum(moving, axis=1, out=clock[:, 1:])
    apart = 2 * np.arange(len(edges))[:, None]  # This lets one call serve all rows.
    wanted = np.arange(STEPS + 1) / STEPS + apart
    return np.interp(wanted, (clock / clock[:, -1:] + apart).ravel(), edges.ravel())


def _lengths(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


@kernel("void(f8[:, ::1], i8[:, ::1], f8[::1], i8, f8[:, ::1])")
def _stay(
    pose: FloatArray, segments: IntArray, radius: FloatArray, most: int, stays: FloatArray
) -> None:
    for row in range(len(segments)):
        for side in range(2):
            home, way, stay = segments[row, side] - side, 2 * side - 1, 0
            while stay < min(most, len(pose) - 1 - home if side else home):
                if squared_distance(pose, home + way * (stay + 1), home) > radius[row] ** 2:
                    break
                stay += 1
            stays[side, row] = stay
