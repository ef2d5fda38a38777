"""Where a movement leaves rest, reaches its top, leaves the top and is back."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.motion.filters import median
from physio_motif.motion.frames import Frames, mean_where
from physio_motif.motion.resampling import value_at

LOW, HIGH = 0.25, 0.75  # A ramp is followed outwards from these shares of its height.
# How a ramp slows down through these shares of its speed tells when it reaches zero.
SPEEDS = (0.45, 0.15, 0.05)
BLUR = 0.12  # Speed is averaged over this share of the time from LOW to HIGH, to each side.
# The share of the slowing that is spent after the middle one of SPEEDS tells the share that is
# still to go after the last. The pairs are exact for a sine ramp and for a minimum-jerk ramp.
LATE_SHARES, TAILS = (0.24, 0.32), (0.12, 0.39)


@dataclass(frozen=True)
class Phases:
    """Columns of the frames, each of shape (rows, 1). They may lie in the margins."""

    leaves: FloatArray
    arrives: FloatArray
    departs: FloatArray
    returns: FloatArray
    found: BoolArray
    """False where the movement is not one way out and back."""


def find_phases(
    height: FloatArray, frames: Frames, *, smoothed_s: FloatArray | float = 0.0, noisy: bool = False
) -> Phases:
    """Split each row of `height`, which rises from rest to the top and falls again.

    A ramp ends where its speed dies out, so a hold may sag or tremble. `smoothed_s` is the width
    of the moving mean behind `height`. If that is `noisy`, the slowest part of a ramp cannot be
    followed in one execution, and takes the share of the ramp that is usual in the set.
    """
    inside = height[:, frames.inside]
    lowest, extent = inside.min(axis=1, keepdims=True), np.ptp(inside, axis=1, keepdims=True)
    bottom = mean_where(inside, inside <= lowest + LOW * extent)
    top = mean_where(inside, inside >= lowest + 0.5 * extent)
    level = (height - bottom) / np.maximum(top - bottom, 1e-9)

    # Backwards in time, the way down is a way up.
    smear = np.maximum(smoothed_s, 1 / frames.rate_hz) / frames.step_s / 2
    both_ways = np.ascontiguousarray(np.concatenate([level, level[:, ::-1]]))
    starts, ends = _rise(both_ways, frames, np.concatenate([smear] * 4), noisy=noisy)
    leaves, arrives = starts[: len(level)], ends[: len(level)]
    returns, departs = frames.columns[-1] - np.array([starts, ends])[:, len(level) :]
    middle = (arrives + departs) / 2
    arrives, departs = np.minimum(arrives, middle), np.maximum(departs, middle)

    low, before, after = level <= LOW, frames.columns < arrives, frames.columns > departs
    lows = [(low & part).any(axis=1)[:, None] for part in (before, ~before & ~after, after)]
    found = lows[0] & ~lows[1] & lows[2]
    found &= np.maximum(leaves, frames.first) < arrives
    found &= departs < np.minimum(returns, frames.last)
    return Phases(leaves, arrives, departs, returns, found)


def _rise(
    level: FloatArray, frames: Frames, smear: FloatArray, *, noisy: bool
) -> tuple[FloatArray, FloatArray]:
    """The start and end of the first rise in each row."""
    fast, slow, stopped, steps, blur = _ramps(level, frames.first, frames.last)
    spread = np.hypot(blur, smear)
    slowing = np.clip(stopped - fast, 1e-9, steps)
    tail = np.interp(median((stopped - slow) / slowing), LATE_SHARES, TAILS)
    # Averaging delays a stop: by its whole spread if abrupt, and hardly at all if gradual.
    stop = stopped + tail * slowing - np.minimum(spread, 1.5 * spread**2 / slowing)
    if noisy:
        shares = ((stop - fast) / steps).reshape(4, -1)  # Two ramps have four ends.
        stop = fast + steps * median(shares.T).repeat(shares.shape[1])[:, None]
    arrives, leaves = stop.reshape(2, -1, 1)
    return frames.columns[-1] - leaves, arrives


@inline
def _speed(level: FloatArray, row: int, column: int, blur: float, peak: int) -> float:
    """The rise stays at its peak, or with no hold the way down would be averaged into it."""
    ahead = value_at(level.T, min(column + blur, 1.0 * peak), row)
    return (ahead - value_at(level.T, min(column - blur, 1.0 * peak), row)) / (2 * blur)


@kernel("f8[:, :, ::1](f8[:, ::1], i8, i8)")
def _ramps(level: FloatArray, first: int, last: int) -> FloatArray:
    """How the first rise of each row ends, and then how each begins, which backwards is an end.

    For each: the fractional columns at which it falls below each of SPEEDS, the steps from LOW to
    HIGH, and the blur of its speed.
    """
    rows, end = len(level), level.shape[1] - 1
    found = np.empty((len(SPEEDS) + 2, 2 * rows, 1))
    for row in range(rows):
        high = peak = first
        while high < end and not level[row, high] >= HIGH:
            high += 1
        low = high - 1
        while low > 0 and not level[row, low] <= LOW:
            low -= 1
        for column in range(first, last + 1):
            peak = column if level[row, column] > level[row, peak] else peak
        blur, usual = max(BLUR * (high - low), 0.5), 0.0
        for column in range(low, high + 1):
            usual += _speed(level, row, column, blur, peak)
        usual = max(usual / (high - low + 1), 1e-9)
        for backwards in range(2):
            # Steps count along the way, and `origin + way * step` is their column.
            own, way, origin = row + backwards * rows, 1 - 2 * backwards, backwards * end
            step = end - low if backwards else high
            for place in range(len(SPEEDS)):
                while True:
                    speed = _speed(level, row, origin + way * step, blur, peak) / usual
                    if speed < SPEEDS[place] or step == end:
                        break
                    step += 1
                before = _speed(level, row, origin + way * max(step - 1, 0), blur, peak) / usual
                early = (SPEEDS[place] - speed) / max(before - speed, 1e-9)
                found[place, own, 0] = step - min(max(early, 0.0), 1.0)
            found[-2, own, 0], found[-1, own, 0] = high - low, blur
    return found
