"""How right `analyze` is with no settings, beside the baselines: python -m benchmarks.accuracy"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from benchmarks import cases, sources
from benchmarks.data import data_folder
from benchmarks.fitting.tables import weights_without
from benchmarks.sources import Case, overlaps
from physio_motif import Analysis, Recording, Settings, analyze
from physio_motif.analysis import Pipeline
from physio_motif.detection.repetitions.detector import RepetitionDetector
from physio_motif.evaluation import score

Finder = Callable[[Recording], Analysis]
Figures = dict[str, float]
FRESH_SEED = 1000  # The fit takes its simulations from lower seeds.


def total(analysis: Analysis) -> int:
    return sum(len(group.executions) for group in analysis.sets)


def strict_f1(truth: cases.Sets, analysis: Analysis) -> float:
    return score(truth, cases.spans_of(analysis)).strict_f1


def on_pted(data: Path, find: Finder = analyze) -> Figures:
    """The paper's data, where an execution only counts if it is in the right set."""
    recorded = cases.pted(data)
    runs = [(case, find(case.recording)) for case in recorded]
    scores = [strict_f1(case.truth, analysis) for case, analysis in runs]
    turned = [
        strict_f1(cases.spans_of(analysis), find(cases.rotated(case.recording, seed)))
        for seed, (case, analysis) in enumerate(runs)
    ]
    shuffled = [cases.mixed(case, seed) for seed, case in enumerate(recorded * sources.SHUFFLES)]
    return {
        "pted, strict F1": np.mean(scores),
        "pted, lowest strict F1": min(scores),
        "pted, exactly 30": np.mean([total(analysis) == 30 for _, analysis in runs]),
        "pted rotated at 100 Hz, strict F1 against the original": np.mean(turned),
        "pted in mixed order, strict F1": np.mean(
            [strict_f1(case.truth, find(case.recording)) for case in shuffled]
        ),
    }


def on_cases(chosen: Iterable[Case], find: Finder = analyze) -> Figures:
    """The figures of each source that take no account of sets."""
    values = defaultdict(list)
    for case in chosen:
        for name, found in _scored(case, find(case.recording)).items():
            values[f"{case.source}{name}"] += found
    return {name: np.mean(found) for name, found in values.items() if found}


def of_source(data: Path, source: str) -> list[Case]:
    """The source's cases but for those that `on_pted` scores."""
    return [
        case
        for case in sources.real(data)
        if case.source == source and case.variant not in ("test", "mixed")
    ]


def count_peaks(recording: Recording) -> int:
    """The baseline: peaks of the first principal component, a period of autocorrelation apart."""
    acc = next(iter(recording.sensors.values())).acc
    acc = ndimage.gaussian_filter1d(acc - acc.mean(axis=0), 0.15 * recording.rate_hz, axis=0)
    correlation = sum(signal.correlate(axis, axis)[len(acc) - 1 :] for axis in acc.T)
    lags = signal.find_peaks(correlation[: round(8 * recording.rate_hz)])[0]
    if not len(lags):
        return 0
    period = lags[correlation[lags].argmax()]
    main = ndimage.gaussian_filter1d(acc @ np.linalg.eigh(acc.T @ acc)[1][:, -1], period / 8)
    main *= np.sign(np.sum(main**3))
    return len(signal.find_peaks(main, distance=0.6 * period, prominence=0.5 * main.std())[0])


def _scored(case: Case, analysis: Analysis) -> dict[str, list[float]]:
    spans = np.reshape([span for spans in cases.spans_of(analysis) for span in spans], (-1, 2))
    middles = spans.mean(axis=1)
    counts = [np.sum((middles >= one.start_s) & (middles < one.end_s)) for one in case.counts]
    off = [abs(count - one.count) for count, one in zip(counts, case.counts, strict=True)]
    found = (overlaps(case.executions, spans) > 0.5).any(axis=1).tolist()
    f1 = [2 * sum(found) / max(1, len(found) + len(spans))]
    if case.variant == "no exercise":
        return {" without exercise, nothing found": [not len(spans)]}
    if case.variant == "template":
        return {" templates, marked executions found": found, " templates, 9 ± 1": [off[0] <= 1]}
    if case.variant == "counts":
        return {", counts within tolerance": [off[0] <= case.counts[0].tolerance]}
    if case.variant == "march":
        return {" marching, an exercise": [bool(len(spans))]}
    if case.source == "exermote":
        return {", strict F1 of executions": f1, ", exact bouts": [not one for one in off]}
    if case.source == "patients":
        return {
            ", repetitions found once": [not one for one in off],
            ", executions a visit beyond those": [len(spans) - np.count_nonzero(counts)],
        }
    right = [
        (one.exercise, miss <= 1) for one, miss in zip(case.counts, off, strict=True) if one.count
    ]
    if case.source == "simulated":
        return {", strict F1 of executions": f1, ", counts within 1": [ok for _, ok in right]}
    return {
        " visits, bouts within 1": [ok for _, ok in right],
        " visits, lunges within 1": [ok for exercise, ok in right if "LUNGE" in exercise],
        " visits, executions outside the bouts": [len(spans) - sum(counts)],
    }


def _paper(recording: Recording) -> Analysis:
    named = cases.paper_settings(recording)
    return analyze(recording, named if "u2" in recording.sensors else Settings.paper())


def _peak_counting(chosen: list[Case]) -> Figures:
    right = defaultdict(list)
    for case in chosen:
        if case.variant == "counts":
            off = abs(count_peaks(case.recording) - case.counts[0].count)
            right[f"{case.source}, counts within tolerance"].append(off <= case.counts[0].tolerance)
    return {name: np.mean(found) for name, found in right.items()}


def main() -> None:
    data = data_folder()
    print("| Case | As shipped | Source left out | Paper's protocol | Peak counting |")
    print("|---|---|---|---|---|")
    for source in dict.fromkeys(case.source for case in sources.real(data)):
        chosen = of_source(data, source)

        def figures(find: Finder, source: str = source, chosen: list[Case] = chosen) -> Figures:
            return (on_pted(data, find) if source == "pted" else {}) | on_cases(chosen, find)

        detector = RepetitionDetector(weights_without(source))
        left_out = figures(Pipeline({"auto": detector}).analyze)
        paper = figures(_paper) if source in ("pted", "exermote", "patients") else {}
        _print_rows(figures(analyze), left_out, paper, _peak_counting(chosen))
    fresh = on_cases(sources.simulations(FRESH_SEED, 100))
    _print_rows(fresh, fresh, {}, {})


def _print_rows(*columns: Figures) -> None:
    for name in columns[0]:
        cells = (f"{column[name]:.3f}" if name in column else "" for column in columns)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
