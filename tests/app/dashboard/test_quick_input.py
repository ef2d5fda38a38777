"""Keys and clicks that come before the page has answered the previous ones, and where they lead."""

import pytest
from playwright.sync_api import expect

from tests.app.dashboard.moves import card, choose, paused, press, rows, settle, target
from tests.app.dashboard.visits import ABDUCTION, EXTENSION, SQUAT, add_visit
from tests.physio_motif.review.reviewing import labels

# Keeps the next message to the server. `repeatIt` sends it again and waits for the answer.
KEEP_A_MESSAGE = """() => {
    const send = WebSocket.prototype.send, app = document.querySelector("[data-test-script-state]")
    WebSocket.prototype.send = function (message) {
        WebSocket.prototype.send = send
        const copy = message.slice()
        window.repeatIt = () => new Promise((done) => {
            new MutationObserver(done).observe(app, { attributeFilter: ["data-test-script-state"] })
            send.call(this, copy)
        })
        send.call(this, message)
    }
}"""


@pytest.fixture
def review(server, workspace, open_tab):
    """Open a visit of three exercises. Give the page, and a function that reads what is stored."""

    def start(patient, **details):
        session = add_visit(workspace, patient, [EXTENSION, ABDUCTION, SQUAT], **details)
        page = open_tab(f"{server.url}review?session={session.id}")
        expect(target(page, "History")).to_be_visible()

        def stored():
            settle(page)
            return workspace.session(session.id)

        return page, stored

    return start


def names(session):
    return [one.name for one in session.exercises]


def name_box(page):
    return page.get_by_label("Name of the exercise")


def test_a_name_typed_ahead_reaches_its_exercise_and_the_box_shows_what_is_stored(
    review, server, workspace
):
    page, stored = review("P01")
    with paused(server):
        page.keyboard.type("eSquat\njeLateral raise\n1eLunge")
    expect(card(page, "C")).to_be_visible()
    page.keyboard.type(" walk\n")
    assert names(stored()) == ["Squat", "Lateral raise", "Lunge walk"]
    assert labels(stored())[::4] == [None, "Correct", None]

    with paused(server):
        page.keyboard.press("k")
        name_box(page).click()
        page.keyboard.type("Lunge walk\n")
    assert names(stored()) == ["Squat", "Lunge walk", "Lunge walk"]

    page.keyboard.type("e Side   step \n")
    expect(name_box(page)).to_have_value("Side step")
    with paused(server):
        page.keyboard.type("eUndone\n")
        press(page, "Undo")
    assert names(stored())[1] == "Side step"
    expect(name_box(page)).to_have_value("Side step")
    workspace.remove_execution(stored().id, stored().executions[0].execution)
    page.keyboard.type("eRefused\n")
    expect(page.get_by_text("The sets have just changed")).to_be_visible()
    expect(name_box(page)).to_have_value("Side step")


def test_words_and_early_keys_run_no_shortcut_and_confirm_nothing(review, server):
    page, stored = review("P02")
    dialog = page.get_by_role("dialog")
    press(page.locator(".scores"), "3")  # A space or Enter would press this button again.
    before = stored().revision
    for words in ("Lateral raise", "knee extension", "neck", "3 way hip", "ankle pump"):
        page.keyboard.type(f"{words}\n")
        assert stored().revision == before, words
    expect(page.get_by_text("That looked like a word").first).to_be_visible()
    expect(card(page, "A")).to_be_visible()

    with paused(server):
        page.keyboard.press("a")
        page.keyboard.down("Enter")
    expect(target(dialog, "Label them Correct")).to_be_focused()
    page.keyboard.down("Enter")  # It is still held, and repeats.
    page.keyboard.up("Enter")
    page.keyboard.type("rm raise\n")
    assert stored().revision == before
    expect(dialog).to_be_hidden()
    page.keyboard.press("a")
    expect(target(dialog, "Label them Correct")).to_be_focused()
    page.keyboard.press("Enter")
    assert set(labels(stored())) == {"Correct"}


def test_a_late_click_neither_relabels_the_exercise_left_nor_leads_back(review, server):
    page, stored = review("P03")
    press(card(page, "A"), "Correct")
    settle(page)
    with paused(server):
        press(page, "Next exercise ›")
        press(card(page, "A"), "Too fast")
    assert stored().set_labels == {"A": "Correct"}
    expect(page.get_by_text("before that click arrived")).to_be_visible()

    page.evaluate(KEEP_A_MESSAGE)
    press(page, "Settings")
    expect(page.get_by_label("New label")).to_be_visible()
    settle(page)
    page.evaluate("repeatIt()")  # A slow server gets a click again after it has turned the page.
    settle(page)
    expect(page.get_by_label("New label")).to_be_visible()
    press(page, "Patients")
    expect(page.get_by_role("heading", name="All patients")).to_be_visible()


def test_labels_of_executions_follow_their_card_and_unsure_bouts_come_last(review, workspace):
    page, stored = review("P04", unsure=2)
    first = [one.execution for one in stored().exercises[0].executions]
    workspace.label_execution(stored().id, first, "Too fast")
    rows(page).first.click()
    expect(card(page, "A").locator(".chip")).to_have_text("» Too fast")
    press(card(page, "A"), "Low range")
    assert labels(stored())[:4] == ["Low range"] * 4
    choose(card(page, "A"), "Edit", "Clear the label")
    assert labels(stored())[:4] == [None] * 4

    workspace.label_execution(stored().id, first, "Too fast")
    rows(page).first.click()
    settle(page)
    page.keyboard.type("111")
    assert set(labels(stored())) == {"Correct"}
    expect(target(page, "It is right as it is")).to_be_visible()
    page.keyboard.type("jn")
    settle(page)
    expect(target(page, "It is right as it is")).to_be_visible()
