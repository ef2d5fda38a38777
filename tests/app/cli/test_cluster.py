"""A real Dask cluster on this computer, started with the manual's own commands."""

import shlex
import shutil
import socket
import subprocess
import sysconfig
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client

from data_loaders.batch import analyze_study, cluster
from tests.app.cli.running import PATIENCE_S, examples, run, when_installed
from tests.data_loaders.batch.studies import damage, outputs, write_study


@pytest.fixture
def port():
    """A port that this test holds, and on which nothing answers."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def dask(tmp_path):
    """A scheduler and two workers, in a folder of their own that has an app.py."""
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    (folder / "app.py").write_text("raise SystemExit('the wrong module')")
    block = next(text for _, text in examples("scripting.md") if text.startswith("dask"))
    scheduler, worker, analyze = block.splitlines()
    program = shutil.which("dask", path=sysconfig.get_path("scripts"))
    processes = []

    def start(line, *more):
        command = [program, *shlex.split(line)[1:], *more]
        processes.append(psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    file = folder / "scheduler.json"
    try:
        start(scheduler.replace("8786", "0"), "--scheduler-file", file)
        with Client(scheduler_file=str(file), timeout=PATIENCE_S, set_as_default=False) as client:
            port = client.scheduler.address.split(":")[-1]
            for name in "12":  # with no nanny, so that a killed worker stays dead
                start(worker.replace("8786", port), "--no-nanny", "--name", name)
            client.wait_for_workers(2, PATIENCE_S)
            yield SimpleNamespace(
                client=client,
                processes=processes,
                arguments=shlex.split(analyze.replace("8786", port))[1:],
            )
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


@when_installed
def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(
    dask, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    write_study(tmp_path / "study", [f"s{number}/e1" for number in range(1, 7)])
    damage(tmp_path / "study", "s4/e1")
    analyze_study("study", "local", workers=1, pictures=False)
    hosts = {one.laddr.ip for process in dask.processes for one in process.net_connections()}
    assert hosts == {"127.0.0.1"}

    # A suspended worker finishes nothing, so it is sure to hold recordings when it is killed.
    victim, lost = dask.processes[1], []
    info = dask.client.scheduler_info()["workers"]
    address = next(address for address in info if str(info[address]["name"]) == "1")

    def kill_midway(share, step):
        if share > 0 and not lost:
            lost.append(dask.client.processing()[address])
            victim.kill()

    victim.suspend()
    with cluster.cluster_executor(dask.client.scheduler.address, pytest.fail) as executor:
        analyze_study("study", "killed", executor=executor, pictures=False, progress=kill_midway)
    assert lost[0]
    assert outputs(tmp_path / "killed") == outputs(tmp_path / "local")

    ran = run(*dask.arguments, "--no-pictures")
    assert ran.status == 1 and "Failed: s4/e1" in ran.err
    assert outputs(tmp_path / "results") == outputs(tmp_path / "local")


@pytest.mark.parametrize("scheme", ["tcp", "tpc", "tls"])
def test_an_absent_scheduler_is_explained(tmp_path, port, scheme, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    study = write_study(tmp_path, ["s1/e1"])
    ran = run("analyze", study, "--cluster", f"{scheme}://127.0.0.1:{port}")
    assert ran.status == 1 and f":{port}" in ran.err and "Dask" in ran.err
