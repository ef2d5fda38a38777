"""Starting, guarding and stopping the server. Every request goes to our own, on 127.0.0.1."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from multiprocessing import get_context
from types import SimpleNamespace

import pytest

from app.dashboard import accounts
from physio_motif.review import Workspace
from tests.app.cli.running import run
from tests.app.dashboard.serving import ROOT
from tests.app.dashboard.visits import write_csv
from tests.physio_motif.review.reviewing import simulated

IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
NOBODY = 65534
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
REQUESTS = {
    "page": ("GET", "/", {}),
    "socket": ("GET", "/_stcore/stream", UPGRADE),
    "upload": ("PUT", "/_stcore/upload_file/a/b", {}),
    "download": ("GET", "/media/a.csv", {}),
}


def become_nobody():
    "127.0.0.1".encode("idna")  # That account may be unable to read Python's own files.
    os.setuid(NOBODY)


def ask(server, kind, path=None, **headers):
    method, usual_path, usual = REQUESTS[kind]
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        connection.request(method, path or usual_path, headers=usual | headers)
        response = connection.getresponse()
        return response.status, response.read() if response.status != 101 else b"", response.headers


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_pages_are_answered(server, name):
    own = {"Host": f"{name}:{server.port}", "Origin": f"http://{name}:{server.port}"}
    status, _, headers = ask(server, "page", **own)
    assert (status, ask(server, "socket", **own)[0]) == (200, 101)
    assert "default-src 'self'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize("kind", REQUESTS)
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example", "Origin": "http://localhost.other.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_without_asking_anyone(server, kind, headers):
    status, body, _ = ask(server, kind, **headers)
    assert status == 403
    assert kind == "socket" or b"only its own pages" in body
    assert "OUTSIDE" not in server.output()


@pytest.mark.skipif(not IS_ROOT, reason="only root can act as a second account")
def test_another_account_is_refused_everything(server):
    with ProcessPoolExecutor(1, get_context("spawn"), initializer=become_nobody) as other:
        own_server = SimpleNamespace(port=server.port)
        answers = [other.submit(ask, own_server, kind).result() for kind in REQUESTS]
    assert [status for status, *_ in answers] == [403] * 4
    assert b"only the account that started it" in answers[0][1]
    assert all(ask(server, kind)[0] != 403 for kind in ("page", "socket", "download"))


def test_the_way_of_windows_and_macos_knows_its_own_connection_and_no_closed_one():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        with socket.create_connection(listener.getsockname()) as client:
            ends = (client.getsockname(), listener.getsockname())
            assert accounts.OwnProcesses().hold(*ends)
        assert not accounts.OwnProcesses().hold(*ends)
        assert not accounts.is_own(*ends)


def test_where_accounts_cannot_be_told_only_the_secret_link_lets_in(serve):
    server = serve(prelude="from app.dashboard import accounts; accounts.can_tell = lambda: False")
    path = "/" + server.announced.strip().partition(server.url)[2]
    assert [ask(server, kind)[0] for kind in REQUESTS] == [403] * 4
    assert ask(server, "page", path + "x")[0] == 403
    status, _, headers = ask(server, "page", path)
    assert (status, headers["Location"]) == (303, server.url)
    cookie = headers["Set-Cookie"].partition(";")[0]
    assert [ask(server, kind, Cookie=cookie)[0] for kind in ("page", "socket")] == [200, 101]


def test_an_upload_that_a_dead_process_left_is_swept_at_the_start(tmp_path, serve):
    dead = tmp_path / "temporary" / "physio-motif-0123abcd.partial"
    write_csv(dead / "upload" / "P01.csv", simulated().recording)
    serve(TMPDIR=str(dead.parent))
    assert not dead.exists()


def test_a_folders_own_app_and_streamlit_settings_count_for_nothing(tmp_path, serve):
    (tmp_path / "app.py").write_text("raise SystemExit('the wrong app')", encoding="utf-8")
    for folder in (tmp_path, tmp_path / "home"):
        (folder / ".streamlit").mkdir(parents=True)
        settings = '[server]\nbaseUrlPath = "theirs"\nallowedHosts = ["other.example"]\n'
        (folder / ".streamlit" / "config.toml").write_text(settings, encoding="utf-8")
        (folder / ".streamlit" / "secrets.toml").write_text("not = = toml", encoding="utf-8")
    server = serve(STREAMLIT_SERVER_BASE_URL_PATH="theirs")
    assert (ask(server, "page")[0], ask(server, "socket")[0]) == (200, 101)
    assert "secrets" not in server.output()


@pytest.mark.skipif(os.name == "nt", reason="a test cannot press Ctrl-C in another console")
def test_paths_are_added_first_and_ctrl_c_stops_it_cleanly(tmp_path, serve):
    good = write_csv(tmp_path / "knee é.csv", simulated().recording)
    (tmp_path / "broken.csv").write_text("time (s),acc_x,acc_y,acc_z\n", encoding="utf-8")
    server = serve(good, "broken.csv")
    assert server.announced.strip().endswith("/review?session=1")
    assert "broken.csv" in server.output()
    assert [one.name for one in Workspace(server.workspace).sessions()] == ["knee é"]
    assert ask(server, "page")[0] == 200
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(60) == 0


def test_a_port_in_use_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run("dashboard", "--port", port, "--workspace", tmp_path / "clinic.sqlite")
    assert (result.status, "--port" in result.err) == (1, True)


def test_a_file_that_is_no_workspace_is_refused_before_serving(tmp_path):
    (path := tmp_path / "notes.txt").write_text("my notes", encoding="utf-8")
    result = run("dashboard", "--port", 0, "--workspace", path)
    assert (result.status, "notes.txt" in result.err) == (1, True)
    assert path.read_text(encoding="utf-8") == "my notes"


def test_the_demo_takes_no_recordings():
    assert run("dashboard", "--demo", "knee.csv").status == 2


# It runs in a process of its own, because it changes Streamlit for good.
CONFIGURE = """
from streamlit import config
from app.dashboard import server

assert callable(config.get_config_files), "what we replace is gone"
assert config.get_option("server.baseUrlPath") == "theirs", "this config.toml proves nothing"
server._configure(1234)
assert config.get_option("server.baseUrlPath") == "", "Streamlit finds its files in another way"
for name, value in (server.OPTIONS | {"server.port": 1234}).items():
    assert config.get_option(name) == value, name
"""


def test_streamlit_still_has_the_function_that_we_replace_and_the_options_that_we_set(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    settings = '[server]\nbaseUrlPath = "theirs"\n'
    (tmp_path / ".streamlit" / "config.toml").write_text(settings, encoding="utf-8")
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", CONFIGURE]
    ran = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
