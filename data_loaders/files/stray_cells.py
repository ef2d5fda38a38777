"""An xlsx sheet is read as a full rectangle, so one far-off cell could take all memory."""

import io
import re
import zipfile
from collections import Counter
from functools import lru_cache
from itertools import accumulate

from data_loaders import limits
from data_loaders.errors import LoadError

# A cell that only has a format ends at once, with "/>", and takes no room.
_FILLED_CELL = re.compile(
    rb"""<((?:\w{1,20}:)?c)(?: [^<>]{0,200}?)? r=["']([A-Z]{1,3})(\d{1,9})["'][^<>]{0,200}(?<!/)>"""
)
_FAR_ROWS, _FAR_COLUMNS = 1_000, 100
_FEW_CELLS, _FEW_SHARE = 20, 0.001
# A sheet of over _SMALL_SHEET cells may have at most _MOSTLY_EMPTY cells for each filled one.
_MOSTLY_EMPTY, _SMALL_SHEET = 100, 2_000_000


def without_stray_cells(content: bytes, name: str) -> tuple[bytes, int]:
    """The workbook without the few cells that lie far from all others, and their number."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_IN_MEMORY_BYTES:
            raise _too_large(name)
        trimmed = {
            member: result
            for member in archive.namelist()
            if member.endswith(".xml") and (result := _trimmed(archive.read(member), name))
        }
        if not trimmed:
            return content, 0
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for member in set(archive.namelist()):
                xml = trimmed[member][0] if member in trimmed else archive.read(member)
                target.writestr(member, xml)
    return copy.getvalue(), sum(count for _, count in trimmed.values())


def _trimmed(xml: bytes, name: str) -> tuple[bytes, int] | None:
    rows: Counter[int] = Counter()
    columns: Counter[int] = Counter()
    for cell in _FILLED_CELL.finditer(xml):
        rows[int(cell[3])] += 1
        columns[_column_number(cell[2])] += 1
    if not rows:
        return None
    last_row, last_column = _last_of_table(rows, _FAR_ROWS), _last_of_table(columns, _FAR_COLUMNS)
    most = min(limits.MAX_SHEET_CELLS, max(_SMALL_SHEET, _MOSTLY_EMPTY * rows.total()))
    if last_row * last_column > most:
        raise _too_large(name)
    if (last_row, last_column) == (max(rows), max(columns)):
        return None
    pieces, place = [], 0
    for cell in _FILLED_CELL.finditer(xml):
        is_stray = int(cell[3]) > last_row or _column_number(cell[2]) > last_column
        if is_stray and cell.start() >= place:
            pieces.append(xml[place : cell.start()])
            ending = b"</%b>" % cell[1]
            place = xml.index(ending, cell.end()) + len(ending)
    return b"".join([*pieces, xml[place:]]), len(pieces)


def _last_of_table(counts: Counter[int], far: int) -> int:
    """The last row or column before a wide empty stretch that only a few cells follow."""
    places, total = sorted(counts), counts.total()
    so_far = accumulate(counts[place] for place in places)
    for place, following, before in zip(places, places[1:], so_far, strict=False):
        if following - place > far and total - before <= max(_FEW_CELLS, _FEW_SHARE * total):
            return place
    return places[-1]


@lru_cache(maxsize=4096)
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _too_large(name: str) -> LoadError:
    return LoadError(
        f"{name} is past the limit for a workbook: {limits.MAX_SHEET_CELLS:,} cells in a sheet, "
        f"not nearly all of them empty, and {limits.size_text(limits.MAX_IN_MEMORY_BYTES)} "
        "unpacked. Copy the table to a new sheet, and save that as CSV."
    )
