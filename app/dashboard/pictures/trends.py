"""The pictures of progress: a figure over the visits, and the first curve under the latest."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from app.dashboard.markup import Html, html, tag
from app.dashboard.pictures.plot import Plot, label, ticks
from physio_motif.curves import Curve

WIDTH, HEIGHT = 320, 150
LABEL_WIDTH = 46  # A date on the axis needs this much room.


@dataclass(frozen=True)
class Point:
    place: float
    """The visit's day, or its number where a visit has no date."""
    when: str
    value: float
    reviewed: bool
    target: float | None = None
    error: float | None = None


def trend(title: str, series: Sequence[Sequence[Point]], unit: str, top: float = 0) -> Html:
    """One or two lines over the visits, each with its targets and its measurement error."""
    points = sorted((one for line in series for one in line), key=lambda one: one.place)
    spare = 0.06 * (points[-1].place - points[0].place) or 1
    highest = max(max(one.value + (one.error or 0), one.target or 0) for one in points)
    across = (points[0].place - spare, points[-1].place + spare)
    plot = Plot(WIDTH, HEIGHT, across, ticks(0, max(highest, top, 1)))
    dates, room_from = [], -np.inf
    for one in points:
        if plot.x(one.place) >= room_from:
            dates.append(plot.below(one.place, one.when))
            room_from = plot.x(one.place) + max(LABEL_WIDTH, 6 * len(one.when))
    lines = (
        tag(f"g.series{number}", _line(plot, line, unit, spare))
        for number, line in enumerate(series)
    )
    return plot.picture("trend", f"{title} over the visits", plot.grid(unit), dates, lines)


def _line(plot: Plot, points: Sequence[Point], unit: str, reach: float) -> Html:
    """The target and the error band reach a little beyond the first and the last visit."""
    halfway = [(one.place + other.place) / 2 for one, other in pairwise(points)]
    edges = [points[0].place - reach, *halfway, points[-1].place + reach]
    steps = zip(points, edges[:-1], edges[1:], strict=True)
    targets = (
        plot.line(((place, target) for _, start, end in run for place in (start, end)), "target")
        for target, run in groupby(steps, lambda step: step[0].target)
        if target
    )
    rim = [(edges[0], points[0]), *((one.place, one) for one in points), (edges[-1], points[-1])]
    band = [
        (place, one.value + sign * one.error)
        for sign in (1, -1)
        for place, one in rim[::sign]
        if one.error
    ]
    errors = tag("polygon.error", points=plot.points(band)) if band else None
    dots = (
        tag(
            "circle.dot" if one.reviewed else "circle.dot.hollow",
            tag("title", f"{one.when}: {round(one.value, 1):g}{unit}"),
            cx=plot.x(one.place),
            cy=plot.y(one.value),
            r=4,
        )
        for one in points
    )
    return html(
        errors, targets, plot.line(((one.place, one.value) for one in points), "bold"), dots
    )


def then_and_now(first: Curve, latest: Curve, target_deg: float | None) -> Html:
    values = np.concatenate([first.values, latest.values, [0, target_deg or 0]])
    end_s = ticks(0, max(first.times_s[-1], latest.times_s[-1]))[-1]
    plot = Plot(WIDTH, HEIGHT, (0, end_s), ticks(np.nanmin(values), np.nanmax(values)))
    return plot.picture(
        "trend",
        "The first visit's curve under the latest",
        label(0, 10, latest.title, "start"),
        plot.grid("°" if latest.is_angle else ""),
        plot.seconds(),
        plot.level(target_deg, "target") if target_deg else None,
        tag("g.earlier", plot.curve(first, "bold")),
        tag("g.series0", plot.curve(latest, "bold")),
    )
