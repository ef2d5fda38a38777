"""The one definition of a bout, on any executions however they are grouped."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import grouping, visits
from physio_motif import Analysis
from physio_motif.bouts import LONGEST_PAUSE_S, Bout, Reading, between_rests, timeline
from physio_motif.results import exercise_numbers


def spaced(*pauses_s):
    """Repetitions of 2 s, with these pauses before them."""
    starts = np.cumsum(np.add(pauses_s, 2.0)) - 2
    return tuple((start, start + 2) for start in starts.tolist())


def halves(spans):
    return tuple(half for a, b in spans for half in ((a, a + 1), (a + 1, b)))


@st.composite
def found_and_grouped(draw):
    pauses = draw(st.lists(st.sampled_from([0, 0, 1, 5, 7, 15, 40]), min_size=1, max_size=25))
    spans, found = list(spaced(*pauses)), []
    while spans:
        size = draw(st.integers(1, 8))
        own, spans = tuple(spans[:size]), spans[size:]
        kind = draw(st.sampled_from(["exercise", "exercise", "other_movement"]))
        doubts = [Reading("each_is_two", halves(own)), Reading("other_movement", own)]
        doubts = doubts if kind == "exercise" else [Reading("exercise", own)]
        found.append(Bout(own, kind=kind, other_reading=draw(st.sampled_from([None, *doubts]))))
    executions = [span for bout in found if bout.is_exercise for span in bout.spans]
    return found, {span: draw(st.sampled_from([1, 1, 2, 3])) for span in executions}


@given(found_and_grouped())
def test_each_repetition_is_in_one_bout_of_one_kind_and_exercise(case):
    found, exercise_of = case
    bouts, home = timeline(*case), {span: bout for bout in found for span in bout.spans}
    assert [span for bout in bouts for span in bout.spans] == list(home)
    for bout in bouts:
        (detected,) = {home[span] for span in bout.spans}
        assert bout.kind == detected.kind
        assert {exercise_of.get(span) for span in bout.spans} == {bout.exercise_number}
        assert between_rests(bout.spans) == [bout.spans]
        if doubt := detected.other_reading:
            spans = halves(bout.spans) if doubt.kind == "each_is_two" else bout.spans
            assert bout.other_reading == Reading(doubt.kind, spans)
        else:
            assert bout.other_reading is None


@given(found_and_grouped())
def test_a_timeline_that_is_read_back_stays_as_it_is(case):
    bouts = timeline(*case)
    assert timeline([Bout.from_dict(bout.to_dict()) for bout in bouts], case[1]) == bouts
    assert timeline(bouts, case[1]) == bouts


@pytest.mark.parametrize(
    ("pauses_s", "sizes"),
    [
        ((0, 1, 6, 1), [4]),
        ((0, 1, 7, 1), [2, 2]),
        ((0, 15, 15, 25, 15), [5]),
        ((0, 8, 8, 17, 8), [3, 2]),
        ((0, LONGEST_PAUSE_S + 1), [1, 1]),
    ],
)
def test_a_rest_is_a_pause_that_is_long_for_the_run(pauses_s, sizes):
    assert [len(part) for part in between_rests(spaced(*pauses_s))] == sizes


def test_merging_two_exercises_joins_the_bouts_that_they_parted():
    spans = spaced(*[1] * 6)
    pairs = tuple((one[0], other[1]) for one, other in zip(spans[::2], spans[1::2], strict=True))
    found = Bout(spans, other_reading=Reading("two_are_one", pairs))
    parted = timeline([found], dict(zip(spans, [1, 1, 2, 2, 2, 2], strict=True)))
    assert [bout.other_reading.spans for bout in parted] == [pairs[:1], pairs[1:]]
    (joined,) = timeline(parted, dict.fromkeys(spans, 1))
    assert (joined.spans, joined.other_reading) == (spans, found.other_reading)


def test_no_reading_is_offered_that_takes_from_another_exercise():
    left, right = spans = spaced(0, 0)
    found = Bout(spans, other_reading=Reading("two_are_one", ((left[0], right[1]),)))
    assert [bout.other_reading for bout in timeline([found], {left: 1, right: 2})] == [None, None]


def test_an_added_execution_joins_the_nearest_bout_unless_a_rest_lies_between():
    spans = spaced(0, 1, 1, 20, 1, 1, 20)
    bouts = timeline([Bout(spans[:3]), Bout(spans[4:6])], dict.fromkeys(spans, 1))
    assert [bout.spans for bout in bouts] == [spans[:3], spans[3:6], spans[6:]]


def test_no_bout_of_a_real_workout_holds_two_exercises(data):
    for visit in visits.ulift(data):
        analysis = grouping.analysed(visit.recording)
        bouts = [bout for bout in analysis.bouts if bout.is_exercise]
        in_bouts = {span: bout.exercise_number for bout in bouts for span in bout.spans}
        assert in_bouts == exercise_numbers(analysis.sets)
        assert all(one.span[1] <= other.span[0] for one, other in pairwise(analysis.bouts))
        assert Analysis.from_dict(analysis.to_dict()) == analysis
