"""What the commands say of a workspace that they make, and of recordings that they leave out."""

import pytest

from app.dashboard import launch, server
from physio_motif.review import Workspace
from tests.app.cli.running import run
from tests.app.dashboard.visits import write_csv
from tests.physio_motif.review.crashing import KEPT
from tests.physio_motif.review.reviewing import simulated


@pytest.fixture(autouse=True)
def no_server(monkeypatch):
    monkeypatch.setattr(server, "serve", lambda *_, **__: None)
    monkeypatch.setattr(launch, "_current", launch.current())


@pytest.mark.parametrize("name", ["dashboard", "import", "analyze"])
def test_a_mistyped_workspace_is_made_and_said_to_be_new(tmp_path, name):
    (notes := tmp_path / "notes.csv").write_text("start,end\n1,2\n")
    bundle = KEPT / "simulated-bundle-v2.zip"
    command = (name, {"dashboard": "--port=0", "import": bundle, "analyze": notes}[name])
    Workspace(tmp_path / "clinic.sqlite").backup(tmp_path / "clinic.before-v2.sqlite")
    (tmp_path / "clinics.sqlite").write_text("This is no workspace.")
    typo = tmp_path / "clinc.sqlite"
    notice = f"A new, empty workspace was made at {typo}. Did you mean clinic.sqlite, in the same"
    assert notice in run(*command, "--workspace", typo).err
    assert Workspace(typo, create=False)
    if name == "dashboard":
        assert launch.current().made_notice.startswith(notice)
    assert "empty workspace" not in run(*command, "--workspace", typo).err
    assert launch.current().made_notice is None


def test_ctrl_c_names_the_recordings_that_the_dashboard_did_not_add(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(Workspace, "add", interrupt)
    paths = [write_csv(tmp_path / f"{day}.csv", simulated().recording) for day in ("mon", "tue")]
    ran = run("dashboard", *paths, "--port", 0, "--workspace", tmp_path / "clinic.sqlite")
    assert ran.status == 130 and "Not added: mon, tue." in ran.err
