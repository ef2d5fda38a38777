"""Adding recordings in Chromium."""

import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from physio_motif.export import export_bytes
from physio_motif.review import Workspace
from physio_motif.simulation import SetPlan, simulate
from tests.app.dashboard.moves import drop, headline, part, press, rows, settle, target, type_in
from tests.app.dashboard.visits import EXTENSION, SQUAT, add_visit, leg_visit, new_seed, write_csv
from tests.physio_motif.review.reviewing import add, labels, simulated


@pytest.fixture
def page(server, open_tab):
    return open_tab(server.url + "add")


@contextmanager
def writers_held_up(workspace):
    """A job cannot store its first recording before the block ends."""
    with closing(sqlite3.connect(workspace.path)) as database:
        database.execute("BEGIN IMMEDIATE")
        yield


def test_a_returning_patient_takes_three_clicks_from_the_dropped_file(workspace, page, tmp_path):
    blocks = [replace(one, plan=replace(one.plan, count=6)) for one in (EXTENSION, SQUAT)]
    add_visit(workspace, "P01", blocks, names=["Knee extension", "Squat"])
    drop(page, write_csv(tmp_path / "today.csv", leg_visit(blocks).recording))
    expect(page.get_by_label("Patient", exact=True)).to_be_focused()
    press(page, "Analyse for P01")
    press(page, "Accept all…")
    press(page.get_by_role("dialog"), "Accept")
    expect(page.locator(".pm header")).to_contain_text("✓ Reviewed")
    expect(rows(page)).to_contain_text(["1. Knee extension, right", "2. Squat"])
    assert labels(workspace.session(workspace.sessions("P01")[-1].id)) == ["Correct"] * 12


def test_analysing_outlives_a_click_and_a_reload_and_can_be_cancelled(workspace, page, tmp_path):
    def start(patient):
        for count, name in enumerate(("monday", "tuesday", "friday"), 2):
            recording = simulated(new_seed(), count=count).recording
            write_csv(tmp_path / patient / f"{name}.csv", recording)
        first, *others = (tmp_path / patient).iterdir()
        drop(page, first)
        type_in(page, "Patient", patient)
        drop(page, *others)  # The name stays.
        press(page, f"Analyse 3 recordings for new patient {patient}")
        expect(target(page, "Cancel")).to_be_visible()

    with writers_held_up(workspace):
        start("P02")
        press(page, "Settings")
        expect(page.get_by_role("heading", name="Settings")).to_be_visible()
        page.reload()
        expect(part(page, "jobs")).to_contain_text("1 of 3")
    expect(part(page, "jobs")).to_contain_text("Added 3 of 3 recordings.")
    assert len(workspace.sessions("P02")) == 3
    press(page, "Close")

    press(page, "Add a recording")
    with writers_held_up(workspace):
        start("P03")
        press(page, "Cancel")
        expect(page.get_by_text("Stopping").or_(page.get_by_text(": cancelled"))).to_be_visible()
    expect(part(page, "jobs")).to_contain_text("Analysing 3 recordings: cancelled")
    assert sum(one.patient == "P03" for one in workspace.sessions()) <= 1
    press(page, "Close")
    expect(part(page, "jobs")).to_be_hidden()


def test_two_tabs_analyse_at_once(server, workspace, open_tab, tmp_path):
    pages = {patient: open_tab(server.url + "add") for patient in ("P06", "P07")}
    for patient, page in pages.items():
        drop(page, write_csv(tmp_path / "knee.csv", simulated(new_seed(), count=25).recording))
        type_in(page, "Patient", patient)
        expect(target(page, patient)).to_be_visible()
        settle(page)
    for patient, page in pages.items():
        target(page, patient).dispatch_event("click")
    for page in pages.values():
        expect(page.locator(".headline")).to_contain_text("executions in")
    assert set(pages) <= set(workspace.patients())


def test_it_asks_for_an_unknown_rate_and_keeps_namesakes_apart(workspace, page, tmp_path):
    add(workspace, new_seed(), patient="P04", record_number="1001")
    path = write_csv(tmp_path / "no clock.csv", simulated(1).recording, clock=False)
    (broken := tmp_path / "shopping.csv").write_text("eggs,milk\n", encoding="utf-8")
    drop(page, broken)
    expect(page.get_by_role("alert")).to_contain_text("shopping.csv")
    expect(page.get_by_role("alert")).not_to_contain_text("physio-motif-")
    question = "How many samples a second did the sensor record (Hz)?"
    drop(page, path)
    type_in(page, question, "25")
    type_in(page, "Patient", "P04")
    expect(target(page, "Analyse for P04 · No. 1001")).to_be_visible()
    page.get_by_text("Another patient of this name").click()
    type_in(page, "Record number (optional)", "2002")
    press(page, "Analyse for new patient P04")
    headline(page, "12 executions in 1 exercise")
    (summary,) = workspace.sessions("P04 (2002)")
    assert summary.duration_s == pytest.approx(simulated(1).recording.duration_s)

    press(page, "Add a recording")
    drop(page, path)
    type_in(page, question, "25")
    expect(page.get_by_text("in the workspace already")).to_be_visible()


def test_sensor_files_are_shown_as_one_recording_and_templates_are_not_passed_over(page, tmp_path):
    sensors = tuple(f"u{number}" for number in range(1, 6))
    for name, repetitions in (("test", 6), ("template_session", 3)):
        recording = simulate([SetPlan(repetitions)], rate_hz=25, sensors=sensors).recording
        for unit, sensor in recording.sensors.items():
            alone = replace(recording, sensors={unit: sensor})
            write_csv(tmp_path / "s1" / "e1" / unit / f"{name}.txt", alone)
    readings = page.locator(".readings .card")
    drop(page, *sorted(tmp_path.rglob("test.txt")))
    expect(readings).to_contain_text(["The 5 files are one recording"])
    expect(readings).to_have_count(1)

    page.reload()
    part(page, "folder").locator("input").set_input_files(tmp_path / "s1")
    expect(readings.locator(".notice")).to_contain_text("template_session files beside the test")
    page.get_by_text("Read the template recordings").click()
    expect(readings.locator("b")).to_contain_text("template")

    for path in tmp_path.rglob("test.txt"):
        path.unlink()
    page.reload()
    part(page, "folder").locator("input").set_input_files(tmp_path / "s1")
    expect(readings.locator("b")).to_contain_text("template")
    expect(readings).to_contain_text("5 sensors")


def test_raw_counts_and_a_stretch_of_time_can_be_given(page, tmp_path):
    recording = simulated(3).recording
    sensor, time_s = recording.sensors["shin"], np.arange(recording.n_samples) / recording.rate_hz
    table = np.column_stack(
        [time_s, np.round(sensor.acc / 9.81 * 4096), np.round(sensor.gyr * 16.4)]
    )
    header = "time (s),ax,ay,az,gx,gy,gz"
    np.savetxt(tmp_path / "raw.csv", table, "%g", ",", header=header, comments="")
    drop(page, tmp_path / "raw.csv")
    expect(page.get_by_role("alert")).to_contain_text("counts per g, give them below.")
    type_in(page, "Counts per g", "4096")
    expect(page.locator(".readings")).to_contain_text("no gyroscope")
    expect(page.locator(".readings")).not_to_contain_text("--")
    type_in(page, "Counts per °/s", "16.4")
    expect(page.locator(".readings")).to_contain_text("with gyroscope")
    type_in(page, "Read from", "10")
    settle(page)
    type_in(page, "Read up to", "40")
    expect(page.locator(".readings")).to_contain_text("30 s · 1 sensor")
    expect(page.locator(".readings .notice")).to_have_count(0)  # Routine notes stay folded.
    expect(page.get_by_text("How it was read")).to_be_visible()


def test_a_bundle_is_imported(workspace, page, tmp_path):
    other = Workspace(tmp_path / "other.sqlite")
    other.label_set(add(other, 2, patient="P05").id, "A", "Correct")
    (bundle := tmp_path / "bundle.zip").write_bytes(export_bytes(other, "bundle").data)
    drop(page, bundle)
    press(page, "Import")
    expect(page.get_by_role("heading", name="P05")).to_be_visible()
    assert workspace.sessions("P05")[0].n_labelled == 4
