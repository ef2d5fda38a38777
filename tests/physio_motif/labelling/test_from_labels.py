import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from physio_motif.labelling.labels import CORRECT, LOW_RANGE, NOT_AN_EXERCISE, TOO_FAST
from physio_motif.labelling.memory import remember
from physio_motif.labelling.recognition import recognise
from physio_motif.labelling.regrouping import regroup
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from tests.physio_motif.grouping.visiting import (
    ABDUCTION,
    EXTENSION,
    INCOMPLETE,
    LIFTED,
    SQUAT,
    block,
    measured,
    spans,
    turned,
    visit,
)

FAST = block(up_s=0.6, down_s=0.6)
THREE = ((EXTENSION, CORRECT), (FAST, TOO_FAST), (INCOMPLETE, LOW_RANGE))


def taught(*labelled, **options):
    simulated = visit(*(one for one, _ in labelled), **options)
    blocks = zip(labelled, simulated.sets, strict=True)
    labels = {span: label for (_, label), own in blocks for span in own}
    return list(
        remember(Motion.of(simulated.recording), measured(simulated), labels, {1: "Knee"}).values()
    )


def suggestions(known, simulated, names=None):
    sets = describe_sets(Motion.of(simulated.recording), list(map(Group, simulated.sets)))
    earlier = recognise(Motion.of(simulated.recording), sets, known, names)
    return [
        group.suggestion for group in suggest(Motion.of(simulated.recording), sets, earlier=earlier)
    ]


def labels(labelled, *blocks):
    return [one and one.label for one in suggestions(taught(*labelled), visit(*blocks, seed=1))]


@pytest.mark.parametrize(("one", "label"), [*THREE, (block(range_deg=45, count=1), LOW_RANGE)])
def test_a_single_set_gets_the_label_of_its_like(one, label):
    (suggestion,) = suggestions(taught(*THREE), visit(one, seed=1))
    like = rf"range \d+° in \d\.\d s, like \d+° in \d\.\d s labelled “{label}” earlier"
    assert suggestion.label == label and re.fullmatch(like, suggestion.reason)


def test_a_clinics_own_label_is_learnt_by_the_whole_movement():
    earlier = [(EXTENSION, CORRECT), (LIFTED, "Hip hitch")]
    assert labels(earlier, LIFTED, EXTENSION) == ["Hip hitch", CORRECT]
    assert labels(earlier, LIFTED) == ["Hip hitch"]


def test_the_therapist_outranks_the_comparison_within_the_visit():
    earlier = [(EXTENSION, "Too high"), (INCOMPLETE, CORRECT)]
    assert labels(earlier, INCOMPLETE, EXTENSION) == [CORRECT, "Too high"]


def test_one_label_may_cover_two_ways():
    earlier = [(EXTENSION, CORRECT), (INCOMPLETE, CORRECT), (FAST, TOO_FAST)]
    assert labels(earlier, EXTENSION, INCOMPLETE) == [CORRECT, CORRECT]


def test_the_labels_keep_their_order_on_a_day_when_every_set_is_smaller():
    def kinds(full_deg, low_deg):
        quick = block(range_deg=full_deg, up_s=0.6, down_s=0.6)
        return block(range_deg=full_deg), quick, block(range_deg=low_deg)

    given = [CORRECT, TOO_FAST, LOW_RANGE]
    assert labels(list(zip(kinds(90, 58), given, strict=True)), *kinds(70, 44)) == given


@settings(max_examples=8)
@given(st.integers(50, 90))
def test_a_patient_who_improves_is_not_flagged(range_deg):
    earlier = [(block(range_deg=50), CORRECT), (block(range_deg=30), LOW_RANGE)]
    assert labels(earlier, block(range_deg=90), block(range_deg=range_deg)) == [CORRECT, CORRECT]


def test_a_patient_who_loses_range_has_no_correct_set():
    earlier = [(EXTENSION, CORRECT), (block(range_deg=55), LOW_RANGE)]
    assert labels(earlier, block(range_deg=55), block(range_deg=38)) == [LOW_RANGE, LOW_RANGE]


def test_a_new_fault_is_held_against_the_earlier_correct_executions():
    assert labels([(EXTENSION, CORRECT)], FAST, INCOMPLETE) == [TOO_FAST, LOW_RANGE]


def test_a_set_like_two_labels_gets_none():
    simulated = visit(block(count=6))
    labelled = dict(zip(spans(simulated), [CORRECT, "Painful"] * 3, strict=True))
    known = remember(Motion.of(simulated.recording), measured(simulated), labelled, {})
    assert suggestions(list(known.values()), visit(EXTENSION, seed=1)) == [None]


@pytest.mark.parametrize("names", [None, {1: "Knee"}])
def test_the_same_duration_is_no_likeness(names):
    known = taught((ABDUCTION, NOT_AN_EXERCISE))
    assert suggestions(known, visit(SQUAT, seed=1), names) == [None]
    assert suggestions(known, visit(ABDUCTION, seed=1), names)[0].label == NOT_AN_EXERCISE


@pytest.mark.parametrize("angle_deg", [20, 90, 180])
def test_labels_apply_to_a_named_exercise_however_the_sensors_sit(angle_deg):
    later = turned(visit(INCOMPLETE, FAST, seed=1), angle_deg)
    found = suggestions(taught(*THREE), later, {1: "knee"})
    assert [one.label for one in found] == [LOW_RANGE, TOO_FAST]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "ranges_deg", [(79, 60, 60), (79, 60, 79, 60, 60, 60), (79,) * 4, (70,) * 4]
)
def test_a_short_follow_up_keeps_apart_what_was_told_apart_and_no_more(ranges_deg, seed):
    known = taught((block(range_deg=79), CORRECT), (block(range_deg=60), LOW_RANGE))
    later = visit(*(block(range_deg=deg, count=1) for deg in ranges_deg), rest_s=1, seed=seed)
    sets = describe_sets(Motion.of(later.recording), [Group(tuple(spans(later)))])
    parts = regroup(
        Motion.of(later.recording), sets, recognise(Motion.of(later.recording), sets, known)
    )
    planned = dict(zip(spans(later), ranges_deg, strict=True))
    found = parts and [{planned[span] for span in part.spans} for part in parts]
    assert found == ([{79}, {60}] if 60 in ranges_deg else None)
