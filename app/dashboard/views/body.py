"""A body seen from the front, on which a click says where a sensor is worn."""

from collections.abc import Callable, Iterator, Mapping

from app.dashboard.markup import Html, tag
from physio_motif.presentation.svg import Label

WIDTH, HEIGHT = 220, 330
# Each segment is a box: left, top, width and height. The limbs are those of the patient's right.
MIDDLE = {"head": (91, 4, 38, 44), "trunk": (78, 52, 64, 78), "pelvis": (78, 133, 64, 32)}
LIMBS = {
    "upper_arm": (49, 54, 25, 56),
    "forearm": (46, 113, 25, 52),
    "hand": (45, 168, 25, 28),
    "thigh": (78, 168, 30, 68),
    "shin": (80, 239, 26, 60),
    "foot": (66, 302, 40, 24),
}


def body(worn: Mapping[str, str], placing: Callable[[str], str]) -> Html:
    """`worn` has the mark of each place that bears a sensor, and `placing` gives its action."""
    segments = []
    for place, (x, y, width, height) in _boxes():
        words = place.replace("_", " ").capitalize()
        segments.append(
            tag(
                "g.segment.worn" if place in worn else "g.segment",
                tag("title", words),
                tag("rect", x=x, y=y, width=width, height=height, rx=18 if place == "head" else 11),
                Label(worn.get(place, ""), x + width / 2, y + height / 2).svg(),
                role="button",
                tabindex=0,
                aria_label=words,
                data_do=placing(place),
            )
        )
    sides = [Label("Patient's right", 32, 26).svg(), Label("Patient's left", WIDTH - 32, 26).svg()]
    return tag("svg.picture.body", sides, segments, viewBox=f"0 0 {WIDTH} {HEIGHT}")


def _boxes() -> Iterator[tuple[str, tuple[int, int, int, int]]]:
    yield from MIDDLE.items()
    for name, (x, y, width, height) in LIMBS.items():
        yield f"right_{name}", (x, y, width, height)
        yield f"left_{name}", (WIDTH - x - width, y, width, height)
