import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.evaluation import score

A, B = [(0, 10), (10, 20), (20, 30)], [(40, 50), (50, 60)]


def test_a_case_worked_out_by_hand():
    # Two of A and a stray; both of B and one of A; a surplus set. Four hits in all.
    found = [[(40, 50), (51, 60), (20, 30)], [(70, 80), (80, 90)], [(1, 10), (10, 19), (30, 40)]]
    scores = score([A, B], found)
    assert scores.matrix.tolist() == [[2, 1, 0, 0], [0, 2, 0, 0], [1, 0, 2, 0]]
    assert scores.precision == pytest.approx(4 / 6)
    assert scores.recall == pytest.approx(4 / 5)
    assert scores.f1 == pytest.approx(8 / 11)
    assert scores.strict_precision == pytest.approx(4 / 8)
    assert scores.strict_f1 == pytest.approx(8 / 13)


def test_two_true_sets_found_as_one():
    scores = score([A, B], [A + B])
    assert (scores.precision, scores.recall, scores.strict_f1) == (0.6, 0.6, 0.6)


def test_a_match_needs_more_than_half():
    assert score([[(0, 10)]], [[(0, 5)]]).recall == 0
    assert score([[(0, 10)]], [[(0, 6)]]).recall == 1


def test_a_true_segment_is_matched_once():
    assert score([[(0, 10)]], [[(0, 10), (1, 10)]]).precision == 0.5


@pytest.mark.parametrize(("truth", "found"), [([A], []), ([], [A]), ([], [])])
def test_nothing_scores_zero(truth, found):
    assert score(truth, found).f1 == score(truth, found).strict_f1 == 0


@given(st.lists(st.integers(0, 2), min_size=1), st.lists(st.integers(0, 4)))
def test_strict_f1_is_never_above_f1(true_labels, found_labels):
    truth, found = (
        [[(i, i + 1) for i, k in enumerate(labels) if k == label] for label in set(labels)]
        for labels in (true_labels, found_labels)
    )
    scores = score(truth, found)
    assert 0 <= scores.strict_f1 <= scores.f1 <= 1
    assert scores.matrix[:-1].sum() == len(true_labels)
    assert scores.matrix[:, :-1].sum() == len(found_labels)
    assert score(truth, truth[::-1]).strict_f1 == 1
