"""Units, gravity, start-up zeros and clipping."""

import numpy as np
import pytest

from data_loaders import LoadError, MissingOptionError
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import (
    ACC,
    GYR,
    TIMES,
    acc,
    assert_true,
    first,
    free,
    gravity,
    gyr,
    lines,
    noted,
    plain,
)

BARE = ["time", "ax", "ay", "az"]


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(("unit", "size"), [("g", GRAVITY), ("mg", GRAVITY / 1000), ("m/s^2", 1)])
def test_units_of_acceleration(read, unit, size, stated):
    names = [f"{name} ({unit})" if stated and name != "time" else name for name in BARE]
    recording = read(lines(names, TIMES, acc() / size))
    assert_true(recording)
    assert noted(recording, "Acceleration has no unit") != stated


@pytest.mark.parametrize("pace", [1, 0.1])
@pytest.mark.parametrize("size", [1, 180 / np.pi])
def test_units_of_rotation_from_the_values(read, size, pace):
    t = np.arange(1500) / 50
    turning = gyr(t * pace) * pace
    rows = lines([*BARE, "gx", "gy", "gz"], t, gravity(t * pace), turning / size)
    assert np.allclose(first(read(rows)).gyr, turning, atol=1e-3)


def test_vigorous_movement_still_shows_its_unit(read):
    swung = acc() * (2.2 + 1.3 * np.sin(9 * TIMES))[:, None]
    assert np.allclose(first(read(lines(BARE, TIMES, swung / GRAVITY))).acc, swung, atol=1e-3)


@pytest.mark.parametrize("scale", [1, 3, 30])
def test_without_gravity_the_unit_is_asked_for(read, scale):
    rows = lines(BARE, TIMES, free() * scale)
    with pytest.raises(MissingOptionError, match="--unit") as caught:
        read(rows)
    assert (caught.value.option, caught.value.choices) == ("unit", ("g", "mg", "m/s²"))
    recording = read(rows, unit="m/s2")
    assert not first(recording).has_gravity
    assert np.allclose(first(recording).acc, free() * scale, atol=1e-5)
    assert noted(recording, "does not include gravity")


def test_a_header_that_the_values_contradict(read):
    rows = lines(["time", "x (g)", "y (g)", "z (g)"], TIMES, acc())
    with pytest.raises(MissingOptionError, match="in g, but they look like m/s²"):
        read(rows)
    assert_true(read(rows, unit="m/s²"))


@pytest.mark.parametrize("counts", [256, 2048, 16384])
def test_raw_counts_are_not_taken_for_milli_g(read, counts):
    names, in_g = ["time", "acc_x", "acc_y", "acc_z"], acc() / GRAVITY
    for options in ({}, {"unit": "mg"}):
        with pytest.raises(LoadError, match="raw counts"):
            read(lines(names, TIMES, np.round(in_g * counts)), **options)
    assert_true(read(lines(names, TIMES, np.round(in_g * 1000))), within=0.01)


def test_options_yield_to_what_the_file_says(read):
    recording = read(plain(), unit="g", rate_hz=100)
    assert_true(recording)
    assert noted(recording, "unit given was not used")
    assert noted(recording, "100 Hz, the one given, was not used")


def test_acceleration_with_gravity_is_preferred(read):
    names = ["time", *(f"linear {name}" for name in ACC), *ACC]
    assert_true(read(lines(names, TIMES, free(), acc())))


def test_gravity_is_added_back_in_its_own_unit(read):
    names = ["time", *(f"{q}{a}" for q in ("gravity", "acceleration") for a in "XYZ")]
    recording = read(lines(names, TIMES, gravity() / GRAVITY, free() / GRAVITY))
    assert_true(recording)
    assert noted(recording, "added back")
    assert_true(read(lines(names, TIMES, gravity(), acc())))


def test_zero_rows(read):
    values = acc()
    values[:7] = values[200:300] = 0
    recording = read(lines(["time", *ACC], TIMES, values))
    assert_true(recording, samples=493, start_s=0.14)
    assert recording.gaps == ((3.86, 5.86),)
    assert noted(recording, "7 all-zero start-up rows")


def test_only_zeros(read):
    with pytest.raises(LoadError, match="only zeros"):
        read(lines(["time", *ACC], TIMES, 0 * acc()))


@pytest.mark.parametrize("limit_g", [1.5, 2])
def test_clipping_is_noticed(read, limit_g):
    values = acc() * (2 + np.sin(5 * TIMES))[:, None]
    assert not noted(read(lines(["time", *ACC], TIMES, values)), "clipped")
    clipped = values.clip(-limit_g * GRAVITY, limit_g * GRAVITY)
    assert noted(read(lines(["time", *ACC], TIMES, clipped)), f"clipped at {limit_g} g")


def test_a_clipped_gyroscope(read):
    rows = lines(["time", *ACC, *GYR], TIMES, acc(), (6 * gyr()).clip(-250, 250))
    assert noted(read(rows), "gyroscope is clipped at 250 deg/s")
