"""Exports in which other files say what the table does not."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from data_loaders import LoadError, find_recordings, load
from physio_motif import Recording, Sensor
from physio_motif.export import export
from physio_motif.recording import GRAVITY
from physio_motif.review import Workspace
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    TIMES,
    acc,
    assert_true,
    first,
    free,
    gravity,
    gyr,
    lines,
    plain,
    write,
    write_zip,
)

STEM = "sub-01/motion/sub-01_task-knee_tracksys-imu"


def bids(channels_at=STEM, facts_at=STEM, latency=False):
    channels = ["name\tcomponent\ttype\ttracked_point\tunits"] + [
        f"c{kind}{axis}\t{axis}\t{kind}\tshin\t{unit}"
        for kind, unit in (("POS", "m"), ("GYRO", "rad/s"), ("ACCEL", "g"))
        for axis in "xyz"
    ]
    columns = [gravity() / GRAVITY, np.radians(gyr()), acc() / GRAVITY, *[TIMES] * latency]
    facts = {"TaskName": "knee", "SamplingFrequency": 49 if latency else 50}
    return {
        f"{STEM}_motion.tsv": lines([], *columns, delimiter="\t"),
        f"{channels_at}_channels.tsv": channels + ["late\tn/a\tLATENCY\tn/a\ts"] * latency,
        f"{facts_at}_motion.json": [json.dumps(facts)],
        "participants.tsv": ["participant_id\tage\tmass\theight", "sub-01\t50\t70\t170"],
        "CHANGES": ["1.0.0 2024-03-14", "  - First version"],
        "sub-01/sub-01_scans.tsv": [
            "filename\tacq_time",
            f"{STEM.removeprefix('sub-01/')}_motion.tsv\t2024-03-14T10:00:00",
        ],
    }


@pytest.mark.parametrize(
    "files", [bids(), bids(latency=True), bids("task-knee_tracksys-imu", "sub-01/sub-01_task-knee")]
)
def test_bids_motion(tmp_path, files):
    paths = [write(tmp_path / "set" / name, rows) for name, rows in files.items()]
    for source in (tmp_path / "set", paths[0], write_zip(tmp_path / "set.zip", files)):
        recording = load(source)
        assert_true(recording, gyro=True)
        assert (list(recording.sensors), recording.subject) == (["shin"], "sub-01")
        assert (recording.exercise, recording.warnings) == ("knee", ())
        assert str(recording.started_at) == "2024-03-14 10:00:00"


def test_bids_from_before_the_standard(tmp_path):
    files = bids()
    head, *rows = files[f"{STEM}_channels.tsv"]
    rows = [row.replace("ACCEL", "ACC").replace("GYRO", "ANGVEL") + "\t50" for row in rows]
    files[f"{STEM}_channels.tsv"] = [f"{head}\tsampling_frequency", *rows]
    del files[f"{STEM}_motion.json"]
    assert_true(load(write_zip(tmp_path / "set.zip", files)), gyro=True)


def test_bids_channels_that_do_not_fit(tmp_path):
    files = bids()
    del files[f"{STEM}_channels.tsv"][1]
    with pytest.raises(LoadError, match=r"9 columns, but .* lists 8 channels"):
        load(write_zip(tmp_path / "set.zip", files))


def test_our_own_bids_export(tmp_path):
    t = np.arange(1500) / 50
    sensors = {"right shin": Sensor(acc(t), gyr(t)), "watch": Sensor(free(t), None, False)}
    original = Recording(sensors, 50, gaps=((10.0, 16.0),))
    workspace = Workspace(tmp_path / "workspace")
    workspace.add(original, patient="P01")
    workspace.add(replace(original, sensors={"a": Sensor(acc(t, 1))}, gaps=()), patient="P02")
    export(workspace, tmp_path / "out", "bids")
    recording, other = map(load, find_recordings(tmp_path / "out"))
    assert_true(recording, samples=1500, gyro=True)
    assert list(recording.sensors) == list(sensors)
    assert not recording.sensors["watch"].has_gravity
    assert np.allclose(recording.gaps, original.gaps, atol=0.021)
    assert (recording.subject, other.subject) == ("sub-P01", "sub-P02")


EVENTS = [
    ["event", "experiment time", "system time", "system time text"],
    ["START", 0.0, EPOCH_S + 0.0, "2023-11-14 23:13:20.000 UTC+01:00"],
    ["PAUSE", 3.99, EPOCH_S + 3.99, "2023-11-14 23:13:23.990 UTC+01:00"],
    ["START", 3.99, EPOCH_S + 303.99, "2023-11-14 23:18:23.990 UTC+01:00"],
    ["PAUSE", 10.0, EPOCH_S + 310.0, "2023-11-14 23:18:30.000 UTC+01:00"],
]


@pytest.mark.parametrize("saved_as", ["zip", "zip with decimal commas", "folder", "workbook"])
def test_phyphox_pauses(tmp_path, saved_as):
    files = {"Raw Data.csv": plain(), "meta/time.csv": [",".join(map(str, e)) for e in EVENTS]}
    if "commas" in saved_as:
        swap = str.maketrans(",.", ";,")
        files = {name: [row.translate(swap) for row in rows] for name, rows in files.items()}
    if saved_as == "folder":
        source, _ = (write(tmp_path / name, rows) for name, rows in files.items())
    elif saved_as == "workbook":
        book, source = openpyxl.Workbook(), tmp_path / "a.xlsx"
        events = book.create_sheet("Metadata Time")
        for row in (["Time (s)", *ACC], *np.column_stack([TIMES, acc()]).tolist()):
            book.active.append(row)
        for row in EVENTS:
            events.append(row)
        book.save(source)
    else:
        source = write_zip(tmp_path / "a.zip", files)
    recording = load(source)
    assert np.allclose(recording.gaps, [(4, 304)], atol=1e-3)
    assert np.allclose(first(recording).acc[-300:], acc()[-300:], atol=1e-4)


def sensor_logger(folder, name, columns, values, standardised="false"):
    ns = (EPOCH_S + 4 * 3600) * 10**9 + np.arange(500) * 20_000_000  # 02:13 UTC on 15 November
    metadata = ["version,recording timezone,standardisation", f"3,America/Chicago,{standardised}"]
    write(folder / "Metadata.csv", metadata)
    return write(folder / name, lines(["time", "seconds_elapsed", *columns], ns, TIMES, *values))


def test_sensor_loggers_evening_keeps_its_date(tmp_path):
    file = sensor_logger(tmp_path, "TotalAcceleration.csv", "xyz", [acc()])
    for source in (tmp_path, file):
        assert str(load(source).started_at) == "2023-11-14 20:13:20-06:00"


@pytest.mark.parametrize(("standardised", "size"), [("false", GRAVITY), ("true", 1)])
def test_sensor_loggers_standardised_units(tmp_path, standardised, size):
    names = [*(f"{q}{a}" for q in ("acceleration", "gravity") for a in "XYZ"), "devicelocation"]
    values = [free() / size, gravity(), ["left"] * 500]
    assert_true(load(sensor_logger(tmp_path, "Headphone.csv", names, values, standardised)))


def test_an_ngimu_session(tmp_path):
    session = tmp_path / "My Session"
    write(session / "Session.xml", ['<Session Name="My Session"/>'])
    units = (("Gyroscope", "deg/s"), ("Accelerometer", "g"))
    for limb, name in enumerate(["NGIMU-Blue - 0029D0B4", "NGIMU-Red - 0029B94A"]):
        t = TIMES[: 500 - limb]
        names = ["Time (s)", *(f"{q} {a} ({unit})" for q, unit in units for a in "XYZ")]
        files = {
            "sensors.csv": lines(names, t, gyr(t), acc(t, limb) / GRAVITY),
            "linear.csv": lines(["Time (s)", "X (g)", "Y (g)", "Z (g)"], t, free(t) / GRAVITY),
            "quaternion.csv": lines(["Time (s)", *"WXYZ"], t, np.cos(t), gravity(t) / GRAVITY),
            "humidity.csv": lines(["Time (s)", "Humidity (%)"], t, t + 40),
            "analogue.csv": lines(["Time (s)", *(f"Channel {n} (V)" for n in "123")], t, free(t)),
            "Settings.txt": ["/wifi/mode, 1"],
            "Device.xml": ["<Device/>"],
        }
        for file, rows in files.items():
            write(session / name / file, rows)
    recording = load(session)
    assert (recording.name, recording.warnings) == ("My Session", ())
    assert list(recording.sensors) == ["Blue", "Red"]
    assert_true(recording, samples=499, gyro=True)
