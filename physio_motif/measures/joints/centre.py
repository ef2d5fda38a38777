"""Where the joint lies from each of its two sensors, and so how their headings relate.

Both sensors must see the same acceleration at the joint's centre (Seel, Raisch and Schauer 2014,
doi 10.3390/s140406891). That fixes the two lever arms for the whole recording, and the difference
in heading for each stretch. Slow movement has little acceleration, so two more facts help: the
sensors stay strapped on the same way, and the joint lies between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.measures.joints.products import Products, products_of
from physio_motif.measures.joints.segments import (
    ComplexArray,
    SegmentMotion,
    in_moving_windows,
    joined,
)
from physio_motif.motion import Motion, remembered
from physio_motif.motion.filters import median
from physio_motif.motion.vectors import unit

LEVER_M = 0.15  # A sensor is usually about this far from its joint along each axis.
LEAST_MISFIT = 0.02  # A good sensor has this much noise, in m/s².
MOMENTS_PER_STRETCH = 10  # About this many moments of a stretch are independent of each other.
LONG_LEVER_M = 0.35  # A sensor is seldom farther from its joint.
HINGE_SHARE = 0.005  # A joint is a hinge if under this share of its turning is about other axes.
SHORTEST_LEVER_M = 0.07  # A shorter lever has no clear direction.
OFF_AXIS_DEG = 45.0  # A lever may point this far from the bone, since the sensor sits on the skin.
HEADINGS, ITERATIONS = 8, 3
LOCKED_SHARE = 0.05  # A joint with under this share of the squared turning counts as locked.
# These weigh what is known beforehand against the misfit of the accelerations.
SAME_MOUNTING = 2.0
BETWEEN_THE_SENSORS = 0.3
LOCKED = 0.2
PARALLEL_AXES = 20.0  # Neighbouring segments mostly turn about parallel axes. The unit is s².

_LEVERS = np.array([1, 2, 3, 5, 6, 7])  # They have these places in a point (1, lever, 1, lever).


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
class _Guesses:
    """Where the fit ends from each first guess. Arrays begin with (joints, guesses)."""

    points: FloatArray
    """(1, lever, 1, lever)."""
    headings: ComplexArray
    """The difference in heading in each stretch."""
    usual: FloatArray
    """The nine entries of `Centre.usual_turn`."""
    misfits: FloatArray
    forms: FloatArray
    """(8, 8): the misfit of any point is `point @ form @ point`."""
    ridge: FloatArray
    """One per joint: how strongly its levers were held near 0."""


def centres_between(motion: Motion, pairs: Sequence[tuple[str, str]]) -> list[Centre]:
    """The fit of a joint between each pair of sensors with gyroscopes, the proximal one first."""
    known = _known_centres(motion)
    # Fitting all the new ones at once is much quicker than one by one.
    if new := [pair for pair in dict.fromkeys(pairs) if pair not in known]:
        known.update(zip(new, _centres(motion, new), strict=True))
    return [known[pair] for pair in pairs]


@remembered
def _known_centres(motion: Motion) -> dict[tuple[str, str], Centre]:
    return {}


def _centres(motion: Motion, pairs: Sequence[tuple[str, str]]) -> list[Centre]:
    segments = [in_moving_windows(motion, name) for pair in pairs for name in pair]
    proximal, distal, count = joined(segments[::2]), joined(segments[1::2]), len(pairs)
    products = products_of(proximal, distal, count)
    guesses = _fit(products)
    best = np.arange(count), _cost(guesses, proximal, distal).argmin(axis=1)
    points, usual = guesses.points[best], guesses.usual[best].reshape(-1, 3, 3)
    own = products.own.mean(axis=1) * np.kron(np.eye(2), np.ones((4, 4)))
    totals = np.einsum("pi,pij,pj->p", points, own, points)
    # Any point on a hinge's axis fits. The one nearest to the distal sensor lies on its segment.
    ridges = [
        guesses.ridge / 100,
        guesses.ridge + HINGE_SHARE * np.einsum("pii->p", own[:, 5:, 5:]),
    ]
    along = _levers(guesses.forms[best], np.repeat(ridges, 3, axis=0).T)[:, 3:]
    return [
        Centre(point[_LEVERS].reshape(2, 3), turn, _long_axis(lever, segment), misfit, total)
        for point, turn, lever, segment, misfit, total in zip(
            points, usual, along, segments[1::2], guesses.misfits[best], totals, strict=True
        )
    ]


def relative_rotations(
    centres: Sequence[Centre], proximal: SegmentMotion, distal: SegmentMotion
) -> FloatArray:
    """(rows, columns, 3, 3) rotations from the distal sensor's axes to the proximal one's.

    The rows are those of the first centre's joint, then the second's, and so on.
    """
    points = np.ones((len(centres), 1, 8))
    points[:, 0, _LEVERS] = [centre.levers.ravel() for centre in centres]
    usual = np.array([centre.usual_turn for centre in centres]).reshape(-1, 1, 9)
    misfit = np.array([centre.misfit for centre in centres])
    evidence = _evidence(products_of(proximal, distal, len(centres)), points, usual, misfit)[:, 0]
    # Parallel or opposed is all one to this term, so it has twice the angle of the heading.
    spins = proximal.spin * distal.spin.conj()
    parallel = (spins * _unit(spins)).mean(axis=1).reshape(evidence.shape)
    parallel *= PARALLEL_AXES * misfit[:, None]
    heading = _unit(evidence)
    for _ in range(ITERATIONS):
        heading = _unit(evidence + parallel * heading.conj() + np.abs(parallel) * heading)
    cosine, sine = heading.real.ravel(), heading.imag.ravel()
    turns = np.zeros((len(cosine), 1, 3, 3))
    turns[:, 0, :2, :2], turns[:, 0, 2, 2] = np.array([[cosine, sine], [-sine, cosine]]).T, 1
    return proximal.rotations.mT @ (turns @ distal.rotations)


def _fit(products: Products) -> _Guesses:
    """Fit the levers and the headings in turn, from several first guesses at once."""
    (count, rows), own = products.own.shape[:2], products.own.mean(axis=1)
    # Mounted the same way in every stretch, the sensors leave just one angle unknown.
    alike = _unit(np.linalg.svd(products.level_axes, full_matrices=False)[0][:, None, :, 0])
    alike *= _unit(alike.conj() @ products.shared[:, :, :1])
    headings = np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS)[:, None] * alike
    misfit, points = own[:, 0, 0] + own[:, 4, 4], np.ones((count, HEADINGS, 8))
    upright = products.upright_axes.mean(axis=1, keepdims=True)

    for _ in range(ITERATIONS):
        forms = own[:, None].repeat(HEADINGS, axis=1)
        across = (headings.conj() @ products.shared).real.reshape(count, -1, 4, 4) / rows
        forms[..., :4, 4:] -= across
        forms[..., 4:, :4] -= across.mT
        ridge = np.maximum(misfit, LEAST_MISFIT**2) / (LEVER_M**2 * rows * MOMENTS_PER_STRETCH)
        points[..., _LEVERS] = _levers(forms, ridge[:, None, None])
        misfits = np.vecdot(points, (forms @ points[..., None])[..., 0]).clip(LEAST_MISFIT**2)
        misfit = misfits.min(axis=1)
        usual = (headings.conj() @ products.level_axes).real / rows + upright
        headings = _unit(_evidence(products, points, usual, misfit))
    return _Guesses(points, headings, usual, misfits, forms, ridge)


def _levers(forms: FloatArray, ridge: FloatArray) -> FloatArray:
    """The six lengths with the least misfit. The `ridge` holds each of them near 0."""
    rows = forms[..., _LEVERS, :]
    normal = rows[..., _LEVERS] + ridge[..., None] * np.eye(6)
    return -np.linalg.solve(normal, rows[..., :1] + rows[..., 4:5])[..., 0]


def _cost(guesses: _Guesses, proximal: SegmentMotion, distal: SegmentMotion) -> FloatArray:
    """How badly each guess fits, together with what is known beforehand."""
    count = len(guesses.points)
    near, far = guesses.points[..., 1:4], guesses.points[..., 5:]
    lengths = np.sqrt([np.vecdot(near, near), np.vecdot(far, far)])
    usual = guesses.usual.reshape(count, -1, 3, 3)
    same_way = np.einsum("psi,psij,psj->ps", near, usual, far) / lengths.prod(axis=0).clip(1e-12)
    # Two segments that turn exactly alike are locked together; as opposites it would be chance.
    spins = np.vecdot(distal.spin, proximal.spin).reshape(count, -1, 1)
    both = np.hstack([proximal.spin, distal.spin]).reshape(count, 1, -1)
    turning = np.vecdot(both, both).real.clip(1e-12)
    bending = 1 - 2 * (guesses.headings.conj() @ spins)[..., 0].real / turning
    locked = np.log((bending / LOCKED_SHARE).clip(0.05, 1))
    # A segment that turns the other way fits too, but with the joint mirrored far beyond it.
    too_long = np.square((lengths - LONG_LEVER_M).clip(0) / LONG_LEVER_M).sum(axis=0)
    return np.log(guesses.misfits) + BETWEEN_THE_SENSORS * same_way + LOCKED * locked + too_long


def _long_axis(lever: FloatArray, segment: SegmentMotion) -> FloatArray:
    """Gravity's direction where it is near the lever's. With no lever, the segment mostly hangs."""
    ups, length = segment.rotations[:, :, 2].reshape(-1, 3), np.linalg.norm(lever)
    if length >= SHORTEST_LEVER_M:
        along = ups @ lever / length
        upright = np.abs(along) > np.cos(np.radians(OFF_AXIS_DEG))
        ups = ups[upright] * np.sign(along[upright, None]) if upright.any() else lever[None]
    return unit(median(ups))


def _evidence(
    products: Products, points: FloatArray, usual: FloatArray, misfit: FloatArray
) -> ComplexArray:
    """For each joint, guess and stretch, a number whose angle is the heading that fits best."""
    pairs = (points[..., :4, None] * points[..., None, 4:]).reshape(len(points), -1, 16)
    mounting = SAME_MOUNTING * misfit[:, None, None] * usual
    return pairs @ products.shared.mT + mounting @ products.level_axes.mT


def _unit(values: ComplexArray) -> ComplexArray:
    sizes = np.abs(values)
    return np.divide(values, sizes, out=np.ones_like(values), where=sizes > 1e-300)
