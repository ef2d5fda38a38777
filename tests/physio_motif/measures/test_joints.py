"""Joint ranges on a simulated body, whose sensors sit any way round."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.references import turned_at_random, without_gyroscopes
from physio_motif import Recording, Sensor, analyze
from physio_motif.curves import recording_curve, set_curves
from physio_motif.measures.accuracy import FROM_GRAVITY, checked_against
from physio_motif.measures.checks import placement_warnings
from physio_motif.measures.joints.angles import joint_curves, joint_ranges
from physio_motif.measures.leading import choose_lead
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.recording import GRAVITY
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import LEGS, Block, Walk, simulate_visit
from tests.physio_motif.measures.bodies import block, described, two_segments, with_sensor

LEG = ("pelvis", "right_thigh", "right_shin", "right_foot")
ARM = ("trunk", "right_upper_arm", "right_forearm")


def assert_true_ranges(visit, sets, within_deg):
    executions = [one for group in sets for one in group.executions]
    for one, true in zip(executions, visit.joint_ranges_deg, strict=True):
        assert one.joint_ranges_deg == pytest.approx(true, abs=within_deg)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("sensors", "exercise", "joint"),
    [
        (LEG, block("squat", 110), "right_knee"),
        (LEG, block("knee_extension", 70, also={"hip": 15}), "right_knee"),
        (LEG, block("leg_raise", 60), "right_hip"),
        (LEG, block("hip_abduction", 35), "right_hip"),
        (LEG, block("heel_raise", 30), "right_ankle"),
        (ARM, block("elbow_flexion", 120, also={"elbow_rotation": 70}), "right_elbow"),
        (ARM, block("elbow_flexion", 100, also={"shoulder": 30}), "right_elbow"),
        (ARM, block("arm_raise", 160, also={"spine": -10}), "right_shoulder"),
        (ARM, block("arm_raise", 90, also={"shoulder_rotation": 50}), "right_shoulder"),
    ],
)
def test_each_joint_has_its_true_range_and_the_one_exercised_leads(sensors, exercise, joint, seed):
    visit = simulate_visit([exercise], sensors=sensors, seed=seed)
    sets = described(visit)
    assert_true_ranges(visit, sets, 4)
    assert sets[0].leading_measure == joint


@pytest.mark.parametrize("seed", range(4))
def test_the_shoulder_is_right_after_other_movement(seed):
    steps = [block("squat", 80), Walk(), block("arm_raise", 120)]
    visit = simulate_visit(steps, sensors=ARM[:2], seed=seed)
    assert_true_ranges(visit, described(visit), 3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("sensors", "near", "far", "options"),
    [
        pytest.param(ARM[1:], (0, 0, 0), (0, 90, 0), {"raised_deg": 90}, id="level elbow"),
        pytest.param(LEG[:2], (0, 15, 0), (0, -80, 0), {"way_s": 0.5}, id="brisk hip"),
        pytest.param(ARM[:2], (-15, 0, 0), (90, 0, 0), {"way_s": 0.5}, id="leaning trunk"),
        pytest.param(ARM[:2], (0, 5, 0), (0, -175, 0), {}, id="overhead"),
    ],
)
def test_a_joint_that_moves_in_one_plane_only(sensors, near, far, options, seed):
    """One plane shows least of where the joint lies, and of which way its two segments turn."""
    recording, spans = two_segments(sensors, near, far, seed, **options)
    ranges = [
        size for one in joint_ranges(Motion.of(recording), spans).values() for size in one.values()
    ]
    assert ranges == pytest.approx([np.linalg.norm(far)] * len(spans), abs=3)


@pytest.fixture(scope="module")
def squats():
    return simulate_visit([block("squat", 80, 5)], sensors=LEG[1:3], rate_hz=25)


@settings(max_examples=15)
@given(seed=st.integers(0, 999), offset=st.tuples(*[st.floats(-30, 30)] * 3))
def test_neither_mounting_nor_an_offset_changes_a_range(squats, seed, offset):
    recording = turned_at_random(squats.recording, seed)
    drifting = recording.sensors["right_shin"].gyr + offset
    assert_true_ranges(
        squats, described(squats, with_sensor(recording, "right_shin", gyr=drifting)), 2
    )


def test_a_range_does_not_depend_on_the_other_executions(squats):
    together = joint_ranges(Motion.of(squats.recording), squats.sets[0])
    for span, ranges in together.items():
        assert joint_ranges(Motion.of(replace(squats.recording)), [span]) == {span: ranges}


def test_a_range_does_not_depend_on_the_other_joints():
    visit = simulate_visit([block("squat", 80)], sensors=LEG, rate_hz=25)
    joints, spans = Motion.of(visit.recording).joints, visit.sets[0]
    together = joint_curves(Motion.of(visit.recording), joints, spans)
    for joint in joints:
        alone = joint_curves(Motion.of(replace(visit.recording)), [joint], spans)
        assert alone[joint.name] == pytest.approx(together[joint.name], abs=1e-6)


def test_only_placed_sensors_have_joints(squats):
    units = dict(zip(("imu1", "imu2"), squats.recording.sensors.values(), strict=True))
    unplaced = replace(squats.recording, sensors=units)
    (bare,) = analyze(unplaced).sets
    assert (bare.joint_ranges_deg, bare.leading_measure) == ({}, "sensor:imu1")
    (placed,) = analyze(unplaced.with_placements({"imu1": "left thigh", "imu2": "LShank"})).sets
    assert placed.leading_measure == "left_knee"
    assert placed.leading_range_deg == pytest.approx(80, abs=5)
    assert placed.summary["range_deg"] == bare.summary["range_deg"]


def test_the_segments_tell_the_side_where_only_one_knee_has_a_range():
    visit = simulate_visit([block("squat", 80)], rate_hz=25)
    names = list(visit.recording.sensors)
    lead = choose_lead(Motion.of(visit.recording), visit.sets[0], names, {"right_knee": 80})
    assert (lead.joint, lead.side) == ("right_knee", "both")


@pytest.mark.parametrize(("left_hip_deg", "joint"), [(25, "right_knee"), (75, "left_knee")])
def test_the_leg_that_moves_more_in_all_leads(left_hip_deg, joint):
    visit = simulate_visit([block("squat", 20)], sensors=("pelvis", *LEGS), rate_hz=25)
    ranges = {"left_knee": 95, "right_knee": 88, "left_hip": left_hip_deg, "right_hip": 20}
    names = list(visit.recording.sensors)
    assert choose_lead(Motion.of(visit.recording), visit.sets[0], names, ranges).joint == joint


def test_swinging_arms_do_not_lead_a_squat():
    sensors = (*LEG[1:3], "right_forearm")
    visit = simulate_visit([block("squat", 50, also={"shoulder": 120})], sensors=sensors)
    (group,) = described(visit)
    assert (group.leading_measure, group.sensor) == ("right_knee", "right_thigh")


@pytest.mark.parametrize(
    ("chosen", "leading"),
    [("sensor:right_shin", "sensor:right_shin"), ("left_elbow", "right_knee")],
)
def test_a_chosen_measure_leads_if_the_sensors_show_it(squats, chosen, leading):
    assert described(squats, leading_measure=chosen)[0].leading_measure == leading


def test_an_execution_over_a_gap_has_neither_range_nor_curve(squats):
    start_s = squats.sets[0][1][0]
    recording = replace(squats.recording, gaps=((start_s + 1, start_s + 2),))
    (group,) = described(squats, recording)
    curves = set_curves(recording, group, "right_knee")
    whole = [True, False, True, True, True]
    assert [bool(one.joint_ranges_deg) for one in group.executions] == whole
    assert [np.isfinite(curve.values).all() for curve in curves] == whole


def test_gravity_alone_shows_a_slow_extension_and_says_so():
    visit = simulate_visit([block("knee_extension", 70, 5)], sensors=LEG[1:3], gyroscope=False)
    assert_true_ranges(visit, described(visit), 4)
    assert any("gravity alone" in note for note in analyze(visit.recording).notes)
    assert FROM_GRAVITY in checked_against("right_knee", visit.recording)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "exercise", [block("squat", 80), block("knee_extension", 60, also={"hip": 20})]
)
def test_gravity_tells_by_the_sway_whether_two_tilts_add_up(exercise, seed):
    visit = simulate_visit([exercise, Walk()], sensors=LEG[1:3], gyroscope=False, seed=seed)
    assert_true_ranges(visit, described(visit), 7)


def test_gravity_does_not_guess():
    """One squat has no sway to go by, and the extension is too brisk."""
    brisk = Block("knee_extension", SetPlan(4, range_deg=70, up_s=0.6, hold_s=0, down_s=0.6))
    for exercise in (block("squat", 80), brisk):
        visit = simulate_visit([exercise], sensors=LEG[1:3])
        (group,) = described(visit, without_gyroscopes(visit.recording))
        assert (group.joint_ranges_deg, group.joint) == ({}, None)


@pytest.mark.filterwarnings("error")
@given(
    samples=st.integers(1, 400),
    rate_hz=st.sampled_from([1, 12.5, 100]),
    size=st.sampled_from([0, 0.01, 3, 1000]),
    gyroscopes=st.lists(st.booleans(), min_size=4, max_size=4),
    cuts=st.lists(st.integers(0, 1000), min_size=2, max_size=2, unique=True).map(sorted),
)
def test_any_signal_gives_a_finite_range_or_none(samples, rate_hz, size, gyroscopes, cuts):
    noise = size * np.random.default_rng(samples).normal(size=(4, 2, samples, 3))
    units = {
        name: Sensor(acc + np.array([0, 0, GRAVITY]), gyr if on else None)
        for name, (acc, gyr), on in zip((*LEG[1:3], *ARM[1:]), noise, gyroscopes, strict=True)
    }
    recording = Recording(units, rate_hz)
    span = tuple(cut / 1000 * recording.duration_s for cut in cuts)
    sets = describe_sets(Motion.of(recording), [Group((span,))])
    assert all(0 <= range_deg <= 360 for range_deg in sets[0].joint_ranges_deg.values())
    assert np.isfinite(recording_curve(recording, sets, leading=True).values).all()
    assert len(placement_warnings(Motion.of(recording))) <= len(units)
