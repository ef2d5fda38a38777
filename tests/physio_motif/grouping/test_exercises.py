import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from physio_motif import Recording, Sensor
from physio_motif.grouping.sets import number_exercises, split_exercise
from physio_motif.motion import Motion
from physio_motif.simulation.patient import BoutPlan, Patient
from tests.physio_motif.grouping.visiting import (
    ABDUCTION,
    EXTENSION,
    INCOMPLETE,
    LEG_RAISE,
    LIFTED,
    SHALLOW,
    SQUAT,
    block,
    group_executions,
    grouped,
    spans,
    turned,
    visit,
)

KINDS = (EXTENSION, INCOMPLETE, LIFTED, SQUAT, SHALLOW, LEG_RAISE, ABDUCTION)
WHOLE = visit(SQUAT, EXTENSION, SHALLOW, INCOMPLETE, LIFTED)


@settings(max_examples=12)
@given(st.permutations(KINDS), st.integers(0, 99), st.booleans())
def test_three_of_a_kind_in_any_order_make_a_set_in_their_exercise(blocks, seed, gyroscope):
    simulated = visit(*blocks, seed=seed, mounting_seed=None, gyroscope=gyroscope)
    movements = list(dict.fromkeys(one.movement for one in blocks))
    assert {group.spans: group.exercise_number for group in grouped(simulated)} == {
        own: movements.index(one.movement) + 1
        for one, own in zip(blocks, simulated.sets, strict=True)
    }


def test_a_kind_that_comes_back_later_joins_its_set():
    simulated = visit(SQUAT, EXTENSION, SQUAT)
    first, other, again = simulated.sets
    assert [group.spans for group in grouped(simulated)] == [first + again, other]


def test_exercises_are_parted_with_no_rest_between():
    simulated = visit(SQUAT, ABDUCTION, block("hip_abduction", 35, side="left"), rest_s=1)
    assert [group.exercise_number for group in grouped(simulated)] == [1, 2, 3]


@settings(max_examples=25)
@given(st.sets(st.sampled_from(spans(WHOLE)), min_size=9))
def test_each_exercise_is_grouped_as_it_would_be_alone(chosen):
    groups = group_executions(WHOLE.recording, list(chosen))
    for number in {group.exercise_number for group in groups}:
        own = [group.spans for group in groups if group.exercise_number == number]
        alone = group_executions(WHOLE.recording, [span for part in own for span in part])
        assert [group.spans for group in alone] == own


@settings(max_examples=10)
@given(st.floats(0, 180), st.integers(0, 99))
def test_it_does_not_matter_how_the_sensors_sit(angle_deg, seed):
    assert grouped(turned(WHOLE, angle_deg, seed)) == grouped(WHOLE)


def test_a_very_long_visit_has_the_same_exercises_and_sets():
    times, once = 45, WHOLE.recording
    sensors = {
        name: Sensor(np.tile(one.acc, (times, 1)), np.tile(one.gyr, (times, 1)))
        for name, one in once.sensors.items()
    }
    starts_s = once.duration_s * np.arange(times)
    every = [(a + start_s, b + start_s) for start_s in starts_s for a, b in spans(WHOLE)]
    groups = group_executions(Recording(sensors, once.rate_hz), every)
    assert [(group.exercise_number, len(group.spans)) for group in groups] == [
        (number, 3 * times) for number in (1, 1, 2, 2, 2)
    ]


@pytest.mark.parametrize("value", [0.0, 9.81])
def test_a_signal_that_never_changes_is_one_set(value):
    recording = Recording(
        {"a": Sensor(np.full((500, 3), value), np.zeros((500, 3)), value > 0)}, 25
    )
    (group,) = group_executions(recording, [(at, at + 1.0) for at in (0, 1, 2, 15, 16, 19)])
    assert len(group.spans) == 6


def test_given_sets_are_numbered_and_split_by_their_movement():
    assert number_exercises(Motion.of(WHOLE.recording), WHOLE.sets) == [1, 2, 1, 2, 2]
    assert split_exercise(Motion.of(WHOLE.recording), WHOLE.sets) == [
        False,
        True,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(("uneven_deg", "exercises"), [(0, 2), (12, 1)])
def test_movements_that_take_turns_are_two_exercises_unless_they_scatter(uneven_deg, exercises):
    patient = Patient(0).rest(3)
    for motion in ["raise", "twist"] * 6:
        patient.take(*patient.random.normal(0, uneven_deg, 2), seconds=0.8)
        patient.do(BoutPlan(1, [(motion, 60)])).rest(0.3)
    simulated = patient.rest(3).visit()
    groups = group_executions(
        simulated.recording, [(x.start_s, x.end_s) for x in simulated.executions]
    )
    assert len({group.exercise_number for group in groups}) == exercises
