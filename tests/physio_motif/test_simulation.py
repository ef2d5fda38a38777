from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from physio_motif import PhysioMotifError
from physio_motif.recording import GRAVITY, shows_gravity
from physio_motif.simulation import Exercise, SetPlan, simulate
from physio_motif.simulation.patient import BoutPlan, Patient
from physio_motif.simulation.visit import Block, simulate_visit

CLEAN = {"noise": 0, "impacts": False, "posture_drift_deg": 0}


def test_it_says_that_it_is_simulated():
    recording = simulate(subject="Simulated patient A", simulated=False, notes=["x"]).recording
    assert recording.simulated
    assert recording.notes == ("This recording is simulated.", "x")
    assert recording.subject == "Simulated patient A"


def test_its_unlinked_sensors_span_no_joint():
    assert simulate().recording.placements == {}


def test_the_seed_decides_the_signal():
    first, again, other = (simulate(seed=n).recording.sensors["shin"].acc[:99] for n in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_true_angle_is_the_tilt_in_a_hold_and_zero_outside_executions():
    simulation = simulate(**CLEAN)
    acc = simulation.recording.sensors["shin"].acc / GRAVITY
    for one in simulation.executions:
        middle = round(50 * (one.start_s + one.up_s + one.hold_s / 2))
        assert simulation.angle_deg[middle] == pytest.approx(one.range_deg)
        assert np.degrees(np.arccos(acc[middle] @ acc[0])) == pytest.approx(one.range_deg, abs=0.01)
        assert simulation.angle_deg[int(50 * one.start_s) - 1] == 0


def test_the_gyroscope_and_gravity_tell_of_the_same_rotation():
    plans = [SetPlan(1, exercise=Exercise(motion, 30, 40)) for motion in ("sweep", "twist")]
    plans.append(SetPlan(1, exercise=Exercise("raise", -40, 70)))
    options = {"rest_s": 7, "rest_posture_deg": 40, "fidget_deg": 5, "sensors": ["a"], **CLEAN}
    with_gravity, without = (
        simulate(plans, gravity=gravity, **options).recording.sensors["a"] for gravity in (1, 0)
    )
    gravity, pose = with_gravity.acc - without.acc, Rotation.identity()
    turns = (without.gyr[1:] + without.gyr[:-1]) / 2 / 50
    for sample, turn in enumerate(Rotation.from_rotvec(turns, degrees=True), 1):
        pose *= turn
        assert np.abs(pose.apply(gravity[sample]) - gravity[0]).max() < 0.1
    assert shows_gravity(with_gravity.acc)
    assert not shows_gravity(without.acc)


def test_mixed_order_has_every_execution_once_and_no_overlap():
    simulation = simulate(mixed=True)
    order = [one.set_index for one in simulation.executions]
    assert sorted(order) == [0] * 10 + [1] * 10 + [2] * 10 != order
    assert all(one.end_s < later.start_s for one, later in pairwise(simulation.executions))


def test_with_no_rest_executions_touch_and_fill_the_recording():
    simulation = simulate([SetPlan(4, pause_s=0)] * 2, rest_s=0, edge_s=0)
    assert simulation.rests == ()
    moving_s = sum(one.end_s - one.start_s for one in simulation.executions)
    assert moving_s == pytest.approx(simulation.recording.duration_s, abs=0.02)


def test_cut_executions_are_in_the_signal_but_not_among_the_true_ones():
    simulation = simulate([SetPlan(5)], edge_s=-2)
    assert len(simulation.executions) == 3
    assert min(simulation.angle_deg[[0, -1]]) > 60


def test_no_sets_give_a_rest():
    simulation = simulate([], edge_s=10, gyroscope=False)
    assert (simulation.sets, simulation.recording.duration_s) == ((), 20)
    assert simulation.recording.sensors["shin"].gyr is None


def test_a_patient_does_one_thing_after_another():
    patient = Patient(1).rest(3).do(BoutPlan(2)).walk(6).rest(2).do(BoutPlan(3, [("twist", 40)]))
    simulation = patient.rest(1).visit()
    first, second = simulation.sets
    assert (len(first), len(second)) == (2, 3)
    (walk,) = simulation.walks
    assert walk == pytest.approx((first[-1][1], first[-1][1] + 6))
    assert simulation.rests[:2] == ((0, first[0][0]), (walk[1], second[0][0]))
    assert simulation.recording.duration_s == pytest.approx(second[-1][1] + 1, abs=0.02)


@pytest.mark.parametrize(
    "simulated",
    [
        lambda: Patient(1).rest(2).do(BoutPlan(3, stops=2, tremor_deg=2)).rest(2).visit(),
        lambda: simulate_visit([Block("squat", SetPlan(3))]),
    ],
    ids=["with halts", "whole body"],
)
def test_the_true_angle_of_every_simulator_fits_its_executions(simulated):
    simulation = simulated()
    assert len(simulation.executions) == 3
    for one in simulation.executions:
        times_s = np.array([one.start_s, one.start_s + one.up_s + one.hold_s / 2, one.end_s])
        angles_deg = simulation.angle_deg[np.round(50 * times_s).astype(int)]
        assert angles_deg == pytest.approx([0, one.range_deg, 0], abs=0.05)


@pytest.mark.parametrize(
    "impossible",
    [
        lambda: SetPlan(up_s=0),
        lambda: SetPlan(range_drift=-1),
        lambda: Exercise("jump"),
        lambda: simulate(sensors=[]),
        lambda: simulate(rate_hz=0),
    ],
)
def test_the_impossible_is_refused(impossible):
    with pytest.raises(PhysioMotifError):
        impossible()
