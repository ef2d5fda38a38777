"""Guards the figures of `python -m benchmarks.accuracy`, at or just below each."""

from benchmarks import accuracy, cases
from physio_motif import analyze


def test_pted(data):
    figures = accuracy.on_pted(data)
    assert figures["pted, strict F1"] >= 0.995
    assert figures["pted, lowest strict F1"] >= 0.95
    assert figures["pted, recordings with exactly 30"] >= 22
    assert figures["pted, recordings with all suggestions right"] >= 23
    assert figures["pted rotated at 100 Hz, strict F1 against the original"] >= 0.99


def test_harder_pted(data):
    figures = accuracy.on_harder_pted(data)
    assert figures["pted in mixed order, strict F1"] >= 0.97
    assert figures["pted templates with 9 ± 1"] >= 22
    assert figures["No exercise: recordings with executions"] == 0


def test_counts(data):
    figures = accuracy.on_counts(data, lambda recording: accuracy.total(analyze(recording)))
    assert figures["spar, counts within tolerance"] >= 0.98
    assert figures["ulift, counts within tolerance"] >= 0.95
    assert figures["barbell, counts within tolerance"] >= 0.86
    assert figures["cara, counts within tolerance"] >= 0.7


def test_whole_workouts(data):
    assert accuracy.on_workouts(data)["Whole ulift workouts, marked sets within 1"] >= 0.95


def test_ten_times_as_long_is_as_accurate(data):
    for case in cases.pted(data)[::6]:
        long = cases.repeated(case, 10)
        once = accuracy.strict_f1(case.truth, analyze(case.recording))
        assert accuracy.strict_f1(long.truth, analyze(long.recording)) >= once - 0.02
