"""The paper's general benchmark: our core beside dtai-locomotif, Motiflets and STUMPY.

Each method's options are chosen on the validation series and scored on the test series.
dtai-locomotif is the same method as ours, so it takes the options chosen for ours. A slow peer
gets only the first series, and ours is scored on those too. Times are per series, once warm.
The peers come with the `bench` extra.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from itertools import product
from typing import Any

import numpy as np

from benchmarks.data import data_folder
from benchmarks.tsmd import NAMES, Task, make_task
from physio_motif._runtime.threads import thread_count
from physio_motif._runtime.types import FloatArray, Segment
from physio_motif.evaluation import BenchmarkSeries, score
from physio_motif.locomotif import find_motif_sets

RHOS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
OVERLAP = 0.5  # This is the paper's default.
# STUMPY's largest distance is one of these times the root of the motif's length.
RADII = (0.15, 0.3, 0.45, 0.6, 0.8)
MOTIFLET_LENGTHS = 5  # This many lengths are tried, from l_min to l_max.
TOLERANCE = 0.01  # Our F1 may differ from dtai-locomotif's by this much.
FEWEST_SERIES = 3

Sets = Sequence[Sequence[Segment]]
Options = dict[str, Any]
Method = Callable[..., Sets]


def ours(values: FloatArray, task: Task, *, rho: float, warping: bool) -> Sets:
    found = find_motif_sets(values, task.l_min, task.l_max, rho, task.max_sets, OVERLAP, warping)
    return [motif_set.members for motif_set in found]


def reference(values: FloatArray, task: Task, *, rho: float, warping: bool) -> Sets:
    from locomotif.locomotif import apply_locomotif

    found = apply_locomotif(
        values, task.l_min, task.l_max, rho=rho, nb=task.max_sets, overlap=OVERLAP, warping=warping
    )
    return [members for _, members in found]


def motiflets(values: FloatArray, task: Task, *, channel: int) -> Sets:
    """The motiflet at the last elbow, again and again, with those found replaced by noise."""
    from motiflets.motiflets import find_au_ef_motif_length, search_k_motiflets_elbow

    series, random, jobs = values[:, channel].copy(), np.random.default_rng(0), thread_count()
    k_max = 2 * max(len(members) for one in task.validation for members in one.sets)
    lengths = np.unique(np.linspace(task.l_min, task.l_max, MOTIFLET_LENGTHS).astype(int))
    length = int(find_au_ef_motif_length(series, k_max, lengths, n_jobs=jobs)[0])
    sets = []
    for _ in range(task.max_sets):
        _, candidates, elbows, *_ = search_k_motiflets_elbow(k_max, series, length, n_jobs=jobs)
        if not len(elbows[0]) or (starts := candidates[elbows[0][-1]]) is None:
            break
        sets.append([(start, start + length) for start in starts[0]])
        for start, end in sets[-1]:
            series[start:end] = random.normal(size=len(series[start:end]))
    return sets


def stumpy_motifs(values: FloatArray, task: Task, *, channel: int, radius: float) -> Sets:
    """It takes one length, so it gets the middle of the range."""
    import stumpy

    series, length = values[:, channel].copy(), (task.l_min + task.l_max) // 2
    _, starts = stumpy.motifs(
        series,
        stumpy.stump(series, length)[:, 0].astype(float),
        max_distance=radius * length**0.5,
        cutoff=np.inf,
        max_matches=len(series) // length,
        max_motifs=task.max_sets,
    )
    return [[(start, start + length) for start in row[row >= 0]] for row in starts if row.size]


@dataclass(frozen=True)
class Peer:
    package: str
    method: Method
    effort: float
    """How many series of 1,000 samples it gets for testing, and again for tuning, per data set."""
    choices: Callable[[range, Options], list[Options]]
    """The options to try, given the channels and the options chosen for ours."""

    def first(self, series: list[BenchmarkSeries], runs: int = 1) -> list[BenchmarkSeries]:
        """As many series as its effort allows. The work grows with the square of the length."""
        work = runs * np.mean([0.3 + (len(one.values) / 1000) ** 2 for one in series])
        return series[: max(FEWEST_SERIES, int(self.effort / work))]


PEERS = (
    Peer("dtai-locomotif", reference, 300, lambda _, chosen: [chosen]),
    Peer("motiflets", motiflets, 60, lambda channels, _: [{"channel": c} for c in channels]),
    Peer(
        "stumpy",
        stumpy_motifs,
        400,
        lambda channels, _: [{"channel": c, "radius": r} for c, r in product(channels, RADII)],
    ),
)


def run(
    method: Method, series: Sequence[BenchmarkSeries], task: Task, options: Options
) -> FloatArray:
    """The F1 and the seconds of each series, as two columns."""
    rows = []
    for one in series:
        start = time.perf_counter()
        found = method(one.values, task, **options)
        seconds = time.perf_counter() - start
        rows.append((score(one.sets, found).f1, seconds))
    return np.array(rows)


def tune(
    method: Method, series: Sequence[BenchmarkSeries], task: Task, choices: Sequence[Options]
) -> Options:
    """The options with the best mean F1. The method is warm afterwards."""
    if len(choices) == 1:
        series = series[:1]
    return max(choices, key=lambda options: run(method, series, task, options)[:, 0].mean())


def compare(name: str, peers: Sequence[Peer], most: int | None) -> float | None:
    """Print a data set's rows, and give our F1 minus dtai-locomotif's if that ran."""
    task = make_task(data_folder() / "tsmd", name)
    validation, test = task.validation[:most], task.test[:most]
    choices = [{"rho": rho, "warping": warping} for rho, warping in product(RHOS, (True, False))]
    chosen = tune(ours, validation, task, choices)
    own = run(ours, test, task, chosen)

    def show(method: str, options: Options, results: FloatArray) -> float:
        (f1, seconds), (own_f1, own_s) = results.mean(axis=0), own[: len(results)].mean(axis=0)
        words = ", ".join(f"{key} {value}" for key, value in options.items())
        cells = (name, method, words, len(results), f"{f1:.3f}", f"{own_f1:.3f}")
        times = (f"{1000 * seconds:.1f}", f"{1000 * own_s:.1f}")
        print("|", " | ".join(map(str, (*cells, *times))), "|", flush=True)
        return own_f1 - f1

    show("ours", chosen, own)
    differences = {}
    for peer in peers:
        choices = peer.choices(range(test[0].values.shape[1]), chosen)
        options = tune(peer.method, peer.first(validation, len(choices)), task, choices)
        results = run(peer.method, peer.first(test), task, options)
        differences[peer.method] = show(peer.package, options, results)
    return differences.get(reference)


def installed(peer: Peer) -> bool:
    try:
        print(f"{peer.package} {version(peer.package)}")
    except PackageNotFoundError:
        print(f'{peer.package} is not installed and is left out. Run: pip install -e ".[bench]"')
        return False
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=NAMES, default=NAMES, help="the data sets")
    packages = [peer.package for peer in PEERS]
    parser.add_argument("--peers", nargs="*", choices=packages, default=packages)
    parser.add_argument("--most", type=int, metavar="N", help="at most N series, for a quick look")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # The peers warn of every flat stretch and empty result.

    peers = [peer for peer in PEERS if peer.package in arguments.peers and installed(peer)]
    print("\n| Data set | Method | Options | Series | F1 | Our F1 on them | ms | Our ms on them |")
    print("|---" * 8 + "|")
    differences = {name: compare(name, peers, arguments.most) for name in arguments.sets}
    if known := {name: abs(value) for name, value in differences.items() if value is not None}:
        worst = max(known, key=known.__getitem__)
        verdict = "within" if known[worst] <= TOLERANCE else "NOT within"
        print(
            f"\nOur F1 is {verdict} {TOLERANCE} of dtai-locomotif's on each set. "
            f"The largest difference is {known[worst]:.4f}, on {worst}."
        )


if __name__ == "__main__":
    main()
