"""Draws a chart as SVG, for the page and the PDF. That is many times quicker than Matplotlib.

All lengths are in pixels of the page. A PDF scales them down.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.presentation.chart import Band, Bracket, Chart, Dot, Key, Line, Mark, Shade
from physio_motif.presentation.markup import Html, html, tag
from physio_motif.presentation.wording import shortened

LEFT_MARGIN, RIGHT_MARGIN = 34, 8
LINE_HEIGHT = 14
LETTER_WIDTH = 6.6  # This is an average, since the font is not known here.
SAMPLE_WIDTH = 14  # A key begins with a sample of its mark.
OVERHANG = 5  # Marks may reach this far beyond the axes, so that a dot on the edge is whole.
DOT_RADIUS, TOOLTIP_RADIUS = 3, 7


class Label(NamedTuple):
    """A few words on a drawing, centred on the height `y` from its top."""

    text: str
    x: float
    y: float
    anchor: Literal["start", "middle", "end"] = "middle"
    look: str = ""

    def svg(self) -> Html:
        x, y = f"{self.x:.1f}", f"{self.y:.1f}"
        return tag(f"text.{self.look}", self.text, x=x, y=y, dy="0.33em", text_anchor=self.anchor)


class Drawing(NamedTuple):
    """Its shapes hold no text, so that a PDF can set the labels in fonts that have the letters."""

    description: str
    width: float
    height: float
    shapes: Html
    labels: Sequence[Label]
    tooltips: Sequence[Label] = ()

    def for_page(self, look: str) -> Html:
        """An element for a page that has the `style_sheet`."""
        tooltips = (
            tag("circle", tag("title", text), cx=x, cy=y, r=TOOLTIP_RADIUS, fill="transparent")
            for text, x, y, *_ in self.tooltips
        )
        content = html(self.shapes, (one.svg() for one in self.labels), tooltips)
        return self._svg(look, content, role="img", aria_label=self.description)

    def without_text(self, ink: str) -> Html:
        """The shapes as a file that stands alone."""
        content = html(tag("style", style_sheet()), self.shapes)
        return self._svg("", content, xmlns="http://www.w3.org/2000/svg", color=ink)

    def _svg(self, look: str, content: Html, **attributes: str) -> Html:
        box = f"0 0 {self.width:g} {self.height:g}"
        return tag(f"svg.picture.{look}", content, viewBox=box, **attributes)


@cache
def style_sheet() -> str:
    return files(__package__).joinpath("chart.css").read_text(encoding="utf-8")


def draw(chart: Chart, width: float, height: float) -> Drawing:
    return _Canvas(chart, width, height).drawing()


class _Canvas:
    """A chart at one size: its titles on top, then any brackets, the axes and their ticks."""

    def __init__(self, chart: Chart, width: float, height: float) -> None:
        self.chart, self.width, self.height = chart, width, height
        # A title's end is kept, because it has the unit.
        titles = [
            shortened(title, int(width / LETTER_WIDTH), keep_end=8)
            for title in (chart.title, chart.y.title)
            if title
        ]
        self.labels = [
            Label(title, 0, (row + 0.5) * LINE_HEIGHT, "start", "title")
            for row, title in enumerate(titles)
        ]
        self.tooltips: list[Label] = []
        has_brackets = any(isinstance(mark, Bracket) for mark in chart.marks)
        self.top = (max(len(titles), 1) + 0.7 * has_brackets) * LINE_HEIGHT + OVERHANG + 1
        self.bottom = height - LINE_HEIGHT - 4
        # The keys stand beside the first title if there is room, and otherwise at the foot.
        self.keys_at = (width - sum(map(_key_width, chart.keys)), LINE_HEIGHT / 2)
        if chart.keys and self.keys_at[0] < LETTER_WIDTH * len("".join(titles[:1])):
            self.keys_at, self.bottom = (0, height - LINE_HEIGHT / 2), self.bottom - LINE_HEIGHT

    def drawing(self) -> Drawing:
        top, height = self.top - OVERHANG, self.bottom - self.top + 2 * OVERHANG
        width = self.width - RIGHT_MARGIN + OVERHANG
        frame, marks = html(self._axes(), self._keys()), html(map(self._mark, self.chart.marks))
        # An inner picture cuts off what lies beyond its edges.
        box = f"0 {top:g} {width:g} {height:g}"
        shapes = html(frame, tag("svg", marks, y=top, width=width, height=height, viewBox=box))
        size = (self.width, self.height)
        return Drawing(self.chart.description, *size, shapes, self.labels, self.tooltips)

    def _axes(self) -> Iterator[Html]:
        for value, text in self.chart.y.ticks.items():
            yield self._mark(Line(self.chart.x.limits, (value, value), "grid"))
            self.labels.append(Label(text, LEFT_MARGIN - 4, self._y(value)[0], "end"))
        ticks, earlier = sorted(self.chart.x.ticks.items()), len(self.labels)
        # Where there is no room for all ticks, the last and the first are named before the others.
        for value, text in ticks[-1:] + ticks[:-1]:
            if self._label_if_room(text, x := self._x(value)[0], self.bottom + 11):
                yield tag("path.tick", d=f"M{x} {self.bottom}v3")
        self.labels[earlier:] = sorted(self.labels[earlier:], key=lambda label: label.x)

    def _keys(self) -> Iterator[Html]:
        x, y = self.keys_at
        for key in self.chart.keys:
            if key.look in ("bold", "target"):
                yield tag(f"path.key.{key.look}", d=f"M{x + 1:.1f} {y}h10", color=key.colour)
            else:
                sample = {"x": round(x, 1), "y": y - 4, "width": 11, "height": 8}
                yield tag(f"rect.key.{key.look}", color=key.colour, **sample)
            self.labels.append(Label(key.text, x + SAMPLE_WIDTH, y, "start"))
            x += _key_width(key)

    def _mark(self, mark: Mark) -> Html:
        match mark:
            case Line(x, y, look, colour):
                return tag(f"path.{look}", d=self._path(x, y), color=colour)
            case Band(x, low, high, colour):
                outline = self._path([*x, *x[::-1]], [*high, *low[::-1]])
                return tag("path.error", d=f"{outline}Z", color=colour)
            case Dot(x, y, look, colour, tooltip):
                self.tooltips.append(at := Label(tooltip, self._x(x)[0], self._y(y)[0]))
                return tag(f"circle.{look}", cx=at.x, cy=at.y, r=DOT_RADIUS, color=colour)
            case Shade(span, look, colour, share):
                start, end = self._x(np.clip(span, *self.chart.x.limits))
                gap = min(0.5, (end - start) / 8)  # It lets neighbours be counted.
                height = share * (self.bottom - self.top)
                box = {"x": start + gap, "y": self.bottom - height, "height": height}
                box["width"] = max(end - start - 2 * gap, 0.5)
                return tag(f"rect.{look}", color=colour, **{k: f"{v:.2f}" for k, v in box.items()})
            case Bracket(span, text):
                start, end = self._x(span)
                self._label_if_room(text, (start + end) / 2, self.top - 9)
                return tag("path.bracket", d=f"M{start} {self.top}v-2.5H{end}v2.5")

    def _label_if_room(self, text: str, x: float, y: float) -> bool:
        """Add a centred label, moved into the picture, unless it would touch one on its line."""
        half = LETTER_WIDTH * len(text) / 2
        x = min(max(x, half), self.width - half)
        beside = (one for one in self.labels if one.y == y)
        if any(abs(one.x - x) < half + LETTER_WIDTH * (len(one.text) + 1) / 2 for one in beside):
            return False
        self.labels.append(Label(text, x, y))
        return True

    def _path(self, x: ArrayLike, y: ArrayLike) -> str:
        across, down = self._x(x), self._y(y)
        known = np.flatnonzero(np.isfinite(across + down))
        pens = np.where(np.diff(known, prepend=-2) == 1, "L", "M").tolist()
        return "".join(map("{}{} {}".format, pens, across[known].tolist(), down[known].tolist()))

    def _x(self, values: ArrayLike) -> FloatArray:
        return _scaled(values, self.chart.x.limits, (LEFT_MARGIN, self.width - RIGHT_MARGIN))

    def _y(self, values: ArrayLike) -> FloatArray:
        return _scaled(values, self.chart.y.limits, (self.bottom, self.top))


def _key_width(key: Key) -> float:
    return SAMPLE_WIDTH + LETTER_WIDTH * (len(key.text) + 1)


def _scaled(values: ArrayLike, limits: Span, onto: Span) -> FloatArray:
    """Values far beyond the limits are brought nearer, though not into view."""
    shares = (np.atleast_1d(np.asarray(values, float)) - limits[0]) / (limits[1] - limits[0])
    return np.round(onto[0] + (onto[1] - onto[0]) * shares.clip(-1, 2), 1)
