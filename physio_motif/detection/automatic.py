"""Movement → executions: the automatic search, whose steps are in `finder`."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from physio_motif import results
from physio_motif._runtime.types import FloatArray, Progress
from physio_motif.detection.detected import Detected
from physio_motif.detection.finder.bounds import apart, between_gaps, parted_at_rest, settled
from physio_motif.detection.finder.bouts import Bout, bouts_of
from physio_motif.detection.finder.choice import choose_bouts
from physio_motif.detection.finder.motifs import LONGEST, motifs_in, windows_of
from physio_motif.detection.finder.rounds import END, START
from physio_motif.detection.finder.scales import scales_of
from physio_motif.detection.finder.strays import find_strays
from physio_motif.movement.filters import runs
from physio_motif.movement.idle import find_idle
from physio_motif.movement.preprocessing import Movement
from physio_motif.settings import LENGTH_LIMITS_S, Settings

LONGEST_S = 30.0  # of movement without a pause; holds do not count towards it
SHORTEST_REST_S = 3.0
REST_VARIANCE = 0.2**2  # (m/s²)²: about a degree of sway


@dataclass(frozen=True, eq=False)
class Executions:
    segments: FloatArray
    """(start, end) rows in samples of the movement, in order and without overlap."""
    bouts: list[Bout]
    notes: tuple[str, ...] = ()

    def chosen(self, movement: Movement, settings: Settings) -> Settings:
        """The settings with each open choice filled in, as far as the signal decided it."""
        taken: dict[str, Any] = {"sensors": movement.sensors, "working_rate_hz": movement.rate_hz}
        if len(self.segments):
            seconds = np.clip(np.diff(self.segments) / movement.rate_hz, *LENGTH_LIMITS_S)
            shortest = math.floor(10 * seconds.min()) / 10
            longest = max(math.ceil(10 * seconds.max()) / 10, settings.shortest_s or 0)
            taken |= {
                "shortest_s": min(shortest, settings.longest_s or shortest),
                "longest_s": longest,
                "strictness": round(min(bout.strictness for bout in self.bouts), 2),
            }
        return replace(settings, **{k: v for k, v in taken.items() if getattr(settings, k) is None})


def detect(signal: Movement, settings: Settings, progress: Progress) -> Detected:
    """Find the bouts of exercise and of other movement."""
    found = find_executions(signal, settings, progress)
    pauses = found.segments[1:, 0] - found.segments[:-1, 1]
    parts = np.split(found.segments, np.flatnonzero(pauses > 6 * signal.rate_hz) + 1)
    return Detected(
        bouts=tuple(results.Bout(signal.spans(part)) for part in parts if len(part)),
        chosen=found.chosen(signal, settings),
        rests=signal.spans(find_rests(signal, found.segments)),
        notes=found.notes,
    )


def find_executions(movement: Movement, settings: Settings, progress: Progress) -> Executions:
    """Search every scale for motifs, follow them into bouts, and keep the best account."""
    longest = (settings.longest_s or LONGEST_S) * movement.rate_hz
    scales = scales_of(movement, 1 + max(0, math.ceil(math.log2(longest / LONGEST))))
    bouts: list[Bout] = []
    for scale in scales:
        windows, motifs = windows_of(scale), []
        for done, window in enumerate(windows):  # too brief each to gain from threads
            progress(1 - (1 - 0.25 * done / len(windows)) / scale.step, "Looking for repetitions")
            motifs += motifs_in(window, warping=settings.warping)
        bouts += bouts_of(scale, motifs, settings)
    bouts = choose_bouts(bouts)
    if not bouts:
        return Executions(np.empty((0, 2)), [])
    segments = apart(np.vstack([b.rounds[:, START : END + 1] * b.scale.step for b in bouts]))
    segments = parted_at_rest(scales[0], segments)
    segments = settled(scales[0], np.vstack([segments, *find_strays(scales[0], segments)]))
    seconds = np.diff(segments)[:, 0] / movement.rate_hz
    wanted = seconds.clip(settings.shortest_s or 0, settings.longest_s or np.inf)
    segments = segments[np.abs(seconds - wanted) < 1e-6]
    whole = between_gaps(segments, movement.missing)
    lost = len(segments) - len(whole)
    notes = (f"Executions left out because they run into a gap in the data: {lost}.",)
    return Executions(whole, bouts, notes if lost else ())


def find_rests(movement: Movement, segments: FloatArray) -> FloatArray:
    """The idle segments outside the executions, whose holds are idle too."""
    window = max(2, round(SHORTEST_REST_S * movement.rate_hz))
    idle = find_idle(
        movement.values[:, ~movement.drifts], window=window, max_variance=REST_VARIANCE
    )
    for start, end in segments:
        idle[math.floor(start) : math.ceil(end)] = False
    rests = np.reshape(runs(idle & ~movement.missing), (-1, 2)).astype(float)
    return rests[rests[:, 1] - rests[:, 0] >= window]
