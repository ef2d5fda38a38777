"""The general benchmark's tasks: series generated from the classification sets in `tsmd`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.evaluation.generator import BenchmarkSeries, generate_series, most_sets

NAMES = ("CharacterTrajectories", "ECG5000", "ERing", "Fungi", "JapaneseVowels", "Plane")
# All as in the paper.
VALIDATION_SHARE = 0.2  # This share of the instances is set aside for validation.
VALIDATION_SERIES, TEST_SERIES = 50, 200
# Where instances differ in length, these quantiles are l_min and l_max.
LENGTH_QUANTILES = (0.1, 0.9)
LENGTH_DOUBT = 0.25  # Where all are equally long, l_min and l_max are this share off that.


@dataclass(frozen=True)
class Task:
    """The series of one data set, and what every method is told about them."""

    validation: list[BenchmarkSeries]
    test: list[BenchmarkSeries]
    l_min: int
    l_max: int
    max_sets: int


def make_task(folder: Path, name: str) -> Task:
    """Split each class's instances into validation and test, and generate series from each."""
    instances, classes = read_instances(folder, name)
    random = np.random.default_rng(0)
    validating = np.zeros(len(classes), bool)
    for members in (np.flatnonzero(np.array(classes) == kind) for kind in sorted(set(classes))):
        # A class with a single instance can serve only one side.
        count = min(len(members) - 1, max(1, round(VALIDATION_SHARE * len(members))))
        validating[random.choice(members, count, replace=False)] = True

    def series(chosen: np.ndarray, count: int) -> list[BenchmarkSeries]:
        indices = np.flatnonzero(chosen)
        return generate_series(
            [instances[i] for i in indices], [classes[i] for i in indices], count=count, seed=count
        )

    lengths = np.array([len(instance) for instance in instances])[validating]
    if np.ptp(lengths):
        l_min, l_max = np.quantile(lengths, LENGTH_QUANTILES)
    else:
        l_min, l_max = lengths[0] * (1 - LENGTH_DOUBT), lengths[0] * (1 + LENGTH_DOUBT)
    return Task(
        series(validating, VALIDATION_SERIES),
        series(~validating, TEST_SERIES),
        int(l_min),
        int(l_max),
        most_sets(len(set(classes))),
    )


def read_instances(folder: Path, name: str) -> tuple[list[FloatArray], list[str]]:
    """The instances of all of a data set's files, without zero padding, and their classes."""
    paths = sorted(folder.glob(f"{name}*.ts*"))
    if not paths:
        raise SystemExit(f"{folder} has no files of {name}. Set PHYSIO_MOTIF_DATA.")
    instances, classes = [], []
    for path in paths:
        for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
            if not line.strip() or line[0] in "#@":
                continue
            if path.suffix == ".tsv":
                kind, *numbers = line.split()
                values = np.array(numbers, float)[:, None]
            else:
                *channels, kind = line.strip().split(":")
                values = np.array([channel.split(",") for channel in channels], float).T
            filled = np.flatnonzero(values.any(axis=1))
            instances.append(values[filled[0] : filled[-1] + 1])
            classes.append(kind)
    return instances, classes
