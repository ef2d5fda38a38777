import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from physio_motif import Recording, Sensor
from physio_motif.measures.poses import angle_between, gyroscope_bias, integrate


@pytest.mark.parametrize("columns", [1, 2, 7, 64, 100])
def test_integration_equals_chaining_the_turns_one_by_one(columns):
    turns = np.random.default_rng(columns).normal(0, 8, (3, 2, columns))
    poses = integrate(turns)
    for row in range(2):
        pose = Rotation.identity()
        for column in range(columns):
            pose *= Rotation.from_rotvec(turns[:, row, column], degrees=True)
            assert poses[:, row, column] == pytest.approx(np.roll(pose.as_quat(), 1))


def test_angles_between_directions_and_between_quaternions():
    assert angle_between(np.eye(3), np.eye(3)[:, :1]) == pytest.approx([0, 90, 90])
    assert angle_between(np.eye(4), np.eye(4)[:, :1]) == pytest.approx([0, 180, 180, 180])


def test_the_bias_comes_from_still_seconds_outside_gaps():
    gyr = np.random.default_rng(0).normal(1.5, 0.3, (3000, 3))
    gyr[:500] += 50 * np.sin(np.arange(500) / 10)[:, None]
    gyr[1000:] = 0
    sensor = Sensor(np.ones((3000, 3)), gyr)
    bias = gyroscope_bias(Recording({"a": sensor}, 50, gaps=((20, 60),)), sensor)
    assert bias == pytest.approx([1.5] * 3, abs=0.1)


def test_a_steady_turn_is_no_bias():
    sensor = Sensor(np.ones((500, 3)), np.full((500, 3), 30.0))
    assert not gyroscope_bias(Recording({"a": sensor}, 50), sensor).any()
