"""Movement → executions: the automatic search, whose steps are in `finder`."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from physio_motif._types import FloatArray, Progress
from physio_motif.filters import runs
from physio_motif.finder.bouts import Bout, bouts_of
from physio_motif.finder.choice import choose_bouts
from physio_motif.finder.motifs import LONGEST, motifs_in, windows_of
from physio_motif.finder.rounds import END, MARGIN_S, START
from physio_motif.finder.scales import scales_of
from physio_motif.finder.strays import find_strays
from physio_motif.idle import find_idle
from physio_motif.preprocessing import Movement
from physio_motif.settings import LENGTH_LIMITS_S, Settings
from physio_motif.threads import parallel_map

LONGEST_S = 30.0  # of movement without a pause; holds do not count towards it
WINDOWS_PER_REPORT = 16
SHORTEST_REST_S = 3.0
REST_VARIANCE = 0.2**2  # (m/s²)²: about a degree of sway


@dataclass(frozen=True, eq=False)
class Executions:
    segments: FloatArray
    """(start, end) rows in samples of the movement, in order and without overlap."""
    bouts: list[Bout]
    notes: tuple[str, ...] = ()

    def chosen(self, movement: Movement, settings: Settings, *, sets: int) -> Settings:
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
                "max_sets": sets,
            }
        return replace(settings, **{k: v for k, v in taken.items() if getattr(settings, k) is None})


def find_executions(movement: Movement, settings: Settings, progress: Progress) -> Executions:
    """Search every scale for motifs, follow them into bouts, and keep the best account."""
    longest = (settings.longest_s or LONGEST_S) * movement.rate_hz
    scales = scales_of(movement, 1 + max(0, math.ceil(math.log2(longest / LONGEST))))
    bouts: list[Bout] = []
    for scale in scales:
        windows, motifs = windows_of(scale), []
        for done in range(0, len(windows), WINDOWS_PER_REPORT):
            progress(1 - (1 - 0.25 * done / len(windows)) / scale.step, "Looking for repetitions")
            batch = windows[done : done + WINDOWS_PER_REPORT]
            for found in parallel_map(partial(motifs_in, warping=settings.warping), batch):
                motifs += found
        bouts += bouts_of(scale, motifs, settings)
    bouts = choose_bouts(bouts, len(movement.values))
    if not bouts:
        return Executions(np.empty((0, 2)), [])
    segments = _apart(np.concatenate([b.rounds[:, START : END + 1] * b.scale.step for b in bouts]))
    segments = _apart(
        np.concatenate([segments, np.reshape(find_strays(scales[0], segments), (-1, 2))])
    )
    segments = _apart(segments + np.array([-MARGIN_S, MARGIN_S]) * movement.rate_hz)
    whole = _between_gaps(segments.clip(0, len(movement.values)), movement)
    if lost := len(segments) - len(whole):
        note = f"{lost} more {'execution runs' if lost == 1 else 'executions run'} into a gap in the data."
        return Executions(whole, bouts, (f"{note} Those are left out.",))
    return Executions(whole, bouts)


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


def _apart(segments: FloatArray) -> FloatArray:
    """In order, with each overlap shared out evenly."""
    segments = segments[np.argsort(segments.sum(axis=1), kind="stable")]
    middles = segments.mean(axis=1)
    border = np.clip((segments[:-1, 1] + segments[1:, 0]) / 2, middles[:-1], middles[1:])
    segments[:-1, 1] = np.minimum(segments[:-1, 1], border)
    segments[1:, 0] = np.maximum(segments[1:, 0], border)
    return segments


def _between_gaps(segments: FloatArray, movement: Movement) -> FloatArray:
    """Trim executions that only graze a gap, and drop those that it runs through."""
    missing = np.concatenate([[-1], np.flatnonzero(movement.missing), [len(movement.missing)]])
    after = np.searchsorted(missing, np.floor(segments.mean(axis=1)))
    trimmed = np.clip(segments, missing[after - 1, None] + 1, missing[after, None])
    return trimmed[np.diff(trimmed)[:, 0] >= 0.85 * np.diff(segments)[:, 0]]
