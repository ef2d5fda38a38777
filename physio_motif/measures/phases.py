"""Where a movement leaves rest, reaches its top, leaves the top and is back."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.measures.frames import Frames, first_true, mean_where, read
from physio_motif.movement.filters import median

LOW, HIGH = 0.25, 0.75  # of the height: a ramp is followed outwards from these
SPEEDS = (0.45, 0.15, 0.05)  # of the ramp's speed: how it passes these tells when it reaches zero
BLUR = 0.12  # of the time from LOW to HIGH: speed is averaged over this much to each side
# Of the time from the first to the last of SPEEDS: the share spent after the middle one, and the
# share still to go. These are exact for a sine ramp and for a minimum-jerk ramp.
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
    smear = np.tile(np.maximum(smoothed_s, 1 / frames.rate_hz) / frames.step_s / 2, (2, 1))
    starts, ends = _rise(np.vstack([level, level[:, ::-1]]), frames, smear, noisy=noisy)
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
    columns, end = frames.columns, frames.columns[-1]
    high = first_true((level >= HIGH) & (columns >= frames.first))
    below = (level <= LOW) & (columns < high)
    low = end - first_true(below[:, ::-1])
    steps = np.maximum(high - low, 1)
    blur = np.maximum(BLUR * steps, 0.5)
    # The rise stays at its peak, or with no hold the way down would be averaged into it.
    peak = frames.first + level[:, frames.inside].argmax(axis=1)[:, None]
    behind, ahead = read(level, np.minimum([columns - blur, columns + blur], peak))
    speed = (ahead - behind) / (2 * blur)
    speed /= np.maximum(mean_where(speed, (columns >= low) & (columns <= high)), 1e-9)
    spread = np.hypot(blur, smear)

    # Backwards in time, a start is a stop.
    speed, start = np.vstack([speed, speed[:, ::-1]]), np.vstack([high, end - low])
    steps, spread = np.tile([steps, spread], (1, 2, 1))
    fast, slow, stopped = _falls_below(speed, np.array(SPEEDS)[:, None, None], start)
    slowing = np.clip(stopped - fast, 1e-9, steps)
    tail = np.interp(median((stopped - slow) / slowing), LATE_SHARES, TAILS)
    # Averaging delays a stop: by its whole spread if abrupt, and hardly at all if gradual.
    stop = stopped + tail * slowing - np.minimum(spread, 1.5 * spread**2 / slowing)
    if noisy:
        shares = ((stop - fast) / steps).reshape(4, -1)  # both ends of both ramps
        stop = fast + steps * median(shares.T).repeat(shares.shape[1])[:, None]
    arrives, leaves = stop.reshape(2, -1, 1)
    return end - leaves, arrives


def _falls_below(rows: FloatArray, limit: FloatArray, start: FloatArray) -> FloatArray:
    """The fractional column, from `start` on, at which each row first is below each `limit`."""
    column = first_true((rows < limit) & (np.arange(rows.shape[1]) >= start))
    before, after = read(rows, np.array([column - 1.0, column]))
    return column - np.clip((limit - after) / np.maximum(before - after, 1e-9), 0, 1)
