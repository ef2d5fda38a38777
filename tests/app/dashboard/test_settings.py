"""Backups, restores, Cancel and Quit in Chromium."""

import os
import signal
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from physio_motif.review import Workspace
from physio_motif.review.storage.restoring import restore_backup
from tests.app.dashboard.moves import part, press, settle, type_in
from tests.physio_motif.review.reviewing import add

FOLDER, BACKUP = "Folder for backups, best on another disk", "Backup to go back to"

# The dashboard starts with a batch whose second recording takes until it is cancelled.
STUCK_BATCH = """
import time
from functools import partial
from types import SimpleNamespace as Stub
from app.dashboard import analysing, launch

def add(recording, progress):
    while recording.name != "monday":
        progress(0.5, "Stuck")
        time.sleep(0.02)
    return Stub(id=1, sets=[1])

def begin(*arguments, begin=launch.begin, **options):
    started = begin(*arguments, **options)
    started.compiler.start = started.compiler.job.ended.set
    batch = [Stub(name=day) for day in ("monday", "tuesday", "friday")]
    analysing.Intake = lambda workspace: workspace
    job = started.jobs.start("Analysing", partial(analysing.add_all, Stub(add=add), batch, {}))
    while not job.step.endswith("Stuck"):
        time.sleep(0.02)
    return started

launch.begin = begin
"""
LEFT_OUT = "Not added: tuesday, friday."


def ask(page, label, text, button):
    type_in(page, label, str(text))
    settle(page)
    press(page, button)


def test_the_backup_folder_must_be_there_and_is_remembered(server, workspace, open_tab, tmp_path):
    add(workspace, patient="P01")
    page, disk = open_tab(server.url + "settings"), tmp_path / "disk"
    press(page, "Back up now")
    expect(part(page, "jobs")).to_contain_text("same disk as the workspace")
    assert len(list(workspace.path.with_name("backups").iterdir())) == 1
    press(page, "Close")
    for typed, words in (("", "full path"), (disk, "plug that in"), ("copies", "full path")):
        ask(page, FOLDER, typed, "Back up now")
        expect(page.get_by_role("alert")).to_contain_text(words)
    assert not disk.exists() and len(list(workspace.path.parent.rglob("clinic-*"))) == 1
    disk.mkdir()
    ask(page, FOLDER, disk, "Back up now")
    expect(part(page, "jobs")).to_contain_text("Saved as")
    (copy,) = disk.iterdir()
    assert Workspace(copy).sessions() == workspace.sessions()
    press(page, "Close")
    page.reload()
    expect(page.get_by_label(FOLDER)).to_have_value(str(disk))


def test_restoring_asks_first_and_works_on_a_damaged_file(server, workspace, open_tab, tmp_path):
    for patient in workspace.patients():
        workspace.delete_patient(patient)
    add(workspace, 1, patient="P02")
    backup = workspace.backup(tmp_path / "backup.sqlite")
    add(workspace, 2, patient="P03")
    os.truncate(workspace.path, workspace.path.stat().st_size - 4096)
    page = open_tab(server.url + "settings")
    expect(page.get_by_role("alert")).to_contain_text("is damaged")
    ask(page, BACKUP, server.log, "Restore…")
    expect(page.get_by_text("Name another backup")).to_be_visible()
    ask(page, BACKUP, backup, "Restore…")
    dialog = page.get_by_role("dialog")
    for words in ("saved on", "has 1 patient and 1 visit", "has 2 patients and 2 visits"):
        expect(dialog).to_contain_text(words)
    press(dialog, "Replace the workspace")
    expect(part(page, "jobs")).to_contain_text("Restored backup.sqlite")
    assert workspace.patients() == ["P02"]
    expect(page.get_by_role("listitem")).to_have_text(workspace.kept_copies[0].name)
    press(page, "Close")


def test_a_restore_from_outside_takes_away_a_waiting_download(
    server, workspace, open_tab, tmp_path
):
    backup = workspace.backup(tmp_path / "backup.sqlite")
    page = open_tab(f"{server.url}review?session={add(workspace, 3, patient='P04').id}")
    press(page, "Export")
    press(page.get_by_role("dialog"), "Prepare the file")
    expect(part(page, "jobs")).to_contain_text("Download")
    restore_backup(backup, workspace.path)
    page.reload()
    expect(page.get_by_text("This visit cannot be opened")).to_be_visible()
    expect(part(page, "jobs")).to_be_hidden()


def test_quit_names_what_is_left_out_before_and_after(serve, open_tab):
    server = serve(prelude=STUCK_BATCH)
    page = open_tab(server.url + "settings")
    press(page, "Quit the dashboard")
    expect(page.get_by_role("dialog")).to_contain_text("will not be added: tuesday, friday.")
    press(page, "Quit now")
    expect(page.get_by_text(f"The dashboard has stopped. {LEFT_OUT}")).to_be_visible()
    expect(part(page, "jobs").get_by_role("alert")).to_have_text(LEFT_OUT)
    assert server.process.wait(60) == 0 and LEFT_OUT in server.output()


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_names_what_is_left_out(serve):
    server = serve(prelude=STUCK_BATCH)
    urlopen(server.url).close()  # It is serving now.
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(60) == 0 and LEFT_OUT in server.output()
