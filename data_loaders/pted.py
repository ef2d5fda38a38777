"""The marked executions that come with the Physical Therapy Exercises Dataset."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from data_loaders.errors import LoadError
from data_loaders.files.containers import open_table
from data_loaders.files.sources import Shelf, Source
from data_loaders.search.finding import FoundRecording, PathLike, as_paths, list_sources
from data_loaders.search.pted_layout import PtedSession, session_of

KINDS = ("correct", "fast", "low_amplitude")
_RATE_HZ = 25.0


class Annotation(NamedTuple):
    start_s: float
    end_s: float
    kind: str


def load_annotations(source: PathLike | FoundRecording) -> list[Annotation]:
    """The executions in a test recording. `source` is the recording, or its annotation file."""

    def is_wanted(file: Source, session: PtedSession) -> bool:
        return file.parts[-1] == f"annotations_{session.subject}_{session.exercise}_annotations"

    rows = _read(source, is_wanted, ("start", "end", "type"), "annotations", first_kind=0)
    return [Annotation(start / _RATE_HZ, end / _RATE_HZ, kind) for start, end, kind in rows]


def load_template_times(source: PathLike | FoundRecording) -> list[Annotation]:
    """One execution of each kind in a template recording, which `load(template=True)` reads."""

    def is_wanted(file: Source, session: PtedSession) -> bool:
        return file.parts == (*session.folder, "template_times")

    names = ("start", "end", "execution type")
    rows = _read(source, is_wanted, names, "template times", first_kind=1)
    # These count samples from 1, and include their end.
    return [Annotation((start - 1) / _RATE_HZ, end / _RATE_HZ, kind) for start, end, kind in rows]


def _read(
    source: PathLike | FoundRecording,
    is_wanted: Callable[[Source, PtedSession], bool],
    names: tuple[str, str, str],
    what: str,
    first_kind: int,
) -> list[tuple[float, float, str]]:
    with Shelf() as shelf:
        table = open_table(shelf, _locate(shelf, source, is_wanted, what))
        header = [name.lower() for name in table.layout.names]
        if set(names) <= set(header):
            indices = [header.index(name) for name in names]
            cells = table.read(indices, ())
            starts, ends, kinds = (cells[index] for index in indices)
            kinds = kinds - first_kind
            if np.isin(kinds, range(len(KINDS))).all() and (starts < ends).all():
                words = [KINDS[int(kind)] for kind in kinds]
                return list(zip(starts.tolist(), ends.tolist(), words, strict=True))
    raise LoadError(
        f"{table.name} is not a table of {what}. It needs the columns {', '.join(names)}, with "
        f"each start before its end and types from {first_kind} to {first_kind + len(KINDS) - 1}."
    )


def _locate(
    shelf: Shelf,
    source: PathLike | FoundRecording,
    is_wanted: Callable[[Source, PtedSession], bool],
    what: str,
) -> Source:
    if isinstance(source, FoundRecording):
        name, sources = source.name, list(source._sources)
    else:
        name, sources = str(source), list(list_sources(shelf, as_paths(source)[0]))
    units = {s.folder: (s, unit) for unit in sources if (s := session_of(unit))}
    if not units and len(sources) == 1 and not isinstance(source, FoundRecording):
        return sources[0]
    if len(units) == 1:
        [(session, unit)] = units.values()
        if unit.members:
            near = shelf.contents(Source(unit.path))
        else:
            folders = [f for up in unit.path.parents[1:5] for f in (up, up / "annotations")]
            near = [Source(file) for folder in folders for file in sorted(folder.glob("*_*.*"))]
        if file := next((file for file in near if is_wanted(file, session)), None):
            return file
    raise LoadError(
        f"Found no {what} for {name}. Give one exercise's folder of the Physical Therapy "
        "Exercises Dataset, with the files that are published beside it."
    )
