"""Measures against movements whose true figures are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from physio_motif import Recording, Sensor, analyze
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.recording import GRAVITY
from physio_motif.simulation import THREE_SETS, Exercise, SetPlan, simulate

RANGE_DEG, HOLD_S = 2.0, 0.2  # the stated accuracy
PLANS = {
    "correct": THREE_SETS[0],
    "fast": THREE_SETS[1],
    "low": THREE_SETS[2],
    "wide": SetPlan(range_deg=165),
    "long hold": SetPlan(4, hold_s=26),
    "no rest": SetPlan(hold_s=0, pause_s=0),
    "0.7 s": SetPlan(range_deg=45, up_s=0.35, hold_s=0, down_s=0.35, pause_s=0),
    "sweep": SetPlan(exercise=Exercise("sweep")),
    "twist": SetPlan(exercise=Exercise("twist", rest_raise_deg=40)),
}


def errors(simulation, *, pad_s=0.0):
    """For each measure, the worst error over all executions."""
    groups = [
        Group(tuple((start - pad_s, end + pad_s) for start, end in spans), exercise_number=number)
        for number, spans in enumerate(simulation.sets, 1)
    ]
    measured = [
        one
        for group in describe_sets(Motion.of(simulation.recording), groups)
        for one in group.executions
    ]
    measured.sort(key=lambda one: one.start_s)
    pairs = list(zip(measured, simulation.executions, strict=True))
    return {
        name: max(abs(getattr(one, name) - getattr(true, name)) for one, true in pairs)
        for name in ("range_deg", "up_s", "hold_s", "down_s")
    }


def assert_accurate(worst):
    assert worst["range_deg"] < RANGE_DEG
    assert max(worst["up_s"], worst["hold_s"], worst["down_s"]) < HOLD_S


@pytest.mark.parametrize("rate_hz", [10, 25, 100, 1000])
@pytest.mark.parametrize("name", PLANS)
def test_with_a_gyroscope(name, rate_hz):
    plan = PLANS[name]
    drift_deg = 0.5 if name == "long hold" else 2  # it is real movement, beyond the true range
    simulation = simulate([plan], rate_hz=rate_hz, sensors=["a"], posture_drift_deg=drift_deg)
    assert_accurate(errors(simulation, pad_s=0.4 * plan.pause_s))


def test_with_a_gyroscope_and_gravity_removed():
    assert_accurate(errors(simulate(gravity=False)))


def test_each_exercise_has_its_own_rest_pose_and_sensor():
    exercises = [Exercise(), Exercise("raise", -70, 30, 1), Exercise("twist", 20, -50, 2)]
    simulation = simulate([SetPlan(4, exercise=e) for e in exercises], mixed=True)
    assert_accurate(errors(simulation, pad_s=0.2))


def test_fidgeting_and_another_posture_during_rests():
    assert_accurate(errors(simulate(fidget_deg=5, rest_posture_deg=50)))


def test_bounds_that_cut_the_slow_ends_lose_no_range():
    assert errors(simulate(), pad_s=-0.2)["range_deg"] < RANGE_DEG


def test_a_large_gyroscope_bias_is_taken_out():
    simulation = simulate([SetPlan(hold_s=8)], sensors=["a"])
    sensor = simulation.recording.sensors["a"]
    biased = Recording({"a": Sensor(sensor.acc, sensor.gyr + np.array([3, -4, 2]))}, 50)
    assert_accurate(errors(replace(simulation, recording=biased)))


@pytest.mark.parametrize("rest_raise_deg", [-90, 0, 40, 90])
def test_accelerometer_only_on_held_executions(rest_raise_deg):
    exercise = Exercise(rest_raise_deg=rest_raise_deg)
    plans = [replace(PLANS[name], exercise=exercise) for name in ("correct", "low")]
    worst = errors(simulate(plans, gyroscope=False), pad_s=0.3)
    assert worst["range_deg"] < RANGE_DEG
    assert worst["hold_s"] < HOLD_S


def turning(angle_deg, rate_hz, *, gyroscope, axis=(0, 1, 0)):
    """A sensor on the joint itself, made without the simulator."""
    turn = Rotation.from_rotvec(np.outer(angle_deg, axis), degrees=True)
    gyr = np.outer(np.gradient(angle_deg, 1 / rate_hz), axis) if gyroscope else None
    return Recording({"a": Sensor(turn.inv().apply([0, 0, GRAVITY]), gyr)}, rate_hz)


def measured(recording):
    return describe_sets(Motion.of(recording), [Group(((0.5, recording.duration_s - 0.5),))])[
        0
    ].representative


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("hold_s", [0.4, 3])
@pytest.mark.parametrize("ease", [lambda x: x, lambda x: (1 - np.cos(np.pi * x)) / 2])
def test_straight_and_sine_ramps(ease, hold_s, gyroscope):
    corners = np.cumsum([1, 1, hold_s, 2])
    times = np.arange(0, corners[-1] + 1, 0.02)
    one = measured(
        turning(70 * ease(np.interp(times, corners, [0, 1, 1, 0])), 50, gyroscope=gyroscope)
    )
    assert one.range_deg == pytest.approx(70, abs=RANGE_DEG)
    assert (one.up_s, one.hold_s, one.down_s) == pytest.approx((1, hold_s, 2), abs=HOLD_S)


def test_a_hold_that_sags_and_trembles_is_still_a_hold():
    times = np.arange(0, 9, 0.02)
    tremor = 0.2 * np.sin(2 * np.pi * 3 * times) * (abs(times - 4.5) < 2)
    angle = np.interp(times, [1, 2, 7, 8], [0, 60, 52, 0]) + tremor
    assert measured(turning(angle, 50, gyroscope=True)).hold_s == pytest.approx(5, abs=HOLD_S)


def test_peak_speed_and_smoothness_of_a_minimum_jerk_movement():
    simulation = simulate([SetPlan(range_deg=90, up_s=1, down_s=2)], variation=0, rate_hz=100)
    (group,) = describe_sets(Motion.of(simulation.recording), [Group(simulation.sets[0])])
    assert group.summary["peak_speed_deg_s"] == pytest.approx(1.875 * 90, rel=0.02)
    assert group.summary["smoothness"] == pytest.approx(-1.41, abs=0.03)


def test_smoothness_falls_with_jerkiness_but_not_with_a_longer_hold():
    def smoothness(hold_s, jerks):
        times = np.arange(0, hold_s + 6, 0.01)
        x = np.interp(times, np.cumsum([1, 2, hold_s, 2]), [0, 1, 1, 0])
        eased = (1 - np.cos(np.pi * x)) / 2 + jerks * np.sin(10 * np.pi * x) * np.sin(np.pi * x)
        return measured(turning(80 * eased, 100, gyroscope=True)).smoothness

    assert smoothness(1, 0) == pytest.approx(smoothness(6, 0), abs=0.02)
    assert smoothness(1, 0.02) < smoothness(1, 0) - 0.3


def test_a_range_can_pass_half_a_turn():
    angle = np.interp(np.arange(0, 7, 0.02), [1, 3, 4, 6], [0, 220, 220, 0])
    assert measured(turning(angle, 50, gyroscope=True)).range_deg == pytest.approx(220, abs=1)


@pytest.mark.parametrize(
    "angles",
    [[-15, -15, 0, 0, 70, 70, 0, 0], [0, 0, 10, 10, 70, 70, 0, 0]],
    ids=["after another movement", "with a hesitation"],
)
def test_the_rest_pose_is_where_the_movement_starts_and_ends(angles):
    angle = np.interp(np.arange(0, 8, 0.02), range(8), angles)
    assert measured(turning(angle, 50, gyroscope=True)).range_deg == pytest.approx(70, abs=1)


def plain_session(plans, ease, *, gyroscope):
    """Six executions for each (range, ramp, hold), with a little noise and no simulator."""
    parts, heights = [4], [0]
    for range_deg, ramp_s, hold_s in plans:
        parts += [ramp_s, hold_s, ramp_s, 1.5] * 6 + [3]
        heights += [range_deg, range_deg, 0, 0] * 6 + [0]
    corners = np.cumsum(parts)
    times = np.arange(0, corners[-1], 0.02)
    place = np.interp(times, corners, np.arange(len(corners)))
    angle = np.interp(place // 1 + ease(place % 1), np.arange(len(corners)), heights)
    sensor, random = turning(angle, 50, gyroscope=gyroscope).sensors["a"], np.random.default_rng(0)
    gyr = random.normal(sensor.gyr, 0.3) if gyroscope else None
    return Recording({"a": Sensor(random.normal(sensor.acc, 0.03), gyr)}, 50)


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("hold_s", [0.5, 5])
@pytest.mark.parametrize("ease", [lambda x: x, lambda x: (1 - np.cos(np.pi * x)) / 2])
def test_a_plain_session_is_found_measured_and_judged(ease, hold_s, gyroscope):
    plans = [(80, 2, hold_s), (80, 1, hold_s / 5), (40, 2, hold_s)]
    sets = analyze(plain_session(plans, ease, gyroscope=gyroscope)).sets
    assert [group.suggestion.label for group in sets] == ["Correct", "Too fast", "Low range"]
    for group, (range_deg, _, held_s) in zip(sets, plans, strict=True):
        ranges, holds = zip(*((one.range_deg, one.hold_s) for one in group.executions), strict=True)
        assert ranges == pytest.approx([range_deg] * 6, abs=RANGE_DEG)
        assert holds == pytest.approx([held_s] * 6, abs=HOLD_S)


@pytest.mark.parametrize(
    ("range_deg", "ramp_s", "hold_s", "gyroscope"),
    [(30, 8, 1, True), (30, 4, 0, True), (80, 1, 0, False), (30, 2, 2, False)],
    ids=["as slow as a bias", "slow with no hold", "a pointed tilt", "a small tilt in noise"],
)
def test_turns_at_an_even_speed(range_deg, ramp_s, hold_s, gyroscope):
    recording = plain_session([(range_deg, ramp_s, hold_s)], lambda x: x, gyroscope=gyroscope)
    length_s = 2 * ramp_s + hold_s + 1.5
    spans = tuple((3.5 + n * length_s, 3.5 + (n + 1) * length_s) for n in range(6))
    for one in describe_sets(Motion.of(recording), [Group(spans)])[0].executions:
        assert one.range_deg == pytest.approx(range_deg, abs=RANGE_DEG)
        assert one.hold_s == pytest.approx(hold_s, abs=HOLD_S)


@pytest.mark.parametrize("rest_raise_deg", [-90, 0])
def test_an_accelerometer_gives_the_range_of_an_unhurried_movement_with_no_hold(rest_raise_deg):
    plan = SetPlan(hold_s=0, pause_s=0.5, exercise=Exercise(rest_raise_deg=rest_raise_deg))
    simulation = simulate([plan], sensors=["a"], gyroscope=False)
    (group,) = describe_sets(Motion.of(simulation.recording), [Group(simulation.sets[0])])
    for one, true in zip(group.executions, simulation.executions, strict=True):
        assert one.range_deg == pytest.approx(true.range_deg, abs=5)
        assert "too brisk" in one.missing["hold_s"]


@pytest.mark.parametrize("gain", [0.97, 1, 1.03])
def test_gravity_corrects_the_gain_in_a_wide_movement(gain):
    angle = np.interp(np.arange(0, 10, 0.02), [1, 4.5, 5.5, 9], [0, 170, 170, 0])
    sensor = turning(angle, 50, gyroscope=True).sensors["a"]
    recording = Recording({"a": Sensor(sensor.acc, gain * sensor.gyr)}, 50)
    assert measured(recording).range_deg == pytest.approx(170, abs=1.5)
