"""Whether two movements are the same exercise, whatever their range, tempo and cut."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.grouping.trajectories import POINTS, Trajectories, correlations, unit
from physio_motif.recording import GRAVITY

# Each of these differences alone makes a turn another exercise.
POSE_DEG = (15.0, 32.0)  # at the end that differs less, for ranges from 0° to 90°
AXIS_DEG = 36.0
SIZE = 2.0  # Sizes and times are compared as natural logarithms.
PUSH_CHANGE = 0.45
# The same for a push, in which a sensor travels along a line and hardly turns.
PUSH_POSE_DEG = 12.0
PUSH_SHAPE_DEG = 35.0
PUSH_SIZE = 1.0
PUSH_TIME = 1.0

PUSH_SHARES = (0.35, 0.65)  # Between these shares of straight acceleration a turn becomes a push.
RADIUS_M = 0.2  # from a joint to its sensor, so that a quick swing is not taken for a push
RANGE_OFFSET = 0.15  # radians: a degree or two is no difference, however small the range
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
    up = unit(rows.acc) * rows.has_gravity[:, None]
    tilted = up.var(axis=1).sum(axis=2)
    turned = np.where(rows.has_gyroscope, rows.turn.var(axis=1).sum(axis=2), tilted)
    pose = np.where(rows.has_gyroscope[:, None], rows.turn, up)
    step_s = rows.duration_s[:, None, None] / POINTS
    speed = np.linalg.norm(np.diff(pose, axis=1), axis=3) / step_s
    swung = (speed**2 * RADIUS_M / GRAVITY).var(axis=1)
    straight = np.maximum(np.sqrt(pushed.sum(axis=1)) - np.sqrt(swung.sum(axis=1)), 0)
    return straight / (np.hypot(straight, np.sqrt(turned.sum(axis=1))) + 1e-12)


def _as_turns(one: Trajectories, other: Trajectories) -> FloatArray:
    ours, theirs = one.ends, other.ends
    along = unit(ours.turn.reshape(len(one), -1)) @ unit(theirs.turn.reshape(len(other), -1)).T
    weights = sensor_weights(one, other)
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
    sizes = [np.linalg.norm(ends.turn, axis=(1, 2)) + 0.05 for ends in (ours, theirs)]
    size = np.abs(np.log(sizes[0][:, None] / sizes[1]))
    range_deg = np.degrees(np.maximum.outer(one.ranges.max(axis=1), other.ranges.max(axis=1)))
    terms = (
        pose_deg / np.interp(range_deg, (0, 90), POSE_DEG),
        _degrees(np.abs(along)) * np.exp(-size / 2) / AXIS_DEG,  # A smaller turn wobbles more.
        size / SIZE,
        (push_shares(one)[:, None] - push_shares(other)) / PUSH_CHANGE,
    )
    return np.linalg.norm(terms, axis=0)


def _as_pushes(one: Trajectories, other: Trajectories) -> FloatArray:
    ours, theirs = (np.linalg.norm(rows.waves, axis=(1, 2)) + 1e-9 for rows in (one, other))
    shape = correlations(one.waves, other.waves).max(axis=2) / np.outer(ours, theirs)
    pose_deg = _pose_deg(one.acc.mean(axis=1), other.acc.mean(axis=1), sensor_weights(one, other))
    terms = (
        pose_deg / PUSH_POSE_DEG,
        _degrees(shape) / PUSH_SHAPE_DEG,
        np.log(ours[:, None] / theirs) / PUSH_SIZE,
        np.log(one.duration_s[:, None] / other.duration_s) / PUSH_TIME,
    )
    return np.linalg.norm(terms, axis=0)


def sensor_weights(one: Trajectories, other: Trajectories) -> FloatArray:
    """Entry [i, j, s] is how much the pose of sensor `s` counts between two rows."""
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
