"""How closely a stretch of movement is repeated by its neighbours, with nothing fitted."""

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.finder.scales import Scale

POINTS = 20  # of each stretch
CONTEXT = 0.15  # of its length, added to each side: chance rarely repeats the lead-in too
POSTURE_WEIGHT = 0.3  # of a difference in mean pose, which drifts during a real set
NEIGHBOURS = 4  # to each side; enough to meet the same type when types are mixed


def likeness(scale: Scale, kept: IntArray, segments: IntArray) -> FloatArray:
    """Entry [i, k] compares segment `i` with segment `i + k + 1`; -1 where there is none.

    Segments count in `kept` samples. Equal ones score 1 and unrelated ones 0 or less.
    """
    lengths = segments[:, 1:] - segments[:, :1]
    bounds = segments + lengths * np.array([-CONTEXT, CONTEXT])
    pose = stretched(scale.pose, kept, bounds, POINTS)
    detail = stretched(scale.detail[:, None], kept, segments, POINTS).sum(axis=(1, 2))
    scores = np.full((len(segments), NEIGHBOURS), -1.0)
    _compare(pose, detail, POSTURE_WEIGHT, scores)
    return scores


def closest(scores: FloatArray) -> FloatArray:
    """Each segment's mean likeness to its two best neighbours, before or after."""
    earlier = np.full(scores.shape, -1.0)
    for k in range(NEIGHBOURS):
        earlier[k + 1 :, k] = scores[: -k - 1, k]
    best = np.sort(np.hstack([earlier, scores]), axis=1)
    return (best[:, -1] + best[:, -2]) / 2 if len(scores) > 2 else best[:, -1]


def stretched(
    values: FloatArray, kept: IntArray, bounds: FloatArray | IntArray, points: int
) -> FloatArray:
    """`values[kept]` between each pair of bounds, stretched to `points` samples."""
    out = np.empty((len(bounds), points, values.shape[1]))
    _stretch(values, kept, np.ascontiguousarray(bounds, float), out)
    return out


@kernel("void(f8[:, ::1], i8[::1], f8[:, ::1], f8[:, :, ::1])")
def _stretch(values: FloatArray, kept: IntArray, bounds: FloatArray, out: FloatArray) -> None:
    for row in range(len(bounds)):
        step = (bounds[row, 1] - bounds[row, 0]) / out.shape[1]
        for point in range(out.shape[1]):
            at = min(max(bounds[row, 0] + (point + 0.5) * step - 0.5, 0.0), len(kept) - 1.0)
            before, after = kept[int(at)], kept[min(int(at) + 1, len(kept) - 1)]
            for channel in range(out.shape[2]):
                low, high = values[before, channel], values[after, channel]
                out[row, point, channel] = low + (at - int(at)) * (high - low)


@kernel("void(f8[:, :, ::1], f8[::1], f8, f8[:, ::1])")
def _compare(pose: FloatArray, detail: FloatArray, posture_weight: float, out: FloatArray) -> None:
    count, points, channels = pose.shape
    for first in range(count):
        for second in range(first + 1, min(count, first + 1 + out.shape[1])):
            shared, total = 0.0, detail[first] + detail[second] + 1e-9
            for channel in range(channels):
                sum_a = sum_b = 0.0
                for point in range(points):
                    a, b = pose[first, point, channel], pose[second, point, channel]
                    sum_a, sum_b = sum_a + a, sum_b + b
                    shared, total = shared + 2 * a * b, total + a * a + b * b
                shared -= (2 * sum_a * sum_b + posture_weight * (sum_a - sum_b) ** 2) / points
                total -= (sum_a * sum_a + sum_b * sum_b) / points
            out[first, second - first - 1] = max(shared / total, -1.0)
