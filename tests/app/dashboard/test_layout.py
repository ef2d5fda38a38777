"""What must stay readable and within reach, on a laptop and on a phone."""

import re

from playwright.sync_api import expect

from tests.app.dashboard.conftest import LAPTOP
from tests.app.dashboard.moves import card, part, press, settle, target
from tests.physio_motif.review.reviewing import add

PHONE = {"width": 390, "height": 750}
LISTS = {"Patients": "everyone", "Programme": "programme", "Progress": "visits"}
COVERED = """(buttons) => buttons.filter((button) => {
    const { left, right, top, bottom } = button.getBoundingClientRect(), y = (top + bottom) / 2
    return [left + 9, right - 9].some((x) => document.elementFromPoint(x, y) !== button)
}).length"""


def test_labels_stay_readable_under_the_pointer_and_clear_of_a_download(
    server, workspace, open_tab
):
    session = add(workspace, 1, patient="P01")
    workspace.label_set(session.id, "A", "Correct")
    page = open_tab(f"{server.url}review?session={session.id}")
    chosen = target(card(page, "A"), "Correct")
    chosen.hover()
    expect(chosen).to_have_css("color", "rgb(255, 255, 255)")
    expect(chosen).to_have_css("background-color", re.compile(r"rgb\(\d\d, \d\d, \d\d\)"))

    press(page, "Export")
    press(page.get_by_role("dialog"), "Prepare the file")
    expect(part(page, "jobs").get_by_role("button", name="Download")).to_be_visible()
    settle(page)
    assert page.locator(".labels button").evaluate_all(COVERED) == 0
    press(part(page, "jobs"), "Close")


def test_lists_leave_room_for_their_words_on_a_phone(server, workspace, open_tab):
    add(workspace, 2, patient="P02", record_number="2026-0042")
    page = open_tab(server.url)
    page.set_viewport_size(PHONE)
    try:
        for name, listed in LISTS.items():
            press(page.locator("nav"), name)
            expect(page.locator(f".{listed} .entry").first).to_be_visible()
            settle(page)
            for words in page.locator(".entry > :first-child").all():
                assert words.bounding_box()["width"] > PHONE["width"] * 0.7, name
            for one in page.locator(":is(nav, .entry) :is(a, button)").all():
                box = one.bounding_box()
                assert box["x"] + box["width"] <= PHONE["width"], name
    finally:
        page.set_viewport_size(LAPTOP)
