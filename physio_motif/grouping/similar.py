"""More executions like one that a person points at."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.detection.repetitions.bounds import trimmed, with_margins
from physio_motif.detection.repetitions.cycles import FIRST_POINT, cut_cycles
from physio_motif.detection.repetitions.extension import usual_speed
from physio_motif.detection.repetitions.motifs import LONGEST
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import moving_in, scales_of
from physio_motif.detection.repetitions.templates import FEWEST_POINTS, align, mean_template
from physio_motif.grouping.traits import traits_of
from physio_motif.motion import Motion
from physio_motif.motion.poses import poses_of
from physio_motif.motion.trajectories import trajectories_of

SCALES = 7  # These reach executions that take minutes.
LEAST_FIT = 0.8
FURTHEST = 0.25  # The traits of a match may differ by this much: about a quarter of the range.
MOST_STRETCH = 1.5  # A match may be this many times as long, or as short.
LEAST_FREE = 0.75  # This share of a match must be left once what is taken has been trimmed off.


def find_similar(motion: Motion, span: Span, *, taken: Sequence[Span] = ()) -> list[Span]:
    """Executions of about the shape, range and length of `span`, outside `taken` and the gaps."""
    poses = poses_of(motion)
    scales = scales_of(poses, SCALES)
    for scale in scales:
        segment = np.rint(np.array([span]) * scale.rate_hz).astype(np.int64)
        moving = moving_in(scale, usual_speed(scale, segment), 0, len(scale.pose))
        model = np.searchsorted(moving.samples, segment)
        if np.ptp(model) <= 1.5 * LONGEST:
            break
    else:
        return []
    if np.ptp(model) < FEWEST_POINTS:
        return []
    aligned = align(moving, mean_template(scale, moving, model), Search())
    segments = cut_cycles(scale, aligned, FIRST_POINT, LEAST_FIT).segments * scale.step
    if not len(segments):
        return []
    example, matches = (
        with_margins(scales[0], trimmed(scales[0], each))
        for each in (poses.segments([span]), segments)
    )
    rows = trajectories_of(motion, poses.spans(np.vstack([example, matches])))
    points = traits_of(rows)
    alike = np.linalg.norm(points[1:] - points[0], axis=1) < FURTHEST
    alike &= np.abs(np.log(rows.duration_s[1:] / rows.duration_s[0])) < np.log(MOST_STRETCH)
    used = [(-np.inf, 0.0), (motion.duration_s, np.inf), span, *taken, *motion.gaps]
    found = []
    for start, end in poses.spans(matches[alike]):
        middle = (start + end) / 2
        first = max(start, *(stop for begin, stop in used if begin <= middle))
        last = min(end, *(begin for begin, stop in used if stop > middle))
        if last - first >= LEAST_FREE * (end - start):
            found.append((first, last))
            used.append((first, last))
    return found
