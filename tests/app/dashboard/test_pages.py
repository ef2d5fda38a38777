"""The pages in Chromium. Each test brings a session with the simulator's own sets."""

import datetime as dt
from itertools import count

import pytest
from playwright.sync_api import expect

from physio_motif.export import export_bytes
from physio_motif.review import Workspace
from tests.app.cli.running import wait_until
from tests.app.dashboard.serving import block, box, choose, drag, part, press, settle, write_csv
from tests.physio_motif.review.reviewing import add, labels, simulated, spans

SEEDS = count(10)
ODD = '<b>Zoë</b> *O\'Neil* "x" $1$ :red[y] :smile: -> ![i](http://127.0.0.1:1/i.png) &amp;'


@pytest.fixture
def workspace(server):
    return Workspace(server.workspace)


@pytest.fixture
def review(server, workspace, open_tab):
    def start(**details):
        seed = next(SEEDS)
        session = add(workspace, seed, **{"patient": f"Simulated {seed}"} | details)
        page = open_tab(f"{server.url}review?session={session.id}")
        headline(page, "12 executions in 3 sets, 0 labelled")
        return page, session

    return start


def inspecting(page, number):
    """Wait for the whole panel: until then, its buttons are those of the execution before."""
    expect(page.get_by_role("heading", name=f"Execution {number} of 12")).to_be_visible()
    settle(page)


def headline(page, text):
    expect(page.locator(".headline")).to_have_text(text)


def test_remove_drag_to_add_trim_and_undo_on_the_timeline(review, workspace):
    page, start = review()
    missed = start.executions[1].execution
    left, right, y = box(page, '[data-index="1"]')
    block(page, 1).click()
    inspecting(page, 2)
    press(page, "Remove")
    headline(page, "11 executions in 3 sets, 0 labelled")
    expect(block(page, 11)).to_have_count(0)  # the timeline may follow the headline
    drag(page, right, left, y)
    press(part(page, "adder"), "Set A")
    expect(part(page, "inspector")).to_contain_text("added in review")
    settle(page)
    added = workspace.session(start.id).executions[1].execution
    assert (added.start_s, added.end_s) == pytest.approx((missed.start_s, missed.end_s), abs=0.3)

    low, high, y = box(page, '[data-edge="end"]')
    drag(page, (low + high) / 2, (low + high) / 2 - (right - left) / 2, y)
    expect(part(page, "inspector")).to_contain_text("Not measured")
    trimmed = workspace.session(start.id).executions[1].execution
    assert trimmed.duration_s == pytest.approx(added.duration_s / 2, abs=0.3)
    press(page, "Undo")
    expect(part(page, "inspector")).not_to_contain_text("Not measured")
    assert workspace.session(start.id).executions[1].execution == added

    settle(page)
    press(page, "Next")
    inspecting(page, 3)
    press(part(page, "inspector"), "Low range")
    expect(part(page, "inspector")).to_contain_text("its own label")
    settle(page)
    press(page, "Previous")
    inspecting(page, 2)
    press(page, "Trim")
    expect(page.get_by_label("End (s)")).to_have_value(f"{added.end_s:.2f}")
    page.keyboard.press("Escape")

    press(page, "Zoom in")
    expect(block(page, 11)).to_have_count(0)
    page.locator("svg.plot").press("ArrowRight")
    inspecting(page, 3)
    expect(block(page, 11)).to_have_count(0)  # the zoom outlives the click
    press(page, "Show all")
    expect(block(page, 11)).to_have_count(1)


def test_merge_split_and_quick_clicks(review, workspace):
    page, start = review()
    choose(page, part(page, "card-C"), "Edit", "Merge into set A")
    headline(page, "12 executions in 2 sets, 0 labelled")
    choose(page, part(page, "card-A"), "Edit", "Split in two")
    headline(page, "12 executions in 3 sets, 0 labelled")
    assert sorted(spans(workspace.session(start.id)).values()) == sorted(spans(start).values())
    expect(part(page, "card-C").get_by_role("button", name="Not an exercise")).to_be_visible()
    page.get_by_label("Notes").fill("Typed just before")
    for name in "ABC":
        press(part(page, f"card-{name}"), "Correct")
    headline(page, "12 executions in 3 sets, 12 labelled")
    wait_until(lambda: workspace.session(start.id).notes == "Typed just before")


def test_notes_are_kept_without_leaving_their_box_or_when_a_link_follows(review, workspace):
    page, session = review()
    page.get_by_text("History", exact=True).click()
    expect(page.get_by_text("Added the recording")).to_be_visible()
    page.get_by_label("Notes").fill("One")
    expect(page.get_by_text("Changed the notes")).to_be_visible()
    page.keyboard.type(" two")
    press(page, "Settings")
    expect(page.get_by_role("heading", name="Settings")).to_be_visible()
    assert workspace.session(session.id).notes == "One two"


def test_two_tabs_on_one_session_lose_nothing(review, workspace, open_tab):
    first, session = review()
    second = open_tab(first.url)
    expect(second.get_by_text("History", exact=True)).to_be_visible()
    settle(second)

    def write_notes(page, text):
        page.get_by_label("Notes").fill(text)
        page.get_by_label("Notes").blur()
        wait_until(lambda: text in workspace.session(session.id).notes)

    write_notes(first, "From the first")
    press(part(first, "card-A"), "Correct")
    headline(first, "12 executions in 3 sets, 4 labelled")
    write_notes(second, "From the second")  # it still shows no notes
    press(part(second, "card-B"), "Too fast")
    headline(second, "12 executions in 3 sets, 8 labelled")
    assert workspace.session(session.id).notes == "From the first\nFrom the second"
    expect(part(second, "card-C").get_by_role("button", name="Low range")).to_be_visible()
    workspace.merge_sets(session.id, "C", "B")
    before = labels(workspace.session(session.id))
    press(part(second, "card-C"), "Low range")
    expect(second.get_by_text("The sets have just changed")).to_be_visible()
    assert labels(workspace.session(session.id)) == before


def test_names_labels_and_notes_show_as_typed_until_the_patient_is_erased(review, workspace):
    page, session = review(patient=ODD, exercise=ODD, date=dt.date(2026, 3, 2))
    press(page, "Settings")
    page.get_by_label("New label").fill(ODD)
    press(page, "Add label")
    button = part(page, "own-labels").locator("button p")
    expect(button).to_be_visible()
    assert button.inner_text().replace("\u2060", "") == ODD
    page.go_back()
    part(page, "card-A").get_by_role("button", name="Zoë").click()
    expect(part(page, "card-A").locator(".chip")).to_have_text(f"◆ {ODD}")
    page.get_by_label("Notes").fill(ODD)
    part(page, "notes").get_by_text("7", exact=True).click()
    page.get_by_text("History", exact=True).click()
    expect(page.get_by_text("Changed the pain score")).to_be_visible()
    page.reload()
    expect(page.get_by_label("Notes")).to_have_value(ODD)
    expect(page.locator("header.pm h1")).to_have_text(ODD)
    assert workspace.session(session.id).pain == 7
    workspace.remove_label(ODD)

    press(page, "Progress")
    press(page, "Rename or delete")
    page.get_by_text("Delete this patient").click()
    expect(page.get_by_text(f"Erase {ODD} and 1 session")).to_be_visible()
    assert ODD in workspace.patients()
    press(page, "Delete for good")
    expect(page.get_by_text("The patient was erased.")).to_be_visible()
    assert ODD not in workspace.patients()
    page.goto(page.url.split("?")[0].rstrip("/") + f"/review?session={session.id}")
    expect(page.get_by_text("It may have been deleted")).to_be_visible()


def test_the_folded_parts_open_and_analysing_again_keeps_the_labels(review, workspace):
    page, session = review()
    press(part(page, "card-A"), "Correct")
    page.get_by_text("Raw signals").click()
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(2)
    page.get_by_text("Similarity picture").click()
    expect(page.get_by_test_id("stImage").locator("img")).to_be_visible()
    page.get_by_text("Analyse again, with other settings").click()
    press(page, "Analyse again")
    expect(page.get_by_text("Analysed again:")).to_be_visible()
    after = workspace.session(session.id)
    assert labels(after).count("Correct") + len(after.unplaced) >= 4


def test_adding_asks_for_an_unknown_rate_and_notices_a_repeat(
    server, workspace, open_tab, tmp_path
):
    path = write_csv(tmp_path / "no clock.csv", simulated(1).recording, clock=False)
    (broken := tmp_path / "shopping.csv").write_text("eggs,milk\n", encoding="utf-8")
    page = open_tab(server.url + "add")
    part(page, "files").locator("input").set_input_files(broken)
    expect(page.get_by_role("alert")).to_contain_text("shopping.csv")
    expect(page.get_by_role("alert")).not_to_contain_text("physio-motif-")
    for outcome in ("Whose is it?", "in the workspace already"):
        page.reload()
        part(page, "files").locator("input").set_input_files(path)
        page.get_by_label("How many samples a second").fill("25")
        page.keyboard.press("Enter")
        expect(page.get_by_text(outcome)).to_be_visible()
        if outcome == "Whose is it?":
            page.get_by_label("Patient", exact=True).fill("Simulated Z")
            page.keyboard.press("Enter")
            press(page, "Analyse")
            expect(page.get_by_role("heading", name="Simulated Z")).to_be_visible()
            press(page, "Add a recording")
            expect(part(page, "files")).to_be_visible()
    (summary,) = workspace.sessions("Simulated Z")
    assert summary.duration_s == pytest.approx(simulated(1).recording.duration_s)


def test_details_are_mended_and_a_patient_is_exported_for_sharing(review, workspace):
    page, session = review(patient="Simulated Xy")
    press(page, "Details")
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Patient", exact=True).fill("Simulated X")
    expect(dialog.get_by_text("New patient")).to_be_visible()  # not completed to the known one
    dialog.get_by_text("Left", exact=True).click()
    press(dialog, "Save")
    expect(page.locator("header.pm")).to_contain_text("Simulated XLeg raise, left")
    workspace.label_set(session.id, "A", "Correct")
    press(page, "Progress")
    expect(page.get_by_text("so they are numbered")).to_be_visible()
    expect(page.locator(".trend").first).to_contain_text("12not reviewed")
    press(page, "Export")
    dialog.get_by_text("Sets (CSV)").click()
    dialog.get_by_text("For sharing").click()
    press(dialog, "Prepare the file")
    with page.expect_download() as download:
        dialog.get_by_role("button", name=".csv").click()
    table = download.value.path().read_text(encoding="utf-8-sig")
    assert (len(table.splitlines()), "Correct" in table) == (4, True)
    assert "Simulated X" not in table + download.value.suggested_filename


def test_a_bundle_is_imported(server, workspace, open_tab, tmp_path):
    other = Workspace(tmp_path / "other.sqlite")
    other.label_set(add(other, 2, patient="Simulated Y").id, "A", "Correct")
    (bundle := tmp_path / "bundle.zip").write_bytes(export_bytes(other, "bundle").data)
    page = open_tab(server.url + "add")
    part(page, "files").locator("input").set_input_files(bundle)
    press(page, "Import")
    expect(part(page, "waiting")).to_contain_text("Simulated Y")
    assert workspace.sessions("Simulated Y")[0].n_labelled == 4
