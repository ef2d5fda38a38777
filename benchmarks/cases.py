"""Real recordings with their right answers, and the harder cases made from them."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from data_loaders import load
from data_loaders.pted import KINDS, load_annotations
from physio_motif import Analysis, Recording, Sensor, Settings

Sets = list[list[tuple[float, float]]]
MIXED_REST = 400  # A recording in mixed order opens with this many samples of the first rest.


@dataclass(frozen=True)
class Annotated:
    recording: Recording
    truth: Sets
    """Correct, too fast, low amplitude."""


@dataclass(frozen=True)
class Counted:
    dataset: str
    whole: Recording
    rows: slice
    count: int
    tolerance: int


def spans_of(analysis: Analysis) -> Sets:
    return [[(one.start_s, one.end_s) for one in group.executions] for group in analysis.sets]


def paper_settings(recording: Recording, **overrides: object) -> Settings:
    """The paper's protocol on the unit that the paper names for the exercise."""
    return Settings.paper("u4" if recording.exercise == "e2" else "u2", **overrides)


@cache
def pted(data: Path) -> list[Annotated]:
    cases = []
    for folder in sorted(data.glob("pted/s*/e*")):
        marks = load_annotations(folder)
        truth = [[(m.start_s, m.end_s) for m in marks if m.kind == kind] for kind in KINDS]
        cases.append(Annotated(load(folder), truth))
    return cases


@cache
def templates(data: Path) -> list[Annotated]:
    """Recordings with three executions of each type, of which one is marked."""
    cases = []
    for folder in sorted(data.glob("pted/s*/e*")):
        recording = load(folder, template=True)
        rows = np.loadtxt(folder / "template_times.txt", delimiter=";", skiprows=1)
        spans = (rows[:, 1:] - 1) / recording.rate_hz
        cases.append(Annotated(recording, [[(start, end)] for start, end in spans.tolist()]))
    return cases


@cache
def counted(data: Path) -> list[Counted]:
    read, folder = cache(load), data / "counts"
    return [
        Counted(
            row["dataset"],
            read(folder / row["file"], rate_hz=float(row["rate_hz"] or 0) or None),
            slice(*(int(row[key]) if row[key] else None for key in ("start_row", "end_row"))),
            int(row["reps"]),
            int(row["tolerance"]),
        )
        for table in ("counts.csv", "rehab.csv")
        for row in csv.DictReader((folder / table).read_text(encoding="utf-8").splitlines())
    ]


def excerpt(recording: Recording, rows: slice | np.ndarray) -> Recording:
    """The given samples as a recording. Gaps are kept only if it is all of them."""
    if isinstance(rows, slice) and rows == slice(None):
        return recording
    sensors = {
        name: Sensor(one.acc[rows], None if one.gyr is None else one.gyr[rows], one.has_gravity)
        for name, one in recording.sensors.items()
    }
    return replace(recording, sensors=sensors, gaps=())


def mixed(case: Annotated, seed: int) -> Annotated:
    """Some of the first rest, then the annotated executions joined in random order."""
    rows, truth = list(_rests(case)[0][:MIXED_REST]), [[] for _ in case.truth]
    executions = [(kind, span) for kind, spans in enumerate(case.truth) for span in spans]
    for index in np.random.default_rng(seed).permutation(len(executions)):
        kind, span = executions[index]
        start = len(rows) / case.recording.rate_hz
        rows += _rows(case.recording, *span)
        truth[kind].append((start, len(rows) / case.recording.rate_hz))
    return Annotated(excerpt(case.recording, np.array(rows)), truth)


def repeated(case: Annotated, times: int) -> Annotated:
    """The recording several times over."""
    length_s = case.recording.duration_s
    truth = [
        [(start + k * length_s, end + k * length_s) for k in range(times) for start, end in spans]
        for spans in case.truth
    ]
    rows = np.tile(np.arange(case.recording.n_samples), times)
    return Annotated(excerpt(case.recording, rows), truth)


def rotated(recording: Recording, seed: int) -> Recording:
    """Each sensor turned at random, at four times the rate."""
    turns = Rotation.random(len(recording.sensors), np.random.default_rng(seed)).as_matrix()
    sensors = {
        name: Sensor(*(resample_poly(x @ turn, 4, 1, padtype="edge") for x in (one.acc, one.gyr)))
        for (name, one), turn in zip(recording.sensors.items(), turns, strict=True)
    }
    return replace(recording, sensors=sensors, rate_hz=4 * recording.rate_hz)


def noise(seed: int = 0) -> Iterator[Recording]:
    """Constants, noise and random walks of four minutes."""
    rng = np.random.default_rng(seed)
    for size in (0, 0.02, 0.05, 0.2, 1, 5):
        for rate_hz in (25, 100):
            steps = rng.normal(0, size, (240 * rate_hz, 3))
            for values in (steps, steps.cumsum(axis=0))[: 2 if size else 1]:
                yield Recording.from_arrays({"a": np.add(values, (0, 0, 9.81))}, rate_hz=rate_hz)


def rests(case: Annotated) -> Recording:
    """The recording's two rests, joined."""
    return excerpt(case.recording, np.concatenate(_rests(case)))


def _rests(case: Annotated) -> list[range]:
    return [_rows(case.recording, case.truth[k][-1][1], case.truth[k + 1][0][0]) for k in (0, 1)]


def _rows(recording: Recording, start_s: float, end_s: float) -> range:
    stop = min(recording.n_samples, round(end_s * recording.rate_hz))
    return range(round(start_s * recording.rate_hz), stop)
