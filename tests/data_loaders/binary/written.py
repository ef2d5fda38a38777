"""Simulated binary files of the limb in `tests.data_loaders.written`."""

import struct
import zipfile
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np

from physio_motif.recording import GRAVITY
from tests.data_loaders.written import acc, gyr

BEGAN = datetime(2024, 3, 14, 10, 0)
BEGAN_S = int((BEGAN - datetime(1970, 1, 1)).total_seconds())


def cwa(path, seconds, *, gyroscope=False, true_hz=50.0, device=1, limb=0):
    """Set to 50 Hz. `seconds` are the stretches in which it recorded, as (start, end)."""
    header = bytearray(1024)
    struct.pack_into("<2sHBH", header, 0, b"MD", 1020, 0x64 if gyroscope else 0, device)
    header[35:37] = 2 if gyroscope else 0xFF, 0x49
    header[64:512] = b" " * 448
    count, blocks = 40 if gyroscope else 80, []
    for start_s in np.concatenate([np.arange(a, b, count / true_hz) for a, b in seconds]):
        t = start_s + np.arange(count) / true_hz
        counts = acc(t, limb) / GRAVITY * (4096 if gyroscope else 256)
        if gyroscope:
            counts = np.column_stack([gyr(t) / 2000 * 32768, counts])
        at = BEGAN + timedelta(seconds=float(start_s))
        bits = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
        bits |= at.hour << 12 | at.minute << 6 | at.second
        fraction = round(at.microsecond / 1e6 * 32768)
        scales = 4 << 13 | 2 << 10 if gyroscope else 0
        fields = b"AX", 508, 0x8000 | fraction, 0, len(blocks), bits, scales, 0, 0, 0, 0x49
        layout = 0x62 if gyroscope else 0x32, -int(fraction * 2 * 50 / 65536), count
        block = struct.pack("<2sHHIIIHHBBBBhH", *fields, *layout)
        block += np.round(counts).astype("<i2").tobytes()
        blocks.append(block + struct.pack("<H", -sum(struct.unpack("<255H", block)) % 2**16))
    path.write_bytes(header + b"".join(blocks))
    return path


def geneactiv(path, seconds):
    starts = np.concatenate([np.arange(a, b, 6) for a, b in seconds])
    sections = {
        "Device Identity": [
            "Device Unique Serial Code:000001",
            "Device Type:GENEActiv",
            "Device Model:1.2",
            "Device Firmware Version:1",
            "Calibration Date:",
        ],
        "Device Capabilities": [f"Capability {n}:" for n in range(9)],
        "Configuration Info": [
            "Measurement Frequency:50 Hz",
            "Measurement Period:",
            "Start Time:",
            "Time Zone:GMT +01:00",
        ],
        "Trial Info": [f"Trial {n}:" for n in range(10)],
        "Subject Info": ["Device Location Code:", "Subject Code:P01"]
        + [f"Detail {n}:" for n in range(6)],
        "Calibration Data": [f"{a} {k}" for a in "xyz" for k in ("gain:25600", "offset:0")]
        + ["Volts:300", "Lux:800"],
        "Memory Status": [f"Number of Pages:{len(starts)}"],
    }
    rows = [row for name, facts in sections.items() for row in (name, *facts, "")]
    for number, start_s in enumerate(starts):
        counts = np.round(acc(start_s + np.arange(300) / 50) / GRAVITY * 256).astype(int) % 4096
        rows += [
            "Recorded Data",
            "Device Unique Serial Code:000001",
            f"Sequence Number:{number}",
            f"Page Time:{BEGAN + timedelta(seconds=float(start_s)):%Y-%m-%d %H:%M:%S}:000",
            *("Unassigned:", "Temperature:25.0", "Battery voltage:4.1", "Device Status:Recording"),
            "Measurement Frequency:50.0",
            "".join(f"{x:03X}{y:03X}{z:03X}000" for x, y, z in counts.tolist()),
        ]
    path.write_bytes("".join(f"{row}\r\n" for row in rows).encode())
    return path


def gt3x(path, seconds, *, packed=True):
    """Older devices pack y, x and z in 12 bits each. Newer ones write x, y and z in 16."""
    log = b""
    for second in np.concatenate([np.arange(a, b) for a, b in seconds]):
        counts = np.round(acc(second + np.arange(50) / 50) / GRAVITY * 256).astype(int)
        payload = counts.astype("<i2").tobytes()
        if packed:
            payload = bytes.fromhex(
                "".join(f"{n:03x}" for n in counts[:, [1, 0, 2]].ravel() % 4096)
            )
        record = struct.pack("<BBIH", 0x1E, 0 if packed else 0x1A, BEGAN_S + second, len(payload))
        log += record + payload + bytes([reduce(xor, record + payload) ^ 0xFF])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("log.bin", log)
        facts = "Serial Number: MOS0000000001", "Sample Rate: 50", "Acceleration Scale: 256.0"
        archive.writestr("info.txt", "\r\n".join([*facts, ""]))
    return path


def edf(path, seconds, *, gyroscope_hz=None, labels=("Accelerometer_X", "Acc Y", "ACC.Z")):
    import edfio

    t = np.arange(seconds[-1][1] * 50) / 50
    signals = [
        edfio.EdfSignal(axis, 50, label=label, physical_dimension="mg")
        for axis, label in zip(acc(t).T / GRAVITY * 1000, labels, strict=True)
    ]
    signals.append(edfio.EdfSignal(np.sin(t[::5]), 10, label="ECG", physical_dimension="uV"))
    if gyroscope_hz:
        rates = gyr(np.arange(seconds[-1][1] * gyroscope_hz) / gyroscope_hz)
        signals += [
            edfio.EdfSignal(axis, gyroscope_hz, label=f"Gyro {name}", physical_dimension="deg/s")
            for axis, name in zip(rates.T, "XYZ", strict=True)
        ]
    day = edfio.Recording(startdate=BEGAN.date())
    edfio.Edf(signals, recording=day, starttime=BEGAN.time()).write(path)
    return path


def apdm(path, seconds, *, version=5, labels=("Lumbar",)):
    import h5py

    t = np.concatenate([np.arange(a * 50, b * 50) for a, b in seconds]) / 50
    with h5py.File(path, "w") as file:
        file.attrs["FileFormatVersion"] = version
        if version < 5:
            file.attrs["CaseIdList"] = [f"SI-00{n}".encode() for n in range(len(labels))]
            file.attrs["MonitorLabelList"] = [label.encode() for label in labels]
        for limb, label in enumerate(labels):
            if version < 5:
                group = file.create_group(f"SI-00{limb}")
                names = "Calibrated/Accelerometers", "Calibrated/Gyroscopes"
                group["Raw/Accelerometers"] = np.round(acc(t, limb) * 300 + 32768).astype("u2")
            else:
                group, names = (
                    file.create_group(f"Sensors/{100 + limb}"),
                    ("Accelerometer", "Gyroscope"),
                )
                group.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
                file[f"Processed/{100 + limb}/Orientation"] = np.ones((len(t), 4))
            group[names[0]], group[names[1]] = acc(t, limb), np.radians(gyr(t))
            group["Time"] = np.round((BEGAN_S + t) * 1e6).astype("u8")
    return path
