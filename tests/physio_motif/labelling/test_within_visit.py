import re
from dataclasses import replace

import pytest

from benchmarks.learning import LABELS, folders
from data_loaders import load
from data_loaders.pted import load_annotations
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.labelling.within_visit import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.simulation import THREE_SETS, Exercise, SetPlan, simulate

FULL, FAST, LOW = (replace(plan, count=4) for plan in THREE_SETS)


def suggested(*plans, **options):
    simulation = simulate(plans, **{"variation": 0.02} | options)
    return suggest(describe_sets(simulation.recording, list(map(Group, simulation.sets))))


def labels(*plans, **options):
    return [group.suggestion and group.suggestion.label for group in suggested(*plans, **options)]


@pytest.mark.parametrize("options", [{}, {"gyroscope": False}, {"gravity": False}])
def test_three_types_in_any_order(options):
    assert labels(LOW, FULL, FAST, **options) == [LOW_RANGE, CORRECT, TOO_FAST]


def test_the_reason_gives_both_figures_and_the_other_set():
    full, fast, low = (group.suggestion.reason for group in suggested(FULL, FAST, LOW, variation=0))
    assert low == "range 40°, against 80° in set A"
    assert re.fullmatch(r"takes 1\.\d s, against 5\.\d s in set A", fast)
    assert re.fullmatch(r"range 80° in 5\.\d s, against 40° in set C and 1\.\d s in set B", full)


@pytest.mark.parametrize(
    "plans",
    [
        (),
        (FULL,),
        (FULL, FULL),
        (FULL, replace(FULL, range_deg=72)),
        (replace(FULL, range_deg=12), replace(FULL, range_deg=9)),
        (FULL, replace(LOW, count=1)),
        (FULL, replace(LOW, exercise=Exercise("twist"))),
        (FULL, replace(LOW, exercise=Exercise(rest_raise_deg=60))),
        (FULL, replace(FAST, exercise=Exercise(leading_sensor=1))),
    ],
    ids=["none", "one", "alike", "close", "tiny", "lone", "direction", "rest pose", "sensor"],
)
def test_weak_evidence_gives_none(plans):
    assert labels(*plans) == [None] * len(plans)


def test_each_exercise_has_its_own_standard():
    twist = Exercise("twist")
    others = (replace(LOW, exercise=twist), replace(LOW, range_deg=20, exercise=twist))
    assert labels(FULL, FAST, *others) == [CORRECT, TOO_FAST, CORRECT, LOW_RANGE]


def test_without_a_range_nothing_is_suggested():
    assert labels(FULL, FAST, LOW, gravity=False, gyroscope=False) == [None] * 3


def test_half_the_range_at_the_same_speed_is_low_not_fast():
    full, half = (SetPlan(4, range_deg=40 * n, up_s=n, down_s=n, hold_s=0) for n in (2, 1))
    assert labels(full, half) == [CORRECT, LOW_RANGE]


def test_two_stray_executions_are_no_standard():
    assert labels(replace(FULL, count=12), replace(FULL, count=2, hold_s=9)) == [None, None]


def test_halves_of_executions_are_not_too_fast():
    simulation = simulate([FULL, FULL], variation=0)
    halves = tuple((start, start + 2) for start, _ in simulation.sets[1])
    sets = suggest(describe_sets(simulation.recording, [Group(simulation.sets[0]), Group(halves)]))
    assert [group.suggestion for group in sets] == [None, None]


def test_an_outdated_suggestion_is_taken_away():
    assert suggest(suggested(FULL, LOW)[1:])[0].suggestion is None


def test_the_annotated_sets_of_real_recordings(data):
    wrong = []
    for folder in folders(data):
        marks = load_annotations(folder)
        groups = [Group(tuple(mark[:2] for mark in marks if mark.kind == kind)) for kind in LABELS]
        sets = suggest(describe_sets(load(folder), groups))
        if [group.suggestion and group.suggestion.label for group in sets] != [*LABELS.values()]:
            wrong.append(f"{folder.parent.name}/{folder.name}")
    assert wrong == ["s1/e5"]  # its executions of low amplitude turn twice as far as the correct
