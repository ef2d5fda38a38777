"""Workbooks, zips, JSON and DataFrames, each recognised by content."""

import json
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

from data_loaders import LoadError, MissingOptionError, find_recordings, load
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    TIMES,
    acc,
    assert_true,
    free,
    gravity,
    gyr,
    noted,
    plain,
    stamps,
    write_zip,
)


def write_workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def cells(names, *columns):
    return [names, *np.column_stack(columns).tolist()]


def test_workbook_with_a_sheet_for_each_quantity(tmp_path):
    sheets = {
        "Metadata Device": [["property", "value"], ["version", 1.1]],
        "Accelerometer": cells(["Time (s)", "X (m/s^2)", "Y (m/s^2)", "Z (m/s^2)"], TIMES, acc()),
        "Gyroscope": cells(
            ["Time (s)", "X (rad/s)", "Y (rad/s)", "Z (rad/s)"], TIMES, np.radians(gyr())
        ),
        "Empty": [],
    }
    recording = load(write_workbook(tmp_path / "named wrongly.csv", sheets))
    assert_true(recording, gyro=True)
    assert recording.name == "named wrongly"


def test_workbook_with_dates_and_titles(tmp_path):
    start = datetime(2024, 3, 14, 11, 30)
    rows = [
        [start + timedelta(seconds=t), *row] for t, row in zip(TIMES, acc().tolist(), strict=True)
    ]
    sheet = [["Patient:", "Simulated patient A"], [], ["When", *ACC], *rows]
    recording = load(write_workbook(tmp_path / "a.xlsx", {"Sheet1": sheet}))
    assert_true(recording)
    assert (recording.started_at, recording.subject) == (start, "Simulated patient A")
    assert recording.name == "a"


def test_sheets_of_separate_trials_are_separate_recordings(tmp_path):
    sheets = {f"Trial {n}": cells(["time", *ACC], TIMES, acc(limb=n)) for n in (1, 2)}
    found = find_recordings(write_workbook(tmp_path / "a.xlsx", sheets))
    assert [item.name for item in found] == ["a/Trial 1", "a/Trial 2"]


def test_zip_with_a_system_folder_and_any_suffix(tmp_path):
    members = {"x/Raw Data.csv": plain(), "__MACOSX/x/._Raw Data.csv": b"\0\5\26\7"}
    assert_true(load(write_zip(tmp_path / "export.CSV", members)))


def test_zip_of_zips(tmp_path):
    inner = write_zip(tmp_path / "inner.zip", {"Raw Data.csv": plain()}).read_bytes()
    found = find_recordings(write_zip(tmp_path / "all.zip", {"a.zip": inner, "b.zip": inner}))
    assert [item.name for item in found] == ["all/a", "all/b"]
    assert_true(load(found[1]))


def test_zip_with_nothing_to_read(tmp_path):
    for members in ({}, {"photo.jpg": b"\xff\xd8" + bytes(range(200))}):
        with pytest.raises(LoadError, match=r"a\.zip"):
            load(write_zip(tmp_path / "a.zip", members))


def xyz(row):
    return dict(zip("xyz", row, strict=True))


def packets(key="imu"):
    return [
        {
            key: {
                "Timestamp": 81_000 + 20 * n,
                "ArrayAcc": [xyz(row) for row in acc()[n : n + 4].tolist()],
                "ArrayGyro": [xyz(row) for row in gyr()[n : n + 4].tolist()],
            }
        }
        for n in range(0, 500, 4)
    ]


def test_json_lines_of_packets(read):
    assert_true(read(map(json.dumps, packets())), gyro=True)


def test_lost_packets_leave_a_gap_and_a_cut_line_is_dropped(read):
    rows = [json.dumps(packet) for packet in packets()]
    recording = read([*rows[:25], *rows[50:], rows[0][:40]])
    assert_true(recording)
    assert recording.gaps == ((2.0, 4.0),)
    assert noted(recording, "1 line of incomplete JSON")


@pytest.mark.parametrize("indent", [None, 2])
def test_json_document_of_packets(read, indent):
    assert_true(read([json.dumps({"data": packets()}, indent=indent)]), gyro=True)


def test_json_lines_of_samples(read):
    rows = ({"time": t, "acc": a} for t, a in zip(stamps(), acc().tolist(), strict=True))
    assert_true(read(map(json.dumps, rows)))


def test_json_with_a_record_for_each_reading_of_any_sensor(read):
    records = [
        {
            "sensor": sensor,
            "time": str(int((EPOCH_S + t) * 1e9)),
            "seconds_elapsed": str(t),
            **xyz(map(str, row)),
        }
        for sensor, values in [
            ("Accelerometer", free()),
            ("Gravity", gravity()),
            ("Gyroscope", np.radians(gyr())),
            ("Magnetometer", 5 * gravity(limb=2)),
        ]
        for t, row in zip(TIMES, values.tolist(), strict=True)
    ]
    assert_true(read([json.dumps([*records, {"sensor": "Metadata", "version": "2"}])]), gyro=True)


FRAME = pd.DataFrame(acc(), columns=["ax", "ay", "az"])
MOMENTS = pd.to_datetime(stamps())


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.assign(time=TIMES),
        FRAME.assign(when=MOMENTS),
        FRAME.set_index(MOMENTS.tz_localize("Europe/Brussels")),
        FRAME.set_index(pd.to_timedelta(TIMES, unit="s")),
        FRAME.set_index(TIMES),
        FRAME.assign(time=TIMES).astype(str),
        FRAME.assign(time=TIMES).convert_dtypes(),
        pd.DataFrame(np.column_stack([TIMES, acc()])),
    ],
)
def test_data_frames(frame):
    before = frame.copy()
    assert_true(load(frame))
    pd.testing.assert_frame_equal(frame, before)


def test_data_frame_with_a_level_of_sensors_and_no_clock():
    frame = pd.concat({"shin": FRAME, "thigh": FRAME}, axis=1)
    with pytest.raises(MissingOptionError, match="rate_hz"):
        load(frame)
    assert list(load(frame, rate_hz=50).sensors) == ["shin", "thigh"]
