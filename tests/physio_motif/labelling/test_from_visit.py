import re
from dataclasses import replace

import pytest

from physio_motif.grouping.sets import number_exercises
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.simulation import THREE_SETS, Exercise, SetPlan, simulate
from tests.physio_motif.grouping.visiting import EXTENSION, INCOMPLETE, LIFTED, block, visit

FULL, FAST, LOW = (replace(plan, count=4) for plan in THREE_SETS)


def suggested(recording, set_spans):
    numbers = number_exercises(Motion.of(recording), set_spans)
    groups = [Group(own, exercise_number=n) for own, n in zip(set_spans, numbers, strict=True)]
    return suggest(Motion.of(recording), describe_sets(Motion.of(recording), groups))


def labels_in(simulated):
    sets = suggested(simulated.recording, simulated.sets)
    return [group.suggestion and group.suggestion.label for group in sets]


def labels(*plans, **options):
    return labels_in(simulate(plans, variation=0.02, rate_hz=25, **options))


@pytest.mark.parametrize("options", [{}, {"gyroscope": False}, {"gravity": False}])
def test_three_types_in_any_order(options):
    assert labels(LOW, FULL, FAST, **options) == [LOW_RANGE, CORRECT, TOO_FAST]


def test_the_reason_gives_both_figures_and_the_other_set():
    simulated = simulate([FULL, FAST, LOW], variation=0, sensors=["a"])
    full, fast, low = (x.suggestion.reason for x in suggested(simulated.recording, simulated.sets))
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
        (FULL, replace(LOW, exercise=Exercise(rest_raise_deg=90))),
        (replace(FULL, count=12), replace(FULL, count=2, hold_s=9)),
    ],
    ids=["none", "one", "alike", "close", "tiny", "lone", "direction", "rest pose", "stray"],
)
def test_weak_evidence_gives_none(plans):
    assert labels(*plans) == [None] * len(plans)


def test_each_exercise_has_its_own_standard():
    twist = Exercise("twist")
    others = (replace(LOW, exercise=twist), replace(LOW, range_deg=20, exercise=twist))
    assert labels(FULL, FAST, *others) == [CORRECT, TOO_FAST, CORRECT, LOW_RANGE]


def test_a_larger_extension_with_the_thigh_lifted_is_neither_correct_nor_the_standard():
    larger = block(range_deg=90, also={"hip": 20})
    assert labels_in(visit(EXTENSION, larger)) == [None, None]
    assert labels_in(visit(LIFTED, INCOMPLETE, EXTENSION)) == [None, LOW_RANGE, CORRECT]
    assert labels_in(visit(larger, INCOMPLETE, EXTENSION)) == [None, LOW_RANGE, CORRECT]


@pytest.mark.parametrize(("up_s", "expected"), [(1.2, [None, None]), (0.6, [CORRECT, TOO_FAST])])
def test_beside_a_slow_block_only_a_brisk_tempo_is_too_fast(up_s, expected):
    assert labels(*(SetPlan(4, up_s=s, down_s=s, hold_s=0) for s in (3, up_s))) == expected


def test_without_a_range_nothing_is_suggested():
    assert labels(FULL, FAST, LOW, gravity=False, gyroscope=False) == [None] * 3


def test_half_the_range_at_the_same_speed_is_low_not_fast():
    full, half = (
        SetPlan(4, range_deg=40 * n, up_s=0.7 * n, down_s=0.7 * n, hold_s=0) for n in (2, 1)
    )
    assert labels(full, half) == [CORRECT, LOW_RANGE]


def test_halves_of_executions_are_not_too_fast():
    simulated = simulate([FULL, FULL], variation=0)
    halves = tuple((start, start + 2) for start, _ in simulated.sets[1])
    sets = describe_sets(Motion.of(simulated.recording), [Group(simulated.sets[0]), Group(halves)])
    assert [group.suggestion for group in suggest(Motion.of(simulated.recording), sets)] == [
        None,
        None,
    ]


def test_an_outdated_suggestion_is_taken_away():
    simulated = simulate([FULL, LOW])
    _, low = suggested(simulated.recording, simulated.sets)
    assert low.suggestion and suggest(Motion.of(simulated.recording), [low])[0].suggestion is None


def test_an_ordinary_tempo_beside_a_slow_one_is_not_judged_either_way():
    slow, ordinary = (SetPlan(4, up_s=s, down_s=s, hold_s=0) for s in (3, 1.3))
    assert labels(slow, ordinary, replace(slow, range_deg=40)) == [CORRECT, None, LOW_RANGE]


@pytest.mark.parametrize("up_s", [0.4, 0.6])
def test_a_hard_swing_is_the_same_exercise_done_too_fast(up_s):
    plans = (SetPlan(4, range_deg=140, up_s=s, down_s=s, hold_s=0) for s in (2, up_s))
    assert labels(*plans, sensors=["a"]) == [CORRECT, TOO_FAST]


def test_of_two_full_sets_the_one_whose_thigh_moves_a_little_more_is_not_called_correct():
    hint = block(range_deg=72, also={"hip": 3})
    assert labels_in(visit(EXTENSION, INCOMPLETE, hint, variation=0)) == [CORRECT, LOW_RANGE, None]


def test_a_set_that_mixes_two_ranges_is_not_called_correct():
    simulated = visit(block(range_deg=85), block(range_deg=60), block(range_deg=30))
    full, less, least = simulated.sets
    mixed, low = suggested(simulated.recording, [full + less, least])
    assert (mixed.suggestion, low.suggestion.label) == (None, LOW_RANGE)
