"""Speed and memory beside dtai-locomotif, in one run: python -m benchmarks.speed

Cases that are compared take turns, recording by recording, so that a slow moment of the machine
hits all alike. Peak memory comes from a process that runs one case alone.
"""

import json
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from statistics import mean, median

import numpy as np

from benchmarks.data import data_folder
from benchmarks.processes import COMMAND, Usage, run
from physio_motif import Recording, Settings, analyze, find_motif_sets
from physio_motif._runtime.preparing import COMPILING
from physio_motif.locomotif.search import normalise
from physio_motif.motion.idle import find_idle, rest_mask

EXACT_SAMPLES = 50_000
PEER = "dtai-locomotif, paper's protocol"
COMPARED = {  # Each row names a task, and says whether it takes the paper's settings.
    PEER: ("peer", True),
    "`find_motif_sets`, the same work": ("core", True),
    "`analyze`, paper's protocol, with measures": ("analyze", True),
    "`analyze`, automatic, five sensors, with measures": ("analyze", False),
}
Job = tuple[Recording, Settings | None]


def protocol_input(recording: Recording, settings: Settings) -> tuple[np.ndarray, ...]:
    series = normalise(recording.sensors[settings.sensors[0]].acc)
    idle = find_idle(series, window=263, max_variance=0.005)
    return series, idle, rest_mask(series, idle)


def peer(recording: Recording, settings: Settings) -> list:
    """The paper's protocol through dtai-locomotif's public interface."""
    from locomotif.locomotif import LoCoMotif
    from scipy.spatial.distance import pdist

    series, idle, mask = protocol_input(recording, settings)
    pairs = np.append(pdist(series[~idle], "sqeuclidean"), np.zeros(np.count_nonzero(~idle)))
    # The pairs are those of the upper triangle with its diagonal.
    tau = float(np.exp(-np.quantile(pairs, 0.2)))
    search = LoCoMotif(series.astype(np.float32), 51, 262, tau=tau, delta_a=2 * tau, delta_m=0.5)
    search.find_best_paths(vwidth=25)
    return list(search.find_best_motif_sets(6, mask, mask.copy(), overlap=0.25))


def core(recording: Recording, settings: Settings) -> list:
    """The same work in our core."""
    series, idle, mask = protocol_input(recording, settings)
    return find_motif_sets(
        series, 51, 262, 0.8, 6, start_mask=mask, end_mask=mask, threshold_mask=~idle
    )


def exact(recording: Recording, _settings: None) -> list:
    return find_motif_sets(recording.sensors["u2"].acc, 51, 262, 0.8, 6)


TASKS: dict[str, Callable] = {"peer": peer, "core": core, "exact": exact, "analyze": analyze}


def time_jobs(file: str) -> None:
    """In the child: warm up, then do the jobs in turn, and print each case's mean time."""
    warm_up, jobs = pickle.loads(Path(file).read_bytes())
    for task, job in warm_up:
        TASKS[task](*job)
    seconds: dict[str, list[float]] = {}
    for case, task, (recording, settings) in jobs:
        start = time.perf_counter()
        # A copy has none of the signals that are remembered for a recording.
        TASKS[task](replace(recording), settings)
        seconds.setdefault(case, []).append(time.perf_counter() - start)
    print(json.dumps({case: mean(each) for case, each in seconds.items()}))


def main() -> None:
    from benchmarks import cases, visits
    from physio_motif.simulation import THREE_SETS, simulate

    recorded, folder = cases.pted(data_folder()), Path(tempfile.mkdtemp())
    first = recorded[0].recording

    def in_turn(jobs: list[tuple[str, str, Job]]) -> tuple[dict[str, float], Usage]:
        warm_up = {task: (first, job[1] and cases.paper_settings(first)) for _, task, job in jobs}
        (folder / "jobs").write_bytes(pickle.dumps((list(warm_up.items()), jobs)))
        usage = run(sys.executable, "-m", "benchmarks.speed", folder / "jobs")
        (folder / "jobs").unlink()
        return json.loads(usage.output.splitlines()[-1]), usage

    def warm(task: str, job: Job) -> Usage:
        seconds, usage = in_turn([("", task, job)])
        return usage._replace(seconds=seconds[""])

    def row(case: str, usage: Usage, remark: str = "") -> Usage:
        print(f"| {case} | {usage.seconds:.3g} | {usage.main_mb:.0f} | {remark} |", flush=True)
        return usage

    def tiled(recording: Recording, times: int) -> Recording:
        return cases.excerpt(recording, np.tile(np.arange(recording.n_samples), times))

    def typical(*arguments: object) -> Usage:
        usages = [run(COMMAND, *arguments) for _ in range(5)]
        return usages[0]._replace(seconds=median(usage.seconds for usage in usages))

    print("| Case | Seconds | Peak MB | |\n|---|---|---|---|")
    compared = dict(list(COMPARED.items())[0 if find_spec("locomotif") else 1 :])
    jobs = [
        (name, task, (case.recording, cases.paper_settings(case.recording) if paper else None))
        for case in recorded
        for name, (task, paper) in compared.items()
    ]
    seconds = in_turn(jobs)[0]
    for name, task, job in jobs[: len(compared)]:
        remark = f"{seconds[PEER] / seconds[name]:.0f}×" if PEER in seconds else "no peer installed"
        row(name, warm(task, job)._replace(seconds=seconds[name]), remark)

    pted = [case.recording for case in recorded[::4]]
    whole_visits = [one.recording for one in visits.ulift(data_folder())[:4:2]]
    for kind, recordings in (
        ("`pted`", pted),
        ("`pted` three times over", [tiled(one, 3) for one in pted[::2]]),
        ("a visit of 15 exercises", whole_visits),
    ):
        times = (1, 1, 10, 1, 1)
        seconds, usage = in_turn(
            [(str(n), "analyze", (tiled(one, n), None)) for one in recordings for n in times]
        )
        remark = f"{seconds['10'] / seconds['1']:.1f}× the time"
        row(f"`analyze`, {kind}, 10× as long", usage._replace(seconds=seconds["10"]), remark)
    hours = cases.excerpt(
        simulate(THREE_SETS * 38, rate_hz=100, sensors=tuple("abcde")).recording, slice(720_000)
    )
    row("`analyze`, 2 simulated hours, 5 sensors, 100 Hz", warm("analyze", (hours, None)))
    workouts = {case.whole for case in cases.counted(data_folder()) if case.dataset == "ulift"}
    joined = np.resize(np.vstack([w.sensors["sensor"].acc for w in workouts]), (720_000, 3))
    hours = Recording.from_arrays({"wrist": joined}, rate_hz=100)
    row("`analyze`, 2 hours of `ulift` workouts, 1 sensor", warm("analyze", (hours, None)))
    real = np.vstack([case.recording.sensors["u2"].acc for case in recorded])[:EXACT_SAMPLES]
    for kind, series in (("`pted`", real), ("periodic", np.resize(real[40:240], real.shape))):
        job = Recording.from_arrays({"u2": series}, rate_hz=25), None
        row(f"Exact `find_motif_sets`, {EXACT_SAMPLES:,} samples, {kind}", warm("exact", job))

    one = data_folder() / "pted" / "s3" / "e6"
    row("Whole `physio-motif analyze` process", typical("analyze", one))
    first = run(COMMAND, "analyze", one, NUMBA_CACHE_DIR=str(folder))
    said = "with a message" if COMPILING in first.output else "WITHOUT a message"
    row("The same, first run ever", first, said)
    row("`physio-motif --help`", typical("--help"))


if __name__ == "__main__":
    time_jobs(*sys.argv[1:]) if sys.argv[1:] else main()
