"""Where the time goes, and whether the inner loops vectorise: python -m benchmarks.kernels"""

import re
import time
from collections import Counter
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from benchmarks import cases
from benchmarks.data import data_folder
from physio_motif import analysis, analyze
from physio_motif._runtime.kernels import Kernel, _njit
from physio_motif._runtime.threads import limit_threads
from physio_motif.detection import automatic
from physio_motif.detection.search import chains
from physio_motif.locomotif.matrix import empty_matrix
from physio_motif.locomotif.search import normalise
from physio_motif.locomotif.similarity import TILE, to_channels
from physio_motif.locomotif.starts import Starts

VECTORISED = ("scan", "_count_rows", "fittest", "track", "curves_of", "_convolve")
STEPS = {
    analysis: ("movement", "group_executions", "describe_sets", "trace_means", "suggest"),
    chains: ("motifs_in", "follow"),
    automatic: ("readings_of", "_bouts"),
}
ARITHMETIC = r"\b(v?(?:fmadd\d+|add|sub|mul|max|min)p[sd]|f(?:mla|add|sub|mul)\s+v)\b.*"


def vector_arithmetic(kernel: Kernel) -> str:
    """The packed instructions in a fresh compile, by register; cached code cannot be inspected."""
    compiled = _njit(kernel.signature)(kernel.function)
    lines = re.finditer(ARITHMETIC, compiled.inspect_asm(compiled.signatures[0]))
    found = Counter(next(iter(re.findall("[xyz]mm", line[0])), "NEON") for line in lines)
    return ", ".join(f"{count} {name}" for name, count in found.most_common()) or "NONE"


def split(jobs: list[tuple], of_kernels: bool) -> str:
    """Milliseconds per job in each kernel, or in each step of the automatic analysis."""
    spent: Counter[str] = Counter()

    def timed(function: Callable, name: str | None = None) -> Callable:
        def call(*arguments: Any, **options: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments, **options)
            spent[name or arguments[0].function.__name__] += time.perf_counter() - start
            return result

        return call

    steps = [(module, name, name) for module, names in STEPS.items() for name in names]
    for owner, name, label in [(Kernel, "__call__", None), steps[2]] if of_kernels else steps:
        patch.object(owner, name, timed(getattr(owner, name), label)).start()
    start = time.perf_counter()
    for job in jobs:
        analyze(*job)
    spent["the rest"] = time.perf_counter() - start - spent.total()
    patch.stopall()
    parts = [("in all", spent.total()), *spent.most_common()]
    return ", ".join(f"{name} {1000 * seconds / len(jobs):.0f}" for name, seconds in parts)


def main() -> None:
    limit_threads(1)
    recordings = [case.recording for case in cases.pted(data_folder())]
    analyze(recordings[0])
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
    by_paper = [(recording, cases.paper_settings(recording)) for recording in recordings]
    print("Paper's protocol, one thread, ms:", split(by_paper, True))
    print("Automatic, one thread, ms:", split([(recording,) for recording in recordings], False))


if __name__ == "__main__":
    main()
