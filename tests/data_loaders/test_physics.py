"""Gravity confirms pairing, unit and scale, or the reader says that it does not."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_loaders import MissingOptionError, load
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    GYR,
    acc,
    assert_true,
    first,
    free,
    gravity,
    gyr,
    lines,
    noted,
    write,
)

T = np.arange(1000) / 50
BARE = ["time", "ax", "ay", "az", "gx", "gy", "gz"]
SHIN = acc(T), gyr(T)
THIGH = gravity(0.4 * T + 5) + free(T), 0.4 * gyr(0.4 * T + 5)


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)


def assert_own_gyroscopes(recording):
    for sensor, (_, rates) in zip(recording.sensors.values(), (SHIN, THIGH), strict=True):
        assert np.allclose(sensor.gyr, rates, atol=1e-3)


@pytest.mark.parametrize("merged_cells", [False, True])
@pytest.mark.parametrize("gyroscopes", [("shin", "thigh"), ("thigh", "shin")])
def test_sensor_over_axis_with_interleaved_columns(read, gyroscopes, merged_cells):
    owners = ["shin", "thigh", *gyroscopes]
    above = [name * (not (axis and merged_cells)) for name in owners for axis in range(3)]
    rates = [{"shin": SHIN, "thigh": THIGH}[name][1] for name in gyroscopes]
    rows = lines(["time", *ACC, *ACC, *GYR, *GYR], T, SHIN[0], THIGH[0], *rates)
    recording = read([",".join(["sensor", *above]), *rows])
    assert (list(recording.sensors), recording.warnings) == (["shin", "thigh"], ())
    assert_own_gyroscopes(recording)


def test_gyroscopes_under_the_wrong_names_are_put_right_with_a_warning(read):
    names = [f"{owner} {name}" for owner in ("shin", "thigh") for name in ACC + GYR]
    recording = read(lines(["time", *names], T, SHIN[0], THIGH[1], THIGH[0], SHIN[1]))
    assert_own_gyroscopes(recording)
    assert warned(recording, "names pair them otherwise")


def test_gyroscopes_with_unrelated_names_find_their_sensors(read):
    names = [
        f"{o} {n}" for o, group in zip("ABDC", (ACC, ACC, GYR, GYR), strict=True) for n in group
    ]
    assert_own_gyroscopes(read(lines(["time", *names], T, SHIN[0], THIGH[0], THIGH[1], SHIN[1])))


def test_noraxon(read):
    names = [f"{part} Accel Sensor {a} RT (mG)" for part in ("Shank", "Thigh") for a in "XYZ"]
    names += [
        f"Noraxon MyoMotion-Segments-{part} RT-Gyroscope-{axis} (deg/s)"
        for part in ("Thigh", "Shank")
        for axis in "xyz"
    ]
    names += [f"Shank Accel {a} RT (mG)" for a in "XYZ"]
    names += [f"Noraxon MyoMotion-Segments-Thigh RT-Acceleration-{a} (mG)" for a in "xyz"]
    of_model = [free(T) * 100] * 2
    in_mg = [values[0] / GRAVITY * 1000 for values in (SHIN, THIGH)]
    assert_own_gyroscopes(read(lines(["time", *names], T, *in_mg, THIGH[1], SHIN[1], *of_model)))


def test_a_time_column_for_each_sensor_under_three_header_rows(read):
    above = ",Shin" * 7 + ",Thigh" * 7, (",Time" + ",Accelerometer" * 3 + ",Gyroscope" * 3) * 2
    rows = lines(["", *"SXYZXYZ" * 2], np.arange(1000), T, *SHIN, T, *THIGH)
    recording = read([*above, *rows])
    assert (recording.rate_hz, list(recording.sensors)) == (50, ["Shin", "Thigh"])
    assert_own_gyroscopes(recording)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(3, 300).filter(lambda counts: not 30 < counts < 100), st.booleans())
def test_a_raw_gyroscope_is_never_read_in_silence(tmp_path_factory, counts, whole):
    raw = gyr(T) * counts
    rows = lines(BARE, T, acc(T), raw.round() if whole else raw)
    path = write(tmp_path_factory.mktemp("raw") / "a.csv", rows)
    assert load(path).warnings
    recording = load(path, counts_per_dps=counts)
    assert np.allclose(first(recording).gyr, gyr(T), atol=0.2)
    assert not recording.warnings


def test_a_raw_gyroscope_is_left_out_and_its_counts_are_proposed(read):
    recording = read(lines(BARE, T, acc(T), (gyr(T) * 131).round()))
    assert first(recording).gyr is None
    assert warned(recording, "--counts-per-dps 131 ")


def test_a_header_with_the_wrong_unit_of_rotation(read):
    recording = read(lines(["time", *ACC, *GYR], T, acc(T), np.radians(gyr(T))))
    assert np.allclose(first(recording).gyr, gyr(T), atol=1e-3)
    assert warned(recording, "In deg/s it does not")


def test_a_gyroscope_with_other_axes(read):
    assert warned(read(lines(["time", *ACC, *GYR], T, acc(T), -gyr(T))), "does not agree")


def test_no_fit_is_claimed_where_gravity_does_not_turn(read):
    upright = free(T) + np.array([0, 0, GRAVITY])
    recording = read(lines(BARE, T, upright, np.outer(np.sin(T), [0, 0, 1])))
    assert warned(recording, "could not confirm")
    assert not noted(recording, "predicts")


@pytest.mark.parametrize("counts", [25, 64, 128, 256, 4096])
@pytest.mark.parametrize("whole", [True, False])
def test_counts_are_asked_for(read, counts, whole):
    raw = acc(T) / GRAVITY * counts
    rows = lines(BARE[:4], T, raw.round() if whole else raw)
    with pytest.raises(MissingOptionError, match="--counts-per-g") as caught:
        read(rows)
    assert float(caught.value.choices[0]) == pytest.approx(counts, rel=0.03)
    assert_true(read(rows, counts_per_g=counts), samples=1000, within=0.21)


def test_counts_with_no_sign(read):
    rows = lines(BARE[:4], T, (acc(T) / GRAVITY * 102 + 512).round())
    with pytest.raises(MissingOptionError, match="--counts-per-g 10"):
        read(rows)
    assert_true(read(rows, counts_per_g=102), samples=1000, within=0.05)


def test_other_analog_channels_do_not_pass_as_milli_g(read):
    channels = np.random.default_rng(0).integers(500, 524, (1000, 3))
    with pytest.raises(MissingOptionError):
        read(lines([], T, channels))


def test_milli_g_that_are_all_positive_are_no_counts(read):
    slanted = np.column_stack([1 + 0.5 * np.sin(T), 1 + 0.4 * np.cos(T), 1 + 0 * T])
    slanted /= np.linalg.norm(slanted, axis=1, keepdims=True)
    recording = read(lines(BARE[:4], T, (slanted * 1000).round()))
    assert np.allclose(first(recording).acc, slanted * GRAVITY, atol=0.01)


def test_a_counter_and_flags_are_no_acceleration(read):
    rows = np.arange(1000)
    front = rows % 16, rows * 0 + 1, rows * 0 + 1, rows * 0, rows * 0
    with pytest.raises(MissingOptionError, match="--columns"):
        read(lines([], *front, 618 + rows % 3, delimiter="\t"), rate_hz=50)
    assert_true(read(lines([], *front, acc(T), delimiter="\t"), rate_hz=50), samples=1000)


def test_the_high_g_file_is_no_second_sensor(tmp_path):
    us = EPOCH_S * 10**6 + np.arange(1000) * 20_000
    names = [f"a{axis}_m/s/s" for axis in "xyz"]
    for end, prefix, values in (("lowg", "", acc(T)), ("highg", "highg_", acc(T) + free(T))):
        header = ["unix_timestamp_microsec", *(prefix + name for name in names)]
        write(tmp_path / f"squat_TS-00001_{end}.csv", lines(header, us, values))
    recording = load(tmp_path)
    assert len(recording.sensors) == 1
    assert_true(recording, samples=1000)


def test_routine_notes_are_no_warnings(read):
    recording = read(lines(BARE, T, acc(T), gyr(T)), name="patient_07/squats/knee.csv")
    assert len(recording.notes) >= 4
    assert not recording.warnings


def test_a_gyroscope_that_lacks_an_axis(read):
    recording = read(lines(["time", *ACC, *GYR[:2]], T, acc(T), gyr(T)[:, :2]))
    assert warned(recording, "lack their third axis")


def test_delsys_sensors_with_rates_in_their_names(read):
    names = ["EMG 1 (500.000)", *(f"ACC {axis} (50.000)" for axis in "XYZ")]
    blank = [[""] * 3] * 9000
    accs = [np.vstack([(values[0] / GRAVITY).round(5), blank]) for values in (SHIN, THIGH)]
    emg = np.sin(np.arange(10_000)) / 1e4
    rows = lines(names * 2, emg, accs[0], emg, accs[1])
    recording = read(["(1)Avanti Sensor,,,,(2)Avanti Sensor,,,", *rows])
    assert (len(recording.sensors), recording.warnings) == (2, ())
    assert_true(recording, samples=1000)


def test_a_magnetic_field_before_unnamed_acceleration(read):
    field = gravity(T, limb=2) * 4 + [10, 20, 5]
    with pytest.raises(MissingOptionError, match="which columns are acceleration"):
        read(lines([], T, field, acc(T) / GRAVITY, gyr(T)))


def test_unnamed_angles_do_not_pass_as_a_gyroscope_in_silence(read):
    angles = np.cumsum(gyr(T), axis=0) / 50
    assert warned(read(lines([], T, acc(T), angles - angles.mean(axis=0))), "Angular velocity")


def test_scaled_counts_about_the_vertical_are_a_warning(read):
    level = np.array([0, 0, GRAVITY]) + free(T) / 50
    recording = read(lines(BARE, T, level, gyr(T)[:, [0, 2, 1]] * [0, 0, 32.8]))
    assert warned(recording, "could not confirm")


@pytest.mark.parametrize(
    ("acc_unit", "acc_size", "gyr_unit", "gyr_size"),
    [("cm/s2", 0.01, "mrad/s", 0.18 / np.pi), ("ft/s^2", 0.3048, "units/s", 1)],
)
def test_rarer_units(read, acc_unit, acc_size, gyr_unit, gyr_size):
    names = [f"{q}_{a} ({u})" for q, u in (("acc", acc_unit), ("gyr", gyr_unit)) for a in "xyz"]
    recording = read(lines(["time", *names], T, acc(T) / acc_size, gyr(T) / gyr_size))
    assert_true(recording, samples=1000, gyro=True)


def test_flags_with_decimals_are_no_raw_counts(read):
    analog = (512 + 10 * acc(T)[:, 0]).round()
    with pytest.raises(MissingOptionError) as refusal:
        read(lines([], T, 0 * T + 1, T // 4 % 2, analog))
    assert refusal.value.option == "columns"
