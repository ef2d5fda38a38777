"""Guards the figures of `python -m benchmarks.accuracy`, at or just below each."""

from benchmarks import accuracy, cases
from physio_motif import analyze


def test_pted(data):
    figures = accuracy.on_pted(data)
    assert figures["pted, strict F1"] >= 0.995
    assert figures["pted, lowest strict F1"] >= 0.95
    assert figures["pted, exactly 30"] >= 22 / 24
    assert figures["pted rotated at 100 Hz, strict F1 against the original"] >= 0.99
    assert figures["pted in mixed order, strict F1"] >= 0.97


def test_ten_times_as_long_is_as_accurate(data):
    for case in cases.pted(data)[::6]:
        long = cases.repeated(case, 10)
        once = accuracy.strict_f1(case.truth, analyze(case.recording))
        assert accuracy.strict_f1(long.truth, analyze(long.recording)) >= once - 0.02
