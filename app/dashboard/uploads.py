"""Uploaded files → recordings. The files are on disk only while they are read."""

import io
import os
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Literal, Protocol, TypeVar
from zipfile import BadZipFile, ZipFile

from data_loaders import FoundRecording, MissingOptionError, find_recordings, load
from physio_motif import PhysioMotifError, Recording
from physio_motif._runtime.drafts import temporary_folder
from physio_motif.export.bundle import MANIFEST, NAME

Result = TypeVar("Result")

# What Windows refuses in a name, or takes for a device.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]+$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.I)
LONGEST_NAME_BYTES = 200  # File systems allow 255 bytes in a name.
FOR_EVERY_FILE = ("counts_per_g", "counts_per_dps", "start", "end", "template")


class Upload(Protocol):
    name: str

    def getvalue(self) -> bytes: ...


@dataclass(frozen=True)
class Reading:
    """A recording, or why there is none and which option of `load` would mend that."""

    name: str
    recording: Recording | None = None
    problem: str = ""
    option: str | None = None
    choices: tuple[str, ...] = ()
    joined_because: str | None = None
    """What shows that its files belong together."""


def read(
    uploads: Sequence[Upload],
    options: Mapping[str, Any],
    *,
    grouping: Literal["one", "apart"] | None = None,
) -> list[Reading]:
    """Every recording in the files, which tell what belongs together unless `grouping` does."""
    with temporary_folder() as temporary:
        folder = temporary.resolve() / "upload"

        def shown(text: str) -> str:
            return text.replace(f"{folder}{os.sep}", "").replace(str(folder), "The upload")

        def failed(name: str, error: Exception) -> Reading:
            if isinstance(error, MissingOptionError):
                return Reading(name, None, shown(str(error)), error.option, tuple(error.choices))
            return Reading(name, None, shown(str(error)))

        def loaded(name: str, source: Any) -> Reading:
            try:
                recording = _answering(load, source, options)
            except PhysioMotifError as error:
                return failed(name, error)
            sources, notes = (
                tuple(map(shown, part)) for part in (recording.sources, recording.notes)
            )
            if recording.name == folder.name:
                recording = replace(recording, name=Path(uploads[0].name).stem)
            recording = replace(recording, sources=sources, notes=notes)
            because = source.joined_because if isinstance(source, FoundRecording) else None
            return Reading(recording.name, recording, joined_because=because and shown(because))

        def found_in(source: Path, name: str) -> list[Reading]:
            try:
                found = _answering(find_recordings, source, options)
            except (PhysioMotifError, OSError) as error:
                return [failed(name, error)]
            return [loaded(item.name, item) for item in found]

        try:
            paths = [_write(upload, folder) for upload in uploads]
        except OSError as error:
            return [failed(uploads[0].name, error)]
        if grouping == "one":
            return [loaded(uploads[0].name, paths)]
        if grouping == "apart" or len(paths) == 1:
            return [reading for path in paths for reading in found_in(path, path.name)]
        return found_in(folder, uploads[0].name)


def is_bundle(upload: Upload) -> bool:
    """Tell exported sessions from a zip of recordings."""
    try:
        with ZipFile(io.BytesIO(upload.getvalue())) as archive, archive.open(MANIFEST) as manifest:
            return NAME.encode() in manifest.read(1000)
    except (BadZipFile, KeyError, RuntimeError, zlib.error, ValueError, EOFError):
        return False  # Reading it as a recording will say what is wrong with it.


def _answering(reader: Callable[..., Result], source: Any, answers: Mapping[str, Any]) -> Result:
    """Give `reader` only the answers that it asks for: one file's unit may not be another's."""
    given = {option: answers[option] for option in FOR_EVERY_FILE if option in answers}
    while True:
        try:
            return reader(source, **given)
        except MissingOptionError as error:
            if error.option in given or not answers.get(error.option):
                raise
            given[error.option] = answers[error.option]


def _write(upload: Upload, folder: Path) -> Path:
    """Keep the file's own folders, which may name the patient, but never leave `folder`."""
    parts = [part for part in re.split(r"[\\/]", upload.name) if part.strip(". ")] or ["file"]
    parts = [
        _UNSAFE.sub("_", part)
        .encode(errors="replace")[-LONGEST_NAME_BYTES:]
        .decode(errors="ignore")
        for part in parts
    ]
    places = (folder.joinpath(f"copy {n}" if n > 1 else "", *parts) for n in count(1))
    path = next(path for path in places if not path.exists())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(upload.getvalue())
    return path
