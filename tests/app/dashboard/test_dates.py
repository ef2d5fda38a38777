"""Dates as people type them: reading them, searching by them, and the box that takes them."""

import datetime as dt

import pytest
from playwright.sync_api import expect

from app.dashboard import dates, search
from physio_motif.review import Patient
from tests.app.dashboard.moves import press, settle, target, type_in
from tests.app.dashboard.visits import MONDAY
from tests.physio_motif.review.reviewing import add

JULY = ["1961-07-03", "3.7.1961", "03/07/1961", "3-7-1961", "3 Jul 1961", " 3. JULY  1961 "]
# Leaves the box and clicks Save before the page can take that away.
SAVE_AT_ONCE = """(dialog) => {
    document.activeElement.blur()
    ;[...dialog.querySelectorAll("button")].find((one) => one.innerText == "Save")?.click()
}"""


@pytest.mark.parametrize("text", JULY)
def test_a_date_is_read_day_first_and_finds_only_those_born_on_it(text):
    assert dates.read(text) == dt.date(1961, 7, 3)
    assert search.is_date(text)
    assert not search.is_date(f"P01 {text}")
    for born, found in (((7, 3), True), ((3, 7), False), ((7, 13), False)):
        patient = search.searchable(Patient(name="P01", birth_date=dt.date(1961, *born)))
        for wanted in (text, f"p01, {text}", "3.7.61"):
            assert search.matches(wanted, patient) is found
        assert not search.matches(f"P02 {text}", patient)


@pytest.mark.parametrize("text", ["31.2.1961", "7/17/1961", "3.7.61", "3 Ju 1961", "1961", "soon"])
def test_what_is_no_certain_date_is_not_read_as_one(text):
    assert dates.read(text) is None


def test_only_a_record_number_is_found_by_the_start_of_what_looks_like_a_date():
    assert search.matches("12-03-20", "P01 · 12-03-2044")
    assert not search.matches("1961-07-1", "P01 · 1961-07-13")
    assert search.matches("12-03-2044", "P01 · 12-03-2044")


def test_a_refused_date_is_never_saved_and_a_good_one_is_saved_at_once(server, workspace, open_tab):
    session = add(workspace, patient="P01", date=MONDAY)
    page = open_tab(f"{server.url}review?session={session.id}")
    dialog = page.get_by_role("dialog")
    press(page, "Details")
    expect(dialog).to_contain_text("Mon 2 March 2026")
    dialog.get_by_text("Left", exact=True).click()
    settle(page)
    for text, said in (("31.2.2026", "This is no date"), ("2.3.2926", "is too late")):
        dialog.get_by_label("Date", exact=True).fill(text)
        dialog.evaluate(SAVE_AT_ONCE)
        expect(dialog).to_contain_text(said)
        expect(target(dialog, "Save")).to_be_hidden()
        assert workspace.session(session.id).date == MONDAY
    type_in(dialog, "Date", "3/2/2026")
    expect(dialog).to_contain_text("Tue 3 February 2026")
    expect(target(dialog, "Save")).to_be_visible()
    dialog.get_by_label("Date", exact=True).fill("4.2.2026")
    press(dialog, "Save")
    expect(dialog).to_be_hidden()
    stored = workspace.session(session.id)
    assert (stored.date, stored.side) == (dt.date(2026, 2, 4), "left")
