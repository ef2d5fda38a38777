"""The review page in Chromium, on a laptop's screen."""

import re

import pytest
from playwright.sync_api import expect

from physio_motif import Recording
from physio_motif.simulation.visit import LEGS
from tests.app.cli.running import wait_until
from tests.app.dashboard.moves import (
    block,
    box,
    card,
    choose,
    drag,
    headline,
    part,
    press,
    rows,
    settle,
    target,
)
from tests.app.dashboard.visits import (
    ABDUCTION,
    EXTENSION,
    MONDAY,
    SQUAT,
    add_visit,
    leg_visit,
    new_seed,
)
from tests.physio_motif.review.reviewing import add, labels, spans

ODD = '<b>Zoë</b> *O\'Neil* "x" $1$ :red[y] :smile: -> ![i](http://127.0.0.1:1/i.png) &amp;'


@pytest.fixture
def review(server, workspace, open_tab):
    """Open a visit, by default one of a single exercise with three sets."""

    def start(session=None, **details):
        seed = new_seed()
        session = session or add(workspace, seed, **{"patient": f"P{seed}"} | details)
        page = open_tab(f"{server.url}review?session={session.id}")
        expect(target(page, "History")).to_be_visible()
        return page, session

    return start


def inspecting(page, number):
    expect(page.get_by_role("heading", name=f"Execution {number} of 12")).to_be_visible()
    settle(page)


def labelled(page, set_name, words):
    expect(card(page, set_name).locator(".chip")).to_have_text(words)


def test_a_visit_opens_as_its_exercises_and_each_bout_can_be_corrected(review, workspace):
    blocks = [EXTENSION, ABDUCTION, SQUAT]
    page, session = review(add_visit(workspace, "P01", blocks, other=2, unsure=3))
    expect(page.locator(".pm header")).to_contain_text("Visit 1 · 2 Mar 2026")
    headline(page, "8 executions in 2 exercises")
    expect(rows(page)).to_contain_text(["Exercise 1", "Other movement", "Exercise 2"])
    expect(rows(page).first).to_contain_text(re.compile(r"0:0\d4 executions · Right knee\s\d\d°"))
    expect(page.locator(".facts")).to_contain_text("Checked against motion capture")
    expect(card(page, "B")).to_have_count(0)
    expect(page.locator("svg.plot")).to_have_accessible_name(re.compile("Right knee"))
    page.keyboard.type("eKnee extension\n")
    expect(rows(page).first).to_contain_text("1. Knee extension, right")
    choose(page, "Measure", "Sensor right_shin")
    expect(rows(page).first).to_contain_text("Sensor right_shin turns")
    expect(page.locator("svg.plot")).to_have_accessible_name(re.compile("Sensor right_shin"))

    page.locator(".overview .block", has_text="Exercise 2").click()
    expect(page.locator(".facts")).to_contain_text("The left moves")
    expect(rows(page).last).to_contain_text("Unsure")
    expect(target(card(page, "B"), "Not an exercise")).to_be_in_viewport(ratio=1)
    press(page, "Count 2")
    headline(page, "6 executions in 2 exercises")
    expect(rows(page).last).not_to_contain_text("Unsure")
    choose(page, "Wrongly found?", "count twice as many")
    headline(page, "8 executions in 2 exercises")

    rows(page).nth(1).click()
    press(page, "This is an exercise")
    headline(page, "12 executions in 3 exercises")
    choose(page.locator(".opened"), "Wrongly found?", "Exercise 3")
    headline(page, "12 executions in 2 exercises")
    choose(page, "Wrongly found?", "These are two exercises")
    headline(page, "12 executions in 3 exercises")
    assert [one.name for one in workspace.session(session.id).exercises] == [
        "Knee extension",
        None,
        None,
    ]


def test_accept_all_says_what_it_will_do_and_discards_nothing_unseen(review, workspace):
    first = add_visit(workspace, "P02", [EXTENSION, ABDUCTION], names=["Knee extension"])
    workspace.label_set(first.id, "B", "Not an exercise")
    page, session = review(add_visit(workspace, "P02", [EXTENSION, ABDUCTION], week=1))
    expect(rows(page).first).to_contain_text("Knee extension, right?")
    press(page, "Accept all…")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("This names 1 exercise and labels 4 executions.")
    expect(dialog.locator("li")).to_have_text(["1. Knee extension, right4 Correct"])
    expect(dialog).to_contain_text("Left for you to look at: 1 set")
    assert labels(workspace.session(session.id)) == [None] * 8
    press(dialog, "Accept")
    expect(card(page, "B")).to_be_visible()
    assert labels(workspace.session(session.id)) == ["Correct"] * 4 + [None] * 4

    press(page, "Accept all…")
    expect(dialog).to_contain_text("4 movements will no longer be counted")
    press(dialog, "Accept")
    headline(page, "4 executions in 1 exercise")
    expect(page.locator(".pm header")).to_contain_text("✓ Reviewed")
    press(page, "Progress")  # Every page gives the same count.
    expect(page.locator(".visits .entry").first).to_contain_text("4 executions in 1 exercise")


def test_sets_with_no_suggestion_are_labelled_in_one_step_that_spares_other_labels(
    review, workspace
):
    page, session = review(add_visit(workspace, "P03", [EXTENSION, ABDUCTION, SQUAT]))
    press(page, "The rest is correct…")
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("li")).to_contain_text(["4 Correct"] * 3)
    workspace.label_set(session.id, "B", "Too fast")  # Another tab does this meanwhile.
    press(dialog, "Label them Correct")
    expect(page.locator(".pm header")).to_contain_text("✓ Reviewed")
    assert labels(workspace.session(session.id))[::4] == ["Correct", "Too fast", "Correct"]
    press(page, "Undo")
    expect(page.locator(".pm header")).to_contain_text("2 exercises to review")


def test_unplaced_sensors_lead_to_the_body_picture_and_then_to_a_joint(review, workspace):
    recording = leg_visit([EXTENSION]).recording
    sensors = {f"unit {n}": recording.sensors[name] for n, name in enumerate(LEGS[:2], 1)}
    unplaced = Recording(sensors=sensors, rate_hz=recording.rate_hz)
    page, _ = review(workspace.add(unplaced, patient="P04"))
    expect(card(page, "A").locator(".figures")).to_contain_text("Sensor unit")
    expect(page.locator(".facts")).to_contain_text("not a joint angle")
    press(page, "Say where the sensors are worn")
    press(page.locator("svg.body"), "Right thigh")
    expect(page.get_by_role("button", name="1. unit 1")).to_contain_text("right thigh")
    press(page.locator("svg.body"), "Right shin")
    expect(page.locator(".placing")).to_contain_text("Joint angles: Right knee")
    expect(card(page, "A").locator(".figures")).to_contain_text("Right knee")
    press(page, "How it was found")
    expect(part(page, "unfolded-found")).to_contain_text("The starting pose is")
    expect(page.locator(".finding .mask").first).to_be_visible()


def test_remove_drag_to_add_trim_and_undo_on_the_timeline(review, workspace):
    page, start = review()
    missed, inspector = start.executions[1].execution, page.locator(".inspector")
    left, right, y = box(page, '[data-index="1"]')
    block(page, 1).click()
    inspecting(page, 2)
    press(page, "Remove")
    headline(page, "11 executions in 1 exercise")
    expect(block(page, 11)).to_have_count(0)  # The timeline may follow the headline.
    drag(page, right, left, y)
    press(page.locator(".adder"), "Set A")
    expect(inspector).to_contain_text("added in review")
    settle(page)
    added = workspace.session(start.id).executions[1].execution
    assert (added.start_s, added.end_s) == pytest.approx((missed.start_s, missed.end_s), abs=0.3)

    low, high, y = box(page, '[data-edge="end"]')
    drag(page, (low + high) / 2, (low + high) / 2 - (right - left) / 2, y)
    expect(inspector).to_contain_text("Not measured")
    trimmed = workspace.session(start.id).executions[1].execution
    assert trimmed.duration_s == pytest.approx(added.duration_s / 2, abs=0.3)
    press(page, "Undo")
    expect(inspector).not_to_contain_text("Not measured")
    assert workspace.session(start.id).executions[1].execution == added
    press(page, "Redo")
    expect(inspector).to_contain_text("Not measured")

    press(page, "Zoom in")
    expect(block(page, 11)).to_have_count(0)
    page.keyboard.press("ArrowRight")
    inspecting(page, 3)
    page.reload()  # The selection and the zoom outlive it.
    inspecting(page, 3)
    expect(block(page, 2)).to_have_count(1)
    expect(block(page, 11)).to_have_count(0)
    press(page, "Show all")
    expect(block(page, 11)).to_have_count(1)


def test_labels_are_in_view_keep_the_focus_and_follow_quick_clicks_and_keys(review, workspace):
    page, session = review()
    inspector = page.locator(".inspector")
    for name in "ABC":
        expect(target(card(page, name), "Not an exercise")).to_be_in_viewport(ratio=1)
    press(card(page, "A"), "Correct")
    labelled(page, "A", "✓ Correct")
    expect(target(card(page, "A"), "Correct")).to_be_focused()
    page.keyboard.type("23")  # Each key labels a set and goes on to the next.
    labelled(page, "C", "↓ Low range")
    usual = ["Correct"] * 4 + ["Too fast"] * 4 + ["Low range"] * 4
    assert labels(workspace.session(session.id)) == usual

    block(page, 0).click()
    inspecting(page, 1)
    expect(target(inspector, "Not an exercise")).to_be_in_viewport(ratio=1)
    inspector.evaluate(  # Both clicks come before the page can answer the first.
        """(panel) => ["Next ›", "Too fast"].forEach((words) =>
            [...panel.querySelectorAll("button")].find((b) => b.textContent == words).click())"""
    )
    expect(inspector).to_contain_text("its own label")
    assert labels(workspace.session(session.id))[:3] == ["Correct", "Too fast", "Correct"]

    block(page, 3).click(modifiers=["Shift"])
    block(page, 9).click(modifiers=["ControlOrMeta"])
    expect(inspector).to_contain_text("4 executions selected")
    page.keyboard.press("4")
    headline(page, "8 executions in 1 exercise")
    left_out = [
        n for n, one in enumerate(workspace.session(session.id).executions) if not one.counted
    ]
    assert left_out == [1, 2, 3, 9]
    page.keyboard.press("Control+z")
    headline(page, "12 executions in 1 exercise")
    page.keyboard.press("Control+y")
    headline(page, "8 executions in 1 exercise")


def test_sets_are_merged_and_split_and_notes_are_never_lost(review, workspace):
    page, start = review()
    choose(card(page, "C"), "Edit", "Merge into set A")
    expect(card(page, "C")).to_have_count(0)
    choose(card(page, "A"), "Edit", "Split in two")
    expect(card(page, "C")).to_be_visible()
    assert sorted(spans(workspace.session(start.id)).values()) == sorted(spans(start).values())

    press(page, "History")
    page.get_by_label("Notes").fill("One")
    expect(page.get_by_text("Changed the notes")).to_be_visible()
    expect(part(page, "unfolded-history")).not_to_contain_text("root")
    page.keyboard.type(" two")
    press(page, "Settings")
    expect(page.get_by_role("heading", name="Settings")).to_be_visible()
    assert workspace.session(start.id).notes == "One two"


def test_a_stale_tab_loses_nothing_and_undoes_nothing_unseen(review, workspace, open_tab):
    first, session = review()
    press(card(first, "A"), "Correct")
    labelled(first, "A", "✓ Correct")
    second, _ = review(session)
    press(card(second, "B"), "Too fast")
    labelled(second, "B", "» Too fast")
    press(first, "Undo")
    expect(first.get_by_text("changed in another window")).to_be_visible()
    labelled(first, "B", "» Too fast")
    assert workspace.session(session.id).set_labels == {"A": "Correct", "B": "Too fast"}

    for page, text in ((first, "From the first"), (second, "From the second")):
        page.get_by_label("Notes").fill(text)
        page.get_by_label("Notes").blur()
        wait_until(lambda text=text: text in workspace.session(session.id).notes)
    expect(second.get_by_label("Notes")).to_have_value("From the first\nFrom the second")

    settle(second)
    before = labels(workspace.merge_sets(session.id, "C", "B"))
    press(card(second, "C"), "Low range")
    expect(second.get_by_text("The sets have just changed")).to_be_visible()
    assert labels(workspace.session(session.id)) == before


def test_names_labels_and_notes_show_as_typed_until_the_patient_is_erased(review, workspace):
    page, session = review(patient=ODD, exercise=ODD, date=MONDAY)
    press(page, "Settings")
    page.get_by_label("New label").fill(ODD)
    press(page, "Add label")
    button = part(page, "own-labels").locator("button p")
    expect(button).to_be_visible()
    assert button.inner_text().replace("\u2060", "") == ODD
    page.go_back()
    card(page, "A").get_by_role("button", name="Zoë").click()
    labelled(page, "A", f"◆ {ODD}")
    page.get_by_label("Notes").fill(ODD)
    press(page.locator(".scores"), "7")
    expect(target(page.locator(".scores"), "7")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".pm h1")).to_have_text(ODD)
    expect(rows(page)).to_contain_text(ODD)
    stored = workspace.session(session.id)
    assert (stored.notes, stored.pain) == (ODD, 7)
    workspace.remove_label(ODD)

    address = page.url
    press(page, "Progress")
    press(page, "Patient's details")
    page.get_by_text("Delete this patient").click()
    expect(page.get_by_text(f"Erase {ODD} and 1 visit")).to_be_visible()
    assert ODD in workspace.patients()
    press(page, "Delete for good")
    expect(page.get_by_text("The patient was erased.")).to_be_visible()
    assert ODD not in workspace.patients()
    page.goto(address)
    expect(page.get_by_text("It may have been deleted")).to_be_visible()


def test_the_folded_parts_open_and_analysing_again_keeps_the_labels(review, workspace):
    page, session = review()
    press(card(page, "A"), "Correct")
    press(page, "Raw signals")
    expect(part(page, "unfolded-raw").get_by_text("Time (s)")).to_have_count(2)
    press(page, "Similarity")
    expect(part(page, "unfolded-similarity").locator("img")).to_be_visible()
    press(page, "Analyse again")
    press(page, "Analyse with these settings")
    expect(page.get_by_text("Analysed again:")).to_be_visible()
    after = workspace.session(session.id)
    assert labels(after).count("Correct") + len(after.unplaced) >= 4
