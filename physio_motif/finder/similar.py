"""More executions like one that a person points at."""

from collections.abc import Sequence

import numpy as np

from physio_motif._types import Span
from physio_motif.finder.bouts import usual_speed
from physio_motif.finder.motifs import LONGEST
from physio_motif.finder.rounds import END, FIT, MARGIN_S, SIZE, START, cut_rounds
from physio_motif.finder.scales import scales_of, strokes_of
from physio_motif.finder.tracking import FEWEST_PLACES, mean_cycle, track
from physio_motif.preprocessing import movement
from physio_motif.recording import Recording

SCALES = 7  # reaches executions of minutes
LEAST_FIT = 0.8
SIZE_FACTOR = 1.4
DURATION_FACTOR = 1.6
LEAST_FREE = 0.75  # of a match, once what is taken has been trimmed off


def find_similar(recording: Recording, span: Span, *, taken: Sequence[Span] = ()) -> list[Span]:
    """Executions of about the shape, range and length of `span`, outside `taken` and the gaps."""
    for scale in scales_of(movement(recording), SCALES):
        segment = np.rint(np.array([span]) * scale.rate_hz).astype(np.int64)
        strokes = strokes_of(scale, usual_speed(scale, segment), 0, len(scale.pose))
        model = np.searchsorted(strokes.kept, segment)
        if np.ptp(model) <= 1.5 * LONGEST:
            break
    else:
        return []
    if np.ptp(model) < FEWEST_PLACES:
        return []
    cycle = mean_cycle(scale, strokes, model)
    places = track(cycle, strokes, warping=True)
    rounds = cut_rounds(scale, strokes, cycle, places, np.zeros(1, np.int64))
    spans = rounds[:, START : END + 1] / scale.rate_hz + (-MARGIN_S, MARGIN_S)
    shared = np.minimum(spans[:, 1], span[1]) - np.maximum(spans[:, 0], span[0])
    if not (shared > 0).any():
        return []
    own, lengths = shared.argmax(), spans[:, 1] - spans[:, 0]
    alike = (
        (rounds[:, FIT] > LEAST_FIT)
        & (np.abs(np.log(rounds[:, SIZE] / rounds[own, SIZE])) < np.log(SIZE_FACTOR))
        & (np.abs(np.log(lengths / lengths[own])) < np.log(DURATION_FACTOR))
    )
    used = [(-np.inf, 0.0), (recording.duration_s, np.inf), span, *taken, *recording.gaps]
    found = []
    for start, end in spans[alike].tolist():
        middle = (start + end) / 2
        first = max(start, *(stop for begin, stop in used if begin <= middle))
        last = min(end, *(begin for begin, stop in used if stop > middle))
        if last - first >= LEAST_FREE * (end - start):
            found.append((first, last))
            used.append((first, last))
    return found
