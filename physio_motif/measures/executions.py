"""A track → the measures of each execution, or the reason why one cannot be taken."""

from collections.abc import Sequence

import numpy as np

from physio_motif._types import FloatArray, Span
from physio_motif.measures.frames import stretch
from physio_motif.measures.poses import length
from physio_motif.measures.smoothness import sparc
from physio_motif.measures.tracks import Track
from physio_motif.results import Execution

FEWEST_SAMPLES = 5
SHAPE_POINTS = 64  # at which two curves are compared

NO_GYROSCOPE = "the sensor has no gyroscope"
NOT_OUT_AND_BACK = "the movement does not leave the rest pose once and come back"
TOO_SHORT = "the execution has too few samples"
OVER_A_GAP = "part of the execution was not recorded"


def measure(
    track: Track, spans: Sequence[Span], *, representative: Span | None, unusual: bool
) -> tuple[tuple[Execution, ...], Execution]:
    """The measured executions and their representative: the one given, or the most typical."""
    frames, angles = track.frames, track.angles
    bounds = np.tile(
        np.array([frames.first, frames.first, frames.last, frames.last], float), (len(spans), 1)
    )
    found = np.zeros(len(spans), bool)
    values: dict[str, FloatArray] = {}
    reasons = dict.fromkeys(("up_s", "hold_s", "down_s", "range_deg"), track.why_no_angle)
    reasons |= dict.fromkeys(
        ("peak_speed_deg_s", "smoothness"),
        NO_GYROSCOPE if track.turns_deg is None else track.why_no_angle,
    )
    if angles:
        phases, found = angles.phases, angles.phases.found[:, 0]
        columns = np.hstack([phases.leaves, phases.arrives, phases.departs, phases.returns])
        bounds[found] = columns[found].clip(frames.first, frames.last)
        times_s = np.where(found, (np.diff(bounds) * frames.step_s).T, np.nan)
        values = dict(zip(("up_s", "hold_s", "down_s"), times_s, strict=True))
        reasons |= dict.fromkeys(values, NOT_OUT_AND_BACK)
        values["range_deg"] = angles.range_deg[:, 0]
    if angles and track.turns_deg is not None:
        speed = length(track.turns_deg) / frames.step_s
        values["peak_speed_deg_s"] = speed[:, frames.inside].max(axis=1)
        # A hold would count as an interruption, so the way up and the way down are taken apart.
        moves = np.where(found[:, None], bounds, bounds[:, [0, 3, 0, 3]])
        values["smoothness"] = np.mean(
            [sparc(speed, moves[:, [a]], moves[:, [a + 1]], frames) for a in (0, 2)], axis=0
        )

    faults = np.select(
        [frames.has_gap, frames.duration_s * frames.rate_hz < FEWEST_SAMPLES],
        [OVER_A_GAP, TOO_SHORT],
        "",
    )[:, 0].tolist()
    shapes = stretch(track.curves, bounds[:, :1], bounds[:, 3:], SHAPE_POINTS)
    moving_s = (bounds[:, 3] - bounds[:, 0]) * frames.step_s[:, 0]
    chosen = spans.index(representative) if representative else _typical(shapes, moving_s, faults)
    values["distance"] = _distances(shapes, shapes[chosen])
    reasons["distance"] = ""

    executions = []
    rows = np.transpose(list(values.values())).round(3).tolist()
    for span, row, fault in zip(spans, rows, faults, strict=True):
        taken = {name: x for name, x in zip(values, row, strict=True) if x == x and not fault}
        missing = {name: fault or why for name, why in reasons.items() if name not in taken}
        executions.append(Execution(*span, **taken, missing=missing, unusual=unusual))
    return tuple(executions), executions[chosen]


def _typical(shapes: FloatArray, moving_s: FloatArray, faults: Sequence[str]) -> int:
    """The execution nearest to the set's median in shape and tempo."""
    tempo = np.log(moving_s / np.median(moving_s))
    oddness = np.hypot(_distances(shapes, np.median(shapes, axis=0)), tempo / 2)
    return int(np.lexsort([oddness, list(map(bool, faults))])[0])


def _distances(shapes: FloatArray, reference: FloatArray) -> FloatArray:
    """The root mean square difference, as a share of the height of the higher curve."""
    height = np.maximum(np.ptp(shapes, axis=1), np.ptp(reference)).clip(1e-6)
    return np.sqrt(np.square(shapes - reference).mean(axis=1)) / height
