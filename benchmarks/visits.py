"""Real recordings of several exercises, with the stretches that their authors marked."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path

from data_loaders import load
from physio_motif import Recording


@dataclass(frozen=True)
class Mark:
    """One execution, or with a count above 1 a whole bout."""

    start_s: float
    end_s: float
    exercise: str
    kind: str = ""
    count: int = 1


@dataclass(frozen=True)
class Visit:
    recording: Recording
    person: str
    marks: tuple[Mark, ...]
    walks: tuple[tuple[float, float], ...] = ()
    """Known only in simulations."""


@cache
def exermote(data: Path) -> list[Visit]:
    """Workouts as the phone alone recorded them. Each execution is marked."""
    return [
        replace(visit, recording=_only(visit.recording, "Device"))
        for visit in _visits(data / "visits", "exermote/executions.csv")
    ]


@cache
def ulift(data: Path) -> list[Visit]:
    """Workouts from a wrist, each person's first visit before their second. Bouts are marked."""
    return _visits(data / "visits", "ulift/sets.csv")


@cache
def patients(data: Path) -> list[Visit]:
    """Knee patients with four sensors. Each execution is marked, with its kind."""
    return _visits(data / "patients", "executions.csv")


def _visits(folder: Path, table: str) -> list[Visit]:
    with (folder / table).open(encoding="utf-8", newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row["file"], int(row["start_row"])))
    visits = []
    for name, group in groupby(rows, key=lambda row: row["file"]):
        recording, own = load(folder / name), list(group)
        marks = tuple(
            Mark(
                int(row["start_row"]) / recording.rate_hz,
                int(row["end_row"]) / recording.rate_hz,
                row["exercise"],
                row.get("kind", ""),
                int(row.get("reps", 1)),
            )
            for row in own
        )
        visits.append(Visit(recording, own[0].get("person") or own[0]["patient"], marks))
    return visits


def _only(recording: Recording, sensor: str) -> Recording:
    return replace(recording, sensors={sensor: recording.sensors[sensor]})
