"""The tables of executions and sets, as CSV files and as an Excel workbook."""

import datetime as dt
import io
from collections.abc import Sequence
from typing import Any, BinaryIO

from physio_motif._version import __version__
from physio_motif.export import columns
from physio_motif.export.delimited import csv_file, encoded
from physio_motif.export.files import ExportError
from physio_motif.export.rows import Row, reviewed_execution_rows, reviewed_set_rows, session_row
from physio_motif.export.selection import Selection

MOST_ROWS = 1_048_575  # of an Excel sheet, below its header
WIDEST_COLUMN = 60  # characters


def write_executions(selection: Selection, stream: BinaryIO) -> None:
    rows = (row for session in selection.sessions() for row in reviewed_execution_rows(session))
    stream.writelines(csv_file(columns.EXECUTIONS, rows))


def write_sets(selection: Selection, stream: BinaryIO) -> None:
    rows = (row for session in selection.sessions() for row in reviewed_set_rows(session))
    stream.writelines(csv_file(columns.SETS, rows))


def write_workbook(selection: Selection, stream: BinaryIO) -> None:
    from xlsxwriter import Workbook

    executions: list[Row] = []
    sets: list[Row] = []
    sessions: list[Row] = []
    for session in selection.sessions():
        executions += reviewed_execution_rows(session)
        sets += reviewed_set_rows(session)
        sessions.append(session_row(session))
        if len(executions) > MOST_ROWS:
            raise ExportError(
                f"An Excel sheet holds at most {MOST_ROWS:,} executions. "
                "Export one patient at a time, or export CSV."
            )
    meanings = [{"column": name, "meaning": text} for name, text in columns.MEANINGS.items()]

    # Made in memory, the workbook keeps patient data out of the system's temporary folder, and a
    # full disk is met here and not inside XlsxWriter, which has errors of its own for it.
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"comments": f"Written by physio-motif {__version__}"})
        _add_sheet(book, "executions", columns.EXECUTIONS, executions)
        _add_sheet(book, "sets", columns.SETS, sets)
        _add_sheet(book, "sessions", columns.SESSIONS, sessions)
        _add_sheet(book, "columns", ("column", "meaning"), meanings)
    stream.write(content.getbuffer())


def _add_sheet(book: Any, title: str, names: Sequence[str], rows: Sequence[Row]) -> None:
    sheet = book.add_worksheet(title)
    sheet.write_row(0, 0, names, book.add_format({"bold": True, "bottom": 1}))
    for column, name in enumerate(names):
        for number, row in enumerate(rows, 1):
            _write_cell(sheet, number, column, row[name])
        widest = max((len(str(row[name] or "")) for row in rows), default=0)
        sheet.set_column(column, column, min(WIDEST_COLUMN, max(len(name) + 4, widest + 2)))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)


def _write_cell(sheet: Any, row: int, column: int, value: str | float | dt.date | None) -> None:
    if not isinstance(value, str):
        sheet.write(row, column, value)
    elif value.startswith("<r>"):  # XlsxWriter takes such text for its own markup, unless in parts
        sheet.write_rich_string(row, column, value[0], value[1], value[2:])
    else:  # `write` would look for formulas and links
        sheet.write_string(row, column, encoded(value).decode())
