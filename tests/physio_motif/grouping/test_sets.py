import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.grouping.sets import group_segments, split_spans
from physio_motif.movement.preprocessing import movement
from physio_motif.simulation import SetPlan, simulate

SESSION = simulate(mixed=True)
SIGNAL = movement(SESSION.recording)
EXECUTIONS = sorted(SESSION.executions, key=lambda one: one.start_s)
SEGMENTS = np.array([(one.start_s, one.end_s) for one in EXECUTIONS]) * SIGNAL.rate_hz


@given(st.sets(st.integers(0, 29)), st.none() | st.integers(1, 3))
def test_each_execution_is_in_exactly_one_set(rows, max_sets):
    groups = group_segments(SIGNAL, SEGMENTS[sorted(rows)], max_sets)
    assert sorted(row for group in groups for row in group) == list(range(len(rows)))
    assert all(len(group) for group in groups) and len(groups) <= (max_sets or len(rows))


@pytest.mark.parametrize("count", [3, 10, 100])
def test_the_number_of_sets_does_not_grow_with_the_number_of_executions(count):
    simulated = simulate([SetPlan(count), SetPlan(count, range_deg=50)], mixed=True, rate_hz=25)
    signal = movement(simulated.recording)
    segments = np.array(sorted(span for spans in simulated.sets for span in spans))
    assert [len(g) for g in group_segments(signal, segments * signal.rate_hz)] == [count, count]


def test_a_split_on_request_parts_the_types():
    correct, _, low = map(list, SESSION.sets)
    assert sorted(split_spans(SESSION.recording, low + correct)) == sorted([correct, low])
    assert split_spans(SESSION.recording, correct[:2]) == ([correct[0]], [correct[1]])
