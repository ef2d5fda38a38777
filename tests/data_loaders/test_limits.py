import tracemalloc

import openpyxl
import pytest

from data_loaders import LoadError, limits, load
from tests.data_loaders.written import (
    TIMES,
    acc,
    assert_true,
    lines,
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


def test_a_far_off_cell(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(LoadError, match="past the limit for a workbook"):
        load(tmp_path / "a.xlsx")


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
