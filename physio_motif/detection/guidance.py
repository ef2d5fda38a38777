"""The guidance: rests reveal the starting pose, and that says where executions start and end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.kernels import subroutine
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Span
from physio_motif.detection.curves import row_of, squared
from physio_motif.detection.search.scales import SLOW, Scale, Strokes, scales_of, squared_distance
from physio_motif.movement.filters import means_around, runs
from physio_motif.movement.idle import find_idle
from physio_motif.movement.preprocessing import Movement, movement
from physio_motif.recording import Recording

SHORTEST_REST_S = 3.0
REST_VARIANCE = 0.2**2  # In (m/s²)². This is about a degree of sway.
LONGEST_HOLD_S = 6.0  # Physiotherapy's usual hold is 5 s. A pose that is kept longer may be a rest.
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


def idle_of(signal: Movement) -> BoolArray:
    """Mark the idle samples. Rests are idle, and so are holds."""
    tilts = signal.values[:, ~signal.drifts]
    idle = find_idle(tilts, window=_window(signal), max_variance=REST_VARIANCE)
    return idle & ~signal.missing


def long_idle(idle: BoolArray, rate_hz: float) -> IntArray:
    """The (start, stop) of each idle segment that outlasts a usual hold."""
    segments = np.array(runs(idle), np.int64).reshape(-1, 2)
    return segments[np.diff(segments)[:, 0] > LONGEST_HOLD_S * rate_hz]


@subroutine
def turning_points(window: Strokes) -> BoolArray:
    """Mark the strokes at which the limb is still, or slowest."""
    pace, turning = np.empty(len(window.kept)), np.empty(len(window.kept), np.bool_)
    for at in range(len(pace)):
        pace[at] = np.sqrt(squared(row_of(window.directions, at)))
    for at in range(len(pace)):
        inside = 0 < at < len(pace) - 1
        turning[at] = not inside or pace[at] < SLOW or pace[at] <= min(pace[at - 1], pace[at + 1])
    return turning


@subroutine
def start_mask(
    scale: Scale, window: Strokes, turning: BoolArray, rests: IntArray, reach: int
) -> BoolArray:
    """Where an execution may start or end: the turning points in the pose of a rest beside them.

    Where the movement does not come to such a pose within `reach` strokes to either side, every
    turning point will do.
    """
    if not len(rests):
        return turning
    pose, kept, step, after = scale.pose, window.kept, 2 * scale.step, 0
    away, near, mask = np.empty((len(kept), 1)), np.empty((len(kept), 1)), turning.copy()
    for at in range(len(kept)):
        while after < len(rests) and (rests[after, 0] + rests[after, 1]) // step < kept[at]:
            after += 1
        least = np.inf
        for rest in (max(after - 1, 0), min(after, len(rests) - 1)):
            middle = (rests[rest, 0] + rests[rest, 1]) // step
            least = min(least, squared_distance(pose, kept[at], min(middle, len(pose) - 1)))
        away[at, 0] = np.sqrt(least)
    usual = means_around(away, reach)
    for at in range(len(kept)):
        near[at, 0] = turning[at] and away[at, 0] < 2 * NEAR * usual[at, 0]
    guided = means_around(near, reach)
    for at in range(len(kept)):
        mask[at] &= near[at, 0] > 0 or guided[at, 0] == 0
    return mask


def rests_outside(signal: Movement, idle: BoolArray, segments: FloatArray) -> FloatArray:
    """The idle segments that are no part of the given movements."""
    resting = idle.copy()
    for start, end in segments:
        resting[int(start) : int(np.ceil(end))] = False
    rests = np.reshape(runs(resting), (-1, 2)).astype(float)
    return rests[np.diff(rests)[:, 0] >= _window(signal)]


def guidance_of(recording: Recording, spans: Sequence[Span]) -> Guidance:
    """The rests, the starting pose and the mask around one bout's executions."""
    signal = movement(recording)
    pose, segments = scales_of(signal, 1)[0].pose, signal.segments(spans)
    first = max(0, segments[0, 0] - round(SHOWN_S * signal.rate_hz))
    last = min(len(pose), segments[-1, 1] + round(SHOWN_S * signal.rate_hz))
    away = np.linalg.norm(pose - np.median(pose[segments[:, 0]], axis=0), axis=1)
    away /= np.median([away[start:stop].max() for start, stop in segments]) + 1e-9
    rests = rests_outside(signal, idle_of(signal), segments.astype(float))
    rests = rests[(rests[:, 1] > first) & (rests[:, 0] < last)]
    guides = signal.spans(rests[away[rests.mean(axis=1).astype(int)] < NEAR])
    return Guidance(
        times_s=(np.arange(first, last) + 0.5) / signal.rate_hz,
        distance=away[first:last].clip(max=1),
        mask=away[first:last] < NEAR,
        rests=signal.spans(rests),
        rest=max(guides, key=lambda span: span[1] - span[0], default=None),
    )


def _window(signal: Movement) -> int:
    return max(2, round(SHORTEST_REST_S * signal.rate_hz))
