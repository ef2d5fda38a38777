"""How right `analyze` is with no settings, beside the baselines: python -m benchmarks.accuracy"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from benchmarks import cases
from benchmarks.data import data_folder
from physio_motif import Analysis, Recording, analyze
from physio_motif.evaluation import score
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST

Finder = Callable[[Recording], Analysis]
Figures = dict[str, float]
DATASETS = ("spar", "ulift", "barbell", "cara")
SHUFFLES = 3  # of each recording


def total(analysis: Analysis) -> int:
    return sum(len(group.executions) for group in analysis.sets)


def strict_f1(truth: cases.Sets, analysis: Analysis) -> float:
    return score(truth, cases.spans_of(analysis)).strict_f1


def on_pted(data: Path, find: Finder = analyze) -> Figures:
    runs = [(case, find(case.recording)) for case in cases.pted(data)]
    scores = [strict_f1(case.truth, analysis) for case, analysis in runs]
    turned = [
        strict_f1(cases.spans_of(analysis), find(cases.rotated(case.recording, seed)))
        for seed, (case, analysis) in enumerate(runs)
    ]
    return {
        "pted, strict F1": np.mean(scores),
        "pted, lowest strict F1": min(scores),
        "pted, recordings with exactly 30": sum(total(analysis) == 30 for _, analysis in runs),
        "pted, recordings with all suggestions right": sum(_suggests_right(*run) for run in runs),
        "pted rotated at 100 Hz, strict F1 against the original": np.mean(turned),
    }


def on_harder_pted(data: Path, find: Finder = analyze) -> Figures:
    recorded = cases.pted(data)
    shuffled = [cases.mixed(case, seed) for seed, case in enumerate(recorded * SHUFFLES)]
    return {
        "pted in mixed order, strict F1": np.mean(
            [strict_f1(case.truth, find(case.recording)) for case in shuffled]
        ),
        "pted templates with 9 ± 1": sum(
            abs(total(find(recording)) - 9) <= 1 for recording in cases.templates(data)
        ),
        "No exercise: recordings with executions": sum(
            total(find(recording)) > 0 for recording in cases.without_exercise(recorded)
        ),
    }


def on_counts(data: Path, count: Callable[[Recording], int]) -> Figures:
    right: dict[str, list[bool]] = {name: [] for name in DATASETS}
    for case in cases.counted(data):
        found = count(cases.excerpt(case.whole, case.rows))
        right[case.dataset].append(abs(found - case.count) <= case.tolerance)
    return {f"{name}, counts within tolerance": np.mean(right[name]) for name in DATASETS}


def on_workouts(data: Path) -> Figures:
    marked = [case for case in cases.counted(data) if case.dataset == "ulift"]
    middles = {
        whole: analyze(whole).to_frame()[["start_s", "end_s"]].mean(axis=1) * whole.rate_hz
        for whole in {case.whole for case in marked}
    }
    found = [middles[case.whole].between(case.rows.start, case.rows.stop).sum() for case in marked]
    return {
        "Whole ulift workouts, marked sets within 1": np.mean(
            [abs(count - case.count) <= 1 for count, case in zip(found, marked, strict=True)]
        ),
        "Whole ulift workouts, executions outside the marked sets": (
            sum(map(len, middles.values())) - sum(found)
        ),
    }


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


def _suggests_right(case: cases.Annotated, analysis: Analysis) -> bool:
    """Whether the set that holds most of each type is suggested that type."""
    found = cases.spans_of(analysis)
    for truth, label in zip(case.truth, (CORRECT, TOO_FAST, LOW_RANGE), strict=True):
        shares = [score([truth], [spans]).recall for spans in found]
        suggestion = analysis.sets[np.argmax(shares)].suggestion if any(shares) else None
        if suggestion is None or suggestion.label != label:
            return False
    return True


def main() -> None:
    data = data_folder()

    def paper(recording: Recording) -> Analysis:
        named = cases.paper_settings(recording)
        return analyze(recording, named if "u2" in recording.sensors else named.paper())

    ours = on_pted(data) | on_harder_pted(data)
    ours |= on_counts(data, lambda recording: total(analyze(recording))) | on_workouts(data)
    protocol = on_pted(data, paper) | on_harder_pted(data, paper)
    peaks = on_counts(data, count_peaks)
    print("| Case | Automatic | Paper's protocol | Peak counting |\n|---|---|---|---|")
    for name in ours:
        cells = (_cell(figures.get(name)) for figures in (ours, protocol, peaks))
        print(f"| {name} | {' | '.join(cells)} |")
    empty = len(list(cases.without_exercise(cases.pted(data))))
    print(f"\n{len(cases.pted(data))} pted recordings; {empty} recordings without exercise.")


def _cell(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)


if __name__ == "__main__":
    main()
