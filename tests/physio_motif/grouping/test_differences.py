import re

import pytest

from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from tests.physio_motif.grouping.visiting import EXTENSION, INCOMPLETE, LIFTED, block, visit


def sentences(*blocks, **options):
    simulated = visit(*blocks, variation=0, **options)
    sets = describe_sets(Motion.of(simulated.recording), list(map(Group, simulated.sets)))
    return [group.difference for group in suggest(Motion.of(simulated.recording), sets)]


@pytest.mark.parametrize(
    ("other", "words", "value"),
    [
        (INCOMPLETE, r"the right knee moves (\d+)° less", 30),
        (LIFTED, r"the right thigh moves (\d+)° more", 15),
        (block(hold_s=3.2), r"the hold is (\d\.\d) s longer", 3),
        (block(up_s=0.7, down_s=0.7), r"it takes (\d\.\d) s less", 1.5),
    ],
)
def test_a_set_is_told_from_the_first_in_words_and_units(other, words, value):
    figure = re.fullmatch(f"{words} than in set A", sentences(EXTENSION, other)[1])[1]
    assert float(figure) == pytest.approx(value, rel=0.15)


def test_the_first_set_is_told_from_the_second():
    assert re.fullmatch(r".* moves \d+° more than in set B", sentences(EXTENSION, INCOMPLETE)[0])


def test_no_difference_is_made_up():
    assert sentences(EXTENSION) == [None]
    assert sentences(EXTENSION, EXTENSION) == ["it is much like set B", "it is much like set A"]
