"""Whole visits in Chromium, each with a server of its own."""

import csv

from playwright.sync_api import expect

from physio_motif.review import Workspace
from tests.app.dashboard.serving import block, part, press, settle, write_csv
from tests.physio_motif.review.reviewing import simulated


def upload(page, path, patient):
    part(page, "files").locator("input").set_input_files(path)
    page.get_by_label("Patient", exact=True).fill(patient)
    page.keyboard.press("Enter")


def test_upload_label_relabel_kill_and_find_it_all_there(tmp_path, serve, open_tab):
    server = serve()
    page = open_tab(server.url)
    press(part(page, "welcome"), "Add a recording")
    upload(page, write_csv(tmp_path / "knee.csv", simulated(count=8).recording), "Simulated A")
    expect(page.get_by_text("25 Hz · with gyroscope")).to_be_visible()
    press(page, "Analyse")
    press(part(page, "card-A"), "Correct")
    expect(part(page, "card-A").locator(".chip")).to_have_text("✓ Correct")
    session = Workspace(server.workspace).session(1)
    other, index, *_ = (n for n, one in enumerate(session.executions) if one.set_name == "A")
    block(page, index).click()
    press(part(page, "inspector"), "Too fast")
    expect(part(page, "inspector").locator(".chip")).to_have_text("» Too fast")
    headline = page.locator(".headline").inner_text()
    assert headline.endswith(f", {len(session.sets[0].executions)} labelled")
    link = page.url
    page.close()
    server.kill()
    (tmp_path / "knee.csv").unlink()

    page = open_tab(link.replace(server.url, serve().url))
    expect(page.locator(".headline")).to_have_text(headline)
    expect(page.get_by_role("heading", name="Simulated A")).to_be_visible()
    block(page, index).click()
    expect(part(page, "inspector").locator(".chip")).to_have_text("» Too fast")
    press(page, "Export")
    page.get_by_text("Executions (CSV)").click()
    with page.expect_download() as download:
        page.get_by_role("button", name=".csv").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (rows[other]["label"], rows[index]["label"]) == ("Correct", "Too fast")


def test_two_tabs_analyse_at_once_on_the_workqueue_layer(tmp_path, serve, open_tab):
    server = serve(NUMBA_THREADING_LAYER="workqueue")
    pages = [open_tab(server.url + "add") for _ in range(2)]
    for seed, page in enumerate(pages):
        path = write_csv(tmp_path / f"{seed}.csv", simulated(seed, count=25).recording)
        upload(page, path, f"Simulated {seed}")
        settle(page)
    for page in pages:
        page.get_by_role("button", name="Analyse").dispatch_event("click")
    for page in pages:
        expect(page.locator(".headline")).to_contain_text("executions in")
    assert Workspace(server.workspace).patients() == ["Simulated 0", "Simulated 1"]


def test_the_demo_stays_apart_and_the_quit_button_stops_the_server(serve, open_tab):
    server = serve("--demo")
    page = open_tab(server.url)
    expect(page.get_by_text("Waiting for review (3)")).to_be_visible()
    expect(part(page, "everyone").get_by_text("Simulated patient")).to_have_count(3)
    press(part(page, "waiting"), "Review")
    expect(part(page, "card-B")).to_contain_text("earlier")
    press(page, "Accept all suggestions")
    expect(page.get_by_role("link", name="Next session (2 waiting)")).to_be_visible()
    press(page, "Progress")
    expect(part(page, "charts").locator("[data-testid=stVegaLiteChart]")).to_have_count(5)
    press(page, "Add a recording")
    expect(page.get_by_text("simulated patients only")).to_be_visible()
    assert not server.workspace.exists()
    press(page, "Leave")
    expect(page.get_by_role("link", name="Open the demo")).to_be_visible()
    assert Workspace(server.workspace).sessions() == []
    press(page, "Settings")
    press(page, "Quit the dashboard")
    expect(page.get_by_text("The dashboard has stopped")).to_be_visible()
    assert server.process.wait(60) == 0
