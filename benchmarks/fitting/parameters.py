"""How much the search's parameters matter: python -m benchmarks.fitting.parameters

Each is made a quarter smaller and a third larger, with the weights as shipped. The figure is the
share of right counts in every third real recording, as a mean over the sources.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from benchmarks import sources
from benchmarks.data import data_folder
from physio_motif import Settings
from physio_motif.detection.repetitions.detector import RepetitionDetector
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.motion import Motion

FACTORS = (3 / 4, 4 / 3)


def share_right(cases: Sequence[sources.Case], search: Search) -> float:
    detector, right = RepetitionDetector(search=search), defaultdict(list)
    for case in cases:
        found = detector.detect(Motion.of(case.recording), Settings(), lambda share, step: None)
        spans = [span for bout in found.bouts if bout.is_exercise for span in bout.spans]
        middles = np.reshape(spans, (-1, 2)).mean(axis=1)
        for one in case.counts:
            count = np.sum((middles >= one.start_s) & (middles < one.end_s))
            right[case.source].append(abs(count - one.count) <= one.tolerance)
    return float(np.mean([np.mean(each) for each in right.values()]))


def main() -> None:
    cases = sources.real(data_folder())[::3]
    usual = share_right(cases, Search())
    print(f"| Parameter | Change from {usual:.3f} if smaller | If larger |\n|---|---|---|")
    for name, value in asdict(Search()).items():
        if isinstance(value, float):
            variants = (replace(Search(), **{name: factor * value}) for factor in FACTORS)
            smaller, larger = (share_right(cases, search) - usual for search in variants)
            print(f"| `{name}` | {smaller:+.3f} | {larger:+.3f} |", flush=True)


if __name__ == "__main__":
    main()
