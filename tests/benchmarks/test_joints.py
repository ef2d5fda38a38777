"""Guards the figures of `python -m benchmarks.joints`, at or just beyond each."""

import pytest

from benchmarks import joints
from benchmarks.agreement import plot_agreement

SOME_PATIENTS = slice(1, None, 2)


def test_against_motion_capture(data):
    figures = joints.on_body(data)
    assert figures["Body: executions found"] >= 32
    assert figures["Knee up to 90°"] <= 2.5
    assert figures["Knee, squats and lunges"] <= 6
    assert figures["Hip up to 90°"] <= 4.5
    assert figures["Left less right, share off by enough for a flag"] <= 0.1


@pytest.fixture(scope="module")
def rigs(data):
    return joints.on_rigs(data)


def test_against_the_rigs(rigs):
    assert rigs["Encoder rig"] <= 2
    assert rigs["Encoder rig, yaw_slow"] <= 1
    assert rigs["Encoder rig, pitch_slow"] <= 1.5
    assert rigs["Hinge rig"] <= 3.5


@pytest.mark.xfail(strict=True, reason="The brisk runs are about 2.5° off, in a range of 180°.")
@pytest.mark.parametrize("run", ["roll_medium", "yaw_fast"])
def test_each_run_of_the_rig_is_within_two_degrees_by_itself(rigs, run):
    assert rigs[f"Encoder rig, {run}"] <= 2


def test_extensions_with_a_large_offset(data):
    figures = joints.on_extensions(data)
    assert figures["Extensions found"] >= 450
    assert figures["Extensions, share missing or over 12° off"] <= 0.03


def test_without_gyroscopes(data):
    figures = joints.on_accelerometers(data, SOME_PATIENTS)
    assert figures["No gyroscope: share of series with a range"] >= 0.9
    assert figures["No gyroscope: share of those within 5°"] >= 0.8
    assert figures["No gyroscope: share of executions with a knee range"] >= 0.6
    assert figures["No gyroscope: knee"] <= 5


def test_swapped_shins_are_warned_of_and_no_others(data):
    figures = joints.on_placements(data)
    assert figures["Placement swapped: warned"] == figures["Placement: recordings"]
    assert figures["Placement right: warned"] == 0
    assert figures["Placement right, no gyroscope: warned"] == 0


def test_the_plot_gives_the_bias_and_the_limits_of_agreement():
    rows = [("squat", 50, 50), ("squat", 60, 65), ("lunge", 70, 80)]
    knee, _ = plot_agreement({"Knee": rows, "Hip": rows}).axes
    assert knee.get_title() == "Knee (n = 3): bias -5.0°, limits -15° to +5°"
