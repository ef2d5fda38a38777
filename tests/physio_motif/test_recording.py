import numpy as np
import pytest

from physio_motif import PhysioMotifError, Recording

STILL = np.tile([0, 0, 9.81], (100, 1))


def test_a_recording_keeps_its_own_frozen_copy():
    acc = STILL.copy()
    recording = Recording.from_arrays({"shin": acc}, rate_hz=50)
    acc[0] = 5
    sensor = recording.sensors["shin"]
    assert (sensor.acc == STILL).all() and not sensor.acc.flags.writeable
    assert (recording.duration_s, sensor.gyr, sensor.has_gravity) == (2, None, True)


def test_missing_gravity_is_read_from_the_values():
    assert not Recording.from_arrays({"a": STILL / 50}, rate_hz=50).sensors["a"].has_gravity


@pytest.mark.parametrize(
    ("acc", "options", "words"),
    [
        (STILL, {}, "by sensor name"),
        ({}, {}, "at least one sensor"),
        ({"a": STILL[:, :2]}, {}, r"Sensor a: .* shape \(samples, 3\)"),
        ({"a": STILL * np.nan}, {}, "NaN"),
        ({"a": STILL, "b": STILL[1:]}, {}, "differ in length"),
        ({"a": STILL}, {"gyr": {"b": STILL}}, "that acc lacks"),
        ({"a": STILL}, {"gyr": {"a": STILL[1:]}}, "one clock"),
        ({"a": STILL}, {"rate_hz": 0}, "positive"),
        ({"a": STILL}, {"gaps": [(2, 1)]}, "gap"),
    ],
)
def test_bad_arrays_are_refused(acc, options, words):
    with pytest.raises(PhysioMotifError, match=words):
        Recording.from_arrays(acc, **{"rate_hz": 50} | options)
