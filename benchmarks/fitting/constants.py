"""How much the search's constants matter: python -m benchmarks.fitting.constants

Each constant that has no physical reason is made a quarter smaller and a third larger, with the
weights as shipped. The figure is the share of right counts, as a mean over the sources.
"""

import multiprocessing
import sys
from collections import defaultdict
from functools import cache

import numpy as np

from benchmarks import sources
from benchmarks.data import data_folder
from physio_motif import Settings
from physio_motif.detection.automatic import detect
from physio_motif.movement.preprocessing import Movement, movement

FACTORS = (3 / 4, 4 / 3)
CONSTANTS = {
    "curves": ("POSTURE_WEIGHT",),
    "returns": ("OFF_CENTRE",),
    "search.scales": ("SMOOTHING", "SOFTNESS", "SLOW"),
    "search.motifs": ("MATCH", "CONTRAST", "WEAKEST", "NEIGHBOURHOOD", "COVERED"),
    "search.tracking": ("DOUBT", "ENTRY_COST", "OPENING_SHARE", "WARP_COST", "PRIOR"),
    "search.following": ("PROMISING", "CONTEXT", "LOOSEST_FIT", "ONE_WAY", "SPEED_FACTOR"),
    "search.rounds": ("SLOWER", "LEAST_COMPLETE", "EDGE", "ROOM"),
    "search.chains": ("HOPELESS_FIT", "EXPLAINED_FIT", "EXPLAINED_SHARE"),
    "search.candidates": ("HALFWAY", "ALTERNATION", "GOOD_FIT"),
    "model.links": ("SLACK",),
    "model.courses": ("IN_POSE",),
    "model.measuring": ("UNSTEADY",),
}


@cache
def _cases() -> list[tuple[sources.Case, Movement]]:
    """Every third real case, which keeps the run to minutes."""
    return [(case, movement(case.recording)) for case in sources.real(data_folder())[::3]]


def share_right(module: str = "", name: str = "", factor: float = 1.0) -> float:
    """This changes the constant for good, so it needs a process of its own."""
    if name:
        usual = getattr(sys.modules[f"physio_motif.detection.{module}"], name)
        for path, other in list(sys.modules.items()):
            if path.startswith("physio_motif.detection") and vars(other).get(name) is usual:
                setattr(other, name, type(usual)(usual * factor))
    right = defaultdict(list)
    for case, signal in _cases():
        found = detect(signal, Settings(), lambda share, step: None).executions
        middles = np.reshape(found, (-1, 2)).mean(axis=1)
        for one in case.counts:
            count = np.sum((middles >= one.start_s) & (middles < one.end_s))
            right[case.source].append(abs(count - one.count) <= one.tolerance)
    return float(np.mean([np.mean(each) for each in right.values()]))


def main() -> None:
    _cases()
    names = [(module, name) for module, own in CONSTANTS.items() for name in own]
    jobs = [(), *((*name, factor) for name in names for factor in FACTORS)]
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        usual, *changed = pool.starmap(share_right, jobs, chunksize=1)
    print(f"| Constant | Change from {usual:.3f} if smaller | If larger |\n|---|---|---|")
    for (module, name), (smaller, larger) in zip(names, np.reshape(changed, (-1, 2)), strict=True):
        print(f"| `{module}.{name}` | {smaller - usual:+.3f} | {larger - usual:+.3f} |")


if __name__ == "__main__":
    main()
