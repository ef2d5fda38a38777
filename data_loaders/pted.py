"""The Physical Therapy Exercises layout."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from data_loaders.errors import LoadError
from physio_motif.recording import Recording

RATE_HZ = 25.0
KINDS = ("correct", "fast", "low_amplitude")


class Annotation(NamedTuple):
    start_s: float
    end_s: float
    kind: str


@dataclass(frozen=True)
class FoundRecording:
    name: str
    subject: str | None
    exercise: str | None
    files: tuple[Path, ...]


def find_recordings(source: Any, *, template: bool = False, **_: Any) -> list[FoundRecording]:
    wanted = "template_session.txt" if template else "test.txt"
    groups: dict[Path, list[Path]] = {}
    for item in source if isinstance(source, list | tuple) else [source]:
        path = Path(item).resolve()
        for file in [path] if path.is_file() else sorted(path.rglob(wanted)):
            if re.fullmatch(r"u\d+", file.parent.name):
                groups.setdefault(file.parents[1], []).append(file)
    if not groups:
        raise LoadError(f"{source} holds no recording.")
    return [
        FoundRecording(f"{e.parent.name}/{e.name}", e.parent.name, e.name, tuple(files))
        for e, files in groups.items()
    ]


def load(source: Any, **options: Any) -> Recording:
    found = [source] if isinstance(source, FoundRecording) else find_recordings(source, **options)
    if len(found) > 1:
        raise LoadError(f"{source} holds {len(found)} recordings. Use find_recordings.")
    tables = {f.parent.name: np.loadtxt(f, delimiter=";", skiprows=1) for f in found[0].files}
    return Recording.from_arrays(
        {name: table[:, 1:4] for name, table in tables.items()},
        gyr={name: np.degrees(table[:, 4:7]) for name, table in tables.items()},
        rate_hz=RATE_HZ,
        name=found[0].name,
        subject=found[0].subject,
        exercise=found[0].exercise,
        sources=tuple(map(str, found[0].files)),
    )


def _folder(source: Any) -> Path:
    found = source if isinstance(source, FoundRecording) else find_recordings(source)[0]
    return found.files[0].parents[1]


def load_annotations(source: Any) -> list[Annotation]:
    e = _folder(source)
    file = e.parents[1] / "annotations" / f"annotations_{e.parent.name}_{e.name}_annotations.csv"
    rows = np.loadtxt(file, delimiter=",", skiprows=1).tolist()
    return [Annotation(a / RATE_HZ, b / RATE_HZ, KINDS[int(k)]) for a, b, k in rows]


def load_template_times(source: Any) -> list[Annotation]:
    rows = np.loadtxt(_folder(source) / "template_times.txt", delimiter=";", skiprows=1).tolist()
    return [Annotation((a - 1) / RATE_HZ, b / RATE_HZ, KINDS[int(k) - 1]) for k, a, b in rows]
