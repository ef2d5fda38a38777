"""How a number, a time, a date or a user's text is written.

It imports nothing slow, because the command line loads it before it answers `--help`.
"""

import datetime as dt
import unicodedata
from collections.abc import Iterable, Sequence

NO_VALUE = "–"
MOST_LISTED = 10

_RIGHT_TO_LEFT = ("R", "AL", "AN", "RLE", "RLO", "RLI", "LRO")


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    return NO_VALUE if value is None else f"{value:z.{decimals}f}{unit}"


def degrees(value: float | None) -> str:
    return number(value, 0, "°")


def seconds(value: float | None) -> str:
    return number(value, 1, " s")


def percent(share: float | None) -> str:
    return number(share and 100 * share, 0, "%")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def out_of(count: int, prescribed: int | None) -> str:
    return f"{count} of {prescribed}" if prescribed else str(count)


def length(duration_s: float) -> str:
    minutes, rest_s = divmod(round(duration_s), 60)
    return f"{minutes} min {rest_s} s" if minutes else f"{rest_s} s"


def since_midnight_s(started_at: dt.datetime | None) -> int:
    """It is 0 where the time of day is unknown: files that give only a date start at midnight."""
    return 3600 * started_at.hour + 60 * started_at.minute + started_at.second if started_at else 0


def clock(time_s: float, started_at: dt.datetime | None = None) -> str:
    """A moment in a recording: the time of day, "14:31:05", or else "1:05" since its start.

    A second that has only begun is not counted, as on any clock and in the page's timeline.
    """
    origin_s = since_midnight_s(started_at)
    minutes, rest_s = divmod(int(origin_s + time_s), 60)
    if not origin_s:
        return f"{minutes}:{rest_s:02d}"
    return f"{minutes // 60 % 24}:{minutes % 60:02d}:{rest_s:02d}"


def day(date: dt.date | None, *, with_year: bool = True) -> str:
    return f"{date.day} {date:%b}" + f" {date.year}" * with_year if date else "No date"


def day_and_time(at: dt.datetime) -> str:
    return f"{day(at)}, {at:%H:%M}"


def is_right_to_left(text: str) -> bool:
    """Whether any of it is."""
    return any(unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT for letter in text)


def isolated(text: str) -> str:
    """A user's text, marked so that a right-to-left name cannot reorder the figures beside it."""
    if is_right_to_left(text):
        return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}"
    return text


def joined(parts: Iterable[str | None], between: str = " · ") -> str:
    """The parts that are not empty, on one line."""
    return between.join(isolated(part) for part in parts if part)


def listed(names: Sequence[str], most: int = MOST_LISTED, between: str = ", ") -> str:
    """A long list is given by its first names and its last, since work goes in that order."""
    if len(names) <= most + 1:
        return joined(names, between)
    first, last = joined(names[:most], between), isolated(names[-1])
    return f"{first} and {len(names) - most:,} more, up to {last}"


def sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."


def shortened(text: str, most: int, *, keep_end: int = 0) -> str:
    """One line of at most `most` letters. An ellipsis stands for those that are left out."""
    line = " ".join(text.split())
    if len(line) <= most:
        return line
    return f"{line[: most - keep_end - 1]}…{line[len(line) - keep_end :]}"
