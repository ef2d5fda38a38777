"""Guards the targets of `python -m benchmarks.grouping`, and that they are not met by silence."""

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
    assert grouping.on_pted(grouping.pted(data))["right suggestion"] >= 0.95


def test_suggestions_from_earlier_labels(data):
    figures = grouping.on_follow_ups(grouping.pted(data), grouping.pted(data, template=True))
    assert figures["right suggestion"] >= 0.96
    assert figures["wrong suggestion"] <= 0.02


def test_workouts_are_parted_into_exercises_and_named_at_the_next_visit(data):
    workouts = visits.ulift(data)
    assert grouping.on_workouts(workouts)["F1 by exercise"] >= 0.9
    figures = grouping.on_names(workouts[::2], workouts[1::2])
    assert figures["executions named right"] >= 0.9
    assert figures["executions named wrong"] <= 0.05
    assert figures["real executions suggested as no exercise"] == 0
