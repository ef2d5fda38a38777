"""The guidance: rests reveal the starting pose, and that says where executions start and end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.bouts import LONGEST_HOLD_S
from physio_motif.detection.repetitions.scales import SLOW, Moving, Scale, scales_of
from physio_motif.motion import Motion
from physio_motif.motion.filters import moving_mean, runs
from physio_motif.motion.poses import Poses, poses_of
from physio_motif.motion.vectors import length

NEAR = 1 / 3  # As in the paper, the mask is the third of the movement that is nearest to the rest.
SHOWN_S = 20.0  # A bout's guidance is shown with this much time to each side.


@dataclass(frozen=True, eq=False)
class Guidance:
    """How one bout was found, for a person to look at."""

    times_s: FloatArray
    distance: FloatArray
    """How far the sensors are from the starting pose, as a share of the range, up to 1."""
    mask: BoolArray
    """Where the sensors are near enough to it for an execution to start or end."""
    rests: tuple[Span, ...]
    rest: Span | None
    """The longest rest in the starting pose. Without one, a turning point was the guide."""


def guiding_rests(poses: Poses) -> IntArray:
    """The (start, stop) of each idle segment that outlasts physiotherapy's usual hold of 5 s."""
    segments = np.array(runs(poses.idle), np.int64).reshape(-1, 2)
    return segments[np.diff(segments)[:, 0] > LONGEST_HOLD_S * poses.rate_hz]


def turning_points(window: Moving) -> BoolArray:
    """Mark the samples at which the limb is still, or slowest."""
    pace, turning = length(window.directions), np.ones(len(window.samples), bool)
    turning[1:-1] = (pace[1:-1] < SLOW) | (pace[1:-1] <= np.minimum(pace[:-2], pace[2:]))
    return turning


def start_mask(
    scale: Scale, window: Moving, turning: BoolArray, rests: IntArray, reach: int
) -> BoolArray:
    """Where an execution may start or end: the turning points in the pose of a rest beside them.

    Where the movement does not come to such a pose within `reach` samples to either side, every
    turning point will do.
    """
    if not len(rests):
        return turning
    middles = rests.sum(axis=1) // (2 * scale.step)
    after = middles.searchsorted(window.samples)
    rest_poses = scale.pose.take(middles.take([after - 1, after], mode="clip"), 0, mode="clip")
    away = length(rest_poses - scale.pose.take(window.samples, axis=0)).min(axis=0)
    near = turning & (away < 2 * NEAR * moving_mean(away, 2 * reach))
    return near | turning & (np.convolve(near, np.ones(2 * reach + 1))[reach:-reach] == 0)


def guidance_of(motion: Motion, spans: Sequence[Span]) -> Guidance:
    """The rests, the starting pose and the mask around one bout's executions."""
    poses = poses_of(motion)
    pose, segments = scales_of(poses, 1)[0].pose, poses.segments(spans)
    first = max(0, segments[0, 0] - round(SHOWN_S * poses.rate_hz))
    last = min(len(pose), segments[-1, 1] + round(SHOWN_S * poses.rate_hz))
    away = length(pose - np.median(pose[segments[:, 0]], axis=0))
    away /= np.median([away[start:stop].max() for start, stop in segments]) + 1e-9
    rests = poses.segments(poses.rests(spans))
    rests = rests[(rests[:, 1] > first) & (rests[:, 0] < last)]
    guides = poses.spans(rests[away[rests.sum(axis=1) // 2] < NEAR])
    return Guidance(
        times_s=(np.arange(first, last) + 0.5) / poses.rate_hz,
        distance=away[first:last].clip(max=1),
        mask=away[first:last] < NEAR,
        rests=poses.spans(rests),
        rest=max(guides, key=lambda span: span[1] - span[0], default=None),
    )
