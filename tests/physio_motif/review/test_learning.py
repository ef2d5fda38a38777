import re
from collections import Counter
from dataclasses import replace

import pytest

from benchmarks.learning import folders, outcomes
from physio_motif.labelling.earlier_labels import Example, suggest_from
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.labelling.within_visit import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.simulation import THREE_SETS, simulate

FULL, FAST, LOW = (replace(plan, count=4) for plan in THREE_SETS)


def session(plans, **options):
    simulation = simulate(plans, variation=0.02, **options)
    return describe_sets(simulation.recording, list(map(Group, simulation.sets)))


def learned(earlier, now, **options):
    examples = [
        Example(one, plan.label, group.sensor)
        for plan, group in zip(earlier, session(earlier, **options), strict=True)
        for one in group.executions
    ]
    return [group.suggestion for group in suggest_from(session(now, seed=1, **options), examples)]


def labels(earlier, now, **options):
    return [suggestion and suggestion.label for suggestion in learned(earlier, now, **options)]


def test_with_no_examples_the_session_is_compared_with_itself():
    sets = session([FULL, LOW])
    assert suggest_from(sets, []) == suggest(sets)


@pytest.mark.parametrize("plan", [FULL, FAST, LOW, replace(LOW, count=1)])
def test_a_single_set_is_recognised(plan):
    (suggestion,) = learned([FULL, FAST, LOW], [plan])
    assert suggestion.label == plan.label
    like = rf"range \d+° in \d\.\d s, like \d+° in \d\.\d s labelled “{plan.label}” earlier"
    assert re.fullmatch(like, suggestion.reason)


def test_the_therapist_outranks_the_comparison_within_the_session():
    earlier = [replace(FULL, label="Too high"), replace(LOW, label=CORRECT)]
    assert labels(earlier, [LOW, FULL]) == [CORRECT, "Too high"]


def test_one_label_may_cover_two_ways():
    assert labels([FULL, replace(LOW, label=CORRECT), FAST], [FULL, LOW]) == [CORRECT, CORRECT]


def test_the_labels_keep_their_order_when_the_whole_range_has_grown():
    earlier = [replace(FULL, label="Good"), replace(FULL, range_deg=55, label="Shallow")]
    now = [replace(FULL, range_deg=110), replace(FULL, range_deg=78)]
    assert labels(earlier, now) == ["Good", "Shallow"]


def test_a_new_fault_is_held_against_the_earlier_correct_executions():
    assert labels([FULL], [FAST]) == [TOO_FAST]
    (suggestion,) = learned([FULL], [LOW])
    assert suggestion.label == LOW_RANGE
    assert suggestion.reason.endswith("° labelled “Correct” earlier")


def test_a_set_like_none_or_like_two_labels_gets_none():
    assert labels([FULL, FAST], [replace(FULL, hold_s=15)]) == [None]
    assert labels([FULL, replace(FULL, label="Painful")], [FULL]) == [None]


def test_time_alone_does_not_make_a_set_correct():
    assert labels([FULL, FAST], [LOW, FAST], gravity=False, gyroscope=False) == [None, TOO_FAST]


def test_three_labelled_executions_label_the_next_real_recording(data):
    total = sum(map(outcomes, folders(data)), Counter())
    assert total.total() == 720
    assert total["right"] / total.total() >= 0.97
