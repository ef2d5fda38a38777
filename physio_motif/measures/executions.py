"""One sensor's curves → the measures of each execution, or the reason why one cannot be taken."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.sensor_curves import SensorCurves
from physio_motif.measures.smoothness import sparc
from physio_motif.motion.filters import median
from physio_motif.motion.resampling import stretch
from physio_motif.motion.vectors import length
from physio_motif.results import Execution

PHASES = ("up_s", "hold_s", "down_s")
SPEEDS = ("peak_speed_deg_s", "smoothness")
FEWEST_SAMPLES = 5  # Out, top and back cannot be seen in fewer.
SHAPE_POINTS = 64  # Two curves are compared at this many points.

NO_GYROSCOPE = "the sensor has no gyroscope"
NOT_OUT_AND_BACK = "the movement does not leave the rest pose once and come back"
TOO_SHORT = "the execution has too few samples"
OVER_A_GAP = "part of the execution was not recorded"


def measure(
    shown: SensorCurves,
    spans: Sequence[Span],
    joint_ranges_deg: Mapping[Span, Mapping[str, float]],
    *,
    representative: Span | None,
    unusual: bool,
) -> tuple[tuple[Execution, ...], Execution]:
    """The measured executions and their representative: the one given, or the most typical."""
    frames, bounds = shown.frames, _phase_bounds(shown)
    values = _from_angles(shown, bounds)
    reasons = dict.fromkeys((*PHASES, "range_deg", *SPEEDS), shown.why_no_angle or NOT_OUT_AND_BACK)
    if not shown.orientations:
        reasons |= dict.fromkeys(SPEEDS, NO_GYROSCOPE)
    too_short = frames.duration_s * frames.rate_hz < FEWEST_SAMPLES
    faults = np.where(frames.has_gap, OVER_A_GAP, np.where(too_short, TOO_SHORT, ""))[:, 0]

    shapes = stretch(shown.curves, bounds[:, :1], bounds[:, 3:], SHAPE_POINTS)
    moving_s = (bounds[:, 3] - bounds[:, 0]) * frames.step_s[:, 0]
    if representative:
        chosen = spans.index(representative)
    else:
        chosen = int(np.lexsort([_oddness(shapes, moving_s), faults != ""])[0])
    values["distance"] = _distances(shapes, shapes[chosen])

    executions = []
    rows = np.transpose(list(values.values())).round(3).tolist()
    for span, row, fault in zip(spans, rows, faults.tolist(), strict=True):
        if fault:
            taken, missing = {}, dict.fromkeys((*reasons, "distance"), fault)
        else:
            taken = {name: x for name, x in zip(values, row, strict=True) if not math.isnan(x)}
            missing = {name: why for name, why in reasons.items() if name not in taken}
        joints = {} if fault else joint_ranges_deg[span]
        executions.append(
            Execution(*span, **taken, missing=missing, unusual=unusual, joint_ranges_deg=joints)
        )
    return tuple(executions), executions[chosen]


def _phase_bounds(shown: SensorCurves) -> FloatArray:
    """The four columns between which up, hold and down lie. Unknown, all is one hold."""
    first, last = shown.frames.first, shown.frames.last
    whole = np.full((len(shown.frames.step_s), 4), [first, first, last, last], float)
    if not (shown.angles and shown.angles.timed):
        return whole
    phases = shown.angles.phases
    columns = np.hstack([phases.leaves, phases.arrives, phases.departs, phases.returns])
    return np.where(phases.found, columns.clip(first, last), whole)


def _from_angles(shown: SensorCurves, bounds: FloatArray) -> dict[str, FloatArray]:
    """The measures that need an angle. Up, hold and down are NaN where they were not found."""
    if not shown.angles:
        return {}
    frames, found = shown.frames, shown.angles.phases.found & shown.angles.timed
    times_s = np.where(found, np.diff(bounds) * frames.step_s, np.nan)
    values = dict(zip(PHASES, times_s.T, strict=True)) | {"range_deg": shown.angles.range_deg[:, 0]}
    if shown.orientations:
        speed = length(shown.orientations.turns_deg) / frames.step_s
        values["peak_speed_deg_s"] = speed[:, frames.inside].max(axis=1)
        # A hold would count as an interruption, so the way up and the way down are taken apart.
        moves = np.where(found, bounds, bounds[:, [0, 3, 0, 3]]).T[:, :, None]
        up, down = sparc(speed, moves[::2], moves[1::2], frames)
        values["smoothness"] = (up + down) / 2
    return values


def _oddness(shapes: FloatArray, moving_s: FloatArray) -> FloatArray:
    """How far each execution is from the set's median in shape and tempo."""
    tempo = np.log(moving_s / median(moving_s))
    return np.hypot(_distances(shapes, median(shapes)), tempo / 2)


def _distances(shapes: FloatArray, reference: FloatArray) -> FloatArray:
    """The root mean square difference, as a share of the height of the higher curve."""
    height = np.maximum(np.ptp(shapes, axis=1), np.ptp(reference)).clip(1e-6)
    return np.sqrt(np.square(shapes - reference).mean(axis=1)) / height
