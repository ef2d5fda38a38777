"""Other readings of a bout: the same movement, cut into executions in another way."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from physio_motif._runtime.types import IntArray, Span
from physio_motif.bouts import Recut
from physio_motif.detection.repetitions.bounds import AWAY, trimmed, with_margins
from physio_motif.detection.repetitions.returns import halved
from physio_motif.detection.repetitions.scales import Scale, scales_of
from physio_motif.motion import Motion
from physio_motif.motion.poses import poses_of
from physio_motif.motion.vectors import length


def recut(motion: Motion, spans: Sequence[Span], how: Recut) -> tuple[Span, ...]:
    """Cut a bout's executions, given in order, anew. The result may reach a little past them."""
    if how == "two_are_one":
        return tuple((spans[at][0], spans[at : at + 2][-1][1]) for at in range(0, len(spans), 2))
    poses = poses_of(motion)
    scale, segments = scales_of(poses, 1)[0], poses.segments(spans)
    if how == "each_is_two":
        parts = halved(scale, segments)[0].reshape(-1, 2)
    else:
        parts = np.array(list(pairwise(_far_ends(scale, segments))), np.int64).reshape(-1, 2)
    parts = parts[parts[:, 1] > parts[:, 0]]
    return poses.spans(with_margins(scale, trimmed(scale, parts)))


def _far_ends(scale: Scale, segments: IntArray) -> list[int]:
    """The far end of each segment, and one more to either side if the limb was in that pose."""
    pose, ends, extents = scale.pose, [], []
    for start, stop in segments.tolist():
        away = length(pose[start:stop] - (pose[start] + pose[stop - 1]) / 2)
        ends.append(start + int(away.argmax()))
        extents.append(away.max())
    lengths = np.append(np.diff(ends), np.diff(segments))
    reach, near = round(1.5 * float(np.median(lengths))), AWAY * np.median(extents)
    earlier = np.arange(max(0, segments[0, 0] - reach), segments[0, 0])[::-1]
    later = np.arange(segments[-1, 1], min(len(pose), segments[-1, 1] + reach))
    for samples, end in ((earlier, ends[0]), (later, ends[-1])):
        away = length(pose[samples] - pose[end])
        arrived = (away < near) & (np.diff(away, append=np.inf) >= 0)
        ends += samples[arrived][:1].tolist()
    return sorted(ends)
