"""What each candidate looks like by itself. Nothing here is fitted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.threads import meanwhile
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.curves import (
    Curves,
    curves_of,
    even_curves,
    likeness,
    running_sums,
)
from physio_motif.detection.model.courses import IN_POSE, Courses, courses_of, straightness
from physio_motif.detection.search.candidates import MANY
from physio_motif.detection.search.scales import Scale, squared_distance

STEPS = 16  # A curve has this many points, and twice as many where times are read off it.
LONGEST_STAY_S = 40.0


@dataclass(frozen=True, eq=False)
class Shapes:
    """Each array has one entry per candidate. With two rows, they are for its start and its end."""

    timed: Curves
    """The pose at even steps of time."""
    paced: Curves
    """The pose at even steps of the time in motion, so that holds and pauses hardly count."""
    velocity: Curves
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
    """Many chains have the same segment, so each is measured once."""
    keys, rows = np.unique(segments[:, 0] << 32 | segments[:, 1], return_inverse=True)
    distinct = _distinct_shapes(scale, np.column_stack([keys >> 32, keys & (1 << 32) - 1]))
    fields: dict[str, Any] = {
        name: each.of(rows) if isinstance(each, Curves) else each.take(rows, axis=-1)
        for name, each in vars(distinct).items()
    }
    return Shapes(**fields)


def _distinct_shapes(scale: Scale, segments: IntArray) -> Shapes:
    start, stop = segments.T
    bounds, duration_s = segments.astype(float), (stop - start) / scale.rate_hz
    many, most = len(segments) >= MANY, round(LONGEST_STAY_S * scale.rate_hz)

    def courses() -> tuple[Courses, Curves]:
        fine = curves_of(scale.sums, bounds, 2 * STEPS)
        course = courses_of(scale.pose, segments, fine, STEPS)
        return course, curves_of(scale.sums, course.paced_edges, STEPS)

    followed = meanwhile(courses, pays=many)
    timed, velocity_sums = curves_of(scale.sums, bounds, STEPS), running_sums(scale.velocity)
    straight, half_more = straightness(timed), _half_more(scale, segments)
    reach = np.maximum((stop - start) / 24, 1)
    ends = [even_curves(scale.sums, at - reach, at + reach, 2) for at in (start, stop)]
    end_speed = 2 * np.sqrt([end.variance for end in ends]) / reach
    course, paced = followed()
    velocity = curves_of(velocity_sums, course.paced_edges, STEPS)
    stay_s = _stays(scale.pose, segments, IN_POSE * course.range, most) / scale.rate_hz
    return Shapes(
        timed=timed,
        paced=paced,
        velocity=velocity._replace(mean=0 * velocity.mean, whole_variance=velocity.variance),
        far_pose=course.far_pose.T,
        range=course.range,
        open=course.open / course.range,
        detour=course.way / (2 * course.range),
        straight=straight,
        duration_s=duration_s,
        moving_s=duration_s * course.moving,
        hold_s=duration_s * course.holding,
        stop_s=duration_s * course.stopped,
        stay_s=stay_s,
        pause_s=(stay_s + duration_s * course.at_home).min(axis=0),
        end_speed=end_speed * (stop - start) / (2 * STEPS) / course.usual_speed,
        half_more=half_more,
    )


def _half_more(scale: Scale, segments: IntArray) -> FloatArray:
    (start, stop), rows = segments.T, np.arange(len(segments))
    part, found = (stop - start) / 2, []
    for beyond, own in ((start - part, stop - part), (stop, start)):
        first = even_curves(scale.sums, beyond, beyond + part, STEPS // 2)
        second = even_curves(scale.sums, own, own + part, STEPS // 2)
        found.append(likeness(first, rows, second, rows))
    return np.clip(found, 0, 1)


@kernel("f8[:, ::1](f8[:, ::1], i8[:, ::1], f8[::1], i8)")
def _stays(pose: FloatArray, segments: IntArray, radius: FloatArray, most: int) -> FloatArray:
    stays = np.empty((2, len(segments)))
    for row in range(len(segments)):
        for side in range(2):
            home, way, stay = segments[row, side] - side, 2 * side - 1, 0
            while stay < min(most, len(pose) - 1 - home if side else home):
                if squared_distance(pose, home + way * (stay + 1), home) > radius[row] ** 2:
                    break
                stay += 1
            stays[side, row] = stay
    return stays
