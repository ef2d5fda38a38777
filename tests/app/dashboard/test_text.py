"""Searching, wording, markup and axes, without a browser."""

import datetime as dt
from html.parser import HTMLParser
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.dashboard import formatting, search
from app.dashboard.markup import tag
from app.dashboard.pictures.plot import ticks


@pytest.mark.parametrize(
    ("typed", "text", "found"),
    [
        ("oeztuerk", "Öztürk", True),
        ("LODZ", "Łódź", True),
        ("oneil", "O’Neil", True),
        ("strasse", "Straße", True),
        ("1970-05", "P01 · 1 May 1970 1970-05-01", True),
        ("ozturk x", "Öztürk", False),
    ],
)
def test_search_ignores_accents_and_capitals_but_needs_every_word(typed, text, found):
    assert search.matches(typed, text) is found


@given(st.lists(st.text(st.characters(categories=["Lu", "Ll", "Lo"]), min_size=1), max_size=3))
def test_any_name_is_found_with_its_words_reversed(words):
    assert search.matches(", ".join(reversed(words)), " ".join(words))


@given(st.lists(st.sampled_from(["<b>", "</p>", '"', "'", "&amp;", "<!--", " x=", "é"])))
def test_text_stays_text_in_content_and_attributes(pieces):
    text, elements, content = "".join(pieces), [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda *element: elements.append(element)
    parser.handle_data = content.append
    parser.feed(tag("p", [text], title=text))
    assert (elements, "".join(content)) == ([("p", [("title", text)])], text)


@given(st.floats(-1000, 1000), st.floats(0, 5000))
def test_an_axis_has_few_ticks_and_covers_its_values(low, span):
    values = ticks(low, low + span)
    slack = 0.051 * (values[1] - values[0])
    assert 2 <= len(values) <= 6
    assert values[0] - slack <= low and low + span <= values[-1] + slack


@pytest.mark.parametrize(
    ("began", "shown"),
    [
        (None, "1:05"),
        (dt.datetime(2026, 3, 2), "1:05"),
        (dt.datetime(2026, 3, 2, 9, 3, 0), "9:04:05"),
        (dt.datetime(2026, 3, 2, 23, 59, 30), "0:00:35"),
    ],
)
def test_a_moment_is_the_time_of_day_only_where_the_recording_tells_it(began, shown):
    assert formatting.clock_time(SimpleNamespace(started_at=began), 65.4) == shown
