"""Several files on one clock."""

import numpy as np
import pytest

from data_loaders import LoadError, load
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    GYR,
    TIMES,
    acc,
    assert_true,
    dot,
    first,
    gyr,
    lines,
    noted,
    plain,
    stamps,
    write,
)


def assert_in_step(recording, name, limb, start_s, within=0.03):
    t = start_s + np.arange(recording.n_samples) / recording.rate_hz
    assert np.abs(recording.sensors[name].acc - acc(t, limb)).max() < within


def test_different_rates_and_starts(tmp_path):
    slow = 1.013 + np.arange(300) / 30
    files = [
        write(tmp_path / "run_shin.csv", plain(clock=EPOCH_S + TIMES)),
        write(tmp_path / "run_thigh.csv", plain(slow, EPOCH_S + slow, limb=1)),
    ]
    for recording in (load(files), load(tmp_path)):
        assert_true(recording, samples=449, start_s=1.02)
        assert_in_step(recording, "thigh", 1, 1.02)
        assert noted(recording, "time that all sensors share")
        assert recording.started_at.timestamp() == pytest.approx(EPOCH_S + 1.02, abs=1e-3)
        assert recording.sources == tuple(map(str, files))


def test_own_clocks_are_tied_by_the_wall_clock(tmp_path):
    def rows(t, boot_s, limb):
        return lines(
            ["Phone timestamp", "sensor timestamp [ms]", *ACC],
            stamps(t),
            (t + boot_s) * 1000,
            acc(t, limb),
        )

    a, b = (
        write(tmp_path / "a.txt", rows(TIMES, 100, 0)),
        write(tmp_path / "b.txt", rows(TIMES + 2, 97, 1)),
    )
    assert_in_step(load([a, b]), "b", 1, 2)


@pytest.mark.parametrize("names", [("a_acc.csv", "a_gyro.csv"), ("one.csv", "two.csv")])
def test_a_gyroscope_in_its_own_file(tmp_path, names):
    t = np.arange(1100) / 100 - 0.4
    files = [
        write(tmp_path / names[1], lines(["time", *GYR], EPOCH_S + t, gyr(t))),
        write(tmp_path / names[0], plain(clock=EPOCH_S + TIMES)),
    ]
    assert_true(load(files), gyro=True)


def test_a_gyroscope_that_stops_early_is_left_out(tmp_path):
    write(tmp_path / "gyro.csv", lines(["time", *GYR], TIMES, gyr())[:100])
    write(tmp_path / "acc.csv", plain())
    recording = load(tmp_path)
    assert_true(recording)
    assert first(recording).gyr is None
    assert noted(recording, "Left out the gyroscope")


def test_a_gap_in_one_sensor_is_a_gap(tmp_path):
    rows = plain(limb=1)
    files = [write(tmp_path / "a.csv", plain()), write(tmp_path / "b.csv", rows[:101] + rows[201:])]
    assert load(files).gaps == ((2.0, 4.0),)


@pytest.mark.parametrize("first_tick", [5_000_000, 2**32 - 500_000])
def test_a_shared_counter_even_across_its_wrap(tmp_path, first_tick):
    write(tmp_path / "1.csv", dot("D", first_tick))
    write(tmp_path / "2.csv", dot("A", first_tick, t=TIMES + 1))
    recording = load(tmp_path)
    assert_true(recording, samples=450, start_s=1, gyro=True)
    assert_in_step(recording, "A", 1, 1)


def test_unsynced_sensors_go_by_their_start_times(tmp_path):
    titles = ["SyncStatus:,Un-synced"]
    write(tmp_path / "1.csv", dot("D", titles=titles))
    write(tmp_path / "2.csv", dot("A", 8_000_000, titles=titles))
    recording = load(tmp_path)
    assert_in_step(recording, "A", 1, 0)
    assert noted(recording, "may be off")


def test_a_list_of_files_from_different_times_is_refused(tmp_path):
    files = [write(tmp_path / f"{n}.csv", plain(clock=EPOCH_S + 60 * n + TIMES)) for n in (1, 2)]
    with pytest.raises(LoadError, match=r"1\.csv and 2\.csv share no stretch of time"):
        load(files)


def test_a_list_of_files_from_different_days_with_their_own_counters_is_refused(tmp_path):
    days = {"A": "2024-03-14_11:30:00_000", "B": "2024-03-15_11:30:00_000"}
    files = [write(tmp_path / f"{tag}.csv", dot(tag, start=day)) for tag, day in days.items()]
    with pytest.raises(LoadError, match="share no stretch of time"):
        load(files)
