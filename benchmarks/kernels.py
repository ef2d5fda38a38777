"""Where the time goes, and whether the inner loops vectorise: python -m benchmarks.kernels"""

import cProfile
import pstats
import re
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from timeit import timeit

import numba
import numpy as np

from benchmarks import cases, visits
from benchmarks.data import data_folder
from physio_motif import Recording, analyze
from physio_motif._runtime.kernels import Kernel, _njit
from physio_motif._runtime.threads import limit_threads
from physio_motif.detection.repetitions.outlines import CHANNELS, outline_sums, outlines_between
from physio_motif.locomotif.matrix import empty_matrix
from physio_motif.locomotif.search import normalise
from physio_motif.locomotif.similarity import TILE, to_channels
from physio_motif.locomotif.starts import Starts

VECTORISED = (
    "scan",
    "_count_rows",
    "fittest",
    "outlines_between",
    "compare",
    "_best_points",
    "_convolve",
)
# The functions whose time is told apart. None of them calls another.
SHARED_STEPS = ("describe_sets", "suggest")
PAPER_STEPS = ("scan", "_trace", "tables_of", "fittest_sets", *SHARED_STEPS)
AUTOMATIC_STEPS = ("poses_of", "motif_sets", "extend", "readings_of", "_bouts")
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


@numba.njit(error_model="numpy", fastmath={"contract"})
def plain_outlines(sums: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points and variances of `outlines_between`, with loops over the channels."""
    count, steps = len(edges), edges.shape[1] - 1
    points, variances = np.empty((count, steps * CHANNELS), np.float32), np.zeros(count)
    at_edge, means = np.empty((steps + 1, CHANNELS + 1)), np.empty((steps, CHANNELS + 1))
    for row in range(count):
        for step in range(steps + 1):
            below, share = int(edges[row, step]), edges[row, step] - int(edges[row, step])
            for channel in range(CHANNELS + 1):
                low, high = sums[np.uint64(below), channel], sums[np.uint64(below + 1), channel]
                at_edge[step, channel] = low + share * (high - low)
        for step in range(steps):
            per_sample = 1 / (edges[row, step + 1] - edges[row, step])
            for channel in range(CHANNELS + 1):
                change = at_edge[step + 1, channel] - at_edge[step, channel]
                means[step, channel] = change * per_sample
        for channel in range(CHANNELS):
            centre = squares = 0.0
            for step in range(steps):
                centre += means[step, channel] / steps
            for step in range(steps):
                points[row, step * CHANNELS + channel] = point = means[step, channel] - centre
                squares += point * point
            variances[row] += squares / steps
    return points, variances


def what_pays(recordings: list[Recording]) -> str:
    """How much longer whole analyses take without the detector's vector code, or its thread."""

    def least_s(*calls: Callable[[], object]) -> np.ndarray:
        return np.min([[timeit(call, number=1) for call in calls] for _ in range(5)], axis=0)

    def on_threads(count: int) -> None:
        limit_threads(count)
        for recording in recordings:
            analyze(replace(recording))

    two_s, one_s = least_s(lambda: on_threads(2), lambda: on_threads(1))
    with cProfile.Profile() as profile:
        on_threads(1)
    vector_s = pstats.Stats(profile).get_stats_profile().func_profiles["outlines_between"].tottime
    sums = outline_sums(np.random.default_rng(0).normal(size=(3000, CHANNELS)))
    edges = np.arange(2900.0)[:, None] + np.linspace(0, 80, 17)
    plain, vector = least_s(
        lambda: plain_outlines(sums, edges), lambda: outlines_between(sums, edges, 16)
    )
    without = vector_s * (plain / vector - 1) / two_s
    return f"without the second thread {one_s / two_s - 1:+.0%}, with plain outlines {without:+.0%}"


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
    workouts = [visit.recording for visit in visits.ulift(data_folder())[::4]]
    for name, own in (("pted", recordings[::2]), ("ulift", workouts)):
        print(f"The time of an analysis of {name}: {what_pays(own)}")


if __name__ == "__main__":
    main()
