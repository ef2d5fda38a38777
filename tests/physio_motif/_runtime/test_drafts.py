import os
import subprocess
import sys
import tempfile

import pytest

from physio_motif._runtime.drafts import draft, sweep, sweep_temporary, temporary_folder

HOLDER = """
import sys
from pathlib import Path
from physio_motif._runtime.drafts import draft, temporary_folder

with draft(Path(sys.argv[1])) as file, temporary_folder() as folder:
    file.write_text("a name")
    (folder / "upload.csv").write_text("a signal")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def contents(folder):
    return {file.read_text() for file in folder.rglob("*") if file.is_file()} - {""}


def test_drafts_stay_while_their_process_lives_and_go_once_it_is_killed(temporary):
    command = [sys.executable, "-c", HOLDER, str(temporary)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        sweep(temporary)
        sweep_temporary()
        assert contents(temporary) >= {"a name", "a signal"}
        process.kill()
    sweep(temporary)
    with temporary_folder():
        pass
    assert list(temporary.iterdir()) == []


def test_a_draft_of_the_same_process_stays_too(tmp_path):
    with draft(tmp_path) as file:
        file.write_text("a name")
        sweep(tmp_path)
        assert file.exists()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="it needs links and permission bits")
def test_nothing_but_drafts_is_swept_and_no_link_is_followed(temporary):
    (temporary / "mine").mkdir()
    for name in ("mine/a", ".thesis.partial", "0123abcd.partial"):
        (temporary / name).write_text(name)
    (temporary / ".0123abcd.partial").symlink_to(temporary / "mine")
    sweep(temporary)
    with temporary_folder() as folder:
        assert folder.stat().st_mode & 0o077 == 0
    assert contents(temporary) == {"mine/a", ".thesis.partial", "0123abcd.partial"}


def test_an_upload_that_the_first_release_left_goes_once_it_is_old(temporary):
    for name in ("old_1234/upload", "new_1234/upload", "old_5678/other"):
        file = temporary / f"physio-motif-{name}" / "a.csv"
        file.parent.mkdir(parents=True)
        file.write_text(name)
        if name.startswith("old"):
            os.utime(file.parents[1], (0, 0))
    sweep_temporary()
    assert contents(temporary) == {"new_1234/upload", "old_5678/other"}
