"""Guards the figures of `python -m benchmarks.accuracy`, at or just below each."""

from functools import cache

import pytest

from benchmarks import accuracy, cases
from physio_motif import analyze

LEAST = {
    "pted, strict F1": 0.995,
    "pted, lowest strict F1": 0.89,
    "pted, exactly 30": 23 / 24,
    "pted rotated at 100 Hz, strict F1 against the original": 0.99,
    "pted in mixed order, strict F1": 0.97,
    "pted without exercise, nothing found": 1,
    "pted templates, marked executions found": 0.95,
    "pted templates, 9 ± 1": 22 / 24,
    "spar, counts within tolerance": 0.98,
    "cara, counts within tolerance": 0.77,
    "barbell, counts within tolerance": 0.77,
    "ulift, counts within tolerance": 0.95,
    "ulift visits, bouts within 1": 0.97,
    "ulift visits, lunges within 1": 0.75,
    "phytmo, counts within tolerance": 0.95,
    "mex, counts within tolerance": 0.95,
    "stand, counts within tolerance": 0.95,
    "exermote, strict F1 of executions": 0.97,
    "exermote, exact bouts": 0.88,
    "patients, repetitions found once": 0.995,
}
NOT_REACHED = {
    "pted, lowest strict F1": 0.95,
    "cara, counts within tolerance": 0.8,
    "barbell, counts within tolerance": 0.86,
    "ulift visits, lunges within 1": 0.85,
}


@cache
def figures(data, source):
    in_sets = accuracy.on_pted(data) if source == "pted" else {}
    return in_sets | accuracy.on_cases(accuracy.of_source(data, source))


def figure(data, name):
    return figures(data, name.split()[0].rstrip(","))[name]


@pytest.mark.parametrize("name", LEAST)
def test_the_figure_holds(data, name):
    assert figure(data, name) >= LEAST[name]


@pytest.mark.xfail(strict=True, reason="The target is not reached yet.", raises=AssertionError)
@pytest.mark.parametrize("name", NOT_REACHED)
def test_the_target_is_reached(data, name):
    assert figure(data, name) >= NOT_REACHED[name]


def test_little_is_counted_outside_the_marks(data):
    assert figure(data, "ulift visits, executions outside the bouts") <= 8
    assert figure(data, "patients, executions a visit beyond those") <= 0.2


def test_noise_and_random_walks_give_nothing():
    assert not any(analyze(recording).sets for recording in cases.noise())


@pytest.mark.parametrize("number", [0, 6, 12, 18])
def test_ten_times_as_long_is_as_accurate(data, number):
    case = cases.pted(data)[number]
    long = cases.repeated(case, 10)
    once = accuracy.strict_f1(case.truth, analyze(case.recording))
    assert accuracy.strict_f1(long.truth, analyze(long.recording)) >= once - 0.02
