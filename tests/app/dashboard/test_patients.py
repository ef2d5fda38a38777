"""The patient list, the programme, progress and exports in Chromium."""

import datetime as dt
import re
import unicodedata
from dataclasses import replace

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from physio_motif.review import Prescription
from tests.app.dashboard.moves import (
    card,
    choose,
    choose_format,
    download,
    part,
    press,
    rows,
    settle,
    type_in,
)
from tests.app.dashboard.visits import ABDUCTION, EXTENSION, MONDAY, SQUAT, add_visit, new_seed
from tests.physio_motif.review.reviewing import add

ARABIC = "مريض تجريبي"  # It means "test patient".

LEFT_EDGES = """(element, texts) => texts.map((text) => {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT)
    while (!walker.nextNode().data.includes(text));
    const range = document.createRange(), at = walker.currentNode.data.indexOf(text)
    range.setStart(walker.currentNode, at)
    range.setEnd(walker.currentNode, at + text.length)
    return range.getBoundingClientRect().left
})"""


def chart(page, title):
    return page.locator(".charts .card", has=page.get_by_role("heading", name=title))


def test_search_finds_a_name_however_it_is_typed(server, workspace, open_tab):
    add(workspace, new_seed(), patient="Test Öztürk", birth_date=dt.date(1970, 5, 1))
    add(workspace, new_seed(), patient="P01", record_number="4711")
    page = open_tab(server.url)
    for typed, found in (
        ("ozturk", "Test Öztürk"),
        ("4711", "P01"),
        ("Öztürk, Test", "Test Öztürk"),
    ):
        type_in(page, "Search", typed)
        expect(page.locator(".everyone .entry b")).to_have_text([found])
        expect(page.locator(".entries.waiting .entry")).to_contain_text(["1 exercise to review"])
    type_in(page, "Search", "nobody")
    expect(page.get_by_text("No patient matches “nobody”.")).to_be_visible()
    expect(page.get_by_text("waiting")).to_have_count(0)


def test_a_right_to_left_name_is_printed_and_leaves_the_date_in_order(server, workspace, open_tab):
    add(workspace, new_seed(), patient=ARABIC, record_number="77", date=MONDAY)
    page = open_tab(server.url)
    type_in(page, "Search", ARABIC)
    expect(page.locator(".entries.waiting .entry")).to_have_count(1)
    press(page.locator(".entries.waiting"), "Review")
    expect(page.locator(".headline")).to_be_visible()
    press(page, "Export")
    printed = PdfReader(download(page, ".pdf").path()).pages[0].extract_text()
    assert set(ARABIC) <= set(unicodedata.normalize("NFKC", printed))
    press(page, "Close")
    expect(part(page, "jobs")).to_be_hidden()
    press(page, "Details")
    page.get_by_text("Delete this visit").click()
    for line in (page.locator(".pm header"), page.get_by_text("Erase this visit")):
        expect(line).to_be_visible()
        edges = line.evaluate(LEFT_EDGES, [ARABIC, "2 ", "Mar", "2026"])
        assert edges == sorted(edges)


def test_a_prescription_is_filled_from_a_good_set_and_shows_on_the_curves(
    server, workspace, open_tab
):
    session = add_visit(workspace, "P02", [EXTENSION, ABDUCTION], names=["Extension", "Abduction"])
    page = open_tab(f"{server.url}review?session={session.id}")
    dialog = page.get_by_role("dialog")
    choose(card(page, "A"), "Edit", "Prescribe it like this…")
    expect(dialog.get_by_label("Repetitions in each")).to_have_value("4")
    type_in(dialog, "Sets", "2")
    settle(page)
    press(dialog, "Save")
    expect(rows(page).first).to_contain_text("4 of 8 prescribed")
    least = workspace.progress("P02")[0].prescription.least_range_deg
    assert 50 <= least <= 70
    expect(card(page, "A").locator(".curves")).to_contain_text(f"target {least:.0f}°")

    press(page, "Programme")
    expect(page.locator(".programme")).to_contain_text("From 2 Mar 2026: 2 sets of 4 repetitions")
    press(page, "Fill from visit 1")
    expect(dialog.get_by_label("Least range (°)")).to_have_value(f"{least:.0f}")
    press(dialog, "Save")
    expect(page.locator(".programme")).to_contain_text("Earlier")

    page.get_by_role("button", name="right_shin").click()
    press(page.locator("svg.body"), "Left shin")
    expect(page.get_by_role("button", name="left_shin")).to_contain_text("right shin")
    expect(page.locator(".placing")).to_contain_text("seem to be swapped")
    assert workspace.session(session.id).recording.placements["right_shin"] == "left_shin"


def test_progress_is_per_exercise_and_the_list_shows_who_loses_range(server, workspace, open_tab):
    for week, range_deg in enumerate((80, 50)):
        extension = replace(EXTENSION, plan=replace(EXTENSION.plan, range_deg=range_deg))
        add_visit(workspace, "P03", [extension, SQUAT], week=week, names=["Extension", "Squat"])
    workspace.prescribe("P03", "Extension", Prescription(repetitions=10), since=MONDAY)
    page = open_tab(server.url)
    first = page.locator(".everyone .entry", has_text="P03")
    expect(first).to_contain_text("Extension, right: 4 of 10 repetitions")
    expect(first).to_contain_text(re.compile(r"Extension, right: range down from \d\d° to \d\d°"))
    expect(first).not_to_contain_text("Squat")
    press(first, "Progress")
    ranges = chart(page, "Range: Right knee")
    expect(ranges.locator(".dot")).to_have_count(2)
    expect(ranges.locator(".error")).to_have_count(1)
    assert float(ranges.locator(".figure").inner_text()[:-1]) == pytest.approx(50, abs=5)
    expect(chart(page, "Repetitions").locator(".target")).to_have_count(1)
    expect(chart(page, "First and latest").locator(".bold:not(.key)")).to_have_count(2)
    expect(chart(page, "Left against right")).to_have_count(0)
    rows(page).last.click()
    expect(chart(page, "Left against right")).to_contain_text("The left moves")
    page.reload()
    expect(page.locator(".row.here")).to_contain_text("Squat")
    press(page, "Progress report")
    assert "P03" in PdfReader(download(page, ".pdf").path()).pages[0].extract_text()
    press(page, "Close")


def test_the_visits_of_one_day_add_up_on_the_date_axis(server, workspace, open_tab):
    first, _ = (add_visit(workspace, "P04", [SQUAT], names=["Squat"]) for _ in range(2))
    page = open_tab(f"{server.url}progress?session={first.id}")
    expect(chart(page, "Repetitions").locator("text").last).to_have_text("2 Mar")
    expect(chart(page, "Repetitions").locator(".figure")).to_have_text("8")
    expect(chart(page, "Range: Right knee").locator(".dot")).to_have_count(2)
    expect(page.locator(".opened")).to_contain_text("Checked against motion capture")


def test_details_are_mended_and_a_patient_is_exported_for_sharing(server, workspace, open_tab):
    session = add(workspace, new_seed(), patient="Code Xy")
    workspace.label_set(session.id, "A", "Correct")
    page = open_tab(f"{server.url}review?session={session.id}")
    dialog = page.get_by_role("dialog")
    press(page, "Details")
    dialog.get_by_label("Patient", exact=True).fill("Code X")
    expect(dialog.get_by_text("New patient")).to_be_visible()  # It is not completed to "Code Xy".
    press(dialog, "Save")
    expect(page.locator(".pm h1")).to_have_text("Code X")
    press(page, "Progress")
    expect(page.get_by_text("so they are numbered")).to_be_visible()
    press(page, "Patient's details")
    type_in(dialog, "Record number", "R-90210")
    settle(page)
    press(dialog, "Save")
    expect(page.locator(".pm header")).to_contain_text("No. R-90210")
    press(page, "Export")
    choose_format(page, "Sets (CSV)")
    dialog.get_by_text("For sharing").click()
    file = download(page, ".csv")
    table = file.path().read_text(encoding="utf-8-sig")
    assert (len(table.splitlines()), "Correct" in table) == (4, True)
    assert not re.search("Code X|90210", table + file.suggested_filename)


def test_a_missing_font_and_a_damaged_signal_are_named_before_the_rest_is_exported(
    server, workspace, open_tab
):
    name = "试验 \U000f0001"  # "Test", and a letter for private use, which no font has.
    sound, damaged = (add(workspace, new_seed(), patient=name, date=MONDAY) for _ in range(2))
    sample = damaged.recording.sensors["shin"].acc[5].tobytes()
    content = workspace.path.read_bytes()
    with workspace.path.open("r+b") as file:
        file.write(content.replace(sample, bytes(len(sample))))
    page = open_tab(f"{server.url}progress?session={sound.id}")
    press(page, "Progress report")
    expect(page.get_by_role("dialog")).to_contain_text("No font on this computer has")
    choose_format(page, "Executions (CSV)")
    expect(page.get_by_role("dialog")).not_to_contain_text("No font")
    press(page, "Prepare the file")
    expect(part(page, "jobs").get_by_role("alert")).to_contain_text("试验")
    press(page, "Export the other 1 visit")
    with page.expect_download() as arriving:
        part(page, "jobs").get_by_role("button", name=".csv").click()
    assert len(arriving.value.path().read_text(encoding="utf-8-sig").splitlines()) == 1 + 12
    press(page, "Close")

    press(page.locator(".visits"), "Review")
    expect(page.get_by_text("This visit cannot be opened")).to_be_visible()
    press(page, "Delete it…")
    press(page, "Delete for good")
    expect(page.get_by_text("The visit was erased.")).to_be_visible()
    assert [one.id for one in workspace.sessions(name)] == [sound.id]
