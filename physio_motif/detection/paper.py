"""The LoCoMotif paper's physiotherapy protocol, as published: `Settings.paper`."""

from dataclasses import dataclass, replace

import numpy as np

from physio_motif._runtime.types import Progress, Segment, Span
from physio_motif.detection.detector import Detection
from physio_motif.errors import InvalidValueError
from physio_motif.locomotif import find_motif_sets
from physio_motif.locomotif.search import normalise
from physio_motif.measures.sets import Group
from physio_motif.motion import Motion
from physio_motif.motion.filters import runs
from physio_motif.motion.idle import find_idle, rest_mask
from physio_motif.motion.resampling import resample
from physio_motif.motion.vectors import variance
from physio_motif.settings import Settings

NO_REST = "No rest was long enough to show the rest pose, so executions may start in any pose."
SURPLUS = (
    "The paper's protocol also returns sets that are no exercise, such as the pauses between "
    "executions, and executions that overlap. Check each set."
)


@dataclass(frozen=True)
class PaperDetector:
    """Runs guided LoCoMotif on the raw acceleration, and keeps every set that it returns."""

    idle_variance: float = 0.005
    """The normalised signal is idle where it varies less than this."""

    def detect(self, motion: Motion, settings: Settings, progress: Progress) -> Detection:
        chosen = Settings.paper(**{k: v for k, v in settings.to_dict().items() if k != "preset"})
        assert chosen.working_rate_hz and chosen.shortest_s and chosen.longest_s
        assert chosen.strictness is not None
        rate_hz, sensors = chosen.working_rate_hz, motion.sensors
        names = chosen.sensors or [
            max(sensors, key=lambda name: float(variance(sensors[name].acc)))
        ]
        acc = [resample(sensors[name].acc, motion.rate_hz, rate_hz) for name in names]
        series = normalise(np.hstack(acc))
        l_min, l_max = (max(2, round(s * rate_hz)) for s in (chosen.shortest_s, chosen.longest_s))

        missing = motion.in_gaps(len(series), rate_hz)
        idle = find_idle(series, window=l_max | 1, max_variance=self.idle_variance) & ~missing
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
                threshold_mask=~idle & ~missing,
                progress=progress,
            )
        except InvalidValueError as error:  # All else is checked, so it is the memory limit.
            raise InvalidValueError(
                f"{motion.name} is too long for the paper's protocol, whose memory grows with the "
                "square of the length. Leave the preset out: the automatic analysis takes any "
                "length."
            ) from error

        def span(segment: Segment) -> Span:
            return segment[0] / rate_hz, min(segment[1] / rate_hz, motion.duration_s)

        groups = []
        for motif_set in motif_sets:
            spans = tuple(span(m) for m in motif_set.members if not missing[slice(*m)].any())
            if len(spans) > 1:
                representative = span(motif_set.representative)
                groups.append(Group(spans, representative if representative in spans else None))
        return Detection(
            groups=tuple(groups),
            chosen=replace(chosen, sensors=names),
            rests=tuple(map(span, runs(idle))),
            notes=(SURPLUS,) * bool(groups) + (NO_REST,) * (not idle.any()),
        )
