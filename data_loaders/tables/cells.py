"""Single cells of text: what kind they are, and the number in them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

from data_loaders.clock.stamps import is_stamp

Kind = Literal["number", "stamp", "text", "empty"]

_MISSING = {"", "na", "n/a", "nan", "null", "none", "nat", "-", "--", "?", "#n/a"}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' ’])\d{3})(?:\1\d{3})*(?:([.,])\d+)?")
_BOOKKEEPING = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_THOUSANDS_COMMA = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+−]?[\d.]*,\d+([eE][-+]?\d+)?")


def to_number(cell: str, decimal_comma: bool = False) -> float | None:
    """The number in a cell; NaN where it says that there is none; None for other text."""
    try:
        return float(cell)
    except ValueError:
        cell = unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
    if cell.lower() in _MISSING:
        return math.nan
    if negative := _BOOKKEEPING.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] != grouped[2]:
        mark = grouped[1]
        may_be_decimal = mark == "." or (mark == "," and decimal_comma)
        if not may_be_decimal or cell.count(mark) > 1 or grouped[2]:
            cell = cell.replace(mark, "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def kind_of(cell: str) -> Kind:
    number = to_number(cell)
    if number is None:
        return "stamp" if is_stamp(cell.strip()) else "text"
    return "empty" if math.isnan(number) else "number"


def column_kind(cells: Iterable[str]) -> Kind:
    """The kind of most of the cells that hold something."""
    kinds: list[Kind] = [kind for kind in map(kind_of, cells) if kind != "empty"]
    order: tuple[Kind, ...] = ("number", "stamp", "text")
    return max(order, key=kinds.count) if kinds else "empty"


def uses_decimal_comma(columns: Iterable[Sequence[str]]) -> bool:
    """Tell 1,002 as a decimal from 1,002 as a thousand, by the company that it keeps."""
    doubtful = thousands = False
    for column in columns:
        cells = [cell.strip() for cell in column]
        with_comma = [cell for cell in cells if "," in cell and _DECIMAL_COMMA.fullmatch(cell)]
        if not all(map(_THOUSANDS_COMMA.fullmatch, with_comma)):
            return True
        if with_comma:
            doubtful = True
            thousands |= any(re.fullmatch(r"-?\d{3}|-?\d+\.\d+", cell) for cell in cells)
    return doubtful and not thousands
