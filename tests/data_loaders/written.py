"""Simulated exports for the tests: a limb that swings about y, known exactly at any moment."""

import zipfile
from datetime import datetime, timedelta

import numpy as np

from physio_motif.recording import GRAVITY

RATE_HZ = 50
TIMES = np.arange(500) / RATE_HZ
EPOCH_S = 1_700_000_000  # 2023-11-14 22:13:20 UTC
ACC = ["acc_x (m/s²)", "acc_y (m/s²)", "acc_z (m/s²)"]
GYR = ["gyr_x (deg/s)", "gyr_y (deg/s)", "gyr_z (deg/s)"]


def _angle(t, limb):
    return 0.6 * np.sin(1.7 * t) + 0.2 * np.sin(0.61 * t) + 0.3 + 0.4 * limb


def gravity(t=TIMES, limb=0):
    angle = _angle(t, limb)
    return GRAVITY * np.column_stack([-np.sin(angle), 0 * angle, np.cos(angle)])


def free(t=TIMES):
    return np.column_stack([0.4 * np.sin(3.1 * t + 1), 0.3 * np.cos(2.3 * t), 0.2 * np.sin(4 * t)])


def acc(t=TIMES, limb=0):
    return gravity(t, limb) + free(t)


def gyr(t=TIMES):
    turning = 0.6 * 1.7 * np.cos(1.7 * t) + 0.2 * 0.61 * np.cos(0.61 * t)
    return np.degrees(np.column_stack([0.02 * np.sin(t + 1), turning, 0.01 * np.cos(t)]))


def stamps(t=TIMES, form="%Y-%m-%d %H:%M:%S.%f", start=datetime(2024, 3, 14, 11, 30)):
    return [(start + timedelta(seconds=float(one))).strftime(form) for one in t]


def lines(names, *columns, delimiter=","):
    """The lines of a table. A column is a sequence of cells, or an array of several columns."""
    split = [c for block in columns for c in (block.T if np.ndim(block) == 2 else [block])]
    cells = [[f"{v:.6f}" if isinstance(v, float) else str(v) for v in c] for c in split]
    rows = [delimiter.join(row) for row in zip(*cells, strict=True)]
    return [delimiter.join(names), *rows] if names else rows


def plain(t=TIMES, clock=None, name="time (s)", limb=0):
    """Acceleration at the moments `t`, timed by `clock`."""
    return lines([name, *ACC], t if clock is None else clock, acc(t, limb))


def dot(tag, first_tick=5_000_000, start="2024-03-14_11:30:00_000", titles=(), t=TIMES):
    """A Movella DOT export."""
    ticks = (first_tick + np.round(t * 1e6).astype(int)) % 2**32
    names = [
        "PacketCounter",
        "SampleTimeFine",
        *(f"{q}_{a}" for q in ("Acc", "Gyr") for a in "XYZ"),
    ]
    head = ["sep=,", f"DeviceTag:,{tag}", *titles, f"StartTime: ,{start}", "© Movella", ""]
    return head + lines(names, np.arange(len(t)), ticks, acc(t, ord(tag[0]) % 4), gyr(t))


def write(path, rows, encoding="utf-8", end="\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(row + end for row in rows).encode(encoding))
    return path


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in members.items():
            archive.writestr(name, rows if isinstance(rows, bytes) else "\n".join([*rows, ""]))
    return path


def first(recording):
    return next(iter(recording.sensors.values()))


def assert_true(recording, *, samples=500, rate_hz=RATE_HZ, start_s=0.0, within=2e-3, gyro=False):
    """The first sensor shows the simulated movement, everywhere but in the gaps."""
    assert abs(recording.rate_hz / rate_hz - 1) < 2e-3
    assert abs(recording.n_samples - samples) <= (within > 2e-3)
    t = np.arange(recording.n_samples) / recording.rate_hz
    known = np.ones(len(t), bool)
    for start, end in recording.gaps:
        known &= (t < start - 1e-6) | (t > end)
    assert np.abs(first(recording).acc - acc(t + start_s))[known].max() < within
    assert first(recording).has_gravity
    if gyro:
        assert np.abs(first(recording).gyr - gyr(t + start_s))[known].max() < 50 * within


def noted(recording, words):
    return any(words in note for note in recording.notes)
