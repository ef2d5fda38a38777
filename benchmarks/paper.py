"""The paper's physiotherapy experiment, for each strictness: python -m benchmarks.paper"""

import json
import time
from pathlib import Path

import numpy as np

from benchmarks import cases
from benchmarks.data import data_folder
from physio_motif import analyze
from physio_motif.evaluation import Scores, score

RHOS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def run(data: Path, **overrides: object) -> list[cases.Sets]:
    return [
        cases.spans_of(analyze(case.recording, cases.paper_settings(case.recording, **overrides)))
        for case in cases.pted(data)
    ]


def scores(data: Path, found: list[cases.Sets]) -> list[Scores]:
    return [score(case.truth, sets) for case, sets in zip(cases.pted(data), found, strict=True)]


def same_as_reference(data: Path, found: list[cases.Sets]) -> int:
    """On how many recordings the sets are dtai-locomotif's, sample for sample."""
    reference = json.loads((data / "pted" / "reference_results.json").read_text(encoding="utf-8"))
    same = 0
    for case, sets in zip(cases.pted(data), found, strict=True):
        theirs = reference[f"{case.recording.subject}/{case.recording.exercise}"]["sets"]
        ours = [np.rint(np.multiply(spans, case.recording.rate_hz)).tolist() for spans in sets]
        same += ours == [sorted(members) for members in theirs]
    return same


def main() -> None:
    data = data_folder()
    run(data)
    started = time.perf_counter()
    found = run(data)
    seconds = (time.perf_counter() - started) / len(found)
    print(f"Same sets as the reference: {same_as_reference(data, found)} of {len(found)}")
    print(f"Strict F1: {np.mean([each.strict_f1 for each in scores(data, found)]):.3f}")
    print(f"One recording, warm, measures included: {seconds:.3f} s\n")
    print(f"| F1 at rho | {' | '.join(map(str, RHOS))} |\n{'|---' * (1 + len(RHOS))}|")
    for name, warping in (("With warping", True), ("Without", False)):
        runs = (scores(data, run(data, strictness=rho, warping=warping)) for rho in RHOS)
        print(f"| {name} | {' | '.join(f'{np.mean([s.f1 for s in r]):.3f}' for r in runs)} |")


if __name__ == "__main__":
    main()
