"""Spreadsheets: xlsx and xls."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta

import numpy as np

from data_loaders import limits
from data_loaders.errors import LoadError
from data_loaders.tables.layout import HEAD_ROWS, find_layout
from data_loaders.tables.table import Table, table_of_rows

_HEADER_SECTOR_LIST = slice(19, 128)
_END_OF_CHAIN = 0xFFFFFFFA  # and the other marks, which are all above it
_CELL_ADDRESS = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["']""")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook

        self._name = name
        if content.startswith(b"PK"):
            self._check_size(content)
        with self._parsing():
            if not content.startswith(b"PK") and not _sectors_are_sound(content):
                raise ValueError("broken sector table")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheet_names: list[str] = self._book.sheet_names

    def table(self, sheet: str, name: str) -> Table:
        with self._parsing():
            cells = self._book.get_sheet_by_name(sheet).to_python()
        rows = [[_as_text(cell) for cell in row] for row in cells]
        layout = find_layout(rows[:HEAD_ROWS], name)
        return table_of_rows(name, layout, rows[layout.start :])

    def _check_size(self, content: bytes) -> None:
        """A sheet is read as a full rectangle, so one far-off cell could take all memory."""
        with self._parsing(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            too_large = unpacked > limits.MAX_IN_MEMORY_BYTES or any(
                _count_cells(archive.read(name)) > limits.MAX_SHEET_CELLS
                for name in archive.namelist()
                if name.endswith(".xml")
            )
        if too_large:
            raise LoadError(
                f"{self._name} is past the limit for a workbook: {limits.MAX_SHEET_CELLS:,} cells "
                f"in a sheet, and {limits.size_text(limits.MAX_IN_MEMORY_BYTES)} unpacked. "
                "Save the sheet as CSV."
            )

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:  # a panic of the Rust parser is no Exception
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            raise LoadError(
                f"{self._name} is not a readable workbook: it is damaged or has a password. "
                "Open it in a spreadsheet program and save it as CSV."
            ) from None


def _sectors_are_sound(content: bytes) -> bool:
    """An xls file is chains of sectors. The parser would follow a broken chain for ever."""
    size = 2 ** min(content[30], 12)
    sectors = np.frombuffer(content, "<u4", len(content) // size * size // 4).reshape(-1, size // 4)
    listed, sectors = sectors[0, _HEADER_SECTOR_LIST], sectors[1:]
    links = sectors[listed[listed < _END_OF_CHAIN]].ravel()  # IndexError if past the end
    if ((links > len(sectors)) & (links < _END_OF_CHAIN)).any():
        return False
    end = len(links)
    links = np.append(np.minimum(links, end), end)
    for _ in range(end.bit_length()):  # each round doubles the distance that is followed
        links = links[links]
    return bool((links == end).all())


def _count_cells(xml: bytes) -> int:
    last_row, last_column = 0, (0, b"")
    for address in _CELL_ADDRESS.finditer(xml):
        last_row = max(last_row, int(address[2]))
        last_column = max(last_column, (len(address[1]), address[1]))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(last_column[1][::-1]))
    return last_row * width


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    return str(cell)
