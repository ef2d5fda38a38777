"""What the values themselves show: their unit, gravity, and clipping."""

import numpy as np

from data_loaders.naming.units import ACC_UNITS
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_ENOUGH = 100_000  # samples
_POSTURE_S = 8.0  # movement averages out over this long; gravity does not
_SELDOM_ZERO = 0.22  # the lowest tenth of the magnitudes, as a share of the usual one
_FASTEST_TURN_RAD_S = 35.0  # 2000 deg/s, the range of most gyroscopes
_FASTEST_EXERCISE_RAD_S = 12.0
_RANGES = {"acc": GRAVITY * 2.0 ** np.arange(1, 6), "gyr": 125 * 2.0 ** np.arange(6)}
_FEWEST_COUNTS = 28  # the coarsest converters give 32 for 1 g
_HELD_SHARE = 0.3
_LOWEST_CLIP = {"acc": 1.1 * GRAVITY, "gyr": 100.0}


def unit_by_gravity(values: FloatArray, step_s: float, *, calm: bool = False) -> str | None:
    """The unit in which the values show 1 g of gravity, if there is one.

    In calm movement the magnitude stays near 1 g. In vigorous movement it swings, and turning
    adds up to a few g; but unlike movement alone, it seldom nears zero and does not average out.
    With `calm`, only the first kind of evidence counts.
    """
    values = _readings(values)
    if not len(values):
        return None
    norms = _norms(values)
    low, usual = np.percentile(norms, [10, 50])
    brief, lasting = (np.median(_norms(_means(values, s / step_s))) for s in (1.0, _POSTURE_S))
    for unit, size in ACC_UNITS.items():
        one_g = GRAVITY / size
        persists = 0.75 < usual / one_g < 4.5 and brief > 0.42 * usual and lasting > 0.35 * one_g
        jumping = abs(lasting / one_g - 1) < 0.15  # in flight the magnitude is zero
        vigorous = persists and (low > _SELDOM_ZERO * usual or jumping)
        if is_steady(norms / one_g) or (vigorous and not calm):
            return unit
    return None


def counts_per_g(values: FloatArray) -> float | None:
    """The level of whole numbers that stay as steady as gravity, but not at 1 g in any unit."""
    values = _readings(values)
    if not len(values) or (values != np.round(values)).any():
        return None
    norms = _norms(values)
    level = float(np.median(norms))
    in_mg = is_steady(norms * ACC_UNITS["mg"] / GRAVITY)
    return level if level >= _FEWEST_COUNTS and is_steady(norms / level) and not in_mg else None


def in_all_axes(flags: np.ndarray) -> np.ndarray:
    """`flags.all(axis=1)`, several times faster."""
    return flags[:, 0] & flags[:, 1] & flags[:, 2]


def is_steady(norms_g: FloatArray) -> bool:
    return bool(np.mean(np.abs(norms_g - 1) < 0.15) > 0.6)


def has_gravity(acc: FloatArray, step_s: float, *, named_free: bool) -> bool:
    """Whether acceleration in m/s² includes gravity. Only plain evidence overrules a name."""
    acc = _readings(acc)
    if named_free:
        return is_steady(_norms(acc) / GRAVITY)
    low, usual = np.percentile(_norms(acc), [10, 50])
    lasting = np.median(_norms(_means(acc, _POSTURE_S / step_s)))
    tumbled = usual > 0.75 * GRAVITY and low > _SELDOM_ZERO * usual and lasting > 0.2 * GRAVITY
    return bool(tumbled) or unit_by_gravity(acc, step_s) == "m/s²"


def is_gravity_alone(values: FloatArray) -> bool:
    """A computed direction of gravity has a constant length; a measurement has noise."""
    norms = _norms(_readings(values))
    return bool(len(norms) and np.std(norms) < 2e-4 * np.mean(norms))


def turns_both_ways(values: FloatArray) -> bool:
    """Unlike a magnetic field or an angle, angular velocity keeps coming back to zero."""
    values = _readings(values)
    return bool(len(values) and _norms(values.mean(axis=0)[None])[0] < 0.5 * _norms(values).mean())


def rotation_unit(gyr: FloatArray, acc: FloatArray | None, step_s: float) -> str:
    """deg/s or rad/s: the one in which the gyroscope turns about as fast as gravity does.

    `acc` is acceleration with gravity at the same moments, where there is any.
    """
    readings = _readings(gyr)
    fastest = np.percentile(_norms(readings), 99) if len(readings) else 0.0
    size = 0.2 / step_s
    if acc is None or fastest > _FASTEST_TURN_RAD_S or len(gyr) < 5 * max(1, size):
        return "deg/s" if fastest > _FASTEST_EXERCISE_RAD_S else "rad/s"
    down = _means(acc, size)
    down /= _norms(down)[:, None]
    tilting = _norms(np.diff(down, axis=0)) / (max(1, int(size)) * step_s)
    turning = _norms(np.cross(_means(gyr, size), down))
    noise_rad_s = 0.01
    ratio = np.nanpercentile(turning, 90) / (np.nanpercentile(tilting, 90) + noise_rad_s)
    return "deg/s" if ratio > np.sqrt(180 / np.pi) else "rad/s"


def find_clipping(values: FloatArray, quantity: str) -> tuple[int, float]:
    """How many readings sit at the end of the sensor's range, and that end."""
    count, level = 0, 0.0
    held = in_all_axes(values[1:] == values[:-1])
    if held.mean() > _HELD_SHARE:  # rows repeat until the next reading, which only looks flat
        values = values[np.r_[True, ~held]]
    for axis in values.T:
        for side in (axis.copy(), -axis):
            top = float(np.fmax.reduce(side))
            if not top > _LOWEST_CLIP[quantity]:
                continue
            at_range = (np.abs(top / _RANGES[quantity] - 1) < 0.025).any()
            at_top = side >= top * (1 - 1e-5)
            runs = np.flatnonzero(np.diff(at_top, prepend=False, append=False)).reshape(-1, 2)
            flat_runs = int((runs[:, 1] - runs[:, 0] >= 3).sum())
            if (flat_runs >= 2 or (at_range and at_top.sum() >= 3)) and not at_top.all():
                count, level = count + int(at_top.sum()), max(level, top)
    return count, level


def _readings(values: FloatArray) -> FloatArray:
    """Rows that hold a reading; from a long stream, a few stretches of them."""
    if len(values) > _ENOUGH:
        starts = np.linspace(0, len(values) - _ENOUGH // 20, 20).astype(int)
        part = np.concatenate([values[start : start + _ENOUGH // 20] for start in starts])
        values = part if np.isfinite(part).all(axis=1).any() else values
    return values[np.isfinite(values).all(axis=1)]


def _norms(values: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("ij,ij->i", values, values))


def _means(values: FloatArray, size: float) -> FloatArray:
    rows = min(len(values), max(1, int(size)))
    return values[: len(values) // rows * rows].reshape(-1, rows, 3).mean(axis=1)
