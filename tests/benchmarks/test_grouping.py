"""Guards the figures of `python -m benchmarks.grouping`, at or just below each."""

from benchmarks import grouping, visits


def test_patients(data):
    figures = grouping.on_patients(visits.patients(data))
    assert figures["F1 by kind"] >= 0.84
    assert figures["F1 by exercise"] >= 0.98
    assert figures["suggestions on the wrong side of Correct"] <= 0.08
    assert figures["executions with a suggestion"] >= 0.2


def test_patients_in_shuffled_order(data):
    assert grouping.on_shuffled(visits.patients(data))["F1 by kind"] >= 0.8


def test_suggestions_without_labels(data):
    assert grouping.on_pted(grouping.pted(data))["right suggestion"] >= 0.97
