from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from physio_motif.labelling.matching import chances
from physio_motif.labelling.memory import remember
from physio_motif.labelling.recognition import USUAL, recognise
from physio_motif.labelling.recutting import recut_like
from physio_motif.motion import Motion
from tests.physio_motif.grouping.visiting import (
    ABDUCTION,
    EXTENSION,
    LEG_RAISE,
    SQUAT,
    block,
    measured,
    spans,
    turned,
    visit,
)

BLOCKS = (SQUAT, EXTENSION, LEG_RAISE, ABDUCTION)


def known(*blocks, named=True, label=None, **options):
    simulated = visit(*blocks, **options)
    names = {at: one.movement for at, one in enumerate(blocks, 1) if named}
    labels = dict.fromkeys(spans(simulated), label)
    return list(
        remember(Motion.of(simulated.recording), measured(simulated), labels, names).values()
    )


def names(earlier, simulated):
    sets = measured(simulated)
    found = recognise(Motion.of(simulated.recording), sets, earlier)
    return [found[n].name if n in found else None for n in range(1, sets[-1].exercise_number + 1)]


@settings(max_examples=20)
@given(st.permutations(BLOCKS), st.integers(1, 4), st.integers(0, 25), st.integers(1, 99))
def test_known_exercises_get_their_names_and_a_new_one_none(blocks, count, angle_deg, seed):
    earlier, today = BLOCKS[seed % 2 :][:3], blocks[:count]
    later = turned(visit(*today, seed=seed), angle_deg, seed)
    assert names(known(*earlier), later) == [x.movement if x in earlier else None for x in today]


@pytest.mark.parametrize("sensor", ["right_thigh", "right_shin"])
@pytest.mark.parametrize("gyroscope", [True, False])
def test_one_sensor_and_one_exercise_are_enough(sensor, gyroscope):
    options = {"sensors": [sensor], "gyroscope": gyroscope}
    earlier = known(LEG_RAISE, **options)
    assert names(earlier, turned(visit(LEG_RAISE, seed=1, **options), 25)) == ["leg_raise"]
    for other in (ABDUCTION, SQUAT):
        assert names(earlier, visit(other, seed=1, **options)) == [None]


@pytest.mark.parametrize("now", [block(range_deg=90), block(range_deg=25), block(hold_s=5)])
def test_another_range_or_hold_is_the_same_exercise(now):
    assert names(known(block(range_deg=50), SQUAT), visit(now, seed=1)) == ["knee_extension"]


def test_the_other_leg_is_another_exercise():
    assert names(known(EXTENSION), visit(block(side="left"), seed=1)) == [None]


def test_what_both_visits_recorded_is_compared():
    earlier = known(SQUAT, EXTENSION, gyroscope=False)
    later = visit(EXTENSION, SQUAT, sensors=["right_shin", "right_thigh", "pelvis"], seed=1)
    assert names(earlier, later) == ["knee_extension", "squat"]
    assert names(earlier, visit(SQUAT, sensors=["pelvis"])) == [None]


def test_names_come_from_several_visits_and_one_without_names_takes_none_away():
    earlier = known(*BLOCKS, named=False, seed=3) + known(SQUAT, seed=2) + known(EXTENSION)
    assert names(earlier, visit(EXTENSION, SQUAT, seed=1)) == ["knee_extension", "squat"]


def test_two_names_for_one_movement_give_neither():
    (other,) = known(SQUAT, seed=2)
    assert names([*known(SQUAT), replace(other, name="Dip")], visit(SQUAT, seed=1)) == [None]


def test_the_newest_labels_go_with_the_name():
    earlier = known(SQUAT, seed=3) + known(SQUAT, label="New", seed=2) + known(SQUAT, label="Old")
    later = visit(SQUAT, seed=1)
    (found,) = recognise(Motion.of(later.recording), measured(later), earlier).values()
    assert (found.name, [way.label for way in found.ways]) == ("squat", ["New"])


@given(arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(-100, 12)))
def test_chances_are_chances(evidence):
    found = chances(evidence, USUAL.in_order)
    assert (found >= 0).all() and (found.sum(axis=1) <= 1).all()


def test_an_exercise_that_one_plainly_is_is_no_others():
    alone, beside = (
        chances(np.array([[4.0]]), USUAL.in_order),
        chances(np.array([[4.0], [9.0]]), USUAL.in_order),
    )
    assert alone[0, 0] > 0.9 and beside[0, 0] < 0.1


@pytest.mark.parametrize("up_s", [0.7, 1.5, 3.5])
def test_the_cut_is_judged_by_shape_at_any_tempo(up_s):
    (earlier,) = known(block(count=6, pause_s=0.2))
    later = visit(block(count=6, up_s=up_s, down_s=up_s, pause_s=0.2), seed=1)
    own = spans(later)
    middles = [(start + end) / 2 for start, end in own]
    pairs = [(one[0], other[1]) for one, other in zip(own[::2], own[1::2], strict=True)]
    tops = list(pairwise(middles))
    assert recut_like(Motion.of(later.recording), own, earlier) is None
    assert recut_like(Motion.of(later.recording), pairs, earlier) == "each_is_two"
    assert recut_like(Motion.of(later.recording), tops, earlier) == "other_end"


@pytest.mark.parametrize("sensors", [["right_shin"], ["right_thigh", "right_shin"]])
def test_a_sensor_may_be_worn_upside_down_if_several_exercises_show_it(sensors):
    def later(*blocks):
        simulated = visit(*blocks, sensors=sensors, seed=1)
        every, flip = simulated.recording.sensors, np.array([-1, -1, 1])
        shin = every["right_shin"]
        over = {**every, "right_shin": replace(shin, acc=shin.acc * flip, gyr=shin.gyr * flip)}
        return replace(simulated, recording=replace(simulated.recording, sensors=over))

    blocks = (EXTENSION, LEG_RAISE, ABDUCTION)
    earlier = known(*blocks, sensors=sensors)
    assert names(earlier, later(*blocks[::-1])) == [one.movement for one in blocks[::-1]]
    assert names(earlier, later(EXTENSION)) == [None]
