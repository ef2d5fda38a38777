"""The tables as CSV files and as an Excel workbook."""

import datetime as dt
import io
from collections.abc import Sequence
from functools import partial
from typing import Any, BinaryIO

from physio_motif._version import __version__
from physio_motif.export import columns
from physio_motif.export.delimited import csv_file, encoded
from physio_motif.export.files import ExportError
from physio_motif.export.findings import Findings
from physio_motif.export.rows import TABLES, Row, session_row
from physio_motif.export.selection import Selection

MOST_ROWS = 1_048_575  # An Excel sheet has this many rows below its header.
WIDEST_COLUMN_CHARACTERS = 60
SHEETS = {  # A program may read a sheet by its place, so a new one comes last.
    "executions": columns.EXECUTIONS,
    "sets": columns.SETS,
    "sessions": columns.SESSIONS,
    "columns": ("column", "meaning"),
    "exercises": columns.EXERCISES,
    "sides": columns.SIDES,
    "bouts": columns.BOUTS,
}


def _write_csv(name: str, selection: Selection, stream: BinaryIO) -> None:
    table = TABLES[name]
    rows = (row for one in selection.sessions() for row in table.rows(Findings.of_session(one)))
    stream.writelines(csv_file(table.columns, rows))


write_executions = partial(_write_csv, "executions")
write_sets = partial(_write_csv, "sets")
write_exercises = partial(_write_csv, "exercises")
write_sides = partial(_write_csv, "sides")


def write_workbook(selection: Selection, stream: BinaryIO) -> None:
    from xlsxwriter import Workbook

    rows: dict[str, list[Row]] = {name: [] for name in SHEETS}
    for session in selection.sessions():
        findings = Findings.of_session(session)
        for name, table in TABLES.items():
            rows[name] += table.rows(findings)
        rows["sessions"].append(session_row(session))
        if max(map(len, rows.values())) > MOST_ROWS:
            raise ExportError(
                f"An Excel sheet holds at most {MOST_ROWS:,} executions. "
                "Export one patient at a time, or export CSV."
            )
    rows["columns"] = [{"column": name, "meaning": text} for name, text in columns.MEANINGS.items()]

    # Made in memory, the workbook keeps patient data out of the system's temporary folder, and a
    # full disk is met here and not inside XlsxWriter, which has errors of its own for it.
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"comments": f"Written by physio-motif {__version__}"})
        for title, names in SHEETS.items():
            _add_sheet(book, title, names, rows[title])
    stream.write(content.getbuffer())


def _add_sheet(book: Any, title: str, names: Sequence[str], rows: Sequence[Row]) -> None:
    sheet = book.add_worksheet(title)
    sheet.write_row(0, 0, names, book.add_format({"bold": True, "bottom": 1}))
    for column, name in enumerate(names):
        for number, row in enumerate(rows, 1):
            _write_cell(sheet, number, column, row[name])
        widest = max((len(str(row[name] or "")) for row in rows), default=0)
        sheet.set_column(
            column, column, min(WIDEST_COLUMN_CHARACTERS, max(len(name) + 4, widest + 2))
        )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)


def _write_cell(sheet: Any, row: int, column: int, value: str | float | dt.date | None) -> None:
    if not isinstance(value, str):
        sheet.write(row, column, value)
    elif value.startswith("<r>"):  # XlsxWriter takes it for markup unless it comes in parts.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:])
    else:  # `write` would look for formulas and links.
        sheet.write_string(row, column, encoded(value).decode())
