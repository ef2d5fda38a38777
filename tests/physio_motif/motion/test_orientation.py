"""The gyroscope's integration and its offset."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from physio_motif import Recording, Sensor
from physio_motif.motion import Motion
from physio_motif.motion.offset import gyroscope_offsets
from physio_motif.motion.orientation import integrate
from physio_motif.simulation import SetPlan, simulate


def test_integration_equals_chaining_the_turns_one_by_one():
    acc, gyr = np.random.default_rng(0).normal(0, 100, (2, 40, 3))
    followed = integrate(Sensor(acc, gyr + 7), 50, np.arange(0.0, 41, 4)[None], np.full(3, 7))
    poses = [Rotation.identity()]
    for turn in Rotation.from_rotvec(gyr / 50, degrees=True):
        poses.append(poses[-1] * turn)
    for column, pose in enumerate(poses[::4]):
        assert followed.quaternions[0, column] == pytest.approx(
            np.roll(pose.as_quat(), 1), abs=1e-5
        )
        assert followed.rotations[0, column] == pytest.approx(pose.as_matrix(), abs=1e-5)
    felt = [(poses[n].apply(acc[n]) + poses[n + 1].apply(acc[n])) / 2 for n in range(40)]
    assert followed.felt[0, 1:] == pytest.approx(np.reshape(felt, (10, 4, 3)).mean(1), abs=1e-3)
    assert followed.turns_deg[0, 1:] == pytest.approx(gyr.reshape(10, 4, 3).sum(1) / 50)


def test_the_offset_comes_from_still_seconds_outside_gaps():
    gyr = np.random.default_rng(0).normal(1.5, 0.3, (3000, 3))
    gyr[:500] += 50 * np.sin(np.arange(500) / 10)[:, None]
    gyr[1000:] = 0
    recording = Recording({"a": Sensor(np.ones((3000, 3)), gyr)}, 50, gaps=((20, 60),))
    assert Motion.of(recording).offset_deg_s("a") == pytest.approx([1.5] * 3, abs=0.1)


def never_still(offset, seed):
    plan = SetPlan(20, hold_s=0, pause_s=0)
    unit = simulate([plan], sensors=["a"], edge_s=0, rate_hz=25, seed=seed).recording.sensors["a"]
    return Recording({"a": Sensor(unit.acc, unit.gyr + offset)}, 25)


@settings(max_examples=20)
@given(offset=st.tuples(*[st.floats(-40, 40)] * 3), seed=st.integers(0, 99))
def test_any_offset_is_found_without_a_still_moment(offset, seed):
    """A small one is not told clearly from the movement, and about half of it is taken."""
    size = np.linalg.norm(offset)
    within = 1.5 if size >= 8 else max(1.5, 0.6 * size)
    found = Motion.of(never_still(offset, seed)).offset_deg_s("a")
    assert found == pytest.approx(offset, abs=within)


@pytest.mark.xfail(strict=True, reason="A minute of movement shows a small offset too faintly.")
def test_a_small_offset_is_found_in_full_without_a_still_moment():
    found = Motion.of(never_still((0, 0, 5), 1)).offset_deg_s("a")
    assert found == pytest.approx((0, 0, 5), abs=1.5)


def test_offsets_found_together_are_those_found_one_by_one():
    units = {str(n): never_still((10 * n, 0, -9), n).sensors["a"] for n in range(3)}
    size = min(len(unit.acc) for unit in units.values())
    units = {
        name: Sensor(one.acc[:size], one.gyr[:size], name != "1") for name, one in units.items()
    }
    motion = Motion.of(Recording(units, 25))
    for name, offset in gyroscope_offsets(units, 25, motion.whole_windows).items():
        assert motion.offset_deg_s(name) == pytest.approx(offset)


def test_a_slow_even_tilt_is_no_offset():
    angle = np.interp(np.arange(0, 40, 0.02), [0, 10, 20, 30, 40], [0, 60, 0, 60, 0])
    acc = Rotation.from_rotvec(np.outer(-angle, [0, 1, 0]), degrees=True).apply([0, 0, 9.81])
    recording = Recording({"a": Sensor(acc, np.outer(np.gradient(angle, 0.02), [0, 1, 0]))}, 50)
    assert Motion.of(recording).offset_deg_s("a") == pytest.approx([0, 0, 0], abs=0.3)
