"""Where the joint lies from each of its two sensors, and so how their headings relate.

Both sensors must see the same acceleration at the joint's centre (Seel, Raisch and Schauer 2014,
doi 10.3390/s140406891). That fixes the two lever arms for the whole recording, and the difference
in heading for each stretch. Slow movement has little acceleration, so two more facts help: the
sensors stay strapped on the same way, and the joint lies between them.
"""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.joints.segments import ComplexArray, SegmentMotion, moving_windows
from physio_motif.measures.poses import unit
from physio_motif.movement.filters import median
from physio_motif.movement.remembered import per_recording
from physio_motif.recording import Recording

JOLT = 15.0  # rad/s²: in harder jolts the sensor wobbles on the skin, and they count less
LEVER_M = 0.15  # a usual distance from sensor to joint, along each axis
LEAST_MISFIT = 0.02  # m/s²: the noise of a good sensor
MOMENTS_PER_STRETCH = 10  # that are independent of each other
SHORTEST_LEVER_M = 0.07  # a shorter one has no clear direction
OFF_AXIS_DEG = 45.0  # a lever may point this far from the bone, since the sensor sits on the skin
HEADINGS, ROUNDS = 8, 3
# The weights of what is known beforehand, against the misfit of the accelerations.
SAME_MOUNTING = 2.0
BETWEEN_THE_SENSORS = 0.3
LOCKED, LOCKED_SHARE = 0.2, 0.05  # locked: the joint has under this share of the squared turning
PARALLEL_AXES = 20.0  # s²: neighbouring segments mostly turn about parallel axes

_LEVERS, _ONES = [1, 2, 3, 5, 6, 7], [0, 4]


@dataclass(frozen=True)
class Centre:
    """What holds for one joint throughout a recording."""

    levers: FloatArray
    """(2, 3): the way from the proximal and from the distal sensor to the joint, in metres."""
    usual_turn: FloatArray
    """(3, 3): the mean of the rotation from the distal sensor's axes to the proximal one's."""
    long_axis: FloatArray
    """The direction of the distal segment in its sensor's axes."""
    misfit: float
    """The mean squared difference between the accelerations that the two see there."""
    acceleration: float
    """The sum of their mean squares, which is the misfit of two unrelated sensors."""


@dataclass(frozen=True)
class _Moments:
    """Means over each stretch, from which the misfit of any levers and headings follows."""

    own: FloatArray
    """(rows, 8, 8): what does not depend on the heading, for (1, lever, 1, lever)."""
    shared: ComplexArray
    """(rows, 16): the products of the two sensors' horizontal accelerations."""
    level_axes: ComplexArray
    """(rows, 9): the products of the horizontal parts of their axes."""
    upright_axes: FloatArray
    """(rows, 9): and of the vertical parts."""


@per_recording
def centre_between(recording: Recording, pair: tuple[str, str]) -> Centre:
    """The fit of a joint between two sensors with gyroscopes, the proximal one first."""
    return _fit(*(moving_windows(recording, name) for name in pair))


def _fit(proximal: SegmentMotion, distal: SegmentMotion) -> Centre:
    """Fit the levers and the headings in turn, from several first guesses at once."""
    moments = _moments(proximal, distal)
    rows, own = len(moments.own), moments.own.mean(axis=0)
    # Mounted the same way in every stretch, the sensors leave just one angle unknown.
    alike = _unit(np.linalg.svd(moments.level_axes, full_matrices=False)[0][:, 0])
    alike *= _unit(alike.conj() @ moments.shared[:, :1])
    headings = np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS)[:, None] * alike
    misfit, points = own[0, 0] + own[4, 4], np.ones((HEADINGS, 8))

    for _ in range(ROUNDS):
        forms = np.tile(own, (HEADINGS, 1, 1))
        across = (headings.conj() @ moments.shared).real.reshape(-1, 4, 4) / rows
        forms[:, :4, 4:] -= across
        forms[:, 4:, :4] -= across.transpose(0, 2, 1)
        ridge = max(misfit, LEAST_MISFIT**2) / (LEVER_M**2 * rows * MOMENTS_PER_STRETCH)
        normal = forms[:, _LEVERS][:, :, _LEVERS] + ridge * np.eye(6)
        pull = forms[:, _LEVERS][:, :, _ONES].sum(axis=2, keepdims=True)
        points[:, _LEVERS] = -np.linalg.solve(normal, pull)[..., 0]
        misfits = np.einsum("si,sij,sj->s", points, forms, points).clip(LEAST_MISFIT**2)
        misfit = misfits.min()
        usual = (headings.conj() @ moments.level_axes).real / rows + moments.upright_axes.mean(0)
        headings = _unit(_evidence(moments, points, usual, misfit))

    near, far = points[:, 1:4], points[:, 5:]
    lengths = np.linalg.norm(near, axis=1) * np.linalg.norm(far, axis=1)
    same_way = np.einsum("si,sij,sj->s", near, usual.reshape(-1, 3, 3), far) / lengths.clip(1e-12)
    # Two segments that turn exactly alike are locked together; as opposites it would be chance.
    spins = (proximal.spin * distal.spin.conj()).sum(axis=1)
    turning = np.square(np.abs([proximal.spin, distal.spin])).sum().clip(1e-12)
    bending = 1 - 2 * (headings.conj() @ spins).real / turning
    locked = np.log((bending / LOCKED_SHARE).clip(0.05, 1))
    best = np.argmin(np.log(misfits) + BETWEEN_THE_SENSORS * same_way + LOCKED * locked)
    first, second = points[best].reshape(2, 4)
    total = first @ own[:4, :4] @ first + second @ own[4:, 4:] @ second
    levers = np.array([near[best], far[best]])
    # Any point on a hinge's axis fits. The one nearest to the distal sensor lies on its segment.
    loosened = normal[best] - ridge * np.diag([0.99, 0.99, 0.99, 0, 0, 0])
    long_axis = _long_axis(-np.linalg.solve(loosened, pull[best])[3:, 0], distal)
    usual_turn = usual[best].reshape(3, 3)
    return Centre(levers, usual_turn, long_axis, float(misfits[best]), float(total))


def relative_poses(centre: Centre, proximal: SegmentMotion, distal: SegmentMotion) -> FloatArray:
    """(rows, columns, 3, 3) rotations from the distal sensor's axes to the proximal one's."""
    points = np.hstack([np.ones((2, 1)), centre.levers]).reshape(1, 8)
    moments = _moments(proximal, distal)
    (evidence,) = _evidence(moments, points, centre.usual_turn.reshape(1, 9), centre.misfit)
    # Parallel or opposed is all one to this term, so it has twice the angle of the heading.
    spins = proximal.spin * distal.spin.conj()
    parallel = PARALLEL_AXES * centre.misfit * (spins * _unit(spins)).mean(axis=1)
    heading = _unit(evidence)
    for _ in range(ROUNDS):
        heading = _unit(evidence + parallel * heading.conj() + np.abs(parallel) * heading)
    level = distal.level_axes * heading[:, None, None]
    turned = np.stack([level.real, level.imag, distal.poses[:, :, 2]], axis=2)
    return proximal.poses.transpose(0, 1, 3, 2) @ turned


def _long_axis(lever: FloatArray, segment: SegmentMotion) -> FloatArray:
    """Gravity's direction where it is near the lever's. With no lever, the segment mostly hangs."""
    ups, length = segment.poses[:, :, 2].reshape(-1, 3), np.linalg.norm(lever)
    if length >= SHORTEST_LEVER_M:
        along = ups @ lever / length
        upright = np.abs(along) > np.cos(np.radians(OFF_AXIS_DEG))
        ups = ups[upright] * np.sign(along[upright, None]) if upright.any() else lever[None]
    return unit(median(ups))


def _evidence(
    moments: _Moments, points: FloatArray, usual: FloatArray, misfit: float
) -> ComplexArray:
    """For each guess and stretch, a number whose angle is the heading that fits best."""
    products = (points[:, :4, None] * points[:, None, 4:]).reshape(-1, 16)
    return products @ moments.shared.T + SAME_MOUNTING * misfit * usual @ moments.level_axes.T


def _moments(proximal: SegmentMotion, distal: SegmentMotion) -> _Moments:
    weights = 1 / (1 + (proximal.jolt + distal.jolt) / JOLT**2)
    rows, columns = weights.shape
    both = np.concatenate([proximal.acceleration, distal.acceleration], axis=3)
    both = both.reshape(rows, columns, 24) * weights[..., None]
    # Gravity is a constant, and drift a straight line. Neither says anything of the centre.
    time = np.linspace(-1, 1, columns)
    centred = time - (weights**2 @ time / (weights**2).sum(axis=1))[:, None]
    trends = np.stack([weights, weights * centred], axis=1)
    trends /= np.linalg.norm(trends, axis=2, keepdims=True)
    both -= trends.transpose(0, 2, 1) @ (trends @ both)

    products = (both.transpose(0, 2, 1) @ both).reshape(rows, 3, 8, 3, 8) / columns
    (xx, xy, _), (yx, yy, _), (_, _, zz) = products.transpose(1, 3, 0, 2, 4)
    own = xx + yy + zz
    own[:, :4, 4:], own[:, 4:, :4] = -zz[:, :4, 4:], -zz[:, 4:, :4]
    shared = (xx + yy + 1j * (yx - xy))[:, :4, 4:]
    level = proximal.level_axes.transpose(0, 2, 1) @ distal.level_axes.conj()
    upright = proximal.poses[:, :, 2].transpose(0, 2, 1) @ distal.poses[:, :, 2]
    count = proximal.poses.shape[1]
    return _Moments(
        own,
        shared.reshape(rows, 16),
        level.reshape(rows, 9) / count,
        upright.reshape(rows, 9) / count,
    )


def _unit(values: ComplexArray) -> ComplexArray:
    return np.exp(1j * np.angle(values))
