import numpy as np
import pytest

from physio_motif import PhysioMotifError
from physio_motif.curves import recording_curve, set_curves
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.simulation import Exercise, SetPlan, simulate
from physio_motif.simulation.visit import LEGS, simulate_visit
from tests.physio_motif.measures import bodies
from tests.physio_motif.measures.bodies import block


def true_angle(simulation, times_s):
    samples = np.arange(len(simulation.angle_deg))
    return np.interp(times_s * simulation.recording.rate_hz, samples, simulation.angle_deg)


def described(simulation):
    return describe_sets(Motion.of(simulation.recording), list(map(Group, simulation.sets)))


def test_each_curve_follows_the_true_angle():
    simulation = simulate()
    for group in described(simulation):
        curves = set_curves(simulation.recording, group)
        for one, curve in zip(group.executions, curves, strict=True):
            assert curve.title == "Angle from rest (°)"
            assert curve.times_s[[0, -1]] == pytest.approx([0, one.duration_s])
            true = true_angle(simulation, one.start_s + curve.times_s)
            assert np.abs(curve.values - true).max() < 2


def test_without_an_angle_the_main_movement_is_shown():
    simulation = simulate(gravity=False, gyroscope=False)
    sets = described(simulation)
    curves = [
        set_curves(simulation.recording, sets[1])[0],
        recording_curve(simulation.recording, sets),
    ]
    for curve in curves:
        assert (curve.is_angle, curve.title) == (False, "Main movement (m/s²)")
        assert np.ptp(curve.values) > 3


def test_the_trace_shows_an_execution_that_no_set_has():
    simulation = simulate([SetPlan(5), SetPlan(4, exercise=Exercise("raise", 50, 40, 1))])
    first, second = simulation.sets
    groups = [Group(first[:2] + first[3:]), Group(second, exercise_number=2)]
    sets = describe_sets(Motion.of(simulation.recording), groups)
    trace = recording_curve(simulation.recording, sets)
    assert trace.is_angle
    for one in simulation.executions:
        in_hold = np.interp(one.start_s + one.up_s + 1, trace.times_s, trace.values)
        assert in_hold == pytest.approx(one.range_deg, abs=3)


def test_a_thinned_trace_keeps_its_peaks_and_gaps():
    simulation = simulate(gaps=((70, 72),))
    sets = described(simulation)
    full, thin = (recording_curve(simulation.recording, sets, max_points=n) for n in (10**6, 200))
    assert len(thin.values) <= 200 < len(full.values)
    assert np.nanmax(thin.values) == np.nanmax(full.values)
    assert np.array_equal(np.isnan(full.values), (full.times_s >= 70) & (full.times_s < 72))
    assert np.isnan(thin.values).any()


def test_with_no_sets_the_trace_is_of_the_sensor_that_moves():
    simulation = simulate([SetPlan(exercise=Exercise(leading_sensor=2))])
    trace = recording_curve(simulation.recording, [])
    assert np.corrcoef(trace.values, true_angle(simulation, trace.times_s))[0, 1] > 0.95
    assert np.ptp(trace.values) > 10


def test_a_rest_between_two_rest_poses_is_flat():
    plans = [SetPlan(3), SetPlan(3, exercise=Exercise(rest_raise_deg=15))]
    simulation = simulate(plans, posture_drift_deg=0, rest_s=30)
    trace = recording_curve(simulation.recording, described(simulation))
    start_s, end_s = max(simulation.rests, key=np.ptp)
    assert np.ptp(trace.values[(trace.times_s > start_s + 1) & (trace.times_s < end_s - 4)]) < 1


@pytest.fixture(scope="module")
def visit():
    blocks = [block("squat", 90, 5), block("knee_extension", 60), block("arm_raise", 120)]
    return simulate_visit(blocks, sensors=(*LEGS[:2], "trunk", "right_upper_arm"), rate_hz=25)


def test_a_joint_has_a_curve_as_high_as_its_range(visit):
    group = bodies.described(visit)[0]
    curves = set_curves(visit.recording, group, "right_knee")
    for one, curve in zip(group.executions, curves, strict=True):
        assert curve.title == "Right knee (°)"
        assert curve.values.max() == pytest.approx(one.joint_ranges_deg["right_knee"], abs=0.1)
    assert set_curves(visit.recording, group, "sensor:trunk")[0].title == "Sensor trunk (°)"
    with pytest.raises(PhysioMotifError, match="Choose from: right_knee"):
        set_curves(visit.recording, group, "left_knee")


def test_the_trace_follows_each_exercise_on_its_joint_even_where_one_is_missed(visit):
    groups = [Group(own[:1] + own[2:], exercise_number=n) for n, own in enumerate(visit.sets, 1)]
    sets = describe_sets(Motion.of(visit.recording), groups)
    trace = recording_curve(visit.recording, sets, leading=True)
    for one in visit.executions:
        moments_s = [one.start_s + one.up_s + one.hold_s / 2, one.end_s + 0.4]
        shown = np.interp(moments_s, trace.times_s, trace.values)
        assert shown == pytest.approx([one.range_deg, 0], abs=3)
    assert trace.measure is None
    assert recording_curve(visit.recording, sets[:1], leading=True).measure == "right_knee"
