"""Small vector charts. Drawing them directly is many times quicker than through Matplotlib."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.export.pdf.blocks import Drawing, Label

INK, GREY, PALE = "#222222", "#555555", "#E2E2E2"
LEFT, RIGHT, TOP, BOTTOM = 20.0, 4.0, 16.0, 12.0  # the room around the axes
LINE_HEIGHT, LETTER_WIDTH = 9.0, 4.0  # of a label; the width is an average
MARK_SPACING_X, MARK_SPACING_Y = 36.0, 13.0  # at least, between two marks of an axis


class Chart:
    """Axes with a title. What is drawn on them is given in the data's units; NaN leaves a gap."""

    def __init__(
        self,
        title: str,
        size: tuple[float, float],
        x_limits: Span,
        y_values: ArrayLike,
        *,
        x_marks: Mapping[float, str] | None = None,
        key: Mapping[str, str] | None = None,
        headroom: float = 0.0,
    ) -> None:
        """The vertical axis takes in 0 and `y_values`. `key` gives the colours by their meaning.

        Without `x_marks`, the horizontal axis is in seconds. `headroom` is for brackets.
        """
        self._width, self._height = size
        self._shapes: list[str] = []
        if len(title) > (room_for := int(self._width / LETTER_WIDTH)):
            title = f"{title[: room_for - 9]}…{title[-8:]}"  # its end has the unit
        self._labels = [Label(title, 0, LINE_HEIGHT / 2, "left", INK)]
        self._top, self._bottom = TOP + headroom, self._height - BOTTOM
        if key is not None:
            self._bottom -= LINE_HEIGHT
            self._draw_key(key)

        values = np.append(np.asarray(y_values, float), (0, 1))
        low, high = np.nanmin(values), np.nanmax(values)
        low = 0 if low > -0.05 * high else low  # noise about the rest pose needs no room
        step = max(1, _round_step(high - low, (self._bottom - self._top) / MARK_SPACING_Y))
        self._x_limits, self._y_limits = x_limits, (low, math.ceil(high / step) * step)
        for value in _multiples(step, self._y_limits):
            self.line(x_limits, (value, value), GREY if value == 0 else PALE, 0.4)
            self._labels.append(Label(f"{value:zg}", LEFT - 3, self._y(value)[0], "right", GREY))

        if x_marks is None:
            room = (self._width - LEFT - RIGHT) / MARK_SPACING_X
            step = _round_step(x_limits[1] - x_limits[0], room)
            x_marks = {value: f"{value:zg} s" for value in _multiples(step, x_limits)}
        for value, text in x_marks.items():
            x, half = self._x(value)[0], LETTER_WIDTH * len(text) / 2
            self._add(f'<path d="M{x:.1f} {self._bottom}v2" stroke="{GREY}" stroke-width=".4"/>')
            middle = min(max(x, half), self._width - half)
            self._labels.append(Label(text, middle, self._bottom + 7, "center", GREY))

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        width: float = 1.0,
        *,
        opacity: float = 1.0,
        dashed: bool = False,
    ) -> None:
        dashes = ' stroke-dasharray="3 2"' if dashed else ""
        self._add(
            f'<path d="{self._path(x, y)}" fill="none" stroke="{colour}" stroke-width="{width}" '
            f'stroke-opacity="{opacity}" stroke-linejoin="round"{dashes}/>'
        )

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        for across, down in zip(self._x(x), self._y(y), strict=True):
            if math.isfinite(down):
                self._add(f'<circle cx="{across:.1f}" cy="{down:.1f}" r="1.7" fill="{colour}"/>')

    def bar(self, x: float, y: Span, colour: str, width: float, opacity: float = 1.0) -> None:
        """An upright bar from one value to another. Its `width` is in points."""
        middle, (top, bottom) = self._x(x)[0], sorted(self._y(y))
        self._rectangle(middle - width / 2, top, width, bottom - top, colour, opacity)

    def shade(self, span: Span, colour: str, opacity: float = 0.3) -> None:
        """Tint a stretch of the horizontal axis over the whole height."""
        start, end = self._x(span)
        gap = min(0.3, (end - start) / 8)  # so that neighbours can be counted
        height = self._bottom - self._top
        self._rectangle(start + gap, self._top, end - start - 2 * gap, height, colour, opacity)

    def bracket(self, span: Span, text: str) -> None:
        """Mark a stretch above the axes. Its text is left out where an earlier one is too near."""
        start, end = self._x(span)
        path = f"M{start:.1f} {self._top}v-1.5H{end:.1f}v1.5"
        self._add(f'<path d="{path}" fill="none" stroke="{INK}" stroke-width=".5"/>')
        label = Label(text, (start + end) / 2, self._top - 5.5, "center", INK)
        beside = (one for one in self._labels if one.y == label.y)
        if all(
            2 * abs(one.x - label.x) > LETTER_WIDTH * len(f"{one.text} {text}") for one in beside
        ):
            self._labels.append(label)

    def drawing(self) -> Drawing:
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self._width} {self._height}">'
            f"{''.join(self._shapes)}</svg>"
        )
        return Drawing(svg, self._width, self._height, self._labels)

    def _draw_key(self, key: Mapping[str, str]) -> None:
        x, y = 0.0, self._height - LINE_HEIGHT / 2
        for meaning, colour in key.items():
            self._rectangle(x, y - 1.5, 6, 3, colour, 1)
            self._labels.append(Label(meaning, x + 8, y, "left", GREY))
            x += 12 + LETTER_WIDTH * len(meaning)

    def _rectangle(
        self, x: float, y: float, width: float, height: float, colour: str, opacity: float
    ) -> None:
        self._add(
            f'<rect x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}" '
            f'fill="{colour}" fill-opacity="{opacity}"/>'
        )

    def _add(self, shape: str) -> None:
        self._shapes.append(shape)

    def _path(self, x: ArrayLike, y: ArrayLike) -> str:
        steps, pen = [], "M"
        for across, down in zip(self._x(x).tolist(), self._y(y).tolist(), strict=True):
            if math.isfinite(down):
                steps.append(f"{pen}{across:.1f} {down:.1f}")
            pen = "L" if math.isfinite(down) else "M"
        return "".join(steps)

    def _x(self, values: ArrayLike) -> FloatArray:
        return _scaled(values, self._x_limits, (LEFT, self._width - RIGHT))

    def _y(self, values: ArrayLike) -> FloatArray:
        return _scaled(values, self._y_limits, (self._bottom, self._top))


def _scaled(values: ArrayLike, limits: Span, onto: Span) -> FloatArray:
    return np.interp(np.atleast_1d(np.asarray(values, float)), limits, onto)


def _round_step(length: float, most: float) -> float:
    """The least step of 1, 2 or 5 times a power of ten that parts `length` into at most `most`."""
    least = length / max(most, 2)
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _multiples(step: float, limits: Span) -> Sequence[float]:
    first, last = math.ceil(limits[0] / step), math.floor(limits[1] / step + 1e-9)
    return [step * number for number in range(first, last + 1)]
