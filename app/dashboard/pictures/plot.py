"""Axes and lines, which all pictures share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from app.dashboard.markup import Content, Html, html, tag
from physio_motif.curves import Curve

LEFT, RIGHT, TOP, BOTTOM = 34, 8, 20, 18  # These are the margins around the axes.
MOST_POINTS = 70  # A curve has at most this many, unless its picture asks for more.


@dataclass(frozen=True)
class Plot:
    """A picture's size and limits. `values` are the ticks, whose first and last are the limits."""

    width: int
    height: int
    across: tuple[float, float]
    values: tuple[float, ...]

    def x(self, place: float) -> float:
        first, last = self.across
        return round(LEFT + (self.width - LEFT - RIGHT) * (place - first) / (last - first), 1)

    def y(self, value: float) -> float:
        share = min(max((value - self.values[0]) / (self.values[-1] - self.values[0]), -1), 2)
        return round(self.height - BOTTOM - (self.height - BOTTOM - TOP) * share, 1)

    def points(self, pairs: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{self.x(place)},{self.y(value)}" for place, value in pairs)

    def line(self, pairs: Iterable[tuple[float, float]], look: str) -> Html:
        return tag(f"polyline.{look}", points=self.points(pairs))

    def level(self, value: float, look: str) -> Html:
        return self.line([(place, value) for place in self.across], look)

    def curve(self, curve: Curve, look: str, most_points: int = MOST_POINTS) -> Html:
        step = math.ceil(len(curve.values) / most_points)
        pairs = zip(curve.times_s[::step].tolist(), curve.values[::step].tolist(), strict=True)
        return self.line(
            (pair for pair in pairs if pair[0] <= self.across[1] and math.isfinite(pair[1])), look
        )

    def clipped(self, *parts: Content) -> Html:
        """Show only so much of `parts` as lies within the axes, or nearly."""
        top, height = TOP - 5, self.height - TOP - BOTTOM + 10
        box = f"0 {top} {self.width} {height}"
        return tag("svg", parts, y=top, width=self.width, height=height, viewBox=box)

    def grid(self, unit: str = "") -> Html:
        return html(
            (
                self.level(value, "grid"),
                label(LEFT - 4, self.y(value) + 3.5, f"{value:g}{unit}", "end"),
            )
            for value in self.values
        )

    def below(self, place: float, text: str) -> Html:
        """A label of the horizontal axis, kept inside the picture."""
        return label(min(self.x(place), self.width - 2.8 * len(text)), self.height - 4, text)

    def seconds(self) -> Html:
        return html(
            self.below(time_s, f"{time_s:g}" + " s" * (time_s == self.across[1]))
            for time_s in ticks(*self.across)
        )

    def picture(self, selector: str, description: str, *parts: Content) -> Html:
        return picture(selector, self.width, self.height, description, *parts)


def picture(selector: str, width: int, height: int, description: str, *parts: Content) -> Html:
    box = f"0 0 {width} {height}"
    return tag(f"svg.picture.{selector}", parts, viewBox=box, role="img", aria_label=description)


def label(x: float, y: float, text: str, anchor: str = "middle", look: str = "") -> Html:
    return tag(f"text.{look}", text, x=f"{x:.1f}", y=f"{y:.1f}", text_anchor=anchor)


def ticks(low: float, high: float) -> tuple[float, ...]:
    """At most five steps of a round size that cover `low` to `high`."""
    span = max(high - low, 0.1)
    sizes = (size * 10.0 ** math.floor(math.log10(span / 5)) for size in (1, 2, 3, 5, 10, 20))
    for step in sizes:
        first, last = math.floor(low / step + 0.05), math.ceil((low + span) / step - 0.05)
        if last - first <= 5:
            break
    return tuple(round(number * step, 6) for number in range(first, last + 1))
