import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.grouping.sets import split_spans
from physio_motif.motion import Motion
from physio_motif.simulation import SetPlan, simulate
from tests.physio_motif.grouping.visiting import group_executions

SESSION = simulate(mixed=True, rate_hz=25)
SPANS = sorted(span for spans in SESSION.sets for span in spans)


@given(st.sets(st.sampled_from(SPANS)), st.none() | st.integers(1, 3))
def test_each_execution_is_in_exactly_one_set(spans, max_sets):
    groups = group_executions(SESSION.recording, list(spans), max_sets=max_sets)
    assert sorted(span for group in groups for span in group.spans) == sorted(spans)
    assert all(group.spans for group in groups) and len(groups) <= (max_sets or len(spans))


@pytest.mark.parametrize("count", [3, 10, 100])
def test_the_number_of_sets_does_not_grow_with_the_number_of_executions(count):
    simulated = simulate([SetPlan(count), SetPlan(count, range_deg=50)], mixed=True, rate_hz=25)
    groups = group_executions(simulated.recording, [*simulated.sets[0], *simulated.sets[1]])
    assert sorted(group.spans for group in groups) == sorted(simulated.sets)


def test_a_split_on_request_parts_the_types():
    correct, _, low = map(list, SESSION.sets)
    assert sorted(split_spans(Motion.of(SESSION.recording), low + correct)) == sorted(
        [correct, low]
    )
    assert split_spans(Motion.of(SESSION.recording), correct[:2]) == ([correct[0]], [correct[1]])


def test_pauses_inside_the_bounds_make_no_set():
    simulated = simulate([SetPlan(12, hold_s=0, pause_s=4)], rate_hz=25, variation=0.02)
    wide = [(a - 1.5 * (n % 2), b + 1.5 * (n % 2)) for n, (a, b) in enumerate(simulated.sets[0])]
    assert len(group_executions(simulated.recording, wide)) == 1


def test_twice_the_tempo_alone_makes_a_set():
    plans = [SetPlan(3, up_s=s, down_s=s, hold_s=0) for s in (2, 1)]
    simulated = simulate(plans, mixed=True, rate_hz=25)
    groups = group_executions(simulated.recording, [*simulated.sets[0], *simulated.sets[1]])
    assert sorted(group.spans for group in groups) == sorted(simulated.sets)
