"""The first check: at rest, an accelerometer reads 1 g."""

import numpy as np

from data_loaders.naming.units import ACC_UNITS, GUESSED_ACC_UNITS
from data_loaders.physics.vectors import block_means, magnitudes, readings_in
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_POSTURE_S = 8.0  # Movement averages out over this long, and gravity does not.
_SELDOM_ZERO = 0.22  # With gravity, 90% of the magnitudes exceed this share of the median.
_STILL = 0.03  # In a second at rest, the readings scatter by less than this share of their size.
_ROUGHLY_ONE_G = (0.8, 1.25)  # An uncalibrated accelerometer is off by up to this much.
_LOWEST_LEVEL = 0.2  # No export shows gravity as less, even with a wrong range setting.
_TURNED = 0.15  # Directions that scatter by this many radians are no constant offset.


def unit_by_gravity(values: FloatArray, step_s: float, *, calm: bool = False) -> str | None:
    """The unit in which the values show 1 g of gravity, if there is one.

    In calm movement the magnitude stays near 1 g. In vigorous movement it swings, and turning
    adds up to a few g; but unlike movement alone, it seldom nears zero and does not average out.
    With `calm`, only the first kind of evidence counts. Either way, a sensor that rests must read
    1 g then. Whole numbers are too coarse for any unit but mg.
    """
    values = readings_in(values)
    if not len(values):
        return None
    norms = magnitudes(values)
    low, usual = np.percentile(norms, [10, 50])
    brief, lasting = (
        np.median(magnitudes(block_means(values, s / step_s))) for s in (1.0, _POSTURE_S)
    )
    for unit in ("mg",) if are_whole(values) else GUESSED_ACC_UNITS:
        one_g = GRAVITY / ACC_UNITS[unit]
        persists = 0.75 < usual / one_g < 4.5 and brief > 0.42 * usual and lasting > 0.35 * one_g
        jumping = abs(lasting / one_g - 1) < 0.15  # In flight the magnitude is zero.
        vigorous = persists and (low > _SELDOM_ZERO * usual or jumping)
        if is_steady(norms / one_g):
            return unit
        if vigorous and not calm:
            level = level_at_rest(values, step_s) or level_of_gravity(values, step_s)
            usually_one_g = abs(usual / one_g - 1) < 0.1  # Held readings only look like rest.
            return unit if level is None or is_one_g(level / one_g) or usually_one_g else None
    return None


def level_at_rest(values: FloatArray, step_s: float) -> float | None:
    """The usual magnitude in those seconds in which the sensor is still, if there are any."""
    values = readings_in(values)
    rows = max(5, round(min(1 / step_s, len(values))))
    if len(values) < rows:
        return None
    levels = magnitudes(block_means(values, rows))
    squares = block_means(values**2, rows).sum(axis=1)
    still = squares - levels**2 < (_STILL * levels) ** 2
    return float(np.median(levels[still])) if still.any() else None


def level_of_gravity(values: FloatArray, step_s: float) -> float | None:
    """What 1 g reads as, in whatever unit: a magnitude that stays while the sensor turns."""
    values = readings_in(values)
    if not len(values):
        return None
    norms = magnitudes(values)
    at_rest = level_at_rest(values, step_s)
    level = at_rest or float(np.median(norms))
    off = np.abs(norms / level - 1)
    near = off < 0.15
    steady = np.mean(off < 0.1) > 0.8 or (are_whole(values) and near.mean() > 0.6)
    if level < _LOWEST_LEVEL or not (steady or (at_rest and near.mean() > 0.25)):
        return None
    turned = magnitudes(values[near].std(axis=0)) > _TURNED * level
    # A sensor that lies still shows gravity too, unless the level is small enough to be an offset.
    return level if turned or level > _ROUGHLY_ONE_G[1] * GRAVITY else None


def usual_g(values: FloatArray, unit: str) -> float:
    """The median magnitude, if the values are in that unit."""
    return float(np.median(magnitudes(readings_in(values)))) * ACC_UNITS[unit] / GRAVITY


def is_one_g(level_g: float) -> bool:
    return _ROUGHLY_ONE_G[0] < level_g < _ROUGHLY_ONE_G[1]


def are_whole(values: FloatArray) -> bool:
    """Whether the values are a converter's whole numbers, and not a few round ones."""
    values = readings_in(values)
    if not len(values) or (values[:50] % 1).any():
        return False
    return not (values % 1).any() and bool(np.abs(values).max() > 12)


def is_steady(norms_g: FloatArray) -> bool:
    return bool(np.mean(np.abs(norms_g - 1) < 0.15) > 0.6)


def has_gravity(acc: FloatArray, step_s: float, *, named_free: bool) -> bool:
    """Whether acceleration in m/s² includes gravity. Only plain evidence overrules a name."""
    acc = readings_in(acc)
    if not len(acc):
        return False
    if named_free:
        return is_steady(magnitudes(acc) / GRAVITY)
    low, usual = np.percentile(magnitudes(acc), [10, 50])
    lasting = np.median(magnitudes(block_means(acc, _POSTURE_S / step_s)))
    tumbled = usual > 0.75 * GRAVITY and low > _SELDOM_ZERO * usual and lasting > 0.2 * GRAVITY
    return bool(tumbled) or unit_by_gravity(acc, step_s) == "m/s²"


def is_gravity_alone(values: FloatArray) -> bool:
    """A computed direction of gravity has a constant length; a measurement has noise."""
    norms = magnitudes(readings_in(values))
    return bool(len(norms) and np.std(norms) < 2e-4 * np.mean(norms))
