"""The LoCoMotif paper's physiotherapy protocol, as published: `Settings.paper`."""

from dataclasses import replace

import numpy as np

from physio_motif._runtime.types import Progress, Segment, Span
from physio_motif.detection.detected import Detected
from physio_motif.errors import InvalidValueError
from physio_motif.locomotif import find_motif_sets
from physio_motif.locomotif.search import normalise
from physio_motif.measures.sets import Group
from physio_motif.movement.filters import resample, runs
from physio_motif.movement.idle import find_idle, rest_mask
from physio_motif.movement.preprocessing import checked_sensors, in_gaps
from physio_motif.recording import Recording
from physio_motif.settings import Settings

IDLE_VARIANCE = 0.005  # of the normalised signal
NO_REST = "No rest was long enough to show the rest pose, so executions may start in any pose."
SURPLUS = (
    "The paper's protocol also returns sets that are no exercise, such as the pauses between "
    "executions, and executions that overlap. Check each set."
)


def follow_paper(recording: Recording, settings: Settings, progress: Progress) -> Detected:
    """Run guided LoCoMotif on the raw acceleration and keep every set that it returns."""
    chosen = Settings.paper(**{k: v for k, v in settings.to_dict().items() if k != "preset"})
    assert chosen.working_rate_hz and chosen.shortest_s and chosen.longest_s
    assert chosen.strictness is not None
    rate_hz = chosen.working_rate_hz
    names = checked_sensors(recording, chosen.sensors)
    if chosen.sensors is None:
        names = [max(names, key=lambda name: recording.sensors[name].acc.var(axis=0).sum())]
    acc = [resample(recording.sensors[name].acc, recording.rate_hz, rate_hz) for name in names]
    series = normalise(np.hstack(acc))
    l_min, l_max = (max(2, round(s * rate_hz)) for s in (chosen.shortest_s, chosen.longest_s))

    missing = in_gaps(recording, len(series), rate_hz)
    idle = find_idle(series, window=l_max | 1, max_variance=IDLE_VARIANCE) & ~missing
    counted = ~idle & ~missing
    at_rest = np.zeros(len(series), bool)
    at_rest[~missing] = rest_mask(series[~missing], idle[~missing])
    try:
        motif_sets = find_motif_sets(
            series,
            l_min,
            l_max,
            chosen.strictness,
            chosen.max_sets,
            warping=chosen.warping,
            start_mask=at_rest,
            end_mask=at_rest,
            threshold_mask=counted,
            progress=progress,
        )
    except InvalidValueError as error:  # all else is checked, so it is the memory limit
        raise InvalidValueError(
            f"{recording.name} is too long for the paper's protocol, whose memory grows with the "
            "square of the length. Leave the preset out: the automatic analysis takes any length."
        ) from error

    def span(segment: Segment) -> Span:
        return segment[0] / rate_hz, min(segment[1] / rate_hz, recording.duration_s)

    groups = []
    for motif_set in motif_sets:
        spans = tuple(span(m) for m in motif_set.members if not missing[slice(*m)].any())
        if len(spans) > 1:
            representative = span(motif_set.representative)
            groups.append(Group(spans, representative if representative in spans else None))
    return Detected(
        groups=tuple(groups),
        chosen=replace(chosen, sensors=names),
        rests=tuple(map(span, runs(idle))),
        notes=(SURPLUS,) * bool(groups) + (NO_REST,) * (not idle.any()),
    )
