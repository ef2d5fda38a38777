"""Uploaded files → recordings. The files are on disk only while they are read."""

import io
import os
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, TypeVar
from zipfile import BadZipFile, ZipFile

from data_loaders import MissingOptionError, find_recordings, load
from physio_motif import PhysioMotifError, Recording
from physio_motif.export.bundle import MANIFEST, NAME

Result = TypeVar("Result")

# What Windows refuses in a name, or takes for a device.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]+$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.I)
LONGEST_PART = 200  # bytes; file systems stop at 255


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


def read(
    uploads: Sequence[Upload], options: Mapping[str, Any], *, as_one: bool = False
) -> list[Reading]:
    """Every recording in the files, or with `as_one` the one whose sensors they are."""
    # On Windows, a virus scanner may still hold a file that has been read.
    with TemporaryDirectory(prefix="physio-motif-", ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary).resolve() / "upload"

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
            return Reading(recording.name, replace(recording, sources=sources, notes=notes))

        try:
            paths = [_write(upload, folder) for upload in uploads]
            if as_one:
                return [loaded(uploads[0].name, paths)]
            found = _answering(find_recordings, paths[0] if len(paths) == 1 else folder, options)
        except (PhysioMotifError, OSError) as error:
            return [failed(uploads[0].name, error)]
        return [loaded(item.name, item) for item in found]


def is_bundle(upload: Upload) -> bool:
    """Tell exported sessions from a zip of recordings."""
    try:
        with ZipFile(io.BytesIO(upload.getvalue())) as archive, archive.open(MANIFEST) as manifest:
            return NAME.encode() in manifest.read(1000)
    except (BadZipFile, KeyError, RuntimeError, zlib.error, ValueError, EOFError):
        return False  # whatever it is, reading it as a recording will say


def _answering(reader: Callable[..., Result], source: Any, answers: Mapping[str, Any]) -> Result:
    """Give `reader` only the answers that it asks for: one file's unit may not be another's."""
    given: dict[str, Any] = {}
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
        _UNSAFE.sub("_", part).encode(errors="replace")[-LONGEST_PART:].decode(errors="ignore")
        for part in parts
    ]
    places = (folder.joinpath(f"copy {n}" if n > 1 else "", *parts) for n in count(1))
    path = next(path for path in places if not path.exists())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(upload.getvalue())
    return path
