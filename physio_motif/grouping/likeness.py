"""Whether two movements are the same exercise, whatever their range, tempo and cut."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.motion.trajectories import POINTS, Trajectories, correlations
from physio_motif.motion.vectors import angle_deg, length, unit, variance
from physio_motif.recording import GRAVITY

# Each of these differences alone makes a turn another exercise.
POSE_DEG = (
    15.0,
    32.0,
)  # This is for the end that differs less, in ranges from 0° to 90°.
AXIS_DEG = 36.0
SIZE = 1.5  # Sizes and times are compared as natural logarithms.
PUSH_CHANGE = 0.45
# The same for a push, in which a sensor travels along a line and hardly turns.
PUSH_POSE_DEG = 12.0
PUSH_SHAPE_DEG = 35.0
PUSH_SIZE = 1.0
PUSH_TIME = 1.0

PUSH_SHARES = (0.35, 0.65)  # Between these shares of straight acceleration a turn becomes a push.
RADIUS_M = 0.2  # A sensor swings on this radius. What that explains is not taken for a push.
SWING_BLUR_DEG = 100.0  # The pose may differ this much more for each g by which two swings differ.
RANGE_OFFSET = 0.15  # These radians are added to a range, so that a degree or two never matters.
SIZE_OFFSET = 0.02
FORM_WEIGHT = 0.2
STILL_SHARE = 0.25  # All sensors share this much of the pose's weight, and moving ones the rest.


def exercise_distances(
    one: Trajectories, other: Trajectories, *, push_weight: float = 1.0
) -> FloatArray:
    """Entry [i, j] is above 1 where row `i` of `one` and row `j` of `other` are two exercises."""
    (ours, our_swing), weights = _push_and_swing(one), sensor_weights(one, other)
    theirs, their_swing = (ours, our_swing) if other is one else _push_and_swing(other)
    # An accelerometer misreads the pose in a hard swing. A gyroscope still shows the same turn.
    blur_deg = SWING_BLUR_DEG * np.abs(our_swing[:, None] - their_swing) * one.has_gyroscope.all()
    squares = (
        _as_turns(one, other, weights, blur_deg) + ((ours[:, None] - theirs) / PUSH_CHANGE) ** 2
    )
    share = np.interp(np.maximum.outer(ours, theirs), PUSH_SHARES, (0, 1))
    if share.any():
        squares = (1 - share) * squares + share * push_weight**2 * _as_pushes(one, other, weights)
    return np.sqrt(squares)


def contrast(one: Trajectories, other: Trajectories) -> tuple[FloatArray, FloatArray]:
    """How rows of one exercise differ: in size, as a logarithm, and in form, on the same scale."""
    ours, theirs = (length(rows.ranges) + RANGE_OFFSET for rows in (one, other))
    shares = one.ranges[:, None] / ours[:, None, None] - other.ranges / theirs[:, None]
    form = np.hypot(length(shares), FORM_WEIGHT * exercise_distances(one, other))
    return _log_ratios(ours, theirs), form


def sensor_weights(one: Trajectories, other: Trajectories) -> FloatArray:
    """Entry [i, j, s] is how much the pose of sensor `s` counts between two rows."""
    ours, theirs = (
        unit(np.sqrt(_variance(rows.waves.reshape(len(rows), POINTS, -1, 6)))) ** 2
        for rows in (one, other)
    )
    moving = (ours[:, None] + theirs) / 2
    return ((1 - STILL_SHARE) * moving + STILL_SHARE / len(one.sensors)) * one.has_gravity


def _push_and_swing(rows: Trajectories) -> tuple[FloatArray, FloatArray]:
    """The share of each row that is a push, and the acceleration in g that its turning causes.

    The share is 0 for a limb that only turns, and 1 for one that only moves along a line.
    """
    strength = length(rows.acc)[..., None]
    pushed = np.where(rows.has_gravity, _variance(strength), _variance(rows.acc))
    up = rows.acc / (strength + 1e-12) * rows.has_gravity[:, None]
    turn = np.where(rows.has_gyroscope[:, None], rows.turn, up)
    speed = length(turn[:, 1:] - turn[:, :-1]) * POINTS / rows.duration_s[:, None, None]
    swung = _variance(speed[..., None] ** 2 * RADIUS_M / GRAVITY)
    pushed, swung, turned = np.sqrt(np.sum([pushed, swung, _variance(turn)], axis=2))
    straight = np.maximum(pushed - swung, 0)
    return straight / (np.hypot(straight, turned) + 1e-12), swung


def _as_turns(
    one: Trajectories, other: Trajectories, weights: FloatArray, blur_deg: FloatArray
) -> FloatArray:
    """The squared distance by pose, axis and size."""
    turns = [rows.ends.turn.reshape(len(rows), -1) for rows in (one, other)]
    along = (turns[0] @ turns[1].T + 1e-9) / (np.outer(*map(length, turns)) + 1e-9)
    ours, theirs = (np.stack([rows.ends.near, rows.ends.far]) for rows in (one, other))
    (near, near_far), (far_near, far) = _pose_deg(ours[:, None], theirs, weights)
    pose_deg = np.where(along > 0, np.minimum(near, far), np.minimum(near_far, far_near))
    size = np.abs(_log_ratios(*(rows.size + SIZE_OFFSET for rows in (one, other))))
    range_deg = np.degrees(np.maximum.outer(one.ranges.max(axis=1), other.ranges.max(axis=1)))
    axis_deg = _degrees(np.abs(along)) * np.exp(-size / 2)  # A smaller turn wobbles more.
    pose = pose_deg / np.hypot(np.interp(range_deg, (0, 90), POSE_DEG), blur_deg)
    return pose**2 + (axis_deg / AXIS_DEG) ** 2 + (size / SIZE) ** 4  # Half the size is usual.


def _as_pushes(one: Trajectories, other: Trajectories, weights: FloatArray) -> FloatArray:
    """The squared distance by pose, shape, size and time."""
    ours, theirs = one.size + 1e-9, other.size + 1e-9
    shape = correlations(one.waves, other.waves).max(axis=2) / np.outer(ours, theirs) / POINTS
    return (
        (_pose_deg(one.mean_pose, other.mean_pose, weights) / PUSH_POSE_DEG) ** 2
        + (_degrees(shape) / PUSH_SHAPE_DEG) ** 2
        + (_log_ratios(ours, theirs) / PUSH_SIZE) ** 2
        + (_log_ratios(one.duration_s, other.duration_s) / PUSH_TIME) ** 2
    )


def _pose_deg(one: FloatArray, other: FloatArray, weights: FloatArray) -> FloatArray:
    apart = angle_deg(unit(one)[..., None, :, :], unit(other)[..., None, :, :, :])
    return np.sqrt((weights * apart**2).sum(axis=-1))


def _variance(curves: FloatArray) -> FloatArray:
    """(rows, points, sensors, axes) → (rows, sensors): over the points, summed over the axes."""
    return variance(curves.swapaxes(0, 1))


def _log_ratios(ours: FloatArray, theirs: FloatArray) -> FloatArray:
    return np.log(ours[:, None] / theirs)


def _degrees(cosines: FloatArray) -> FloatArray:
    return np.degrees(np.arccos(cosines.clip(-1, 1)))
