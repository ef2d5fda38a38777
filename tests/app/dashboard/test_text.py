"""Searching and markup, without a browser."""

from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.dashboard import search
from app.dashboard.markup import tag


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
