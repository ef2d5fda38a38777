"""Dates as people type them: year first as in ISO, or else day first. Never month first."""

import calendar
import datetime as dt
import re

MONTHS = {
    name.lower(): n
    for n in range(1, 13)
    for name in (calendar.month_name[n], calendar.month_abbr[n])
} | {"sept": 9}

_DAY, _MONTH, _MARK = r"(?:[0-2]?\d|3[01])", r"(?:0?\d|1[0-2])", r"(?:[./-]\s*|\s+)"
_YEAR_FIRST = rf"\d{{4}}[./-]{_MONTH}[./-]{_DAY}"
_DAY_FIRST = rf"{_DAY}{_MARK}(?:{_MONTH}|{'|'.join(MONTHS)}){_MARK}(?:\d{{4}}|\d\d)"
WRITTEN = re.compile(rf"(?<![\w./-])(?:{_YEAR_FIRST}|{_DAY_FIRST})(?![\w/-])", re.I | re.A)
"""What has the form of a date. It may lack its century, or be a day such as 31 February."""


def read(text: str) -> dt.date | None:
    """The date that all of `text` is, if it is exactly one."""
    found = readings(text)
    return found[0] if len(found) == 1 else None


def readings(text: str) -> list[dt.date]:
    """The dates that `text` may mean. A year of two digits is tried in both centuries."""
    if not WRITTEN.fullmatch(text.strip()):
        return []
    parts = re.findall(r"\w+", text.lower())
    year, month, day = parts if len(parts[0]) == 4 else parts[::-1]
    years = [year] if len(year) == 4 else [f"19{year}", f"20{year}"]
    try:
        return [dt.date(int(one), MONTHS.get(month) or int(month), int(day)) for one in years]
    except ValueError:
        return []


def in_words(date: dt.date) -> str:
    """Such as "17 March 1961", which `read` reads again."""
    return f"{date.day} {date:%B} {date.year:04}"
