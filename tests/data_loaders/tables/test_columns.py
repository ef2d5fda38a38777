"""Finding the columns and the sensors within one table."""

import pickle

import numpy as np
import pytest

from data_loaders import LoadError, MissingOptionError
from physio_motif import PhysioMotifError
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    GYR,
    TIMES,
    acc,
    assert_true,
    first,
    gravity,
    gyr,
    lines,
    noted,
)


def axes(*prefixes):
    return [f"{prefix}{axis}" for prefix in prefixes for axis in "xyz"]


def assert_two_limbs(recording, names):
    assert list(recording.sensors) == names
    assert_true(recording)
    assert np.allclose(recording.sensors[names[1]].acc, acc(limb=1), atol=1e-3)


@pytest.mark.parametrize(
    ("names", "sensors"),
    [
        (axes("shin_acc_", "thigh_acc_"), ["shin", "thigh"]),
        (axes("shin ", "thigh "), ["shin", "thigh"]),
        (axes("acc1_", "acc2_"), ["1", "2"]),
        (axes("acc_", "acc_"), ["sensor 1", "sensor 2"]),
    ],
)
def test_sensors_side_by_side(read, names, sensors):
    assert_two_limbs(read(lines(["time", *names], TIMES, acc(), acc(limb=1))), sensors)


def test_sensors_named_in_the_row_above(read):
    rows = lines(["time", *axes("acc ", "acc ", "gyro ")], TIMES, acc(), acc(limb=1), gyr())
    recording = read([",shin,,,thigh,,,,,", *rows])
    assert_two_limbs(recording, ["shin", "thigh"])
    assert [sensor.gyr is None for sensor in recording.sensors.values()] == [True, False]


def interleaved(column, labels):
    values = np.stack([acc(), acc(limb=1)], axis=1).reshape(-1, 3)
    return lines(["time", column, *ACC], TIMES.repeat(2), labels * 500, values)


@pytest.mark.parametrize(
    ("column", "labels"),
    [("DeviceName", ["b", "a"]), ("sensor_id", ["1", "2"]), ("wo", ["7", "3"])],
)
def test_sensors_in_turn(read, column, labels):
    assert_two_limbs(read(interleaved(column, labels)), labels)


def test_sensors_one_after_the_other(read):
    rows = interleaved("sensor", ["a", "b"])
    assert_two_limbs(read([rows[0], *rows[1::2], *rows[2::2]]), ["a", "b"])


def test_sensors_in_turn_with_no_label_are_refused(read):
    with pytest.raises(LoadError, match="several sensors in turn"):
        read(interleaved("battery", ["90", "90"]))


def test_a_label_of_the_activity_splits_nothing(read):
    assert_true(read(lines(["time", *ACC, "label"], TIMES, acc(), ["up"] * 250 + ["down"] * 250)))


def test_subject_and_exercise_from_columns(read):
    def rows(subjects):
        return lines(["subject", "exercise", "time", *ACC], subjects, ["squat"] * 500, TIMES, acc())

    recording = read(rows(["P7"] * 500))
    assert (recording.subject, recording.exercise) == ("P7", "squat")
    with pytest.raises(LoadError, match="several subjects"):
        read(rows(["P7"] * 250 + ["P8"] * 250))


@pytest.mark.parametrize("order", [1, -1])
def test_no_header(read, order):
    recording = read(lines([], EPOCH_S + TIMES, *[acc(), np.radians(gyr())][::order]))
    assert_true(recording, gyro=True)
    assert noted(recording, "as acceleration, though no name says so")


def test_no_header_and_a_magnetometer(read):
    recording = read(lines([], TIMES, acc(), 5 * gravity(limb=2)))
    assert first(recording).gyr is None


def test_no_header_and_no_clock(read):
    assert_true(read(lines([], acc()), rate_hz=50))
    assert_true(read(lines([], np.arange(500), acc()), rate_hz=50))


def test_gx_is_acceleration_only_if_it_shows_gravity(read):
    assert_true(read(lines(["t", *axes("g")], TIMES, acc() / GRAVITY)))
    assert_true(read(lines(["t", *axes("g", "a")], TIMES, gyr(), acc())), gyro=True)


UNNAMED = lines(["when", "a", "b", "c", "d", "e", "f"], TIMES, gyr(), acc())


@pytest.mark.parametrize("rows", [UNNAMED, lines([], TIMES, acc(), acc(limb=1))])
def test_unknown_columns_are_asked_for(read, rows):
    with pytest.raises(MissingOptionError, match="--columns") as caught:
        read(rows)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.option, len(error.choices), str(error)) == ("columns", 7, str(caught.value))


@pytest.mark.parametrize(
    "columns", ["when,d,e,f,a,b,c", [1, 5, 6, 7, 2, 3, 4], "WHEN, D,E,F, 2,3,4"]
)
def test_given_columns(read, columns):
    assert_true(read(UNNAMED, columns=columns), gyro=True)


def test_wrong_columns(read):
    with pytest.raises(MissingOptionError, match=r"no column 'z'\. It has when, a, b"):
        read(UNNAMED, columns="d,e,z")
    with pytest.raises(PhysioMotifError, match="three different"):
        read(UNNAMED, columns="d,e")


@pytest.mark.parametrize(
    ("names", "file", "holds"),
    [
        (GYR, "a.csv", "angular velocity"),
        (axes("Mag_"), "a.csv", "magnetic field"),
        (["roll", "pitch", "yaw"], "a.csv", "orientation"),
        (axes(""), "Gyroscope.csv", "angular velocity"),
        (axes(""), "Magnetometer.csv", "magnetic field"),
    ],
)
def test_no_accelerometer_says_what_there_is(read, names, file, holds):
    with pytest.raises(LoadError, match=f"no accelerometer. It holds {holds}") as caught:
        read(lines(["time", *names], TIMES, gyr()), file)
    assert not isinstance(caught.value, MissingOptionError)
