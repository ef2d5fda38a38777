"""Stretch: the part of a long recording that the caller asks for."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from numbers import Real

from data_loaders.clock.stamps import DAY_S, parse_moment
from data_loaders.errors import LoadError
from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError

Moment = float | time | datetime
"""Seconds from the recording's beginning, a time of day, or a date and time."""
MomentChoice = Moment | timedelta | str

_DURATION = re.compile(r"(?i)(\d+(?:\.\d+)?) ?(s|min|h|d)?")
_SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": DAY_S}
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?", re.IGNORECASE)


@dataclass(frozen=True)
class Stretch:
    """With neither a start nor an end, it is the whole recording, and false."""

    start: Moment | None = None
    end: Moment | None = None

    @classmethod
    def checked(cls, start: MomentChoice | None, end: MomentChoice | None) -> "Stretch":
        first, last = (None if given is None else _moment(given) for given in (start, end))
        if isinstance(first, float) and isinstance(last, float) and last <= first:
            raise InvalidValueError(f"The end, {end}, must come after the start, {start}.")
        return cls(first, last)

    def __bool__(self) -> bool:
        return self.start is not None or self.end is not None

    def within(self, name: str, began: datetime | None, duration_s: float) -> Span:
        """The stretch in seconds from the beginning of a recording, of which it must be part."""
        start_s = 0.0 if self.start is None else _seconds(self.start, name, began, 0, duration_s)
        end_s = math.inf
        if self.end is not None:
            end_s = _seconds(self.end, name, began, start_s, math.inf)
        if not max(start_s, 0) < min(end_s, duration_s):
            raise LoadError(
                f"{name} has nothing in the stretch that was asked for. It runs "
                f"{extent(began, duration_s)}. Give a start and a later end within that."
            )
        return max(start_s, 0.0), end_s


def extent(began: datetime | None, duration_s: float) -> str:
    """'from 2024-03-14 10:00:00 to 2024-03-21 10:00:00', or 'for 95 s'."""
    if began is None or not duration_s < 3650 * DAY_S or began.year > 9000:
        return f"for {duration_s:,.0f} s"
    ended = began + timedelta(seconds=duration_s)
    zone = f" {began.tzname()}" if began.tzinfo else ""
    return f"from {began:%Y-%m-%d %H:%M:%S} to {ended:%Y-%m-%d %H:%M:%S}{zone}"


def _moment(given: object) -> Moment:
    if isinstance(given, datetime | time):
        return given
    if isinstance(given, timedelta):
        given = given.total_seconds()
    if isinstance(given, Real) and 0 <= float(given) < math.inf:
        return float(given)
    if isinstance(given, str):
        text = given.strip()
        if duration := _DURATION.fullmatch(text):
            return float(duration[1]) * _SECONDS_IN[(duration[2] or "s").lower()]
        if _TIME_OF_DAY.fullmatch(text):
            if (moment := parse_moment(f"2000-01-01 {text}")) and moment.day == 1:
                return moment.time()
        elif moment := parse_moment(text):
            return moment
    raise InvalidValueError(
        "The start and the end must each be seconds from the beginning, a duration such as 90min, "
        f"a time of day such as 10:30, or a date and time such as 2024-03-14 10:30. Got {given!r}."
    )


def _seconds(
    moment: Moment, name: str, began: datetime | None, after_s: float, before_s: float
) -> float:
    """A moment with no zone is on the recording's own clock. A time of day is its first one."""
    if isinstance(moment, float):
        return moment
    if began is None:
        raise LoadError(
            f"{name} does not say at what time of day it began. "
            "Give the start and the end in seconds from its beginning."
        )
    full = datetime.combine(began.date(), moment) if isinstance(moment, time) else moment
    if full.tzinfo is None or began.tzinfo is None:
        full = full.replace(tzinfo=began.tzinfo)
    seconds = (full - began).total_seconds()
    if isinstance(moment, datetime):
        return seconds
    seconds = after_s + (seconds - after_s) % DAY_S
    # A start shortly before the recording began means its beginning, and not the next day.
    just_before = before_s < math.inf and DAY_S - seconds < 3600
    return seconds - DAY_S if seconds >= before_s or just_before else seconds
