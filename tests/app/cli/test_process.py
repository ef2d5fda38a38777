"""What only a real process shows: start-up, signals, workers and code pages."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from physio_motif import __version__
from tests.app.cli.running import COMMAND, PATIENCE_S, ended, run, wait_until, when_installed
from tests.data_loaders.batch.studies import outputs, write_study
from tests.physio_motif.export.clinic import CYRILLIC, build_clinic

pytestmark = when_installed


@pytest.fixture
def folder(tmp_path):
    """A current folder with an awkward name, and scripts named like modules that we import."""
    folder = tmp_path / "dossier partagé"
    write_study(folder / "study")
    for name in ("app.py", "random.py"):
        (folder / name).write_text("raise SystemExit('the wrong module')")
    return folder


def test_help_loads_no_heavy_library(folder):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    ran = subprocess.run(
        [COMMAND, "analyze", "--help"], cwd=folder, env=environment, capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert ran.returncode == 0 and "--preset" in ran.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pandas", "matplotlib", "streamlit", "rich"}
    assert run("--version").out == f"physio-motif {__version__}\n"


def test_a_legacy_code_page_does_not_stop_a_name(tmp_path):
    clinic = build_clinic(tmp_path / "clinic.sqlite")
    ran = subprocess.run(
        [COMMAND, "export", "--list", "--workspace", clinic.path, "--patient", CYRILLIC],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert b"Knee raise" in ran.stdout


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_a_stopped_run_leaves_no_worker_or_half_file_and_resumes(folder, how, monkeypatch):
    write_study(folder / "study", [f"s{number}/e1" for number in range(3, 5)])
    arguments = ["analyze", "study", "--no-pictures", "--json", "--out"]
    # Nobody reads its output, so the run blocks on a full pipe and cannot finish too early.
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with pytest.raises(BlockingIOError):
        while os.write(writer, b"x" * 512):
            pass
    os.set_blocking(writer, True)
    process = psutil.Popen(
        [COMMAND, *arguments, "out", "--workers", "2"],
        cwd=folder,
        stdout=writer,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    )
    os.close(writer)
    try:
        wait_until(lambda: any(folder.glob("out/.*/*.jsonl")) or process.poll() is not None)
        workers = process.children()
        if how == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
        with os.fdopen(reader, "rb") as output:
            output.read()
        errors = process.communicate(timeout=PATIENCE_S)[1].decode()
    finally:
        if process.poll() is None:
            process.kill()
    assert len(workers) >= 2
    wait_until(lambda: all(map(ended, workers)))
    if how == "Ctrl-C":
        assert process.returncode == 130
        assert errors.endswith("Stopped. The same command does what is left.\n")
        assert "Traceback" not in errors and "wrong module" not in errors
    assert outputs(folder / "out") == {}

    monkeypatch.chdir(folder)
    resumed, whole = (run(*arguments, out, "--workers", 1) for out in ("out", "whole"))
    assert "analysed by an earlier run" in resumed.err
    assert (resumed.status, resumed.out) == (0, whole.out)
    assert outputs(folder / "out") == outputs(folder / "whole")
    assert not list(folder.rglob("*.partial"))


def test_a_script_called_app_needs_no_main_guard(folder):
    (folder / "random.py").unlink()
    script = "from data_loaders.batch import analyze_study\n"
    script += "print(len(list(analyze_study('study', subjects='s1', workers=2))))"
    (folder / "app.py").write_text(script)
    ran = subprocess.run([sys.executable, "app.py"], cwd=folder, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("2\n", "")
