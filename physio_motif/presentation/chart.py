"""A chart as plain data, in the units of what it shows. `svg.py` draws it at any size.

A mark's `look` names its class in `chart.css`. A mark with no colour takes that of the text.
"""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from physio_motif._runtime.types import Span
from physio_motif.presentation.wording import clock

MOST_STEPS, MOST_CLOCK_STEPS = 5, 12
CLOCK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)


class Axis(NamedTuple):
    limits: Span
    ticks: Mapping[float, str]
    title: str = ""


class Line(NamedTuple):
    """A value that is NaN leaves a gap."""

    x: ArrayLike
    y: ArrayLike
    look: str
    colour: str | None = None


class Band(NamedTuple):
    """The measurement error around a line."""

    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    colour: str


class Dot(NamedTuple):
    x: float
    y: float
    look: str
    colour: str
    tooltip: str


class Shade(NamedTuple):
    """A tinted stretch of the horizontal axis."""

    span: Span
    look: str
    colour: str | None = None
    height: float = 1.0
    """As a share of the vertical axis, from its foot."""


class Bracket(NamedTuple):
    """A named stretch above the axes. Where two names would overlap, the earlier one is kept."""

    span: Span
    text: str


Mark: TypeAlias = Line | Band | Dot | Shade | Bracket


class Key(NamedTuple):
    """What the marks of one look and colour mean."""

    text: str
    look: str
    colour: str | None = None


@dataclass(frozen=True)
class Chart:
    description: str
    """What a screen reader says in its place."""
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    """Later ones lie on top."""
    keys: Sequence[Key] = ()
    title: str = ""


def value_axis(low: float, high: float, unit: str = "", title: str = "") -> Axis:
    """An axis that covers `low` to `high`, and begins and ends at a round value."""
    values = round_steps(low, high)
    return Axis((values[0], values[-1]), {one: f"{one:zg}{unit}" for one in values}, title)


def clock_axis(span: Span, started_at: dt.datetime | None) -> Axis:
    """A stretch of a recording, with its times as `clock` gives them."""
    least_s = (span[1] - span[0]) / MOST_CLOCK_STEPS
    whole_hours_s = 3600 * math.ceil(least_s / 3600)
    step_s = next((one for one in CLOCK_STEPS_S if one >= least_s), whole_hours_s)
    times_s = range(step_s * math.ceil(span[0] / step_s), int(span[1]) + 1, step_s)
    return Axis(span, {time_s: clock(time_s, started_at) for time_s in times_s})


def round_steps(low: float, high: float) -> tuple[float, ...]:
    """A few steps of a round size that cover `low` to `high`, give or take a twentieth of one."""
    span = max(high - low, 0.1)
    power = 10.0 ** math.floor(math.log10(span / MOST_STEPS))
    for step in (size * power for size in (1, 2, 3, 5, 10, 20)):
        first, last = math.floor(low / step + 0.05), math.ceil((low + span) / step - 0.05)
        if last - first <= MOST_STEPS:
            break
    return tuple(round(number * step, 6) for number in range(first, last + 1))
