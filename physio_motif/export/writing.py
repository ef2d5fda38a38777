"""The ways to get an export: as a file or folder, as bytes, or as data frames."""

import io
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from physio_motif._runtime.drafts import sweep
from physio_motif.export import columns
from physio_motif.export.files import (
    ExportError,
    check_free,
    safe_name,
    whole_file,
    write_folder,
    write_zip,
)
from physio_motif.export.formats import Format, find_format, format_for
from physio_motif.export.rows import Row, frame, reviewed_execution_rows, reviewed_set_rows
from physio_motif.export.selection import Selection, Source
from physio_motif.review.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd


class Download(NamedTuple):
    data: bytes
    file_name: str
    mime: str


def export(
    source: Source,
    path: str | PathLike[str],
    format: str | None = None,
    *,
    patient: str | None = None,
    session: int | None = None,
    anonymous: bool = False,
    overwrite: bool = False,
) -> Path:
    """Write a workspace, a session or a list of sessions to `path`, whole or not at all.

    `format` is a key of `FORMATS`; a path that ends in .csv, .xlsx or .pdf needs none. `patient`
    and `session` narrow the source. `anonymous` replaces names with codes and drops notes, dates
    and source paths.
    """
    path = Path(path)
    chosen = format_for(path, format)
    selection = Selection(source, patient=patient, session=session, anonymous=anonymous)
    as_folder = chosen.folder and path.suffix.lower() != ".zip"
    if isinstance(source, Workspace) and path.resolve() == source.path.resolve():
        raise ExportError(f"{path} is the workspace itself. Choose another name.")
    sweep(path.resolve().parent)
    sweep(path)
    check_free(path, folder=as_folder, overwrite=overwrite)
    if as_folder:
        write_folder(_writer(chosen)(selection), path.resolve())
    else:
        with whole_file(path) as stream:
            _write(chosen, selection, stream)
            check_free(path, folder=False, overwrite=overwrite)  # writing may have taken minutes
    return path


def export_bytes(
    source: Source,
    format: str,
    *,
    patient: str | None = None,
    session: int | None = None,
    anonymous: bool = False,
) -> Download:
    """The same as `export`, in memory, with a file name to offer. A folder comes as a zip."""
    chosen = find_format(format)
    selection = Selection(source, patient=patient, session=session, anonymous=anonymous)
    stream = io.BytesIO()
    _write(chosen, selection, stream)
    name = f"{safe_name(selection.title())}_{chosen.download_name}"
    return Download(stream.getvalue(), name, chosen.mime)


def tables(
    source: Source,
    *,
    patient: str | None = None,
    session: int | None = None,
    anonymous: bool = False,
) -> "tuple[pd.DataFrame, pd.DataFrame]":
    """The tables of executions and of sets, with the columns of the CSV exports."""
    executions: list[Row] = []
    sets: list[Row] = []
    for one in Selection(source, patient=patient, session=session, anonymous=anonymous).sessions():
        executions += reviewed_execution_rows(one)
        sets += reviewed_set_rows(one)
    return frame(columns.EXECUTIONS, executions), frame(columns.SETS, sets)


def _write(chosen: Format, selection: Selection, stream: BinaryIO) -> None:
    if chosen.suffix == ".zip":
        write_zip(_writer(chosen)(selection), stream)
    else:
        _writer(chosen)(selection, stream)


def _writer(chosen: Format) -> Any:
    module, function = chosen.writer.split(":")
    return getattr(import_module(f"{__package__}.{module}"), function)
