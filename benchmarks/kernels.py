"""Where the time goes, and whether the inner loops vectorise: python -m benchmarks.kernels"""

import cProfile
import pstats
import re
import time
from collections import Counter
from dataclasses import replace

from benchmarks import cases
from benchmarks.data import data_folder
from physio_motif import analyze
from physio_motif._runtime.kernels import Kernel, _njit
from physio_motif._runtime.threads import limit_threads
from physio_motif.locomotif.matrix import empty_matrix
from physio_motif.locomotif.search import normalise
from physio_motif.locomotif.similarity import TILE, to_channels
from physio_motif.locomotif.starts import Starts

VECTORISED = ("scan", "_count_rows", "fittest", "compare", "_best_points", "_convolve")
# The functions whose time is told apart. None of them calls another.
SHARED_STEPS = ("describe_sets", "suggest")
PAPER_STEPS = ("scan", "_trace", "tables_of", "fittest_sets", *SHARED_STEPS)
AUTOMATIC_STEPS = ("poses_of", "warping_paths", "motifs_in", "extend", "readings_of", "_bouts")
AUTOMATIC_STEPS += ("group_bouts", *SHARED_STEPS)
ARITHMETIC = r"\b(v?(?:fmadd\d+|add|sub|mul|max|min)p[sd]|f(?:mla|add|sub|mul)\s+v)\b.*"


def vector_arithmetic(kernel: Kernel) -> str:
    """The packed instructions in a fresh compile, by register; cached code cannot be inspected."""
    compiled = _njit(kernel.signature)(kernel.function)
    lines = re.finditer(ARITHMETIC, compiled.inspect_asm(compiled.signatures[0]))
    found = Counter(next(iter(re.findall("[xyz]mm", line[0])), "NEON") for line in lines)
    return ", ".join(f"{count} {name}" for name, count in found.most_common()) or "NONE"


def split(jobs: list[tuple], steps: tuple[str, ...]) -> str:
    """The share of the time in each step. The profiler slows Python, but not the kernels."""
    with cProfile.Profile() as profile:
        for job in jobs:
            analyze(*job)
    profiled = pstats.Stats(profile).get_stats_profile()
    shares = {step: profiled.func_profiles[step].cumtime / profiled.total_tt for step in steps}
    shares["the rest"] = 1 - sum(shares.values())
    return ", ".join(f"{step} {share:.0%}" for step, share in shares.items())


def main() -> None:
    limit_threads(1)
    recordings = [case.recording for case in cases.pted(data_folder())]
    analyze(recordings[0])
    analyze(recordings[0], cases.paper_settings(recordings[0]))
    for kernel in Kernel.known:
        if kernel.function.__name__ in VECTORISED:
            print(f"{kernel.function.__name__}: {vector_arithmetic(kernel)}")

    series, seconds = normalise(recordings[0].sensors["u2"].acc), []
    channels = to_channels(series, 1.0)
    for _ in range(9):
        start = time.perf_counter()
        Starts(empty_matrix.py_func(channels, len(series), 0.06, 25, True), 24, abs, 0)
        seconds.append(time.perf_counter() - start)
    side = channels.shape[1] // TILE
    cells = side * (side + 1) // 2 * TILE * TILE
    print(f"One pass over the matrix, one thread: {1e9 * min(seconds) / cells:.2f} ns a cell")
    # A copy has none of the signals that are remembered for a recording.
    by_paper = [(replace(recording), cases.paper_settings(recording)) for recording in recordings]
    print("Paper's protocol, one thread:", split(by_paper, PAPER_STEPS))
    print("Automatic, one thread:", split([(replace(one),) for one in recordings], AUTOMATIC_STEPS))


if __name__ == "__main__":
    main()
