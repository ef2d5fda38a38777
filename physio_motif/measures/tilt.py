"""Angle curves from an accelerometer alone: the tilt, where the movement lets gravity show."""

from dataclasses import replace

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray
from physio_motif.measures.angles import Angles, angles_from, between_extremes, heights
from physio_motif.measures.phases import Phases, find_phases
from physio_motif.measures.turning import pushes, tilts_of
from physio_motif.motion.filters import median
from physio_motif.motion.frames import Frames, first_true, mean_where
from physio_motif.motion.resampling import in_each_row
from physio_motif.motion.vectors import angle_deg, length, unit
from physio_motif.recording import GRAVITY

HELD_S = 1.0  # To an accelerometer, braking can look like a hold of nearly this long.
SETTLE_S = 0.5  # Braking can hide this much of either end of a ramp.
STILL_S = 0.15  # A stop this long shows gravity alone.
LEVER_M = 0.3  # A sensor usually sits about this far from the joint.
STEADY = 0.07  # Under this share of the ramp's mean speed, the acceleration is steady.
STRIDE = 0.05  # Speed is read over this share of a ramp's time to each side, to rise above noise.
GENTLE_DEG = 2.0  # Under this doubt, noise distorts a ramp more than braking does.
TOP_SHARE, TOP_S = 0.92, 0.2  # The top is above this share of the range, and read over this long.
BRAKING_SHARE = 0.02  # A push under this share of the range does not move the end of a ramp.


def tilt(acc: FloatArray, frames: Frames, *, smoothed_s: FloatArray) -> Angles:
    """The angle through which gravity has turned. It shows where the sensor is still or gentle."""
    ups, columns = unit(acc), frames.columns
    height, top = heights(ups, frames)
    doubt_deg = np.degrees(push(acc, frames) / GRAVITY)
    phases = find_phases(height, frames, smoothed_s=smoothed_s, noisy=doubt_deg < GENTLE_DEG)
    if median(phases.found * (phases.departs - phases.arrives) * frames.step_s) < HELD_S:
        angles = between_extremes(ups, height, top, phases, frames)
        lost_deg = _lost_at_top(angles.curves_deg, frames, smoothed_s)
        return replace(angles, range_deg=angles.range_deg + lost_deg, doubt_deg=doubt_deg)

    # The rest pose is the stillest moment before the way up. With no pause there, it is off by
    # the lever times the angular acceleration.
    still = STILL_S / frames.step_s
    unrest = sum(length(in_each_row(acc, columns + shift) - acc) for shift in (-still, still))
    leaves = np.where(phases.found, phases.leaves, frames.first).clip(0)
    before = (columns >= leaves - SETTLE_S / frames.step_s - 1) & (columns <= leaves)
    rest = np.where(before, unrest, np.inf).argmin(axis=1)[:, None]
    bend_deg_s2 = (
        abs(median(in_each_row(height, rest + still * [-1, 0, 1]) @ [1, -2, 1]).item()) / STILL_S**2
    )
    curves = angles_from(ups, rest)

    middle, hold = (phases.arrives + phases.departs) / 2, phases.departs - phases.arrives
    held = np.abs(columns - middle) <= hold / 4 + 0.5
    range_deg = np.where(phases.found, mean_where(curves, held), in_each_row(curves, top))

    if doubt_deg > BRAKING_SHARE * median(range_deg):
        phases = _steady_hold(acc, phases, held, range_deg, frames, smoothed_s)
    # A hold often sags, and a gyroscope reads its highest part. The very highest may be braking.
    settled = phases.found & (np.abs(columns - middle) <= hold / 2 - SETTLE_S / 2 / frames.step_s)
    falling = -np.sort(np.where(settled, -curves, 0), axis=1)
    range_deg = np.maximum(range_deg, in_each_row(falling, settled.sum(axis=1, keepdims=True) // 4))
    return Angles(curves, range_deg, phases, min(doubt_deg, bend_deg_s2 * LEVER_M / GRAVITY))


def turning_tilt(acc: FloatArray, frames: Frames, rough: Angles) -> Angles | None:
    """The tilt between the turning points of a movement that is too brisk for `tilt`.

    `acc` is the sensor's own (samples, 3). None where the movement is too brisk for this too.
    """
    tilts = tilts_of(acc, frames)
    if (tilts.shown & rough.phases.found[:, 0]).mean() < 0.5:
        return None
    height, top = heights(tilts.ups, frames)
    # Braking overshoots the rest pose too, so any pose beyond it is taken for another movement.
    slow = between_extremes(tilts.ups, height, top, rough.phases, frames, same_pose=0)
    # The middle of the top lies between braking and setting off, and needs less smoothing.
    curves = slow.curves_deg
    near_top = curves[:, frames.inside] >= TOP_SHARE * slow.range_deg
    middle = mean_where(frames.columns[frames.inside].astype(float), near_top)
    rest = in_each_row(tilts.ups, curves.argmin(axis=1)[:, None])
    range_deg = angle_deg(unit(in_each_row(frames.mean(acc, TOP_S), middle)), rest)
    scale = range_deg / slow.range_deg.clip(1e-9)
    return Angles(curves * scale, range_deg, rough.phases, timed=False)


def _lost_at_top(curves: FloatArray, frames: Frames, smoothed_s: FloatArray) -> FloatArray:
    """What a moving mean took off each peak, from the drop at half its width to either side.

    That is all of the drop for a pointed peak and a third for a round one.
    """
    top = frames.first + curves[:, frames.inside].argmax(axis=1)[:, None]
    around = in_each_row(curves, top + smoothed_s / frames.step_s / 2 * [-1, 0, 1])
    return 2 / 3 * median(around @ [-0.5, 1, -0.5]).clip(0)


def _steady_hold(
    acc: FloatArray,
    phases: Phases,
    held: BoolArray,
    range_deg: FloatArray,
    frames: Frames,
    smoothed_s: FloatArray,
) -> Phases:
    """Braking distorts the tilt's ramps: the hold is where the whole acceleration is steady."""
    columns = frames.columns
    stride = np.maximum(STRIDE * median(phases.arrives - phases.leaves), 1)
    speed = length(in_each_row(acc, columns + stride) - in_each_row(acc, columns - stride)) / (
        2 * stride
    )
    ramp_speed = GRAVITY * np.radians(range_deg) / (phases.arrives - phases.leaves).clip(1)
    limit = np.maximum(STEADY * ramp_speed, 3 * mean_where(speed, held))
    smear = smoothed_s / frames.step_s / 2
    reach = np.minimum(SETTLE_S / frames.step_s, (phases.departs - phases.arrives) / 4)

    def settles(speed: FloatArray, rough: FloatArray) -> FloatArray:
        near = columns <= rough + reach + smear
        last = columns[-1] - first_true(((speed > limit) & near)[:, ::-1])
        return np.clip(last - smear / 3 - (stride - 1) / 2, rough - reach, rough + reach)

    departs = columns[-1] - settles(speed[:, ::-1], columns[-1] - phases.departs)
    return replace(phases, arrives=settles(speed, phases.arrives), departs=departs)


def push(acc: FloatArray, frames: Frames) -> float:
    """The usual one of the `pushes`."""
    return float(median(pushes(acc, frames)))
