"""Text that is no plain table: serial logs, Vicon's sections and Empatica's header."""

import gzip

import numpy as np
import pytest

from data_loaders import LoadError, MissingOptionError, find_recordings, load
from data_loaders.dialects import vicon
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import (
    EPOCH_S,
    TIMES,
    acc,
    assert_true,
    free,
    gyr,
    lines,
    plain,
    stamps,
    write,
    write_zip,
)

VALUES = np.column_stack([acc(), gyr()]).round(4).tolist()
CLOCK = [stamp[:-3] for stamp in stamps(form="%H:%M:%S.%f")]
BOOT = ["ets Jul 29 2019 12:21:46", "Adafruit MPU6050 test!", "Accelerometer range set to: +-8G"]
PREFIXES = {"none": "", "Arduino": "{} -> ", "PlatformIO": "{} > ", "terminal": "[2024-03-14 {}] "}
SAMPLES = {
    "tabs": "{}\t{}\t{}\t{}\t{}\t{}",
    "commas": "{}, {}, {}, {}, {}, {}",
    "spaces": "{} {} {} {} {} {}",
    "a word first": "a/g:\t{}\t{}\t{}\t{}\t{}\t{}",
    "plotter": "ax:{},ay:{},az:{},gx:{},gy:{},gz:{}",
    "plotter, spaces": "AccelX:{} AccelY:{} AccelZ:{} GyroX:{} GyroY:{} GyroZ:{}",
    "bars": "AcX = {} | AcY = {} | AcZ = {} | Tmp = 21.5 | GyX = {} | GyY = {} | GyZ = {}",
    "threes": "Accel: {}, {}, {}  Gyro: {}, {}, {}",
    "groups": "Accel: X={} Y={} Z={} | Gyro: X={} Y={} Z={}",
    "units": "ax: {} m/s^2 ay: {} m/s^2 az: {} m/s^2 gx: {} dps gy: {} dps gz: {} dps",
    "several lines": "Acceleration X: {}, Y: {}, Z: {} m/s^2\n"
    "Rotation X: {}, Y: {}, Z: {} deg/s\nTemperature: 21.5 degC\n",
    "brackets": "Scaled. Acc (m/s2) [ {}, {}, {} ], Gyr (DPS) [ {}, {}, {} ], Tmp (C) [ 21.5 ]",
    "a line each": ">ax:{}\n>ay:{}\n>az:{}\n>gx:{}\n>gy:{}\n>gz:{}",
}


@pytest.mark.parametrize("prefix", PREFIXES)
@pytest.mark.parametrize("form", SAMPLES)
def test_serial_logs(read, prefix, form):
    rows = [PREFIXES[prefix].format(CLOCK[0]) + line for line in BOOT]
    for stamp, values in zip(CLOCK, VALUES, strict=True):
        sample = SAMPLES[form].format(*values).split("\n")
        rows += [PREFIXES[prefix].format(stamp) + line for line in sample]
    recording = read(rows, end="\r\n", **({"rate_hz": 50} if prefix == "none" else {}))
    assert_true(recording, gyro=True)


@pytest.mark.parametrize("prefix", ["{} ", "{}: ", "2024-03-14 {}\t"])
@pytest.mark.parametrize("form", ["commas", "plotter", "threes"])
def test_a_time_of_arrival_with_no_arrow(read, prefix, form):
    rows = zip(CLOCK, VALUES, strict=True)
    assert_true(read([prefix.format(at) + SAMPLES[form].format(*v) for at, v in rows]), gyro=True)


def test_one_label_before_all_values(read):
    samples = [SAMPLES["commas"].format(*values) for values in VALUES]
    assert_true(
        read([f"{at} -> IMU: {s}" for at, s in zip(CLOCK, samples, strict=True)]), gyro=True
    )


def test_decimal_commas_after_a_time_are_no_serial_log(read):
    assert_true(read([row.replace(".", ",") for row in lines([], CLOCK, acc(), delimiter="\t")]))


@pytest.mark.parametrize("form", ["%H:%M:%S.%f -0500", "%H:%M:%S.%f +0100"])
def test_a_zone_after_a_time_is_no_value(read, form):
    assert_true(read(lines([], stamps(form=f"%Y-%m-%d {form}"), acc())))


def test_a_table_with_an_address_after_its_time_keeps_its_header(read):
    names = ["time", "device", "gx", "gy", "gz", "ax", "ay", "az"]
    assert_true(read(lines(names, CLOCK, ["e1:22"] * 500, gyr(), acc(), delimiter="\t")), gyro=True)


def test_tuples(read):
    assert_true(read([str(tuple(values)) for values in VALUES], rate_hz=50), gyro=True)


@pytest.mark.parametrize("caption", [";Headers", "#", "Columns:"])
def test_a_caption_before_the_names_shifts_no_column(read, caption):
    names = [caption, "time", "ax", "ay", "az", "gx", "gy", "gz"]
    assert_true(read(lines(names, TIMES, acc(), gyr())), gyro=True)


def test_a_serial_log_with_a_header_and_its_own_clock(read):
    rows = lines(["millis", "ax", "ay", "az"], np.arange(500) * 20, acc())
    late = [CLOCK[row // 4 * 4] for row in range(500)]
    assert_true(read([f"{at} -> {row}" for at, row in zip([late[0], *late], rows, strict=True)]))


@pytest.mark.parametrize(("cut", "samples"), [(0, 500), (2, 499)])
def test_a_log_whose_last_line_has_no_end(read, cut, samples):
    text = "\n".join("ax:{:.4f},ay:{:.4f},az:{:.4f}".format(*values) for values in VALUES)
    assert_true(read([text[: len(text) - cut]], end="", rate_hz=50), samples=samples)


def test_a_lost_label_shifts_nothing(read):
    rows = [SAMPLES["plotter"].format(*values) for values in VALUES]
    rows[200] = rows[200].partition(",")[2]
    assert_true(read(rows, rate_hz=50), within=0.02)


def nexus(delimiter=","):
    frames = np.arange(500) // 2 + 1, np.arange(500) % 2
    devices = [
        ",,Plate - Force,,,TS-1 - accel,,,TS-1 - gyro,,,TS-1 - mag,,,TS-1 - HighG,,,",
        "Frame,Sub Frame,Fx,Fy,Fz" + ",x,y,z" * 4,
        ",,N,N,N" + ",mm/s²" * 3 + ",deg/s" * 3 + ",T" * 3 + ",mm/s²" * 3,
        *lines([], *frames, free() * 50, acc() * 1000, gyr(), acc() / 1e5, (acc() + free()) * 1000),
    ]
    markers = [",,P01:KNEE,,", "Frame,Sub Frame,X,Y,Z", ",,mm,mm,mm"]
    markers += lines([], np.arange(1, 251), [0] * 250, acc()[::2] * 100)
    events = ["Subject,Context,Name,Time (s),Description", "P01,General,Start,0.5,"]
    sections = {"Events": (25, events), "Devices": (50, devices), "Trajectories": (25, markers)}
    return {
        name: [row.replace(",", delimiter) for row in (name, str(rate), *rows, "")]
        for name, (rate, rows) in sections.items()
    }


@pytest.mark.parametrize("delimiter", ",\t;")
@pytest.mark.parametrize(
    "order",
    ["Devices", "Devices Trajectories", "Events Devices Trajectories", "Trajectories Devices"],
)
def test_nexus(read, order, delimiter):
    sections = nexus(delimiter)
    recording = read(
        [row for name in order.split() for row in sections[name]], encoding="utf-8-sig"
    )
    assert_true(recording, gyro=True)
    assert list(recording.sensors) == ["TS-1"]
    assert not recording.warnings


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_nexus_sections_across_blocks(size):
    rows = [f"{row}\n" for section in nexus().values() for row in section]
    blocks = ["".join(rows[i : i + size]) for i in range(0, len(rows), size)]
    whole = "".join(vicon.devices_section(["".join(rows)]))
    assert "".join(vicon.devices_section(blocks)) == whole


def test_nexus_with_an_empty_row_in_its_header(read):
    rows = nexus()["Devices"]
    assert list(read([*rows[:3], "", *rows[3:]]).sensors) == ["TS-1"]


def test_nexus_without_an_accelerometer(read):
    with pytest.raises(LoadError, match="has no accelerometer"):
        read(nexus()["Trajectories"])


def test_sub_frames_are_no_clock(read):
    rows = lines(["Sub Frame", "ax", "ay", "az"], np.arange(500) % 5, acc())
    with pytest.raises(MissingOptionError, match="--rate"):
        read(rows)
    assert_true(read(rows, rate_hz=50))


@pytest.mark.parametrize("start", [f"{EPOCH_S}.000000", "1.7E+09", '"2023-11-14 22:13:20"'])
def test_an_empatica_session(tmp_path, start):
    counts = np.round(acc() / GRAVITY * 64).astype(int)
    header = [", ".join([start] * 3), "50.000000, 50.000000, 50.000000"]
    write(tmp_path / "ACC.csv", header + lines([], counts))
    for name in ("BVP", "EDA", "HR", "TEMP"):
        write(tmp_path / f"{name}.csv", [start, "4.000000", *lines([], np.sin(TIMES) + 30)])
    write(tmp_path / "IBI.csv", [f"{start}, IBI", *lines([], TIMES[::50], 0.9 + TIMES[:10])])
    write(tmp_path / "tags.csv", [])
    write(tmp_path / "info.txt", [".csv files in this archive are in the following format:"])
    recording = load(tmp_path)
    assert_true(recording, within=0.08)
    assert str(recording.started_at) == "2023-11-14 22:13:20+00:00"
    assert not recording.warnings


def test_gzip(tmp_path):
    for limb, name in enumerate(["shin", "thigh"]):
        text = "\n".join([*plain(limb=limb), ""])
        (tmp_path / f"{name}.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert load(tmp_path / "shin.csv.gz").name == "shin"
    [found] = find_recordings(tmp_path)
    assert list(load(found).sensors) == ["shin", "thigh"]
    assert_true(load(found))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.mtb", b"\xfa\xff\x0d\x76" + bytes(range(99)), "Xsens MTB log.*MT Manager"),
        ("a.dat", b"\xfa\xff\x0d\x76" + bytes(range(99)), "Xsens MTB log"),
        ("a.hpf", b"\x00\x10" + bytes(900) + b"<Channel/>", "Delsys.*File Utility"),
        ("a.c3d", b"\x02\x50" + bytes(range(99)), "C3D"),
        ("a.agd", b"SQLite format 3\0" + bytes(range(99)), "ActiGraph.*GT3X"),
        ("a.fit", b"\x0e\x10\x00\x00\x00\x00\x00\x00.FIT", "Garmin FIT"),
        ("a.mvnx", b'<?xml version="1.0"?>\n<mvnx version="4">', "MVNX"),
        ("a.avro", b"Obj\x01\x04", "Avro"),
        ("a.bin", bytes(range(256)) * 9, "in a binary format"),
        (
            "a.tar.gz",
            gzip.compress(bytes(257) + b"ustar" + bytes(250), mtime=0),
            "tar archive.*Unpack",
        ),
    ],
)
def test_unread_formats_are_named_and_not_called_damaged(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    [found] = find_recordings(tmp_path)
    with pytest.raises(LoadError, match=words) as caught:
        load(found)
    assert "damaged" not in str(caught.value)


def test_an_opendocument_sheet_is_named(tmp_path):
    write_zip(tmp_path / "a.ods", {"mimetype": ["spreadsheet"], "content.xml": ["<office/>"]})
    with pytest.raises(LoadError, match="OpenDocument"):
        load(tmp_path)
