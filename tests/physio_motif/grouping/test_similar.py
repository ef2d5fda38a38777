import pytest

from physio_motif.evaluation import score
from physio_motif.grouping.similar import find_similar
from physio_motif.motion import Motion
from physio_motif.simulation import simulate


@pytest.fixture(scope="module")
def session():
    return simulate(mixed=True)


@pytest.mark.parametrize("kind", range(3))
def test_only_the_others_of_the_same_type_are_found(session, kind):
    example, *others = session.sets[kind]
    assert score([others], [find_similar(Motion.of(session.recording), example)]).strict_f1 == 1


def test_what_is_taken_is_left_alone(session):
    example, free, *taken = session.sets[0]
    assert (
        score(
            [[free]], [find_similar(Motion.of(session.recording), example, taken=taken)]
        ).strict_f1
        == 1
    )


@pytest.mark.parametrize("span", [(0, 2), (0, 0.01), (5, 5.1)])
def test_stillness_or_an_instant_resembles_nothing(session, span):
    assert find_similar(Motion.of(session.recording), span) == []
