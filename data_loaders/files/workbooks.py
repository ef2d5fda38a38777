"""Spreadsheets: xlsx and xls."""

import io
from datetime import datetime, time, timedelta

import numpy as np

from data_loaders.binary.book import Request, refusing_with
from data_loaders.errors import counted
from data_loaders.files.stray_cells import without_stray_cells
from data_loaders.tables.layout import HEAD_ROWS, find_layout
from data_loaders.tables.table import Table, table_of_cells

_HEADER_SECTOR_LIST = slice(19, 128)
_END_OF_CHAIN = 0xFFFFFFFA  # This and every larger number is a mark, and not a link to a sector.


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook

        self._n_strays = 0
        self._refusal = (
            f"{name} is not a readable workbook: it is damaged or has a password. "
            "Open it in a spreadsheet program and save it as CSV."
        )
        with refusing_with(self._refusal):
            if content.startswith(b"PK"):
                content, self._n_strays = without_stray_cells(content, name)
            elif not _sectors_are_sound(content):
                raise ValueError("broken sector table")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheet_names: list[str] = self._book.sheet_names

    def table(self, sheet: str | None, name: str, request: Request) -> Table:
        with refusing_with(self._refusal):
            cells = self._book.get_sheet_by_name(sheet or "")
            rows = [
                [_as_text(cell) for cell in row] if row.count("") < len(row) else []
                for row in (cells.iter_rows() if cells.height else [])
            ]
        layout = find_layout(rows[:HEAD_ROWS], name)
        body = rows[layout.start :]
        table = table_of_cells(name, layout, len(body), lambda reader: reader.read(body))
        if self._n_strays:
            strays = counted(self._n_strays, "stray cell")
            table.notes.append(f"Left out {strays} far from the rest of the workbook.")
        return table


def _sectors_are_sound(content: bytes) -> bool:
    """An xls file is chains of sectors. The parser would follow a broken chain for ever."""
    size = 2 ** min(content[30], 12)
    sectors = np.frombuffer(content, "<u4", len(content) // size * size // 4).reshape(-1, size // 4)
    listed, sectors = sectors[0, _HEADER_SECTOR_LIST], sectors[1:]
    links = sectors[listed[listed < _END_OF_CHAIN]].ravel()  # A sector past the end raises here.
    if ((links > len(sectors)) & (links < _END_OF_CHAIN)).any():
        return False
    end = len(links)
    links = np.append(np.minimum(links, end), end)
    for _ in range(end.bit_length()):  # Each round doubles the distance that is followed.
        links = links[links]
    return bool((links == end).all())


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    return str(cell)
