"""`load` and `find_recordings`: the two ways in."""

import os
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from data_loaders.clock.stretch import MomentChoice
from data_loaders.errors import EmptyFileError, LoadError, NoAccelerometerError, listed, warning
from data_loaders.files import frames
from data_loaders.files.containers import open_table
from data_loaders.files.sources import Shelf, Source
from data_loaders.naming.paths import read_path
from data_loaders.options import ColumnChoice, Options
from data_loaders.recording_builder import Part, assemble, read_part
from data_loaders.search.finding import FoundRecording, PathLike, as_paths, recording_name, search
from data_loaders.search.pted_layout import session_of
from physio_motif.recording import Recording

if TYPE_CHECKING:
    import pandas as pd


def find_recordings(
    source: PathLike | Iterable[PathLike],
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    columns: ColumnChoice | None = None,
    template: bool = False,
    join: bool = False,
    counts_per_g: float | None = None,
    counts_per_dps: float | None = None,
    start: MomentChoice | None = None,
    end: MomentChoice | None = None,
) -> list[FoundRecording]:
    """List the recordings in files, folders and zips, reading only the start of each file.

    Files become one recording only where their clocks and names show it, unless `join` says
    that the files given, and those of each folder or zip, were recorded together. A file that
    cannot be read is listed too, and raises when it is loaded. The items remember the options
    of `load`.
    """
    options = Options.checked(rate_hz, unit, columns, counts_per_g, counts_per_dps, start, end)
    paths = as_paths(source)
    with _reading(listed(path.name for path in paths)):
        return search(paths, options, template=template, join=join)


def load(
    source: "PathLike | Iterable[PathLike] | FoundRecording | pd.DataFrame",
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    columns: ColumnChoice | None = None,
    template: bool = False,
    counts_per_g: float | None = None,
    counts_per_dps: float | None = None,
    start: MomentChoice | None = None,
    end: MomentChoice | None = None,
) -> Recording:
    """Read one recording from a file, a folder, a zip, a list of files or a DataFrame.

    A list says that its files were recorded together. `recording.notes` tells what was inferred
    or repaired. Where the source does not say something, `MissingOptionError` names the option:

    - `rate_hz`: samples per second, for a source with no clock.
    - `unit`: "g", "mg" or "m/s2", for acceleration with no unit in its header.
    - `columns`: the names, or numbers from 1, of the acceleration's x, y and z. A time column
      may come before them, and the gyroscope's three after.
    - `counts_per_g`, `counts_per_dps`: how many of a sensor's raw counts make 1 g and 1 deg/s.
    - `start`, `end`: the stretch to read, each as seconds from the beginning, a duration such as
      "90min", a time of day such as "10:30", or a date and time. Of a binary file, little more
      than that is read.

    `template` selects the template recording in the Physical Therapy Exercises layout.
    """
    options = Options.checked(rate_hz, unit, columns, counts_per_g, counts_per_dps, start, end)
    if frames.is_frame(source):
        with _reading(frames.NAME):
            part = read_part(frames.read_frame(source), "", read_path(("",)), options)
            return replace(assemble(frames.NAME, [part], options), name="recording")
    if not isinstance(source, FoundRecording):
        paths = as_paths(source)
        with _reading(listed(path.name for path in paths)):
            source = _one_recording(paths, options, template)
    with _reading(listed(path.name for path in source.files)):
        return _read(source, options.over(source._options))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # Files hold NaN and infinity, which are checked for.
            yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # This frees what was read so far.
        raise LoadError(
            f"{name} needs more memory than this computer has free. Close other programs, or "
            "export a shorter stretch or fewer sensors."
        ) from None


def _one_recording(paths: list[Path], options: Options, template: bool) -> FoundRecording:
    if len(paths) == 1 and _is_one_table(paths[0]):
        return FoundRecording(Source(paths[0]).parts[-1], None, None, (Source(paths[0]),))
    found = search(paths, options, template=template)
    if len(found) == 1:
        return found[0]
    sources = tuple(source for item in found for source in item._sources)
    one_each = all(sum(path in item.files for item in found) <= 1 for path in paths)
    sessions = {session_of(source) for source in sources} - {None}
    if len(paths) > 1 and one_each and not sessions and not any(map(os.path.isdir, paths)):
        sources = tuple(sorted(sources, key=lambda source: paths.index(source.path)))
        return FoundRecording(recording_name(sources), None, None, sources)
    raise LoadError(
        f"{listed(path.name for path in paths)} holds {len(found)} recordings: "
        f"{listed(item.name for item in found)}. Load one of them, or each item of "
        "find_recordings(). If some files are sensors of one recording, load them as a list."
    )


def _is_one_table(path: Path) -> bool:
    if os.path.isdir(path) or session_of(Source(path)):  # noqa: PTH112
        return False
    with Shelf() as shelf:
        return shelf.contents(Source(path)) == [Source(path)]


def _read_parts(found: FoundRecording, options: Options) -> tuple[list[Part], list[LoadError]]:
    """The tables that can be read, and the faults of those that the recording can do without."""
    parts: list[Part] = []
    left_out: list[LoadError] = []
    with Shelf() as shelf:
        for source in (*found._sources, *found._spoilt):
            try:
                table = open_table(shelf, source, options)
                parts.append(read_part(table, source.parts[-1], read_path(source.parts), options))
            except LoadError as error:
                if source not in found._spoilt and not isinstance(error, NoAccelerometerError):
                    raise
                left_out.append(error)
    if not parts:
        raise left_out[0]
    return parts, left_out


def _read(found: FoundRecording, options: Options) -> Recording:
    parts, left_out = _read_parts(found, options)
    if options.stretch and len({part.is_stretch for part in parts}) > 1:
        # Some tables are whole, so the stretch is cut from all of them once they share a clock.
        whole, left_out = _read_parts(found, replace(options, start=None, end=None))
        parts = [replace(part, is_stretch=False) for part in whole]
    files = found.files
    recording = assemble(files[0].name if len(files) == 1 else found.name, parts, options)
    if (session := session_of(found._sources[0])) and len(recording.sensors) == 1:
        [sensor] = recording.sensors.values()
        recording = replace(recording, sensors={found._sources[0].parts[-2]: sensor})
    return replace(
        recording,
        name=found.name,
        subject=session.subject if session and session.subject else recording.subject,
        notes=(
            *filter(None, [found.joined_because]),
            *recording.notes,
            *found._notes,
            *map(_left_out_note, left_out),
        ),
        started_at=found._started_at or recording.started_at,
        sources=tuple(map(str, files)),
    )


def _left_out_note(error: LoadError) -> str:
    note = f"Left out a file. {error}"
    return note if isinstance(error, EmptyFileError | NoAccelerometerError) else warning(note)
