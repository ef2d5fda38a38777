import gzip
import json
import tracemalloc

import numpy as np
import openpyxl
import pytest

from data_loaders import LoadError, limits, load
from tests.data_loaders.written import (
    ACC,
    TIMES,
    acc,
    assert_true,
    lines,
    noted,
    plain,
    write,
    write_zip,
)


def test_four_hours_from_ten_sensors_fit():
    samples = 4 * 3600 * 200 * 10
    assert samples < limits.MAX_GRID_SAMPLES
    assert samples * 200 < min(limits.MAX_FILE_BYTES, limits.MAX_UNPACKED_BYTES)
    assert limits.MAX_SENSORS > 10


@pytest.mark.parametrize(
    ("limit", "value", "zipped", "message"),
    [
        ("MAX_FILE_BYTES", 1000, False, "the limit is"),
        ("MAX_GRID_SAMPLES", 499, False, "500 samples; the limit for it is 499"),
        ("MAX_UNPACKED_BYTES", 1000, True, "unpacks to"),
        ("MAX_ZIP_MEMBERS", 1, True, "holds 2 files; the limit is 1"),
    ],
)
def test_past_a_limit(tmp_path, monkeypatch, limit, value, zipped, message):
    members = {"a.csv": plain(), "README.txt": ["words"]}
    path = write_zip(tmp_path / "a.zip", members) if zipped else write(tmp_path / "a.csv", plain())
    assert_true(load(path))
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(LoadError, match=message):
        load(path)


def test_a_zip_that_packs_too_well(tmp_path):
    bomb = write_zip(tmp_path / "bomb.zip", {"a.csv": b"0,1,2,3\n" * 7_000_000})
    nested = write_zip(tmp_path / "outer.zip", {"bomb.zip": bomb.read_bytes()})
    for path in (bomb, nested):
        with pytest.raises(LoadError, match="unpacks to 53 MB"):
            load(path)


def test_zips_within_zips_within_zips(tmp_path):
    content = plain()
    for name in ("a.csv", "b.zip", "c.zip"):
        content = write_zip(tmp_path / "d.zip", {name: content}).read_bytes()
    with pytest.raises(LoadError, match="zip in a zip in a zip"):
        load(tmp_path / "d.zip")


@pytest.mark.parametrize("address", ["AU1048576", "XFD1048576", "XFD3", "A900000"])
def test_a_stray_cell_is_left_out(tmp_path, address):
    book = openpyxl.Workbook()
    book.active.append(["time", *ACC])
    for row in np.column_stack([TIMES, acc()]).tolist():
        book.active.append(row)
    book.active[address] = 1
    book.save(tmp_path / "a.xlsx")
    recording = load(tmp_path / "a.xlsx")
    assert_true(recording)
    assert noted(recording, "1 stray cell")


def test_a_sheet_of_scattered_cells(tmp_path):
    book = openpyxl.Workbook()
    for step in range(1, 100):
        book.active.cell(900 * step, 4 * step, 1)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(LoadError, match="past the limit for a workbook"):
        load(tmp_path / "a.xlsx")


@pytest.mark.parametrize("limit", ["MAX_JSON_BYTES", "MAX_JSON_CELLS"])
@pytest.mark.parametrize("as_lines", [True, False])
def test_json_has_limits_of_its_own(read, monkeypatch, limit, as_lines):
    values = np.column_stack([TIMES, acc()]).tolist()
    records = [dict(zip(["time", *ACC], row, strict=True)) for row in values]
    rows = [*map(json.dumps, records)] if as_lines else [json.dumps(records)]
    assert_true(read(rows))
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(LoadError, match=r"limit.*CSV"):
        read(rows)


def test_a_gzip_file_that_packs_too_well(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_ZIP_BYTES", 2**20)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"t,ax,ay,az\n" + b"0,1,2,4\n" * 200_000))
    with pytest.raises(LoadError, match="unpacks to more than 1 MB"):
        load(tmp_path / "a.csv.gz")


@pytest.mark.parametrize(("name", "rate_hz"), [("time", None), ("t (s)", None), ("t (s)", 100)])
def test_a_rate_past_the_limit_is_named_and_no_rate_is_asked_for(read, name, rate_hz):
    with pytest.raises(LoadError, match="50,000 samples a second") as caught:
        read(plain(clock=np.arange(500) / 50_000, name=name), rate_hz=rate_hz)
    assert "--rate" not in str(caught.value)


@pytest.mark.parametrize(
    "step",
    ["files.containers.read_delimited", "recording_builder.resample", "search.finding._item"],
)
def test_running_out_of_memory(tmp_path, monkeypatch, step):
    def fail(*_):
        raise MemoryError

    write(tmp_path / "knee" / "knee.csv", plain())
    monkeypatch.setattr(f"data_loaders.{step}", fail)
    with pytest.raises(LoadError, match=r"knee.* needs more memory"):
        load(tmp_path / "knee")


def test_too_many_sensors_or_columns(read):
    names = [f"imu{n}_a{axis}" for n in range(33) for axis in "xyz"]
    with pytest.raises(LoadError, match="33 sensors; the limit is 32"):
        read(lines(["time", *names], TIMES[:9], *[acc()[:9]] * 33))
    with pytest.raises(LoadError, match="more columns than the limit"):
        read([",".join(["1.5"] * 3000)] * 3)


def test_an_endless_line(read):
    with pytest.raises(LoadError, match="line longer than the limit"):
        read([*plain(), "1" * 3 * limits.MAX_LINE_CHARS])


def test_a_pause_of_days_allocates_nothing(tmp_path):
    path = write(tmp_path / "a.csv", plain(clock=TIMES + 3 * 86_400 * (TIMES > 5)))
    tracemalloc.start()
    try:
        with pytest.raises(LoadError, match="jumps by 259,200 s"):
            load(path)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()
