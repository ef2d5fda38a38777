"""The SVG writer, for any data and any text."""

import math
import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.presentation import svg
from physio_motif.presentation.chart import (
    Axis,
    Band,
    Bracket,
    Chart,
    Dot,
    Key,
    Line,
    Shade,
    clock_axis,
    round_steps,
    value_axis,
)
from physio_motif.presentation.protractor import protractor

UNIT = Axis((0, 1), {})
texts = st.lists(
    st.sampled_from(["<b>", "</svg>", '"', "'", "&amp;", "<!--", "]]>", "x=", "é", "م"]),
    min_size=1,
    max_size=4,
).map("".join)
sizes = st.tuples(st.floats(150, 1000), st.floats(120, 250))


def points(drawing, look):
    """The pen and the place of each point of one path."""
    (path,) = ElementTree.fromstring(drawing.for_page("")).findall(f".//path[@class='{look}']")
    found = re.findall(r"([ML])(\S+) ([^MLZ]+)", path.get("d"))
    return [(pen, float(x), float(y)) for pen, x, y in found]


def with_text(text):
    marks = [Dot(0.5, 0.5, "dot", "red", text), Bracket((0, 1), text)]
    axis = Axis((0, 1), {0.5: text}, text)
    return svg.draw(Chart(text, axis, axis, marks, [Key(text, "bold")], text), 1000, 200)


@given(st.floats(-1000, 1000), st.floats(0, 5000))
def test_an_axis_has_few_ticks_and_covers_its_values(low, span):
    values = round_steps(low, low + span)
    slack = 0.051 * (values[1] - values[0])
    assert 2 <= len(values) <= 6
    assert values[0] - slack <= low and low + span <= values[-1] + slack


@given(texts)
def test_text_stays_text_on_the_page_and_is_not_among_the_shapes(text):
    drawing = with_text(text)
    picture = ElementTree.fromstring(drawing.for_page("trend"))
    assert (picture.get("role"), picture.get("aria-label")) == ("img", text)
    assert [one.text for one in picture.iter("text")] == [text] * 6
    assert [one.text for one in picture.iter("title")] == [text]
    shapes = ElementTree.fromstring(drawing.without_text("black"))
    assert "".join(shapes.itertext()) == svg.style_sheet()


@given(st.lists(st.floats(), max_size=30), sizes)
def test_any_values_give_finite_points_and_nan_lifts_the_pen(values, size):
    values = [one if math.isnan(one) else max(min(one, 1e300), -1e300) for one in values]
    line = Line(range(len(values)), values, "bold")
    drawn = points(svg.draw(Chart("", Axis((0, 30), {}), UNIT, [line]), *size), "bold")
    pairs = pairwise([math.nan, *values])
    pens = ["M" if math.isnan(before) else "L" for before, one in pairs if not math.isnan(one)]
    assert [pen for pen, _, _ in drawn] == pens
    assert all(abs(x) + abs(y) < 5000 for _, x, y in drawn)


@given(st.floats(-500, 0), st.floats(1, 500), sizes)
def test_a_value_is_drawn_at_the_height_of_its_tick(low, high, size):
    y = value_axis(low, high)
    line = Line([0.5] * len(y.ticks), list(y.ticks), "bold")
    drawing = svg.draw(Chart("", UNIT, y, [line]), *size)
    heights = [height for _, _, height in points(drawing, "bold")]
    assert [(one.text, one.y) for one in drawing.labels] == [
        *zip(y.ticks.values(), heights, strict=True)
    ]
    assert size[1] > heights[0] and heights == sorted(heights, reverse=True) and heights[-1] > 0


@given(st.sets(st.integers(0, 400), min_size=1, max_size=60), sizes)
def test_ticks_never_overlap_or_leave_the_picture_and_the_last_is_named(days, size):
    x = Axis((min(days) - 1, max(days) + 1), {day: f"Visit {day}" for day in days})
    labels = svg.draw(Chart("", x, UNIT, []), *size).labels
    halves = [(one.x, svg.LETTER_WIDTH * len(one.text) / 2) for one in labels]
    edges = [0, *(at + sign * half for at, half in halves for sign in (-1, 1)), size[0]]
    assert all(left <= right + 1e-6 for left, right in pairwise(edges))
    assert labels[-1].text == f"Visit {max(days)}"


@given(st.floats(0, 1e4, allow_subnormal=False), st.floats(2, 1e5))
def test_a_clock_axis_has_a_few_ticks_within_its_stretch(start_s, length_s):
    ticks = clock_axis((start_s, start_s + length_s), None).ticks
    assert 2 <= len(ticks) <= 13 and start_s <= min(ticks) < max(ticks) <= start_s + length_s


def test_a_band_encloses_its_line_and_a_shade_stays_within_the_axes():
    marks = [
        Band([0, 1], [0.2, 0.4], [0.6, 0.8], "red"),
        Line([0, 1], [0.4, 0.6], "bold"),
        Shade((-5, 5), "muted"),
    ]
    drawing = svg.draw(Chart("", UNIT, UNIT, marks), 300, 150)
    (_, left, first), (_, right, last) = points(drawing, "bold")
    heights = [y for _, _, y in points(drawing, "error")]
    assert heights[0] < first < heights[3] and heights[1] < last < heights[2]
    shade = ElementTree.fromstring(drawing.for_page("")).find(".//rect")
    assert (float(shade.get("x")), float(shade.get("width"))) == pytest.approx(
        (left, right - left), abs=1
    )


@given(st.floats(1, 359), st.lists(st.floats(0, 400), max_size=5))
def test_the_protractor_points_at_its_range(range_deg, others_deg):
    (_, x0, y0), (_, x1, y1) = points(protractor(range_deg, others_deg, None, "red"), "bold")
    assert math.degrees(math.atan2(y0 - y1, x1 - x0)) % 360 == pytest.approx(range_deg, abs=0.1)
