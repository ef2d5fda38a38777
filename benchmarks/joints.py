"""Ranges against motion capture, an encoder, gravity and the gyroscope.

Every sensor is turned at random, and `analyze` finds the executions. Give a file name to draw the
Bland-Altman plot of the docs: python -m benchmarks.joints docs/agreement.png
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from time import process_time
from timeit import repeat

import numpy as np

from benchmarks import cases, references, visits
from benchmarks.agreement import plot_agreement
from benchmarks.data import data_folder
from benchmarks.references import Reference, turned_at_random, without_gyroscopes
from physio_motif import Analysis, Execution, Recording, analyze
from physio_motif._runtime.types import FloatArray, Span
from physio_motif.measures.accuracy import DEEP_BEND_DEG, sides_error_deg
from physio_motif.measures.checks import placement_warnings
from physio_motif.measures.joints.angles import joint_ranges
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.measures.sides import LEAST_RANGE_DEG
from physio_motif.motion import Motion
from physio_motif.motion.filters import moving_mean
from physio_motif.placement import ELSEWHERE, SIDES, side_and_part

Figures = dict[str, float]
NO_EXERCISE = ("standing", "walk")
TILT_S = 0.3  # The shin's tilt is taken from the acceleration averaged over this long.
FAR_OFF_DEG, NEAR_DEG = 12.0, 5.0


@dataclass(frozen=True)
class Pair:
    """One joint in one execution: the range that was measured, and the true one."""

    exercise: str
    start_s: float
    joint: str
    measured_deg: float
    true_deg: float
    leads: bool = False

    @property
    def error_deg(self) -> float:
        return self.measured_deg - self.true_deg


def body_pairs(data: Path, seed: int = 0) -> list[Pair]:
    """Every joint of every execution found in the exercises with motion capture."""
    return [
        Pair(
            name, one.start_s, joint, range_deg, _true(reference, joint, one), joint == group.joint
        )
        for name, reference in references.body(data).items()
        if name not in NO_EXERCISE
        for group in analyze(turned_at_random(reference.recording, seed)).sets
        for one in group.executions
        for joint, range_deg in one.joint_ranges_deg.items()
    ]


def on_body(data: Path) -> Figures:
    """Mean errors. A joint counts where it takes part in the exercise, by its true range."""
    pairs = body_pairs(data)
    marked = [
        one.repetitions for name, one in references.body(data).items() if name not in NO_EXERCISE
    ]
    moving = [pair for pair in pairs if pair.true_deg >= LEAST_RANGE_DEG]
    knees, hips, ankles = (of_kind(moving, kind) for kind in ("knee", "hip", "ankle"))
    both = _left_and_right(moving)
    sides = np.abs([left.error_deg - right.error_deg for left, right in both])
    limits = [sides_error_deg(a.joint, a.measured_deg, b.measured_deg) for a, b in both]
    return {
        "Body: executions found": len({(pair.exercise, pair.start_s) for pair in pairs}),
        "Body: repetitions marked": sum(map(len, marked)),
        "Knee up to 90°": _mean_error([p for p in knees if p.true_deg <= DEEP_BEND_DEG]),
        "Knee up to 90°, where it leads": _mean_error(
            [p for p in knees if p.true_deg <= DEEP_BEND_DEG and p.leads]
        ),
        "Knee, squats and lunges": _mean_error(
            [p for p in knees if "squat" in p.exercise or "lunge" in p.exercise]
        ),
        "Knee beyond 90°": _mean_error([p for p in knees if p.true_deg > DEEP_BEND_DEG]),
        "Hip up to 90°": _mean_error([p for p in hips if p.true_deg <= DEEP_BEND_DEG]),
        "Hip beyond 90°": _mean_error([p for p in hips if p.true_deg > DEEP_BEND_DEG]),
        "Ankle": _mean_error(ankles),
        "Left less right": float(sides.mean()),
        "Left less right, share off by enough for a flag": float(
            np.mean(np.greater(sides, limits))
        ),
    }


def on_rigs(data: Path) -> Figures:
    """Mean errors of one sensor against the encoder, and of a hinge against optical tracking."""
    runs = {
        name: [
            abs(_or_nan(one.range_deg) - _true(reference, references.RIG_JOINT, one))
            for one in _executions(analyze(turned_at_random(reference.recording, 0)))
        ]
        for name, reference in references.rig(data).items()
    }
    hinge = [
        abs(one.joint_ranges_deg["knee"] - _true(reference, "knee", one))
        for reference in references.linkage(data).values()
        for one in _executions(analyze(turned_at_random(reference.recording, 0)))
    ]
    return {
        "Encoder rig": float(np.mean([error for errors in runs.values() for error in errors])),
        **{f"Encoder rig, {name}": float(np.mean(errors)) for name, errors in runs.items()},
        "Hinge rig": float(np.mean(hinge)),
    }


def on_extensions(data: Path) -> Figures:
    """The shin's range in the patients' knee extensions. One gyroscope reads 17°/s at rest."""
    errors = []
    for visit in visits.patients(data):
        recording = turned_at_random(visit.recording, 0)
        marks = [mark for mark in visit.marks if mark.exercise == "knee extension"]
        for one in _executions(analyze(recording)):
            if any(m.start_s <= (one.start_s + one.end_s) / 2 < m.end_s for m in marks):
                tilt_deg = max(_tilt_deg(recording, f"{side}_shin", one) for side in SIDES)
                errors.append(_or_nan(one.range_deg) - tilt_deg)
    near = np.abs(errors) <= FAR_OFF_DEG
    return {
        "Extensions found": len(errors),
        "Extensions, share missing or over 12° off": float(np.mean(~near)),
    }


def on_accelerometers(data: Path, people: slice = slice(None)) -> Figures:
    """Each patient's series of one kind without gyroscopes, against the same with them."""
    sensor_errors, knee_errors = [], []
    for series in _series(visits.patients(data)[people]):
        sets = analyze(without_gyroscopes(series)).sets
        differences = []
        for group in sets:
            spans = tuple(map(_span, group.executions))
            (true,) = describe_sets(Motion.of(series), [Group(spans)], sensors=[group.sensor])
            knees = joint_ranges(Motion.of(series), spans)
            for one, other in zip(group.executions, true.executions, strict=True):
                differences.append(_or_nan(one.range_deg) - _or_nan(other.range_deg))
                knee, true_deg = max(knees[_span(one)].items(), key=lambda item: item[1])
                knee_errors.append(one.joint_ranges_deg.get(knee, np.nan) - true_deg)
        has_range = 2 * np.isfinite(differences).sum() > len(differences)
        sensor_errors.append(np.nanmedian(differences) if has_range else np.nan)
    given, knees_given = (_known(errors) for errors in (sensor_errors, knee_errors))
    return {
        "No gyroscope: series": len(sensor_errors),
        "No gyroscope: share of series with a range": len(given) / len(sensor_errors),
        "No gyroscope: share of those within 5°": float(np.mean(given <= NEAR_DEG)),
        "No gyroscope: share of executions with a knee range": len(knees_given) / len(knee_errors),
        "No gyroscope: knee": float(knees_given.mean()),
    }


def on_placements(data: Path) -> Figures:
    """How many recordings get a warning with the sensors placed rightly, and with swapped shins."""
    recordings = [
        one.recording for name, one in references.body(data).items() if name != "standing"
    ]
    recordings += [visit.recording for visit in visits.patients(data)]
    figures: Figures = {"Placement: recordings": len(recordings)}
    for case, own in (("", recordings), (", no gyroscope", [*map(without_gyroscopes, recordings)])):
        for placed, these in (("right", own), ("swapped", map(_with_swapped_shins, own))):
            warned = sum(bool(placement_warnings(Motion.of(recording))) for recording in these)
            figures[f"Placement {placed}{case}: warned"] = warned
    return figures


def on_time(data: Path) -> Figures:
    """The processor time of an analysis with joints, over that with the sensors unplaced."""

    def seconds(recording: Recording) -> float:
        # A copy has none of the fits that are remembered for a recording.
        return min(repeat(lambda: analyze(replace(recording)), timer=process_time, number=1))

    recordings = [one.recording for one in references.body(data).values()]
    ratios = [
        seconds(one) / seconds(one.with_placements(dict.fromkeys(one.sensors, ELSEWHERE)))
        for one in (*recordings, visits.patients(data)[0].recording)
    ]
    return {"Time with joints over time without, at most": max(ratios)}


def of_kind(pairs: list[Pair], kind: str) -> list[Pair]:
    return [pair for pair in pairs if side_and_part(pair.joint)[1] == kind]


def _left_and_right(pairs: list[Pair]) -> list[tuple[Pair, Pair]]:
    by_joint = {(pair.exercise, pair.start_s, pair.joint): pair for pair in pairs}
    return [
        (left, right)
        for (*execution, joint), left in by_joint.items()
        if joint.startswith("left")
        if (right := by_joint.get((*execution, joint.replace("left", "right"))))
    ]


def _series(patients: list[visits.Visit]) -> Iterator[Recording]:
    for visit in patients:
        recording = turned_at_random(visit.recording, 0)
        for _, group in groupby(visit.marks, key=lambda mark: (mark.exercise, mark.kind)):
            marks = list(group)
            rows = (round(s * recording.rate_hz) for s in (marks[0].start_s, marks[-1].end_s))
            yield cases.excerpt(recording, slice(*rows))


def _with_swapped_shins(recording: Recording) -> Recording:
    worn = {place: name for name, place in recording.placements.items()}
    return recording.with_placements(
        {worn["left_shin"]: "right_shin", worn["right_shin"]: "left_shin"}
    )


def _tilt_deg(recording: Recording, sensor: str, one: Execution) -> float:
    """The widest angle between two directions of the acceleration in an execution."""
    rows = slice(*(round(time_s * recording.rate_hz) for time_s in _span(one)))
    ups = moving_mean(recording.sensors[sensor].acc[rows], round(TILT_S * recording.rate_hz))
    ups /= np.linalg.norm(ups, axis=1, keepdims=True)
    return float(np.degrees(np.arccos((ups @ ups.T).min())))


def _executions(analysis: Analysis) -> list[Execution]:
    return [one for group in analysis.sets for one in group.executions]


def _span(one: Execution) -> Span:
    return (one.start_s, one.end_s)


def _true(reference: Reference, joint: str, one: Execution) -> float:
    return reference.range_deg(joint, _span(one))


def _or_nan(value: float | None) -> float:
    return np.nan if value is None else value


def _known(errors: list[float]) -> FloatArray:
    return np.abs(errors)[np.isfinite(errors)]


def _mean_error(pairs: list[Pair]) -> float:
    return float(np.mean([abs(pair.error_deg) for pair in pairs]))


def main() -> None:
    data = data_folder()
    figures = on_body(data) | on_rigs(data) | on_extensions(data) | on_accelerometers(data)
    print("| Case | Mean error in degrees, share or count |\n|---|---|")
    for name, value in (figures | on_placements(data) | on_time(data)).items():
        print(f"| {name} | {value:.3g} |")
    for path in sys.argv[1:2]:
        moving = [pair for pair in body_pairs(data) if pair.true_deg >= LEAST_RANGE_DEG]
        joints = {kind: of_kind(moving, kind) for kind in ("knee", "hip", "ankle")}
        rows = {
            kind.capitalize(): [(pair.exercise, pair.measured_deg, pair.true_deg) for pair in pairs]
            for kind, pairs in joints.items()
        }
        plot_agreement(rows).savefig(path, dpi=90)


if __name__ == "__main__":
    main()
