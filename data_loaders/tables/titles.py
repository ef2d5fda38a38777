"""What the lines above a table state: rate, start, sensor, subject and exercise."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo

from data_loaders.clock.stamps import parse_moment
from data_loaders.limits import MAX_RATE_HZ, MIN_RATE_HZ
from data_loaders.naming.names import RATE_IN_NAME
from data_loaders.tables.layout import Row

SUBJECT_KEY = r"(?:subject|patient|participant)(?:[ _]?(?:code|id|name|number))?"
ZONE_KEY = r"(?:recording )?time[ _]?zone"
EXERCISE_KEY = r"exercise(?:[ _]?(?:type|name|id))?"
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?(khz)?"
_RATE_KEY = (
    r"(?:sampl(?:e|ing)|update|output|measurement|data|frame)[ _]?(?:rate|freq(?:uency)?)"
    r"|abtastrate|^\W*(?:rate|frequency|fs|odr)"
)
_RATES = (
    re.compile(rf"(?:{_RATE_KEY})[ _]?[(\[]?(?:hz)?[)\]]?[\s:=\"]*{_NUMBER}(?![\d.]* ?ms)", re.I),
    re.compile(rf"\bat {_NUMBER} ?hz", re.I),
)
_RATE_CELL = re.compile(rf"{_NUMBER} ?hz", re.I)


@dataclass(frozen=True)
class Titles:
    rate_hz: float | None = None
    started_at: datetime | None = None
    day_first: bool | None = None
    sensor: str | None = None
    """The name that the user gave the sensor."""
    serial: str | None = None
    unsynced: bool = False
    """The sensor says that its clock is not shared with others."""
    subject: str | None = None
    exercise: str | None = None
    zone: tzinfo | None = None
    """Where it was recorded, for a clock that counts from 1970."""

    def over(self, other: "Titles") -> "Titles":
        """These, with `other` filling in what they do not state."""
        stated = {key: value for key, value in vars(self).items() if value}
        return replace(other, **stated)


def read_titles(rows: Sequence[Row]) -> Titles:
    lines = ["\t".join(filter(None, map(str.strip, row)))[:400] for row in rows]

    def value(key: str, separator: str = r" *[:=\t]") -> str | None:
        pattern = re.compile(rf"[\s/#%]*(?:{key}){separator}[\s:=]*([^\t]*[^\s,;])", re.IGNORECASE)
        return next((match[1] for line in lines if (match := pattern.match(line))), None)

    order = re.search(r"(?i)date format ([dm])", "\n".join(lines))
    day_first = order[1].lower() == "d" if order else None
    date = value(r"(?:start|recording|test)[ _]?date", r"\b") or value(r"date(?:/time)?")
    time = value(r"start[ _]?time", r"\b") or value(r"start(?:ed)?|recorded")
    moments = (parse_moment(text, day_first) for text in (f"{date} {time}", time, date) if text)
    rates = {
        _rate(match) for line in lines for pattern in _RATES if (match := pattern.search(line))
    }
    return Titles(
        rates.pop() if len(rates) == 1 else None,
        next(filter(None, moments), None),
        day_first,
        value(r"device ?(?:tag|name|location code)|sensor ?(?:name|location)|placement"),
        value(r"device ?id|serial number|device unique serial code"),
        bool(re.match(r"(?i)un|not", value(r"sync ?status") or "")),
        value(SUBJECT_KEY),
        value(EXERCISE_KEY),
    )


def rate_in_cell(cell: str) -> float | None:
    """The rate in a header cell such as "148.15 Hz"."""
    match = _RATE_CELL.fullmatch(cell)
    return _rate(match) if match else None


def rate_in_name(name: str) -> float | None:
    """The rate in a column's name such as "ACC X (148.148)"."""
    match = RATE_IN_NAME.search(unicodedata.normalize("NFKC", name[:200]))
    return rate_in_cell(f"{match[1] or match[2]} Hz") if match else None


def zone_named(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        return None


def _rate(match: re.Match[str]) -> float | None:
    rate_hz = float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
    # A rate that is too high to be read is kept, so that it can be refused as such later.
    return rate_hz if MIN_RATE_HZ <= rate_hz <= 100 * MAX_RATE_HZ else None
