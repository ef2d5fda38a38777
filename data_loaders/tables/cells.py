"""Single cells of text: what kind they are, and the number in them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal

from data_loaders.clock.stamps import is_stamp

Kind = Literal["number", "stamp", "text", "empty"]

_MISSING = {"", "na", "n/a", "nan", "null", "none", "nat", "-", "--", "?", "#n/a"}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' \xa0\u202f’])\d{3})(?:\1\d{3})*(?:([.,])\d+)?")
_THOUSANDS_COMMA = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+−]?[\d.]*,\d+([eE][-+]?\d+)?")


def to_number(cell: str, decimal_comma: bool = False) -> float | None:
    """The number in a cell; NaN where it says that there is none; None for other text."""
    try:
        return float(cell)
    except ValueError:
        cell = cell.strip().replace("−", "-")
    if cell.lower() in _MISSING:
        return math.nan
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] != grouped[2]:
        lone_comma = grouped[1] == "," and cell.count(",") == 1 and not grouped[2]
        if not (lone_comma and decimal_comma):
            cell = cell.replace(grouped[1], "")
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
    kinds = [kind for kind in map(kind_of, cells) if kind != "empty"]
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
