"""Telling the sensors of one recording from separate recordings."""

import pickle

import numpy as np
import pytest

from data_loaders import LoadError, MissingOptionError, find_recordings, load
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    GYR,
    TIMES,
    acc,
    assert_true,
    dot,
    gyr,
    lines,
    noted,
    plain,
    write,
    write_zip,
)

LATER = "2024-03-14_11:45:00_000"


def at(start_s, limb=0):
    return plain(clock=EPOCH_S + start_s + TIMES, limb=limb)


def turning(start_s):
    return lines(["time", *GYR], EPOCH_S + start_s + TIMES, gyr())


def xsens(counter, limb):
    names = ["PacketCounter", "Acc_X", "Acc_Y", "Acc_Z"]
    return ["// Update Rate: 50.0Hz", *lines(names, counter + np.arange(500), acc(limb=limb))]


# Each case lists its recordings, and each recording its files.
FOLDERS = {
    "two DOT recordings": [
        {"A_1.csv": dot("A"), "B_1.csv": dot("B", 5_020_000)},
        {"A_2.csv": dot("A", 905_000_000, LATER), "B_2.csv": dot("B", 905_000_000, LATER)},
    ],
    "DOT counters that agree by chance": [{"A.csv": dot("A")}, {"B.csv": dot("B", start=LATER)}],
    "DOT counters that disagree": [{"A.csv": dot("A")}, {"B.csv": dot("B", 905_000_000)}],
    "one DOT twice": [{"a.csv": dot("A")}, {"b.csv": dot("A", t=TIMES + 1)}],
    "Xsens trials": [
        {"MT_000_00B421E6.txt": xsens(472, 0), "MT_000_00B421E7.txt": xsens(472, 1)},
        {"MT_001_00B421E6.txt": xsens(9000, 0), "MT_001_00B421E7.txt": xsens(9001, 1)},
    ],
    "Xsens trials that count from zero": [
        {"MT_000_00B421E6.txt": xsens(0, 0), "MT_000_00B421E7.txt": xsens(0, 1)},
        {"MT_001_00B421E6.txt": xsens(0, 2), "MT_001_00B421E7.txt": xsens(0, 3)},
    ],
    "Xsens counters that agree by chance": [
        {"MT_000_00B421E6.txt": xsens(472, 0)},
        {"MT_001_00B421E7.txt": xsens(480, 1)},
    ],
    "sensors tagged like subjects": [{"S1_a.csv": dot("S1"), "S2_a.csv": dot("S2", t=TIMES + 0.1)}],
    "the same moment": [{"a.csv": at(0), "b.csv": at(1, 1)}, {"c.csv": at(600)}],
    "the same moment, two people": [{"patient1.csv": at(0)}, {"patient2.csv": at(0, 1)}],
    "copies": [{"a.csv": at(0)}, {"a - copy.csv": at(0)}],
    "clocks from zero": [{"monday.csv": plain()}, {"tuesday.csv": plain(limb=1)}],
    "left and right from zero": [{"left_knee.csv": plain()}, {"right_knee.csv": plain(limb=1)}],
    "two Blue Tridents, each with two ranges": [
        {
            f"squat_TS-0000{n}_2024-03-14-10-00-00_{kind}.csv": plain(limb=n + 2 * m)[: 500 - n]
            for n in (0, 1)
            for m, kind in enumerate(["lowg", "highg"])
        }
    ],
    "named for the movement": [{"pitch.csv": plain()}, {"roll.csv": plain(limb=1)}],
    "two segments of equal length": [{"shin.csv": plain(), "thigh.csv": plain(limb=1)}],
    "two segments of unequal length": [{"shin.csv": plain()}, {"thigh.csv": plain(limb=1)[:-9]}],
    "a folder for each sensor": [
        {"shin/acc.csv": at(0), "shin/gyro.csv": turning(0), "thigh/acc.csv": at(0, 1)}
    ],
    "a folder for each recording": [{"a/acc.csv": at(0)}, {"b/acc.csv": at(0, 1)}],
    "gyroscope files": [
        {"Polar_20231114_221320_ACC.txt": at(0), "Polar_20231114_221321_GYRO.txt": turning(1)},
        {"Polar_20231114_222320_ACC.txt": at(600), "Polar_20231114_222320_GYRO.txt": turning(600)},
    ],
    "rates in the names": [
        {"a_Accelerometer_12.500Hz.csv": at(0), "a_Gyroscope_25.000Hz.csv": turning(0)}
    ],
    "a gyroscope from another time": [{"acc.csv": at(0)}, {"gyro.csv": turning(600)}],
}


@pytest.mark.parametrize("case", FOLDERS)
def test_which_files_belong_together(tmp_path, case):
    expected = [
        {write(tmp_path / name, rows) for name, rows in files.items()} for files in FOLDERS[case]
    ]
    found = find_recordings(tmp_path)
    assert sorted(map(sorted, expected)) == sorted(sorted(item.files) for item in found)
    assert len({item.name for item in found}) == len(found)


@pytest.mark.parametrize("case", ["two DOT recordings", "Xsens trials", "a folder for each sensor"])
def test_the_same_in_a_zip(tmp_path, case):
    members = {name: rows for files in FOLDERS[case] for name, rows in files.items()}
    found = find_recordings(write_zip(tmp_path / "all.zip", members))
    assert [len(load(item).sensors) for item in found] == [2] * len(FOLDERS[case])


def test_load_refuses_to_choose(tmp_path):
    files = [write(tmp_path / f"{day}.csv", plain(limb=n)) for n, day in enumerate(["mon", "tue"])]
    with pytest.raises(LoadError, match="2 recordings: mon and tue"):
        load(tmp_path)
    assert list(load(files).sensors) == ["mon", "tue"]


def test_damaged_files_are_listed_and_paperwork_is_not(tmp_path):
    write(tmp_path / "good.csv", plain())
    write(tmp_path / "empty.csv", [])
    write(tmp_path / "cut.zip", ["PK\x03\x04"])
    write(tmp_path / "pulse.csv", lines(["time", "ppg"], TIMES, TIMES))
    write(tmp_path / "README.txt", ["Recorded in room 12"])
    write(tmp_path / "photo.jpg", ["\x01\x02\x03"])
    write(tmp_path / ".hidden.csv", plain())
    write(tmp_path / "people.csv", ["name,age,mass", "Simulated patient A,50,70"])
    write(tmp_path / "results" / "executions.csv", plain())
    (tmp_path / "results" / ".physio-motif").mkdir()
    found = {item.name: item for item in find_recordings(tmp_path)}
    assert list(found) == ["cut", "empty", "good", "pulse"]
    for name in ("cut", "empty", "pulse"):
        with pytest.raises(LoadError, match=name):
            load(found[name])


def test_an_export_with_side_files(tmp_path):
    write(tmp_path / "Raw Data.csv", plain())
    write(tmp_path / "Light.csv", lines(["time", "lux"], TIMES, TIMES))
    write(tmp_path / "Gyroscope.csv", [])
    write(
        tmp_path / "meta" / "time.csv",
        ["event,experiment time,system time text", "START,0.0,2024-03-14 11:30:00.000 UTC-03:00"],
    )
    recording = load(tmp_path)
    assert_true(recording)
    assert noted(recording, "Gyroscope.csv is empty")
    assert recording.started_at.isoformat() == "2024-03-14T11:30:00-03:00"


def test_other_signals_of_a_recording_are_passed_over(tmp_path):
    write(tmp_path / "Polar_ACC.txt", plain())
    write(tmp_path / "Polar_HR.txt", lines(["time", "HR [bpm]"], TIMES, TIMES))
    write(
        tmp_path / "Polar_MAGN.txt",
        lines(["time", "X [G]", "Y [G]", "Z [G]"], TIMES, acc() / 11),
    )
    assert_true(load(tmp_path))
    with pytest.raises(LoadError, match="holds magnetic field"):
        load(tmp_path / "Polar_MAGN.txt")


def test_a_zipped_export_with_sensors_that_logged_nothing(tmp_path):
    members = {"Accelerometer.csv": plain(), "Activity.csv": b"", "Annotation.csv": b""}
    assert_true(load(write_zip(tmp_path / "a.zip", members)))


def test_items_travel_and_remember_their_options(tmp_path):
    write(tmp_path / "patient_2" / "squats" / "a.csv", lines(ACC, acc()))
    [item] = find_recordings(tmp_path)
    assert (item.name, item.subject, item.exercise) == ("patient_2/squats/a", "patient_2", "squats")
    with pytest.raises(MissingOptionError):
        load(item)
    assert_true(load(item, rate_hz=50))
    [item] = pickle.loads(pickle.dumps(find_recordings(tmp_path, rate_hz=50)))
    recording = load(item)
    assert (recording.name, recording.subject, recording.rate_hz) == (item.name, "patient_2", 50)


@pytest.mark.parametrize("source", ["absent.csv", "", [], None, 3, [3], b"a", "a\0b"])
def test_what_is_no_path(source):
    for function in (load, find_recordings):
        with pytest.raises(LoadError):
            function(source)


def test_an_empty_folder(tmp_path):
    with pytest.raises(LoadError, match="holds no recordings"):
        find_recordings(tmp_path)


def test_a_file_that_is_gone(tmp_path):
    path = write(tmp_path / "a.csv", plain())
    [item] = find_recordings(tmp_path)
    path.unlink()
    with pytest.raises(LoadError, match=r"a\.csv cannot be read"):
        load(item)
