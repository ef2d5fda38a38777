"""A dial with a range as a wedge from the rest pose, and a mark for each other range."""

import math
from collections.abc import Iterable, Sequence

from physio_motif.presentation.markup import html, tag
from physio_motif.presentation.svg import Drawing, Label
from physio_motif.presentation.wording import degrees

WIDTH, HEIGHT = 120, 124
MOST_MARKS = 100


def protractor(
    range_deg: float, others_deg: Sequence[float], target_deg: float | None, colour: str
) -> Drawing:
    """It is a half circle, unless a turn goes beyond that."""
    whole = max([range_deg, *others_deg]) > 180
    end_deg, middle, radius = (360, 54, 32) if whole else (180, 76, 48)

    def at(angle_deg: float, reach: float = radius) -> str:
        angle = math.radians(min(angle_deg, 359.9))
        return f"{60 + reach * math.cos(angle):.2f} {middle - reach * math.sin(angle):.2f}"

    def wedge(angle_deg: float) -> str:
        return f"M{at(0, 0)}L{at(0)}A{radius} {radius} 0 {int(angle_deg > 180)} 0 {at(angle_deg)}Z"

    def spokes(angles_deg: Iterable[float], inward: float, outward: float = 0) -> str:
        return "".join(f"M{at(a, radius - inward)}L{at(a, radius + outward)}" for a in angles_deg)

    shapes = html(
        tag("path.dial", d=wedge(end_deg)),
        tag("path.wedge", d=wedge(range_deg), color=colour),
        tag("path.tick", d=spokes(range(15, end_deg, 15), 4) + spokes(range(45, end_deg, 45), 9)),
        tag("path.others", d=spokes(others_deg[:MOST_MARKS], -1, 7), color=colour),
        tag("path.target", d=spokes([target_deg], radius, 7)) if target_deg else None,
        tag("path.bold", d=spokes([range_deg], radius, 7), color=colour),
    )
    level = 54 if whole else 85
    labels = [Label("0°", 108, level), Label("90°", 60, 10), Label("180°", 12, level)]
    labels.append(Label(degrees(range_deg), 62, 107, look="large"))
    return Drawing(f"Range {degrees(range_deg)}", WIDTH, HEIGHT, shapes, labels)
