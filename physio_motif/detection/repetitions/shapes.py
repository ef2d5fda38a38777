"""What each candidate looks like by itself. Nothing here is fitted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.threads import meanwhile
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.candidates import MANY
from physio_motif.detection.repetitions.outlines import (
    CHANNELS,
    Outlines,
    even_outlines,
    likeness,
    outline_sums,
    outlines_between,
    squared_distance,
)
from physio_motif.detection.repetitions.scales import Scale
from physio_motif.motion.vectors import length

STEPS = 16  # An outline has this many points, and twice as many where times are read off it.
LONGEST_STAY_S = 40.0
IN_POSE = 0.2  # Within this share of the range, the limb is still in the same pose.
OUT = 0.45  # A step is midway if the limb gets this share of its range away before and after it.


@dataclass(frozen=True, eq=False)
class Shapes:
    """Each array has one entry per candidate. With two rows, they are for its start and its end."""

    timed: Outlines
    """The pose at even steps of time."""
    paced: Outlines
    """The pose at even steps of the time in motion, so that holds and pauses hardly count."""
    velocity: Outlines
    """The velocity at the same steps."""
    far_pose: FloatArray
    """It has a row for each channel."""
    range: FloatArray
    """Its distance from the starting pose, in m/s²."""
    open: FloatArray
    """The distance between its first and last pose, as a share of the range."""
    detour: FloatArray
    """Its way, against going straight there and back."""
    straight: FloatArray
    """It is 1 if all of its steps lie on one line, and a half if they go round a circle."""
    duration_s: FloatArray
    moving_s: FloatArray
    hold_s: FloatArray
    """The time in the far pose."""
    stop_s: FloatArray
    """The time for which it stands still in the starting pose midway."""
    stay_s: FloatArray
    """The time for which the starting pose is kept before and after it."""
    pause_s: FloatArray
    """The shorter of the two, with its own time in that pose."""
    end_speed: FloatArray
    """The speed at its start and its end, against its usual speed."""
    half_more: FloatArray
    """How well what lies beyond each end repeats its other half, from 0 to 1."""


def shapes_of(scale: Scale, segments: IntArray) -> Shapes:
    """Many series have the same segment, so each is measured once."""
    keys, rows = np.unique(segments[:, 0] << 32 | segments[:, 1], return_inverse=True)
    distinct = _distinct_shapes(scale, np.column_stack([keys >> 32, keys & (1 << 32) - 1]))
    fields: dict[str, Any] = {
        name: each.of(rows) if isinstance(each, Outlines) else each.take(rows, axis=-1)
        for name, each in vars(distinct).items()
    }
    return Shapes(**fields)


def _distinct_shapes(scale: Scale, segments: IntArray) -> Shapes:
    start, stop = segments.T
    duration_s, most = (stop - start) / scale.rate_hz, round(LONGEST_STAY_S * scale.rate_hz)
    first, last = scale.pose.take([start, stop - 1], axis=0)
    opening = length(last - first)

    def course() -> tuple[FloatArray, FloatArray, FloatArray]:
        fine = even_outlines(scale.sums, start, stop, 2 * STEPS)
        shares, far, figures = _courses(fine.steps, (first + last) / 2 - fine.mean, opening)
        return shares, fine.mean + fine.steps[fine.row, far], figures

    coming = meanwhile(course, pays=len(segments) >= MANY)
    timed, half_more = even_outlines(scale.sums, start, stop, STEPS), _half_more(scale, segments)
    straight, reach = _straightness(timed.steps), np.maximum((stop - start) / 24, 1)
    ends = [even_outlines(scale.sums, at - reach, at + reach, 2) for at in (start, stop)]
    end_speed = 2 * np.sqrt([end.variance for end in ends]) / reach
    shares, far_pose, figures = coming()
    extent, way, usual_speed, moving, holding, stopped = figures[:6]
    edges = start[:, None] + (stop - start)[:, None] * shares
    velocity = outlines_between(outline_sums(scale.velocity), edges, STEPS)
    stay_s = _stays(scale.pose, segments, IN_POSE * extent, most) / scale.rate_hz
    return Shapes(
        timed=timed,
        paced=outlines_between(scale.sums, edges, STEPS),
        velocity=velocity._replace(mean=0 * velocity.mean, whole_variance=velocity.variance),
        far_pose=far_pose.T,
        range=extent,
        open=opening / extent,
        detour=way / (2 * extent),
        straight=straight,
        duration_s=duration_s,
        moving_s=duration_s * moving,
        hold_s=duration_s * holding,
        stop_s=duration_s * stopped,
        stay_s=stay_s,
        pause_s=(stay_s + duration_s * figures[6:]).min(axis=0),
        end_speed=end_speed * (stop - start) / (2 * STEPS) / usual_speed,
        half_more=half_more,
    )


@kernel("f8[::1](f4[:, :, ::1])")
def _straightness(outlines: FloatArray) -> FloatArray:
    """The squares of the products between the channels of the steps, against their trace."""
    found, moves = np.empty(len(outlines)), np.empty((CHANNELS, STEPS - 1))
    for row, points in enumerate(outlines):
        squares = trace = 0.0
        for channel in range(CHANNELS):
            for step in range(STEPS - 1):
                moves[channel, step] = points[step + 1, channel] - points[step, channel]
            for other in range(channel + 1):
                product = 0.0
                for step in range(STEPS - 1):
                    product += moves[channel, step] * moves[other, step]
                squares += product**2 * (1 if other == channel else 2)
            trace += product
        found[row] = squares / (trace**2 + 1e-12)
    return found


def _half_more(scale: Scale, segments: IntArray) -> FloatArray:
    (start, stop), rows = segments.T, np.arange(len(segments))
    part, found = (stop - start) / 2, []
    for beyond, own in ((start - part, stop - part), (stop, start)):
        first = even_outlines(scale.sums, beyond, beyond + part, STEPS // 2)
        second = even_outlines(scale.sums, own, own + part, STEPS // 2)
        found.append(likeness(first, rows, second, rows))
    return np.clip(found, 0, 1)


@kernel("f8[:, ::1](f8[:, ::1], i8[:, ::1], f8[::1], i8)")
def _stays(pose: FloatArray, segments: IntArray, radius: FloatArray, most: int) -> FloatArray:
    stays = np.empty((2, len(segments)))
    for row in range(len(segments)):
        for side in range(2):
            home, way, stay = segments[row, side] - side, 2 * side - 1, 0
            while stay < min(most, len(pose) - 1 - home if side else home):
                if squared_distance(pose, home + way * (stay + 1), pose, home) > radius[row] ** 2:
                    break
                stay += 1
            stays[side, row] = stay
    return stays


@kernel("Tuple((f8[:, ::1], i8[::1], f8[:, ::1]))(f4[:, :, ::1], f8[:, ::1], f8[::1])")
def _courses(
    outlines: FloatArray, home: FloatArray, opening: FloatArray
) -> tuple[FloatArray, IntArray, FloatArray]:
    """How each outline leaves its `home` pose and comes back. Times are shares of its duration.

    First come the edges that give each of STEPS the same time in motion, then the step that is
    furthest from home. The rows of the table are the range, the way, the usual speed, and the times
    that it moves, holds, stops at home midway, and is at home in its first and its second half.
    """
    count, steps = outlines.shape[:2]
    edges, fars, table = (
        np.empty((count, STEPS + 1)),
        np.empty(count, np.int64),
        np.empty((8, count)),
    )
    away, pace, clock = np.empty(steps), np.empty(steps + 1), np.zeros(steps + 1)
    for row in range(count):
        points, far, way, squares = outlines[row], 0, 0.0, 0.0
        for step in range(steps):
            away[step] = np.sqrt(squared_distance(points, step, home, row))
            pace[step] = np.sqrt(squared_distance(points, step, points, max(step - 1, 0)))
            far = step if away[step] > away[far] else far
            way, squares = way + pace[step], squares + pace[step] ** 2
        pace[0], pace[steps], fars[row] = pace[1], pace[steps - 1], far
        extent, usual = away[far] + 1e-6 + opening[row] / 2, squares / (way + 1e-9) + 1e-9

        leaves = returns = far
        for step in range(steps):
            if away[step] > OUT * (away[far] + 1e-6):
                leaves, returns = min(leaves, step), max(returns, step)
        holding = early = late = stopped = 0.0
        for step in range(steps):
            # A step is in full motion from half the usual speed on.
            moving = min(0.5, pace[step] / usual) + min(0.5, pace[step + 1] / usual) + 0.02
            clock[step + 1] = clock[step] + moving
            holding += squared_distance(points, step, points, far) < (IN_POSE * extent) ** 2
            is_home = away[step] < IN_POSE * extent
            early, late = early + is_home * (2 * step < steps), late + is_home * (2 * step >= steps)
            stopped += max(1 - moving, 0.0) * (is_home and leaves < step < returns)
        table[0, row], table[1, row], table[2, row] = extent, way, usual
        for place, time in enumerate((clock[steps], holding, stopped, early, late)):
            table[3 + place, row] = time / steps

        step = 0
        for edge in range(STEPS + 1):
            wanted = clock[steps] * edge / STEPS
            while step < steps - 1 and clock[step + 1] < wanted:
                step += 1
            within = (wanted - clock[step]) / (clock[step + 1] - clock[step])
            edges[row, edge] = (step + within) / steps
    return edges, fars, table
