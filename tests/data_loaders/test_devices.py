"""Simulated exports in each maker's layout."""

import re
from pathlib import Path

import numpy as np
import pytest

from data_loaders import LoadError, MissingOptionError, devices
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    TIMES,
    acc,
    assert_true,
    dot,
    first,
    free,
    gravity,
    gyr,
    lines,
    stamps,
)

ROWS = np.arange(500)
IN_G, IN_RAD = acc() / GRAVITY, np.radians(gyr())
NS = EPOCH_S * 10**9 + ROWS * 20_000_000
BLANK = [""] * 500


def axes(*forms, letters="XYZ"):
    return [form.format(axis) for form in forms for axis in letters]


def actigraph(epoch="00:00:00"):
    return [
        "------------ Data File Created By ActiGraph date format dd/MM/yyyy at 50 Hz -----------",
        "Start Time 15:43:00",
        "Start Date 06/04/2021",
        f"Epoch Period (hh:mm:ss) {epoch}",
        "-" * 50,
    ]


def timed(values):
    """A time column before each column, as Delsys has it."""
    return [column for axis in values.T for column in (TIMES, axis)]


WITH_GYROSCOPE = {
    "Movella DOT": dot("D"),
    "Movella, dq and dv": lines(
        ["SampleTimeFine", *axes("dq_{}", letters="WXYZ"), *axes("dv[{}]", letters="123")],
        ROWS * 20_000,
        np.ones(500),
        *([f"{value:.9f}" for value in axis] for axis in np.sin(IN_RAD.T / 100)),
        acc() / 50,
    ),
    "Xsens MTi, past its wrap after a day": [
        "// General information:",
        *lines(
            ["SampleTimeFine", *axes("Acc_{}", "Gyr_{}")],
            (863_950_000 + ROWS * 200) % 864_000_000,
            acc(),
            IN_RAD,
        ),
    ],
    "Movella SDK": lines(["SampleTimeFine", *axes("Acc_{}", "Gyr_{}")], ROWS * 200, acc(), gyr()),
    "Xsens MT, counter": [
        "// Update Rate: 50.0Hz",
        *lines(
            ["PacketCounter", "SampleTimeFine", *axes("Acc_{}", "Gyr_{}")],
            ROWS,
            BLANK,
            acc(),
            IN_RAD,
            delimiter="\t",
        ),
    ],
    "Xsens MT, ticks": [
        "// General information:",
        *lines(
            ["SampleTimeFine", "Second", *axes("Acc_{}", "Gyr_{}")],
            ROWS * 200,
            ROWS // 50,
            acc(),
            IN_RAD,
        ),
    ],
    "Shimmer": [
        '"sep=\t"',
        "\t".join(
            [
                "S_1A_Timestamp_FormattedUnix_CAL",
                *axes("S_1A_Accel_WR_{}_CAL", "S_1A_Accel_LN_{}_UNCAL", "S_1A_Gyro_{}_CAL"),
                "",
            ]
        ),
        *lines(
            ["yyyy/mm/dd hh:mm:ss.000", *["m/(s^2)"] * 3, *["no_units"] * 3, *["deg/s"] * 3, ""],
            stamps(form="%Y/%m/%d %H:%M:%S.%f"),
            acc(),
            2048 + 83 * acc(),
            gyr(),
            BLANK,
            delimiter="\t",
        ),
    ],
    "Shimmer Capture": [
        ",".join(["Shimmer"] * 13),
        ",".join(
            [
                "Timestamp",
                *axes(
                    *["Low Noise Accelerometer {}"] * 2,
                    "Wide Range Accelerometer {}",
                    "Gyroscope {}",
                ),
            ]
        ),
        ",".join(["CAL", *["RAW"] * 3, *["CAL"] * 9]),
        *lines(
            ["mSecs", *["no units"] * 3, *["m/(sec^2)*"] * 6, *["deg/sec*"] * 3],
            ROWS * 20,
            2048 + 83 * acc(),
            acc(),
            acc(limb=1),
            gyr(),
        ),
    ],
    "Sensor Logger watch": lines(
        ["time", "seconds_elapsed", *axes("rotationRate{}", "gravity{}", "acceleration{}")],
        NS,
        TIMES,
        IN_RAD,
        gravity() / GRAVITY,
        free() / GRAVITY,
    ),
    "Sensor Logger headphone": lines(
        [
            "time",
            "seconds_elapsed",
            "devicelocation",
            *axes("rotationRate{}", "gravity{}", "acceleration{}"),
        ],
        NS,
        TIMES,
        ["left"] * 500,
        IN_RAD,
        gravity(),
        free() / GRAVITY,
    ),
    "Physics Toolbox": [
        "",
        *lines(
            ["time", *axes("a{}", "gF{}", "w{}", letters="xyz"), ""],
            TIMES,
            free(),
            IN_G,
            IN_RAD,
            BLANK,
        ),
    ],
    "SensorLog": lines(
        [
            "loggingTime(txt)",
            "locationTimestamp_since1970(s)",
            "motionTimestamp_sinceReboot(s)",
            *axes(
                "motionRotationRate{}(rad/s)", "motionUserAcceleration{}(G)", "motionGravity{}(G)"
            ),
        ],
        stamps(form="%Y-%m-%d %H:%M:%S.%f +0100"),
        EPOCH_S + ROWS // 50,
        900 + TIMES,
        IN_RAD,
        free() / GRAVITY,
        gravity() / GRAVITY,
    ),
    "WitMotion": [
        "StartTime: 2024-03-14 11:30:00.000",
        *lines(
            ["address", "Time(s)", *axes("a{}(g)", "w{}(deg/s)", "h{}", letters="xyz")],
            ["0x50"] * 500,
            stamps(form=" %H:%M:%S.%f"),
            IN_G,
            gyr(),
            30 * gravity(),
            delimiter="\t",
        ),
    ],
    "x-IMU3": lines(
        ["Timestamp (us)", *axes("Gyroscope {} (deg/s)", "Accelerometer {} (g)")],
        ROWS * 20_000,
        gyr(),
        IN_G,
    ),
    "ActiGraph IMU": actigraph()
    + lines(["Timestamp", *axes("Accelerometer {}", "Gyroscope {}")], stamps(), IN_G, gyr()),
    "Axivity": lines([], [stamp[:-3] for stamp in stamps()], IN_G, gyr()),
    "Delsys EMGworks": lines(
        [
            name
            for channel in axes("Avanti 1: ACC.{} 1", "Avanti 1: GYRO.{} 1")
            for name in ("X[s]", channel)
        ],
        *timed(IN_G),
        *timed(gyr()),
    ),
    "Delsys Discover": [
        "Application:, Trigno Discover",
        "Avanti Sensor 1 (111)",
        ", ".join(["EMG 1 (mV)", *axes("ACC {} (G)", "GYRO {} (deg/s)")]),
        "100 Hz" + ", 50 Hz" * 6,
        *lines(["0.01 s", *["0.02 s"] * 6], TIMES, IN_G, gyr(), delimiter=", "),
        *["0.1" + ", " * 6] * 500,
    ],
    "APDM": [
        "Format=7,5718,,,Lumbar,,",
        "Time,Accelerometer,,,Gyroscope,,",
        *lines(["", *axes("{}", "{}")], NS // 1000, acc(), IN_RAD),
    ],
}
WITHOUT = {
    "Movella increments": lines(
        ["SampleTimeFine", *axes("dv[{}]", letters="123")],
        ROWS * 20_000,
        *[[f"{v:.9f}" for v in c] for c in acc().T / 50],
    ),
    "MetaWear": lines(
        ["epoc (ms)", "timestamp (+0100)", "elapsed (s)", *axes("{}-axis (g)", letters="xyz")],
        NS // 10**6,
        stamps(form="%Y-%m-%dT%H.%M.%S.%f"),
        TIMES,
        IN_G,
    ),
    "phyphox": lines(['"Zeit (s)"', *axes('"Beschleunigung {} (m/s^2)"')], TIMES, acc()),
    "Sensor Logger": lines(["time", "seconds_elapsed", "z", "y", "x"], NS, TIMES, acc()[:, ::-1]),
    "ActiGraph": actigraph() + lines(axes("Accelerometer {}"), IN_G),
    "ActiGraph, no names": actigraph() + lines([], IN_G),
    "ActiGraph, numbered axes": actigraph()
    + lines(["Axis1", "Axis2", "Axis3"], IN_G[:, [1, 0, 2]]),
    "Axivity with light, temperature and battery": lines(
        [], [stamp[:-3] for stamp in stamps()], IN_G, 300 + ROWS % 9, 25 + TIMES / 9, [4.1] * 500
    ),
    "x-IMU3 with high g": lines(
        ["Timestamp (us)", *axes("{} High-g Accelerometer (g)", "Accelerometer {} (g)")],
        ROWS * 20_000,
        IN_G + 0.1,
        IN_G,
    ),
    "GENEActiv": [
        "Device Type,GENEActiv\0\0",
        "Measurement Frequency,50.0 Hz",
        "Range,-8 to 8",
        *[""] * 97,
        *lines(
            [],
            [stamp[:-3] for stamp in stamps(form="%Y-%m-%d %H:%M:%S:%f")],
            IN_G,
            ROWS % 7,
            0 * ROWS,
            31 + TIMES / 9,
        ),
    ],
    "Delsys, rate in the name": lines(
        ["EMG 1 (50.000)", *axes("ACC {} (50.000)")], 0 * TIMES, IN_G
    ),
    "days from 0": lines([], [f"{t / 86_400:.12f}" for t in TIMES], IN_G),
    "Polar": lines(
        ["Phone timestamp", "sensor timestamp [ns]", *axes("{} [mg]")],
        stamps(),
        7 * 10**17 + ROWS * 20_000_000,
        IN_G * 1000,
        delimiter=";",
    ),
}


@pytest.mark.parametrize("device", WITH_GYROSCOPE | WITHOUT)
def test_devices(read, device):
    recording = read((WITH_GYROSCOPE | WITHOUT)[device])
    assert_true(recording, gyro=device in WITH_GYROSCOPE)
    assert len(recording.sensors) == 1
    assert (first(recording).gyr is None) == (device in WITHOUT)


@pytest.mark.parametrize(
    "rows",
    [
        lines(["SampleTimeFine", *axes("FreeAcc_{}", letters="ENU")], ROWS * 200, free()),
        lines(["time", "seconds_elapsed", "x", "y", "z"], NS, TIMES, free()),
        lines(["time", "ax", "ay", "az", "aT"], TIMES, free(), TIMES),
    ],
)
def test_the_device_gives_the_unit_where_there_is_no_gravity(read, rows):
    sensor = first(read(rows))
    assert np.allclose(sensor.acc, free(), atol=1e-5)
    assert not sensor.has_gravity


def test_actigraph_dates_and_epochs(read):
    assert str(read(WITHOUT["ActiGraph"]).started_at) == "2021-04-06 15:43:00"
    with pytest.raises(LoadError, match="activity counts"):
        read(actigraph("00:00:15") + lines([], ROWS, ROWS % 3, ROWS % 5, ROWS % 2))


def test_ximu_packet_numbers_are_no_clock(read):
    rows = lines(["Packet number", *ACC], ROWS + ROWS // 40, acc())
    with pytest.raises(MissingOptionError):
        read(rows)
    assert_true(read(rows, rate_hz=50))


def test_the_manuals_example_of_a_new_device(read, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    example = re.search(r"^   (Device\(.*?^   \))", manual, re.MULTILINE | re.DOTALL)[1]
    monkeypatch.setattr(devices, "DEVICES", [eval(example, vars(devices))])
    assert_true(read(lines(["tick", "k1", "k2", "k3"], TIMES * 32768, IN_G * 1000)))
