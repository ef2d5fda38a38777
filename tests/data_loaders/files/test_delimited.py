"""Text as people and programs save it."""

import re

import numpy as np
import pytest

from data_loaders import LoadError, load
from data_loaders.files import containers, delimited
from tests.data_loaders.written import (
    ACC,
    TIMES,
    acc,
    assert_true,
    lines,
    noted,
    plain,
    stamps,
    write,
)

CLEAN = plain()


def each(change):
    return [change(row) for row in CLEAN]


def with_row(row, at=100):
    return [*CLEAN[:at], row, *CLEAN[at:]]


SAVED = {
    "semicolons": each(lambda r: r.replace(",", ";")),
    "decimal commas": each(lambda r: r.replace(",", ";").replace(".", ",")),
    "tabs and decimal commas": each(lambda r: r.replace(",", "\t").replace(".", ",")),
    "quoted decimal commas": each(
        lambda r: '"' + r.replace(",", '" "').replace(".", ",").replace('" "', '","') + '"'
    ),
    "pipes": each(lambda r: r.replace(",", "|")),
    "aligned with spaces": each(lambda r: "  " + r.replace(",", "   ")),
    "spaces around cells": each(lambda r: r.replace(",", " , ")),
    "spaces around stamps": [r.replace(",", " , ") for r in plain(clock=stamps(), name="time")],
    "all quoted": each(lambda r: '"' + r.replace(",", '","') + '"'),
    "capitals": each(str.upper),
    "trailing separator": each(lambda r: r + ","),
    "empty first column": each(lambda r: "," + r),
    "columns reversed": each(lambda r: ",".join(r.split(",")[::-1])),
    "extra text column": each(lambda r: r + ',"left, slow"'),
    "typographic minus": each(lambda r: r.replace("-", "−")),
    "bookkeeping minus": each(lambda r: re.sub(r"-([\d.]+)", r"(\1)", r)),
    "titles": ["Accelerometer test, 14 March", "Room:,12", "Weight,70,kg", "", *CLEAN],
    "comment header": ["# exported by hand", "# " + CLEAN[0], *CLEAN[1:]],
    "separator hint": ["sep=,", *CLEAN],
    "units row": ["time,acc_x,acc_y,acc_z", "s,m/s^2,m/s^2,m/s^2", *CLEAN[1:]],
    "two-row header": ["Time,Acceleration (m/s²),,", ",X,Y,Z", *CLEAN[1:]],
    "row numbers with no name": [CLEAN[0], *(f"{n},{r}" for n, r in enumerate(CLEAN[1:], 1))],
    "empty rows": ["", *with_row(""), "", "  "],
    "row of separators": [*with_row(",,,"), ",,,"],
    "header again": with_row(CLEAN[0]),
    "totals": [*CLEAN, "Total,12.5,3.5,4000"],
    "footer": [*CLEAN, "End of recording"],
    "NUL padding": [*CLEAN, "\0" * 300],
}


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("name", SAVED)
def test_gives_the_same_as_the_clean_file(read, monkeypatch, name, large):
    if large:
        monkeypatch.setattr(delimited, "_LARGE_TEXT", 0)
    assert_true(read(SAVED[name]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
def test_encodings_and_line_ends(read, encoding, end):
    recording = read(CLEAN, encoding=encoding, end=end)
    assert_true(recording)
    assert not noted(recording, "has no unit")


@pytest.mark.parametrize(
    ("encoding", "time", "word"), [("gbk", "时间", "加速度"), ("cp1251", "Время", "Ускорение ")]
)
def test_code_pages_of_other_scripts(read, encoding, time, word):
    rows = lines([time, *(f"{word}{a}(g)" for a in "XYZ")], TIMES, acc() / 9.80665)
    assert noted(read(rows, encoding=encoding), "not Unicode")
    assert_true(read(rows, encoding=encoding))


def test_decimal_commas_in_stamps(read):
    assert_true(
        read([r.replace(",", ";").replace(".", ",") for r in plain(clock=stamps(), name="time")])
    )


def test_commas_between_thousands(read):
    milli = np.round(acc() / 9.80665 * 1000).astype(int)
    cells = [[f"{value:,}" for value in column] for column in milli.T]
    names = ["time (ms)", "x (mg)", "y (mg)", "z (mg)"]
    ms = [f"{20 * n:,}" for n in range(500)]
    assert_true(read(lines(names, ms, *cells, delimiter=";")), within=0.01)


def test_commas_as_both_marks_are_refused(read):
    with pytest.raises(LoadError, match="both separator and decimal mark"):
        read(each(lambda r: r.replace(".", ",")))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf", "1e30"])
def test_a_bad_cell_is_bridged_and_noted(read, cell):
    rows = CLEAN.copy()
    rows[100] = rows[100].rsplit(",", 1)[0] + f",{cell}"
    recording = read(rows)
    assert_true(recording, within=0.02)
    assert noted(recording, "Bridged 1 short dropout")


@pytest.mark.parametrize("row", ["1.980000,9.5,0.2", "1.980000,5,5,0.2,9.5"])
def test_a_row_with_shifted_cells_is_not_believed(read, row):
    recording = read([*CLEAN[:100], row, *CLEAN[101:]])
    assert_true(recording, within=0.02)
    assert noted(recording, "too few or too many cells")


@pytest.mark.parametrize("cut", [3, 7, 12, 25])
def test_a_half_written_last_row_is_dropped(tmp_path, cut):
    (path := tmp_path / "cut.csv").write_text("\n".join(CLEAN)[:-cut], encoding="utf-8")
    assert_true(load(path), samples=499)
    assert noted(load(path), "half written")


def test_rows_with_only_a_time_at_the_end_are_noted(read):
    recording = read([*CLEAN[:401], *(row.split(",")[0] for row in CLEAN[401:])])
    assert_true(recording, samples=400)
    assert noted(recording, "100 rows with no reading")


def test_a_whole_last_row_needs_no_line_end(tmp_path):
    (path := tmp_path / "whole.csv").write_text("\n".join(CLEAN), encoding="utf-8")
    assert_true(load(path))


def test_a_column_of_words_is_refused_with_an_example(read):
    with pytest.raises(LoadError, match=r"500 cells in acc_z.*m/s2"):
        read([CLEAN[0], *(row + " m/s2" for row in CLEAN[1:])])


def test_blocks_join_up(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "_BLOCK_SIZE", 700)
    path = write(tmp_path / "long.csv", ["A long title " * 20] * 9 + with_row("paused"))
    assert_true(load(path))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (",".join(["time", *ACC]).encode(), "no rows of measurements"),
        (bytes(range(256)) * 9, "binary format"),
        (b"\x1f\x8b\x08\x00", "cut short"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut", "not a readable workbook"),
        (b'{"data": [{"x": 1', "incomplete JSON"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    (path := tmp_path / "knee.csv").write_bytes(content)
    with pytest.raises(LoadError, match=f"^knee.csv .*{cause}"):
        load(path)
