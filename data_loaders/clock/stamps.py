"""Dates and times of day written as text.

A column is parsed by shape: all digits are replaced by 0, each distinct shape is matched once,
and the digits of all its rows are then read at the places that the match gives.
"""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from physio_motif._runtime.types import FloatArray

DAY_S = 86_400
_MOST_SHAPES = 2_000
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<first>00?)(?P<mark>[-/.])(?P<other>00?)[-/.](?P<year>0000|00)",
    rf"(?P<day>00?)[-. ]+(?P<name>{_MONTH})[-, ]+(?P<year>0000|00)",
    rf"(?P<name>{_MONTH}) (?P<day>00?),? (?P<year>0000)",
)
_FRACTION = r"(?:[.,:_ ](?P<fraction>0{1,12}))?"
_ENDING = (
    r" ?(?P<half>[ap]m)? ?(?:(?P<utc>z|utc|gmt)|[a-z]{3,4})?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hours>00?)(?::?(?P<zone_minutes>00))?)?"
)
_TIME = r"(?P<hour>00?)[-:.](?P<minute>00?)(?:[-:.](?P<second>00?)" + _FRACTION + ")?" + _ENDING
_FORMS = [
    re.compile(rf"[ '\t]*(?:{form})\s*", re.IGNORECASE)
    for form in (
        *(rf"{date}(?:(?:t|_|,? +){_TIME})?" for date in _DATES),
        r"(?P<hour>00?):(?P<minute>00?):(?P<second>00?)" + _FRACTION + _ENDING,
        r"(?P<minute>0{1,3}):(?P<second>00)(?:[.,](?P<fraction>0{1,12}))?",
    )
]
_TO_SHAPE = str.maketrans("123456789", "0" * 9)
_FIELDS = (
    *("year", "month", "day", "first", "other"),
    *("hour", "minute", "second", "fraction", "places", "zone"),
)


@dataclass(frozen=True)
class Stamps:
    seconds: FloatArray
    """Since 1970 where dated (in UTC where zoned), else since midnight. NaN where unreadable."""
    dated: bool
    first: datetime | None
    """The first moment, where its date is beyond doubt."""
    notes: tuple[str, ...] = ()


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(shape) for form in _FORMS)), None)


def is_stamp(cell: str) -> bool:
    return 5 <= len(cell) <= 60 and _match(cell.translate(_TO_SHAPE)) is not None


def parse_moment(text: str, day_first: bool | None = None) -> datetime | None:
    return parse_stamps(np.array([text.encode(errors="replace")]), day_first).first


def parse_stamps(cells: NDArray[np.bytes_], day_first: bool | None = None) -> Stamps:
    fields = _read_fields(cells)
    fraction, notes = _fractions(fields["fraction"], fields["places"], fields["second"])
    seconds = np.nan_to_num(fields["hour"]) * 3600 + fields["minute"] * 60 + fields["second"]
    seconds[(fields["hour"] > 99) | (fields["second"] > 60)] = np.nan
    zone = np.nan_to_num(fields["zone"])
    if np.isfinite(fields["year"]).sum() * 2 <= np.isfinite(seconds).sum():
        return Stamps(seconds + fraction - zone, False, None, notes)
    days, sure = _days(fields, day_first)
    local = days * DAY_S + seconds + fraction
    first = None
    if not sure:
        notes += ("The dates may be day first or month first, so the date is left out.",)
    elif len(readable := np.flatnonzero(np.isfinite(local))):
        row = readable[0]
        first = datetime(1970, 1, 1) + timedelta(seconds=local[row])
        if abs(fields["zone"][row]) < DAY_S:
            first = first.replace(tzinfo=timezone(timedelta(seconds=zone[row])))
    return Stamps(local - zone, True, first, notes)


def _read_fields(cells: NDArray[np.bytes_]) -> dict[str, FloatArray]:
    fields = {name: np.full(len(cells), np.nan) for name in _FIELDS}
    if not len(cells):
        return fields
    letters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    zeroed = np.where(letters - np.uint8(48) < 10, np.uint8(48), letters)
    shapes = zeroed.view(cells.dtype).ravel()
    groups: list[slice | NDArray[np.intp]] = [slice(None)]
    if (shapes != shapes[0]).any():
        order = np.argsort(shapes, kind="stable")
        edges = np.flatnonzero(shapes[order][1:] != shapes[order][:-1]) + 1
        groups = [*sorted(np.split(order, edges), key=len, reverse=True)[:_MOST_SHAPES]]
    for rows in groups:
        if match := _match(shapes[rows][0].decode("latin-1")):
            for name, values in _read_shape(match, letters[rows]).items():
                fields[name][rows] = values
    return fields


def _read_shape(match: re.Match[str], letters: NDArray[np.uint8]) -> dict[str, FloatArray | float]:
    found = {name: text.lower() for name, text in match.groupdict().items() if text}
    values: dict[str, FloatArray | float] = {"minute": 0, "second": 0, "fraction": 0}
    for name, text in found.items():
        if text[0] == "0":
            number = np.zeros(len(letters))
            for place in range(*match.span(name)):
                number = number * 10 + (letters[:, place] - 48)
            values[name] = number
    values["places"] = len(found.get("fraction", ""))
    if len(found.get("year", "")) == 2:
        values["year"] += 2000
    if "name" in found:
        values["month"] = _MONTHS.index(found["name"][:3]) + 1
    if found.get("mark") == ".":  # Dates with dots are always day first.
        values["day"], values["month"] = values.pop("first"), values.pop("other")
    if "half" in found:
        values["hour"] = values["hour"] % 12 + 12 * (found["half"] == "pm")
    if "sign" in found or "utc" in found:
        offset = values.pop("zone_hours", 0) * 3600 + values.pop("zone_minutes", 0) * 60
        values["zone"] = -offset if found.get("sign") == "-" else offset
    return values


def _fractions(
    digits: FloatArray, places: FloatArray, second: FloatArray
) -> tuple[FloatArray, tuple[str, ...]]:
    """Some programs write 36 ms as ".36". Then the times only rise when read that way."""
    decimal = digits / 10.0**places
    if not (places == 3).any() or (places > 3).any() or not np.isin(places, (1, 2)).any():
        return decimal, ()
    same_second = np.diff(second) == 0

    def disorder(fraction: FloatArray) -> int:
        steps = np.diff(fraction)[same_second]
        return int(min((steps < 0).sum(), (steps > 0).sum()))

    if disorder(digits / 1000) < disorder(decimal):
        return digits / 1000, ('Milliseconds lack their leading zeros: ".36" was read as 36 ms.',)
    return decimal, ()


def _days(fields: dict[str, FloatArray], day_first: bool | None) -> tuple[FloatArray, bool]:
    """Days since 1970, and whether the order of day and month is beyond doubt."""
    first, other = fields["first"], fields["other"]
    unordered = np.isfinite(first)

    def reading(day: FloatArray, month: FloatArray) -> FloatArray:
        day = np.where(unordered, day, fields["day"])
        month = np.where(unordered, month, fields["month"])
        year = fields["year"]
        valid = (year > 1) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
        starts = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        return np.where(valid, starts + day - 1, np.nan)

    if day_first is not None or not unordered.any():
        return (reading(first, other) if day_first else reading(other, first)), True

    def doubt(days: FloatArray) -> tuple[int, float]:
        known = days[np.isfinite(days)]
        return -len(known), float(np.ptp(known)) if len(known) else 0.0

    best, worse = sorted((reading(first, other), reading(other, first)), key=doubt)
    return best, doubt(best) < doubt(worse) or np.array_equal(best, worse, equal_nan=True)
