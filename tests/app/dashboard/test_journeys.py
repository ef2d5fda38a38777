"""Whole visits in Chromium, each with a server of its own."""

import csv

from playwright.sync_api import expect

from physio_motif.review import Workspace
from tests.app.dashboard.moves import (
    block,
    card,
    choose_format,
    download,
    drop,
    part,
    press,
    rows,
    type_in,
)
from tests.app.dashboard.visits import write_csv
from tests.physio_motif.review.reviewing import simulated

# Holds up the compiler after its first part, until a file named "go" is there.
SLOW_COMPILER = """
import os, time
from physio_motif._runtime.kernels import Kernel
from types import SimpleNamespace

def wait():
    while not os.path.exists("go"):
        time.sleep(0.05)

Kernel.known.append(SimpleNamespace(compile=wait, function=wait, _compiled=True))
"""


def test_upload_label_relabel_kill_and_find_it_all_there(tmp_path, serve, open_tab):
    server = serve(prelude=SLOW_COMPILER)
    page = open_tab(server.url)
    expect(part(page, "jobs").get_by_role("progressbar")).to_be_visible()
    expect(part(page, "jobs")).to_contain_text("Preparing for this computer")
    (tmp_path / "go").touch()
    press(page.locator(".welcome"), "Add a recording")
    drop(page, write_csv(tmp_path / "knee.csv", simulated(count=8).recording))
    expect(page.get_by_text("25 Hz · with gyroscope")).to_be_visible()
    type_in(page, "Patient", "P01")
    press(page, "Analyse for new patient P01")
    press(card(page, "A"), "Correct")
    expect(card(page, "A").locator(".chip")).to_have_text("✓ Correct")
    session = Workspace(server.workspace).session(1)
    other, index, *_ = (n for n, one in enumerate(session.executions) if one.set_name == "A")
    block(page, index).click()
    press(page.locator(".inspector"), "Too fast")
    expect(page.locator(".inspector .chip")).to_have_text("» Too fast")
    link = page.url
    page.goto("about:blank")
    server.kill()
    (tmp_path / "knee.csv").unlink()

    page.goto(link.replace(server.url, serve().url))
    expect(page.get_by_role("heading", name="P01")).to_be_visible()
    expect(page.locator(".inspector .chip")).to_have_text("» Too fast")
    press(page, "Export")
    choose_format(page, "Executions (CSV)")
    path = download(page, "P01_visit_1_executions.csv").path()
    with path.open(encoding="utf-8-sig", newline="") as file:
        table = list(csv.DictReader(file))
    assert (table[other]["label"], table[index]["label"]) == ("Correct", "Too fast")


def test_the_demo_is_a_clinic_apart_and_the_quit_button_stops_the_server(serve, open_tab):
    server = serve("--demo")
    page = open_tab(server.url)
    expect(page.get_by_text("Waiting for review (2)")).to_be_visible()
    worrying = page.locator(".everyone .entry", has_text="Needs attention")
    expect(worrying.locator("b")).to_have_text(["Demo patient C"])
    press(page.locator(".entries.waiting"), "Review")
    expect(rows(page)).to_contain_text(["extension, left?", "Other movement", "right?", "Squat?"])
    expect(rows(page)).to_have_count(4)
    press(page, "Progress")
    expect(page.locator(".charts .card")).to_have_count(8)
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
