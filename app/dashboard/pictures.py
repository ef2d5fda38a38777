"""The pictures on a set's card, as SVG in the page's own text colour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from statistics import median

import numpy as np
import streamlit as st

from app.dashboard import traces
from physio_motif import ExecutionSet
from physio_motif.curves import Curve
from physio_motif.palette import set_colour
from physio_motif.review import Session

WIDTH, HEIGHT = 236, 136
LEFT, RIGHT, TOP, BOTTOM = 30, 228, 20, 118
MOST_FAINT_CURVES = 30  # more only blacken the picture
MOST_POINTS = 100
IMPACT_PERCENT = 2  # of a movement signal may leave the picture, or one jolt flattens every card


@dataclass(frozen=True)
class Axes:
    """The ticks of a curve picture. The first and the last are its limits."""

    times_s: tuple[float, ...]
    values: tuple[float, ...]


def show(markup: str, key: str) -> None:
    """Show our own markup. `st.html` would take the SVG out of it."""
    script = """export default ({ data, parentElement }) => {
        const frame = parentElement.querySelector(".pm")
        if (frame.shown !== data.markup) frame.innerHTML = frame.shown = data.markup
    }"""
    picture = st.components.v2.component(
        "picture", html='<div class="pm"></div>', js=script, isolate_styles=False
    )
    picture(key=key, data={"markup": markup})


def shared_axes(session: Session) -> dict[str, Axes]:
    """One time axis for all sets, and one value axis for each kind of curve, by its title."""

    def compute() -> dict[str, Axes]:
        by_set = [traces.curves(session, group) for group in session.sets]
        longest_s = max(float(curve.times_s[-1]) for curves in by_set for curve in curves)
        # One overlong execution must not squeeze all others.
        typical_s = max(median(curve.times_s[-1] for curve in curves) for curves in by_set)
        times = _ticks(0, min(longest_s, 1.25 * typical_s))
        limits: dict[str, list[float]] = {}
        for curves in by_set:
            values = np.concatenate([curve.values for curve in curves])
            spare = 0 if curves[0].is_angle else IMPACT_PERCENT
            limits.setdefault(curves[0].title, [0]).extend(
                np.nanpercentile(values, [spare, 100 - spare])
            )
        return {title: Axes(times, _ticks(min(ends), max(ends))) for title, ends in limits.items()}

    return traces.remembered(session.recording, ("axes", traces.layout(session)), compute)


def curve_picture(bold: Curve, faint: Sequence[Curve], axes: Axes, set_name: str) -> str:
    def x(time_s: float) -> float:
        return LEFT + (RIGHT - LEFT) * time_s / axes.times_s[-1]

    def y(value: float) -> float:
        share = (value - axes.values[0]) / (axes.values[-1] - axes.values[0])
        return BOTTOM - (BOTTOM - TOP) * min(max(share, -0.03), 1.03)

    def line(curve: Curve, style: str) -> str:
        step = math.ceil(len(curve.values) / MOST_POINTS)
        points = zip(curve.times_s[::step].tolist(), curve.values[::step].tolist(), strict=True)
        path = " ".join(
            f"{x(time_s):.1f},{y(value):.1f}"
            for time_s, value in points
            if time_s <= axes.times_s[-1] and math.isfinite(value)
        )
        return f'<polyline class="{style}" points="{path}"/>'

    unit = "°" if bold.is_angle else ""
    parts = [f'<text x="0" y="10">{escape(bold.title)}</text>']
    for value in axes.values:
        parts.append(f'<path class="grid" d="M{LEFT} {y(value):.1f}H{RIGHT}"/>')
        parts.append(_label(LEFT - 4, y(value) + 3.5, f"{value:g}{unit}", "end"))
    for time_s in axes.times_s:
        last = time_s == axes.times_s[-1]
        parts.append(_label(x(time_s) - 4 * last, HEIGHT - 4, f"{time_s:g}" + " s" * last))
    parts += [
        line(one, "faint") for one in faint[:: math.ceil(len(faint) / MOST_FAINT_CURVES) or 1]
    ]
    parts.append(line(bold, "bold"))
    return _svg("curves", WIDTH, f"{bold.title} over time", set_name, parts)


def protractor(range_deg: float, others_deg: Sequence[float], set_name: str) -> str:
    """A dial with the range as a wedge from the rest pose, and a mark for each other range.

    It is a half circle, unless a turn goes beyond that.
    """
    whole = max(range_deg, *others_deg) > 180
    end_deg, middle, radius = (360, 56, 32) if whole else (180, 80, 50)

    def at(angle_deg: float, reach: float = radius) -> str:
        angle = math.radians(min(angle_deg, 359.9))
        return f"{60 + reach * math.cos(angle):.2f} {middle - reach * math.sin(angle):.2f}"

    def wedge(angle_deg: float, style: str) -> str:
        arc = f"A{radius} {radius} 0 {int(angle_deg > 180)} 0 {at(angle_deg)}"
        return f'<path class="{style}" d="M{at(0, 0)}L{at(0)}{arc}Z"/>'

    def spokes(angles_deg: Sequence[float], inward: float, outward: float, style: str) -> str:
        lines = (f"M{at(one, radius - inward)}L{at(one, radius + outward)}" for one in angles_deg)
        return f'<path class="{style}" d="{"".join(lines)}"/>'

    parts = [
        wedge(end_deg, "dial"),
        wedge(range_deg, "wedge"),
        spokes(range(15, end_deg, 15), 4, 0, "ticks"),
        spokes(range(45, end_deg, 45), 9, 0, "ticks"),
        spokes(others_deg[:MOST_POINTS], -1, 7, "faint strong"),
        spokes([range_deg], radius, 7, "bold"),
        _label(108, 60 if whole else 93, "0°"),
        _label(60, 15, "90°"),
        _label(10, 60 if whole else 93, "180°"),
        f'<text class="large" x="62" y="118" text-anchor="middle">{range_deg:.0f}°</text>',
        _label(60, HEIGHT - 4, "range"),
    ]
    return _svg("protractor", 120, f"Range {range_deg:.0f}°", set_name, parts)


def set_pictures(session: Session, group: ExecutionSet, index: int | None = None) -> str:
    """The set's curves and range, with its representative or execution `index` in bold."""

    def draw() -> str:
        curves = traces.curves(session, group)
        bold = curves[group.executions.index(group.representative) if index is None else index]
        picture = curve_picture(bold, curves, axes[bold.title], group.name)
        ranges = [one.range_deg for one in group.executions if one.range_deg is not None]
        main = (
            group.summary.get("range_deg") if index is None else group.executions[index].range_deg
        )
        if main is not None:
            picture += protractor(main, ranges, group.name)
        return f'<div class="pictures">{picture}</div>'

    axes = shared_axes(session)
    key = ("pictures", traces.shape(group), group.representative.start_s, index, *axes.values())
    return traces.remembered(session.recording, key, draw)


def _ticks(low: float, high: float) -> tuple[float, ...]:
    """At most five steps of a round size that cover `low` to `high`."""
    span = max(high - low, 0.1)
    sizes = (size * 10.0 ** math.floor(math.log10(span / 5)) for size in (1, 2, 3, 5, 10, 20))
    for step in sizes:
        first, last = math.floor(low / step + 0.05), math.ceil((low + span) / step - 0.05)
        if last - first <= 5:
            break
    return tuple(round(number * step, 6) for number in range(first, last + 1))


def _label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text}</text>'


def _svg(kind: str, width: int, description: str, set_name: str, parts: Sequence[str]) -> str:
    return (
        f'<svg class="{kind}" viewBox="0 0 {width} {HEIGHT}" role="img" '
        f'aria-label="{escape(description)}" style="--set:{set_colour(set_name)}">'
        f"{''.join(parts)}</svg>"
    )
