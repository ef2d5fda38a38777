"""The pages keep patients apart, and say beforehand what else a step changes."""

import datetime as dt
import re

from playwright.sync_api import expect

from physio_motif.export import export_bytes
from physio_motif.review import Patient, Prescription, Workspace
from tests.app.dashboard.moves import drop, part, press, rows, settle, type_in
from tests.app.dashboard.visits import (
    EXTENSION,
    MONDAY,
    add_visit,
    leg_visit,
    new_seed,
    write_csv,
)
from tests.physio_motif.review import visiting

BORN = dt.date(1961, 3, 17)
DEVICES = ("imu7", "imu9")


def dropped(server, open_tab, tmp_path):
    page = open_tab(server.url + "add")
    drop(page, write_csv(tmp_path / "knee.csv", leg_visit([EXTENSION]).recording))
    return page


def device_visit(workspace, patient, week):
    found = visiting.visit((visiting.EXTENSION,), new_seed(), DEVICES)
    return workspace.add(*found, patient=patient, date=visiting.week(week), exercise="Kick")


def test_a_search_for_a_number_makes_no_patient_of_that_name(server, workspace, open_tab, tmp_path):
    add_visit(workspace, "R01", [EXTENSION], record_number="4711")
    page = dropped(server, open_tab, tmp_path)
    type_in(page, "Patient", "R0")
    expect(page.get_by_role("button", name="for new patient R0")).to_be_visible()
    expect(page.locator('[kind="primary"]:visible')).to_have_count(0)
    type_in(page, "Patient", "4711")
    expect(page.locator('[kind="primary"]:visible')).to_have_text("Analyse for R01 · No. 4711")
    settle(page)
    page.get_by_text("New patient", exact=True).click()
    type_in(page, "Name", "R02")
    type_in(page, "Record number (optional)", "4711")
    expect(page.get_by_text("That is the record number of R01")).to_be_visible()
    expect(page.get_by_role("button", name="for new patient")).to_have_count(0)


def test_a_new_patient_with_a_namesakes_birth_date_is_new(server, workspace, open_tab, tmp_path):
    add_visit(workspace, "R03", [EXTENSION], birth_date=BORN)
    page = dropped(server, open_tab, tmp_path)
    type_in(page, "Patient", "R03")
    page.get_by_text("Another patient of this name").click()
    type_in(page, "Birth date (optional)", "17.3.1961")
    expect(page.get_by_text("has this name and birth date too")).to_be_visible()
    press(page, "Analyse for new patient R03")
    expect(page.locator(".pm h1")).to_have_text("R03 (1961-03-17)")
    assert len(workspace.sessions("R03")) == 1


def test_details_tell_namesakes_apart_and_a_moved_visit_leaves_its_patient(
    server, workspace, open_tab
):
    session = add_visit(workspace, "R04", [EXTENSION], record_number="41")
    add_visit(workspace, "R04", [EXTENSION], record_number="42", birth_date=BORN)
    page = open_tab(f"{server.url}review?session={session.id}")
    press(page, "Details")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("Known patient · No. 41")
    press(dialog, "born 17 Mar 1961")
    expect(dialog).to_contain_text("away from R04 · No. 41")
    press(dialog, "Save")
    expect(page.locator(".pm header")).to_contain_text("No. 42")
    press(page, "Patients")
    type_in(page, "Search", "R04")
    expect(page.locator(".everyone .entry")).to_contain_text(["No. 41 · 0 visits", "2 visits"])


def test_back_after_deleting_a_patient_opens_nobody_else(server, workspace, open_tab):
    for number in ("51", "52"):
        add_visit(workspace, "R05", [EXTENSION], record_number=number)
    page = open_tab(f"{server.url}progress?patient={workspace.patient('R05').id}")
    press(page, "Patient's details")
    page.get_by_text("Delete this patient").click()
    press(page, "Delete for good")
    expect(page.get_by_text("The patient was erased.")).to_be_visible()
    page.go_back()
    expect(page.locator(".pm h1")).to_have_text("This patient is no longer in the workspace")
    assert workspace.patient("R05 (52)") == Patient("R05 (52)", "52")


def test_a_backdated_correction_takes_the_mistake_out_and_an_entry_can_be_deleted(
    server, workspace, open_tab
):
    session = add_visit(workspace, "R06", [EXTENSION], week=2, names=["Extension"])
    mistake = Prescription(repetitions=40)
    workspace.prescribe("R06", "Extension", mistake, since=MONDAY + dt.timedelta(weeks=1))
    page = open_tab(f"{server.url}programme?session={session.id}")
    dialog = page.get_by_role("dialog")
    press(page, "Change")
    type_in(dialog, "Repetitions in each", "4")
    type_in(dialog, "Least range (°)", "400")
    type_in(dialog, "From", "2.3.2026")
    expect(dialog.get_by_role("listitem")).to_have_text("From 9 Mar 2026: 40 repetitions")
    settle(page)
    press(dialog, "Save")
    expect(dialog.get_by_role("alert")).to_contain_text("“Least range (°)” must be")
    type_in(dialog, "Least range (°)", "60")
    settle(page)
    press(dialog, "Save")
    expect(page.locator(".programme")).to_contain_text("4 repetitions · at least 60° (Right knee)")
    assert len(workspace.progress("R06")[0].prescriptions) == 1
    press(page.locator(".programme"), "Delete")
    press(dialog, "Delete it")
    expect(page.locator(".programme")).to_contain_text("No prescription")


def test_an_exercise_that_was_never_done_is_listed_and_joining_it_is_announced(
    server, workspace, open_tab
):
    session = add_visit(workspace, "R07", [EXTENSION], week=1, names=["Extension"])
    workspace.prescribe("R07", "Bridge", Prescription(repetitions=10), since=MONDAY)
    page = open_tab(f"{server.url}progress?session={session.id}")
    expect(rows(page).last).to_have_text(re.compile("Bridge.*Behind.*Not done yet"))
    press(page, "Programme")
    press(page.locator(".entry", has_text="Bridge"), "Rename")
    page.get_by_role("dialog").get_by_role("textbox").fill("extension")
    expect(page.get_by_role("dialog")).to_contain_text("The two become one")
    press(page, "Join the two")
    expect(page.locator(".programme .entry")).to_have_text(
        [re.compile("Extension.*10 repetitions")]
    )


def test_places_are_offered_for_earlier_visits_and_for_another_patient(server, workspace, open_tab):
    first, later = (device_visit(workspace, "R08", week) for week in range(2))
    workspace.place_sensors(later.id, {"imu7": "right thigh", "imu9": "right shin"})
    page = open_tab(f"{server.url}programme?session={first.id}")
    expect(page.locator(".placing")).to_contain_text("At visit 1, these sensors have no place")
    press(page, "Place them there too")
    expect(part(page, "jobs")).to_contain_text("Placed the sensors in 1 visit.")
    assert workspace.progress("R08")[0].measure == "right_knee"
    press(page, "Close")
    page.goto(f"{server.url}programme?session={device_visit(workspace, 'R09', 0).id}")
    expect(page.locator(".placing")).to_contain_text("Joint angles: none yet")
    press(page, "Place them so")
    expect(page.locator(".placing")).to_contain_text("Joint angles: Right knee")


def test_places_that_came_with_a_visit_from_another_patient_are_doubted(
    server, workspace, open_tab
):
    workspace.place_sensors(device_visit(workspace, "R12", 0).id, {"imu7": "left thigh"})
    moved = workspace.describe(device_visit(workspace, "R12", 1).id, patient="R13")
    page = open_tab(f"{server.url}review?session={moved.id}")
    expect(page.locator("details.notice")).to_contain_text("taken over from another recording")


def test_a_bundle_is_previewed_and_its_patient_can_be_chosen(server, workspace, open_tab, tmp_path):
    add_visit(workspace, "R10", [EXTENSION], record_number="101")
    other = Workspace(tmp_path / "other.sqlite")
    add_visit(other, "R10", [EXTENSION], names=["Extension"])
    other.prescribe("R10", "Extension", Prescription(repetitions=10), since=MONDAY)
    (bundle := tmp_path / "bundle.zip").write_bytes(export_bytes(other, "bundle").data)
    page = open_tab(server.url + "add")
    drop(page, bundle)
    arrival = part(page, "arrival-0")
    expect(arrival).to_contain_text("1 visit for a new record.")
    expect(arrival).to_contain_text("Extension gets “From 2 Mar 2026: 10 repetitions”.")
    arrival.get_by_role("combobox").fill("No. 101")
    page.get_by_role("option", name="R10 · No. 101").click()
    expect(arrival).to_contain_text("1 visit for the record of R10")
    press(page, "Import")
    expect(page.locator(".pm header")).to_contain_text("No. 101 · Visit 2")


def test_sharing_shows_the_typed_text_that_goes_out(server, workspace, open_tab):
    session = add_visit(workspace, "Code Xu", [EXTENSION], names=["Mr Xu knee, born 17 March 1961"])
    page = open_tab(f"{server.url}progress?session={session.id}")
    press(page, "Export")
    page.get_by_text("For sharing").click()
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_have_text("Mr … knee, born …")


def test_what_analysing_again_loses_is_said_in_sight(server, workspace, open_tab):
    session = add_visit(workspace, "R11", [EXTENSION], names=["Extension"])
    page = open_tab(f"{server.url}review?session={session.id}&show=again")
    type_in(page, "Shortest execution (s)", "30")
    expect(page.locator(".pm .notice", has_text="No longer found: “Extension”")).to_be_in_viewport()
