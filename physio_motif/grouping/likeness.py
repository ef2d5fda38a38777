"""Whether two movements are the same exercise, whatever their range, tempo and cut."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.grouping.trajectories import Trajectories, correlations, unit

# Each of these differences alone makes another exercise.
POSE_DEG = 35.0
AXIS_DEG = 45.0
PUSH_POSE_DEG = 12.0
PUSH_SHAPE_DEG = 35.0
PUSH_SIZE = 1.0
PUSH_TIME = 1.0
PUSH_SHARES = (0.4, 0.7)
"""With a share of straight acceleration between these two, a turn becomes a push."""
RANGE_OFFSET = 0.15
FORM_WEIGHT = 0.2
STILL_SHARE = 0.25  # of the pose's weight goes to all sensors alike, the rest to those that move


def exercise_distances(one: Trajectories, other: Trajectories) -> FloatArray:
    """Entry [i, j] is above 1 where row `i` of `one` and row `j` of `other` are two exercises."""
    push = np.maximum.outer(push_shares(one), push_shares(other))
    weight = np.interp(push, PUSH_SHARES, (0, 1))
    return np.sqrt((1 - weight) * _as_turns(one, other) ** 2 + weight * _as_pushes(one, other) ** 2)


def contrast(one: Trajectories, other: Trajectories) -> tuple[FloatArray, FloatArray]:
    """How rows of one exercise differ: in size, as a logarithm, and in form, on the same scale."""
    ours, theirs = (np.linalg.norm(rows.ranges, axis=1) + RANGE_OFFSET for rows in (one, other))
    size = np.log(ours[:, None] / theirs)
    shares = one.ranges[:, None] / ours[:, None, None] - other.ranges / theirs[:, None]
    form = np.hypot(np.linalg.norm(shares, axis=2), FORM_WEIGHT * exercise_distances(one, other))
    return size, form


def push_shares(rows: Trajectories) -> FloatArray:
    """0 for a limb that only turns, and 1 for one that only moves along a line."""
    lengths = np.linalg.norm(rows.acc, axis=3)
    pushed = np.where(rows.has_gravity, lengths.var(axis=1), rows.acc.var(axis=1).sum(axis=2))
    tilted = unit(rows.acc).var(axis=1).sum(axis=2) * rows.has_gravity
    turned = np.where(rows.has_gyroscope, rows.turn.var(axis=1).sum(axis=2), tilted)
    return np.sqrt(pushed.sum(axis=1) / ((pushed + turned).sum(axis=1) + 1e-12))


def _as_turns(one: Trajectories, other: Trajectories) -> FloatArray:
    ours, theirs = one.ends, other.ends
    along = unit(ours.turn.reshape(len(one), -1)) @ unit(theirs.turn.reshape(len(other), -1)).T
    weights = _weights(one, other)
    near, far, near_far, far_near = (
        _pose_deg(first, second, weights)
        for first, second in (
            (ours.near, theirs.near),
            (ours.far, theirs.far),
            (ours.near, theirs.far),
            (ours.far, theirs.near),
        )
    )
    pose_deg = np.where(along > 0, np.minimum(near, far), np.minimum(near_far, far_near))
    return np.hypot(pose_deg / POSE_DEG, _degrees(np.abs(along)) / AXIS_DEG)


def _as_pushes(one: Trajectories, other: Trajectories) -> FloatArray:
    ours, theirs = (np.linalg.norm(rows.waves, axis=(1, 2)) + 1e-9 for rows in (one, other))
    shape = correlations(one.waves, other.waves).max(axis=2) / np.outer(ours, theirs)
    pose_deg = _pose_deg(one.acc.mean(axis=1), other.acc.mean(axis=1), _weights(one, other))
    terms = (
        pose_deg / PUSH_POSE_DEG,
        _degrees(shape) / PUSH_SHAPE_DEG,
        np.log(ours[:, None] / theirs) / PUSH_SIZE,
        np.log(one.duration_s[:, None] / other.duration_s) / PUSH_TIME,
    )
    return np.linalg.norm(terms, axis=0)


def _weights(one: Trajectories, other: Trajectories) -> FloatArray:
    ours, theirs = (
        unit(np.sqrt((rows.acc.var(axis=1) + rows.turn.var(axis=1)).sum(axis=2))) ** 2
        for rows in (one, other)
    )
    moving = (ours[:, None] + theirs) / 2
    return ((1 - STILL_SHARE) * moving + STILL_SHARE / len(one.sensors)) * one.has_gravity


def _pose_deg(one: FloatArray, other: FloatArray, weights: FloatArray) -> FloatArray:
    apart = _degrees(np.einsum("isx,jsx->ijs", unit(one), unit(other)))
    return np.sqrt((weights * apart**2).sum(axis=2))


def _degrees(cosines: FloatArray) -> FloatArray:
    return np.degrees(np.arccos(cosines.clip(-1, 1)))
