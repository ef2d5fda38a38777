"""The real exports against their right answers."""

import csv
import re

import numpy as np
import pytest

from benchmarks.data import data_folder
from data_loaders import LoadError, MissingOptionError, find_recordings, load
from tests.data_loaders.written import first


def _rows(path, delimiter):
    path = data_folder() / path
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return list(csv.DictReader(text.splitlines(), delimiter=delimiter))


def numbers(text):
    return [float(number) for number in re.findall(r"(?<![\w/^(])-?\d+\.?\d*", text)]


EXPECTED = {row["path"]: row for row in _rows("devices/expected.tsv", "\t")}
# The answers for these are without gravity; the files hold gravity too, and it is added back.
GRAVITY_OF_FIRST_ROW = {
    "sensor_logger/ios-2022.zip": np.array([2.7728, -3.1692, -8.8565]),
    "sensor_logger/apple-watch_WristMotion.csv": np.array([-0.2021, 4.1286, -8.8929]),
}


@pytest.mark.parametrize("path", EXPECTED or ["absent"])
def test_expected(data, path):
    expected, file = EXPECTED[path], data / "devices" / path
    if expected["accel_columns_xyz"] == "none":
        with pytest.raises(LoadError, match=r"no accelerometer.* It holds"):
            load(file)
        return
    rates = numbers(expected["rate_hz"])
    if expected["rate_hz"].startswith("unknown"):
        with pytest.raises(MissingOptionError, match="--rate"):
            load(file)
        recording, rates = load(file, rate_hz=100), [100]
    else:
        recording = load(file)
    sensor = first(recording)
    assert len(recording.sensors) == int(expected["sensors"])
    assert min(abs(recording.rate_hz / rate - 1) for rate in rates) < 0.02
    if expected["duration_s"] == "-":
        assert recording.n_samples == int(expected["data_rows"])
    else:
        assert recording.duration_s == pytest.approx(float(expected["duration_s"]), abs=0.12)
    start = numbers(expected["first_accel_xyz_ms2"])
    if not any(start):
        start = numbers(expected["quirks"].split("first non-zero =")[1])[:3]
    assert sensor.acc[0] == pytest.approx(
        start + GRAVITY_OF_FIRST_ROW.get(path, np.zeros(3)), abs=1e-3
    )
    if path in GRAVITY_OF_FIRST_ROW:
        assert sensor.has_gravity
    else:
        assert sensor.has_gravity == (expected["gravity_included"] == "yes")
        median = np.median(np.linalg.norm(sensor.acc, axis=1))
        assert median == pytest.approx(float(expected["median_norm_ms2"]), rel=0.02, abs=0.01)


def test_only_the_three_pairs_are_merged(data):
    merged = [item for item in find_recordings(data / "devices") if len(item.files) > 1]
    names = ["metawear/overhead-press", "movella_dot/drink-task", "sensor_logger/android"]
    assert [item.name for item in merged] == names
    metawear, dot, android = map(load, merged)
    assert first(metawear).gyr is not None
    assert list(dot.sensors) == ["A", "B"]
    assert first(android).has_gravity


@pytest.mark.parametrize("dataset", ["spar", "cara", "barbell", "ulift"])
def test_counts_load_with_a_sample_for_each_row(data, dataset):
    cases = {
        r["file"]: r["rate_hz"] for r in _rows("counts/counts.csv", ",") if r["dataset"] == dataset
    }
    assert cases
    for name, rate in cases.items():
        file = data / "counts" / name
        recording = load(file, rate_hz=float(rate) if rate else None)
        in_gaps = round(sum(end - start for start, end in recording.gaps) * recording.rate_hz)
        assert recording.n_samples - in_gaps == file.read_bytes().count(b"\n") - (dataset != "cara")
        assert not recording.gaps or dataset == "barbell"
        assert first(recording).has_gravity
        assert (first(recording).gyr is not None) == (dataset in ("spar", "cara"))


@pytest.mark.parametrize("link", [0, 2**24 - 1])
def test_an_xls_file_with_a_broken_chain_of_sectors(data, tmp_path, link):
    content = bytearray((data / "devices" / "phyphox" / "with-g.xls").read_bytes())
    table = 512 * (1 + int.from_bytes(content[76:80], "little"))
    content[table + 20 : table + 24] = link.to_bytes(4, "little")
    (tmp_path / "a.xls").write_bytes(content)
    with pytest.raises(LoadError, match="not a readable workbook"):
        load(tmp_path / "a.xls")


REPORTED = {row["file"]: row for row in _rows("reported/real/expected.tsv", "\t")}


@pytest.mark.parametrize("name", REPORTED or ["absent"])
def test_real_binary_and_nexus_files(data, name):
    expected = REPORTED[name]
    recording = load(find_recordings(data / "reported" / "real" / name)[0])
    sensor = first(recording)
    assert len(recording.sensors) == int(expected["sensors"])
    assert recording.rate_hz == pytest.approx(float(expected["rate_hz"]), abs=0.02)
    zeros_at_end_s = 54 / 250 if name.startswith("nexus") else 0
    duration_s = float(expected["duration_s"]) - zeros_at_end_s
    assert recording.duration_s == pytest.approx(duration_s, abs=0.04)
    median = np.median(np.linalg.norm(sensor.acc, axis=1))
    assert median == pytest.approx(float(expected["median_acc_ms2"]), abs=0.02)
    assert (sensor.gyr is None) == (expected["gyro_unit"] == "-")
    assert not recording.warnings
