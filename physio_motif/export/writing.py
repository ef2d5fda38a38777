"""The ways to get an export: as a file or folder, as bytes, or as data frames."""

import io
from collections.abc import Collection
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from physio_motif._runtime.drafts import sweep
from physio_motif.errors import InvalidValueError
from physio_motif.export.files import (
    ExportError,
    check_free,
    safe_name,
    whole_file,
    write_folder,
    write_zip,
)
from physio_motif.export.findings import Findings
from physio_motif.export.formats import Format, find_format, format_for
from physio_motif.export.rows import TABLES, Row, frame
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
    without: Collection[int] = (),
) -> Path:
    """Write a workspace, a session or a list of sessions to `path`, whole or not at all.

    `format` is a key of `FORMATS`; a path that ends in .csv, .xlsx or .pdf needs none. `patient`
    and `session` narrow the source, and `without` leaves out the sessions with those numbers.
    `anonymous` replaces names with codes and drops record numbers, notes, dates and source paths.
    """
    path = Path(path)
    chosen = format_for(path, format)
    selection = Selection(source, patient, session, anonymous, without)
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
            # Writing may have taken minutes, in which the name may have been taken.
            check_free(path, folder=False, overwrite=overwrite)
    return path


def export_bytes(
    source: Source,
    format: str,
    *,
    patient: str | None = None,
    session: int | None = None,
    anonymous: bool = False,
    without: Collection[int] = (),
) -> Download:
    """The same as `export`, in memory, with a file name to offer. A folder comes as a zip."""
    chosen = find_format(format)
    selection = Selection(source, patient, session, anonymous, without)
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
    without: Collection[int] = (),
) -> "tuple[pd.DataFrame, pd.DataFrame]":
    """The tables of executions and of sets, with the columns of the CSV exports."""
    selection = Selection(source, patient, session, anonymous, without)
    executions, sets = _frames(selection, "executions", "sets")
    return executions, sets


def table(
    source: Source,
    name: str,
    *,
    patient: str | None = None,
    session: int | None = None,
    anonymous: bool = False,
    without: Collection[int] = (),
) -> "pd.DataFrame":
    """One table of the workbook: "executions", "sets", "exercises", "sides" or "bouts"."""
    if name not in TABLES:
        raise InvalidValueError(f"There is no table {name!r}. The tables: {', '.join(TABLES)}.")
    selection = Selection(source, patient, session, anonymous, without)
    return _frames(selection, name)[0]


def _frames(selection: Selection, *names: str) -> "list[pd.DataFrame]":
    rows: dict[str, list[Row]] = {name: [] for name in names}
    for findings in map(Findings.of_session, selection.sessions()):
        for name in names:
            rows[name] += TABLES[name].rows(findings)
    return [frame(TABLES[name].columns, rows[name]) for name in names]


def _write(chosen: Format, selection: Selection, stream: BinaryIO) -> None:
    if chosen.suffix == ".zip":
        write_zip(_writer(chosen)(selection), stream)
    else:
        _writer(chosen)(selection, stream)


def _writer(chosen: Format) -> Any:
    module, function = chosen.writer.split(":")
    return getattr(import_module(f"{__package__}.{module}"), function)
