"""More executions like one that a person points at."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.detection.bounds import trimmed, with_margins
from physio_motif.detection.search.following import usual_speed
from physio_motif.detection.search.motifs import LONGEST
from physio_motif.detection.search.rounds import FIRST_PLACE, cut_rounds
from physio_motif.detection.search.scales import scales_of, strokes_of
from physio_motif.detection.search.tracking import FEWEST_PLACES, mean_cycle, track
from physio_motif.grouping.traits import traits_of
from physio_motif.grouping.trajectories import trace
from physio_motif.movement.preprocessing import movement
from physio_motif.recording import Recording

SCALES = 7  # reaches executions of minutes
LEAST_FIT = 0.8
FURTHEST = 0.25  # in traits: about a quarter of the range
MOST_STRETCH = 1.5  # times as long or as short
LEAST_FREE = 0.75  # of a match, once what is taken has been trimmed off


def find_similar(recording: Recording, span: Span, *, taken: Sequence[Span] = ()) -> list[Span]:
    """Executions of about the shape, range and length of `span`, outside `taken` and the gaps."""
    signal = movement(recording)
    scales = scales_of(signal, SCALES)
    for scale in scales:
        segment = np.rint(np.array([span]) * scale.rate_hz).astype(np.int64)
        strokes = strokes_of(scale, usual_speed(scale.speed, segment), 0, len(scale.pose))
        model = np.searchsorted(strokes.kept, segment)
        if np.ptp(model) <= 1.5 * LONGEST:
            break
    else:
        return []
    if np.ptp(model) < FEWEST_PLACES:
        return []
    tracked = track(strokes, mean_cycle(scale.pose, strokes, model), warping=True)
    segments = cut_rounds(scale, tracked, FIRST_PLACE, LEAST_FIT).segments * scale.step
    if not len(segments):
        return []
    example, matches = (
        with_margins(scales[0], trimmed(scales[0], each))
        for each in (signal.segments([span]), segments)
    )
    rows = trace(recording, signal.spans(np.vstack([example, matches])))
    points = traits_of(rows)
    alike = np.linalg.norm(points[1:] - points[0], axis=1) < FURTHEST
    alike &= np.abs(np.log(rows.duration_s[1:] / rows.duration_s[0])) < np.log(MOST_STRETCH)
    used = [(-np.inf, 0.0), (recording.duration_s, np.inf), span, *taken, *recording.gaps]
    found = []
    for start, end in signal.spans(matches[alike]):
        middle = (start + end) / 2
        first = max(start, *(stop for begin, stop in used if begin <= middle))
        last = min(end, *(begin for begin, stop in used if stop > middle))
        if last - first >= LEAST_FREE * (end - start):
            found.append((first, last))
            used.append((first, last))
    return found
