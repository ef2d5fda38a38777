"""The session bundle: a zip of JSON and NumPy arrays that moves sessions between workspaces.

manifest.json               the format's name and version, and the number of sessions
sessions/1/session.json     what `Workspace.dump` gives: analyses, corrections and history
sessions/1/acc0.npy ...     the signal
"""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif._version import __version__
from physio_motif.export.files import ExportError, Files
from physio_motif.export.selection import Selection
from physio_motif.presentation.wording import counted, joined, listed
from physio_motif.review.errors import AlreadyAddedError, WorkspaceError
from physio_motif.review.marks import Marks
from physio_motif.review.storage.checking import checked_recording, refuse_newer
from physio_motif.review.storage.document import (
    MALFORMED,
    SAMPLE_TYPE,
    Arrays,
    Document,
    fingerprint,
    patient_from_plain,
    present_state,
    programme_in,
    to_json,
)
from physio_motif.review.workspace import Workspace
from physio_motif.review.workspace.receiving import Arrival, Visitor

NAME = "physio-motif bundle"
VERSION = 3
MANIFEST = "manifest.json"
# A session.json of this size holds years of corrections to a two-hour recording.
MOST_TEXT_BYTES = 2**28
# Each value in it takes about 64 bytes of memory, however briefly it is written.
MOST_VALUES = 2**24
MOST_SIGNAL_BYTES = 2**32  # One session's signal may be this large. None that loads is larger.

# RuntimeError: a password, an unknown compression, or JSON nested without end.
_DAMAGE = (*MALFORMED, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, TokenError)


class Imported(NamedTuple):
    added: tuple[int, ...]
    """The ids of the new sessions."""
    known: tuple[int, ...]
    """The ids of sessions that held one of the bundle's signals already, and were left alone."""


class ImportStoppedError(ExportError, WorkspaceError):
    """The workspace could take no more of a bundle, as on a full disk."""


def bundle_files(selection: Selection) -> Files:
    count = 0
    for count, (document, arrays) in enumerate(selection.documents(), 1):
        yield f"sessions/{count}/session.json", [to_json(document).encode()]
        for name, values in arrays.items():
            content = io.BytesIO()
            np.save(content, np.asarray(values, SAMPLE_TYPE), allow_pickle=False)
            yield f"sessions/{count}/{name}.npy", [content.getvalue()]
    manifest = {"format": NAME, "version": VERSION, "written_by": __version__, "sessions": count}
    yield MANIFEST, [to_json(manifest).encode()]


def import_bundle(workspace: Workspace, bundle: str | PathLike[str] | bytes) -> Imported:
    """Add a bundle's sessions and prescriptions to a workspace. One with any damage adds nothing.

    A shared name alone joins two patients only if neither has a record number or a birth date.
    """
    if not isinstance(workspace, Workspace):
        raise ExportError("Give the workspace first: import_bundle(Workspace(path), bundle).")
    checked = Bundle(bundle)
    return checked.add_to(workspace, checked.arrivals(workspace))


class Bundle:
    """A bundle that has been read through and found sound."""

    def __init__(self, source: str | PathLike[str] | bytes, name: str = "The file") -> None:
        self.name = name if isinstance(source, bytes) else str(source)
        self._source = source
        self._sessions: dict[int, Visitor] = {}
        self.titles: dict[int, str] = {}
        """What to call each session."""
        visitors: dict[object, Visitor] = {}
        with self._archive() as archive, _explained(self.name):
            for number in range(1, _session_count(archive, self.name) + 1):
                document, arrays = _read_session(archive, number, self.name)
                recording = checked_recording(document, arrays)
                patient = patient_from_plain(document["patient"], document)
                identities = tuple(document.get("identities", ()))
                visitor = visitors.setdefault((patient, identities), Visitor(patient, identities))
                visitor.digests.append(fingerprint(recording))
                # Sessions from outside a workspace each have only the prescriptions of their day.
                visitor.programme.extend(
                    [one for one in programme_in(document) if one not in visitor.programme]
                )
                self._sessions[number] = visitor
                self.titles[number] = joined([patient.name, document["date"], recording.name], ", ")
        self.visitors = list(visitors.values())

    def arrivals(self, workspace: Workspace) -> list[Arrival]:
        """What importing it would do, where that takes no person's word."""
        arrivals = list(map(workspace.arrival, self.visitors))
        for one in arrivals:
            if (other := one.number_of) and not one.into:
                raise ExportError(
                    f"{self.name} has {one.visitor.patient.name} under record number "
                    f"{other.record_number}, which is that of {other.name} here. Nothing was "
                    "added. Drop it on the dashboard's “Add a recording” to say who they are."
                )
        return arrivals

    def add_to(
        self,
        workspace: Workspace,
        arrivals: Sequence[Arrival],
        report: Callable[[Imported, Sequence[str]], None] = lambda done, pending: None,
    ) -> Imported:
        """Each session is added whole. `report` hears what is done, and what is still to do."""
        done, pending = Imported((), ()), dict(self.titles)
        try:
            for arrival in arrivals:
                for number, document, arrays in self._sessions_of(arrival.visitor):
                    report(done, list(pending.values()))
                    try:
                        added, arrival = workspace.receive_session(arrival, document, arrays)
                    except AlreadyAddedError as error:
                        done = done._replace(known=(*done.known, error.session_id))
                        del pending[number]
                    else:
                        done = done._replace(added=(*done.added, added))
                        del pending[number]
                        _offer_labels(workspace, document)
                workspace.receive_programme(arrival)
        except WorkspaceError as error:
            left = joined([listed([*pending.values()], between="; "), "the prescriptions"], "; ")
            raise ImportStoppedError(
                f"{error} Of {self.name}, {counted(len(done.added), 'session')} went in. "
                f"Left out: {left}. Import it again to add them: nothing is added twice."
            ) from error
        report(done, [])
        return done

    def _sessions_of(self, visitor: Visitor) -> Iterator[tuple[int, Document, Arrays]]:
        with self._archive() as archive:
            for number, whose in self._sessions.items():
                if whose is visitor:
                    yield number, *_read_session(archive, number, self.name)

    def _archive(self) -> zipfile.ZipFile:
        source = self._source
        with _explained(self.name):
            return zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)


def _offer_labels(workspace: Workspace, document: Document) -> None:
    marks = Marks.from_dict(present_state(document)["marks"])
    for label in sorted({*marks.set_labels.values(), *marks.own_labels.values()}):
        workspace.add_label(label)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except WorkspaceError as error:
        raise ExportError(f"{name}: {error}") from error
    except OSError as error:
        cause = error.strerror or error
        raise ExportError(f"{name} cannot be read ({cause}). Check the path.") from error
    except _DAMAGE as error:
        raise ExportError(
            f"{name} is damaged or is not a session bundle. Nothing was added. "
            "Export it again as a bundle."
        ) from error


def _session_count(archive: zipfile.ZipFile, name: str) -> int:
    manifest = _read_json(archive, MANIFEST, name)
    if manifest["format"] != NAME or manifest["sessions"] < 1:
        raise ValueError("another kind of file")
    if manifest["version"] > VERSION:
        raise ExportError(
            f"{name} was written by a newer physio-motif (bundle version {manifest['version']}; "
            f"this one reads up to {VERSION}). Nothing was added. Update physio-motif."
        )
    return int(manifest["sessions"])


def _read_session(archive: zipfile.ZipFile, number: int, name: str) -> tuple[Document, Arrays]:
    folder = f"sessions/{number}"
    document = _read_json(archive, f"{folder}/session.json", name)
    refuse_newer(document)
    arrays, room = {}, MOST_SIGNAL_BYTES
    for at, sensor in enumerate(document["recording"]["sensors"]):
        for key in (f"acc{at}", f"gyr{at}") if sensor["has_gyr"] else (f"acc{at}",):
            content = _read(archive, f"{folder}/{key}.npy", room, name)
            room -= len(content)
            arrays[key] = _array(content)
    return document, arrays


def _read_json(archive: zipfile.ZipFile, member: str, name: str) -> Any:
    content = _read(archive, member, MOST_TEXT_BYTES, name)
    if sum(map(content.count, (b",", b"[", b"{"))) > MOST_VALUES:
        raise _too_large(name, member)
    return json.loads(content)


def _read(archive: zipfile.ZipFile, member: str, limit: int, name: str) -> bytes:
    size = archive.getinfo(member).file_size
    if size > limit:
        raise _too_large(name, member)
    with archive.open(member) as content:
        return content.read(size)


def _too_large(name: str, member: str) -> ExportError:
    return ExportError(
        f"{name} unpacks to more than a session can hold ({member}). Nothing was added. "
        "Export it again as a bundle."
    )


def _array(content: bytes) -> FloatArray:
    """Read a .npy file without trusting its header with an allocation, as `np.load` would."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype != SAMPLE_TYPE:
        raise ValueError("another type of number")
    values = np.frombuffer(content, SAMPLE_TYPE, offset=stream.tell())
    return values.reshape(shape, order="F" if fortran_order else "C")
