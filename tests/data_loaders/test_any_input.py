"""Whatever comes in, a Recording or one of our own errors comes out."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_loaders import LoadError, find_recordings, load
from tests.data_loaders.test_devices import WITH_GYROSCOPE, WITHOUT
from tests.data_loaders.written import acc, assert_true, lines, plain, write, write_zip

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NAMES = st.sampled_from(
    [
        *("time", "time (ms)", "epoch", "SampleTimeFine", "counter", "sensor", "subject", "", "?"),
        *(f"{start}{axis}" for start in ("", "acc_", "g", "gravity ", "b_acc_") for axis in "xyz"),
    ]
)
CELLS = st.one_of(
    st.sampled_from(["", "0", "1", "9.8", "nan", "-inf", "1e308", "1e-300", '"', "a", "1,5"]),
    st.sampled_from(["12:00:00", "2024-13-45 25:61:61", "9998-12-31 23:59:59", "1700000000000"]),
    st.floats().map(repr),
    st.text(max_size=4),
)
JSON = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), CELLS),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(NAMES, inner, max_size=5),
    max_leaves=20,
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "rate_hz": st.sampled_from([1, 50, 10_000]),
        "unit": st.sampled_from(["g", "mg"]),
        "columns": st.sampled_from(["1,2,3", "1,2,3,4", "4,3,2,1"]),
    },
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def check(source, **options):
    try:
        recording = load(source, **options)
    except LoadError as error:
        assert str(error).endswith(".")
    else:
        assert all(np.isfinite(sensor.acc).all() for sensor in recording.sensors.values())
        assert all(0 <= start < end <= recording.duration_s + 1e-5 for start, end in recording.gaps)


def check_bytes(folder, content, **options):
    (path := folder / "input.csv").write_bytes(content)
    check(path, **options)
    assert find_recordings(path, **options)


@st.composite
def altered_exports(draw):
    rows = draw(st.sampled_from([*WITH_GYROSCOPE.values(), *WITHOUT.values()]))
    rows = rows[: len(rows) - draw(st.sampled_from([499, 498, 497, 470, 400]))]
    for _ in range(draw(st.integers(0, 5))):
        place = draw(st.integers(0, len(rows) - 1))
        mark = "\t" if "\t" in rows[place] else ","
        cells = rows[place].split(mark)
        cells[draw(st.integers(0, len(cells) - 1))] = draw(CELLS)
        rows[place] = draw(st.sampled_from([mark.join(cells), rows[-1], rows[place][:9]]))
    return rows


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b'{"']), st.binary())
def test_any_bytes(folder, mark, content):
    check_bytes(folder, mark + content)


@given(st.lists(NAMES, max_size=8), st.lists(st.lists(CELLS, max_size=8), max_size=15), OPTIONS)
def test_any_table(folder, names, rows, options):
    check_bytes(folder, "\n".join(map(",".join, [names, *rows])).encode(), **options)
    check(pd.DataFrame([[*row, *[None] * 8][:8] for row in rows]), **options)


@given(
    st.lists(st.floats() | st.integers(-3, 70_000), min_size=1, max_size=12),
    st.integers(1, 9),
    OPTIONS,
)
def test_any_clock(folder, steps, repeats, options):
    with np.errstate(all="ignore"):
        clock = np.cumsum(np.array(steps * repeats, dtype=float))
    check(
        pd.DataFrame(acc(np.arange(len(clock)) / 50), columns=[*"xyz"]).assign(time=clock),
        **options,
    )


@given(st.lists(JSON, max_size=5), st.booleans(), OPTIONS)
def test_any_json(folder, records, as_lines, options):
    text = "\n".join(map(json.dumps, records)) if as_lines else json.dumps(records)
    check_bytes(folder, text.encode(), **options)


@given(altered_exports(), OPTIONS)
def test_any_altered_export(folder, rows, options):
    check_bytes(folder, "\n".join(rows).encode(), **options)


@given(altered_exports(), altered_exports())
def test_any_two_exports(folder, one, other):
    files = [write(folder / "two" / "shin.csv", one), write(folder / "two" / "thigh.csv", other)]
    check(files)
    check(folder / "two")


@given(st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 255)), max_size=4))
def test_any_damage_to_a_zip(folder, changes):
    content = bytearray(write_zip(folder / "a.zip", {"a.csv": plain()[:9]}).read_bytes())
    for place, byte in changes:
        content[place % len(content)] = byte
    check_bytes(folder, bytes(content))


@given(
    st.sampled_from([12.5, 25, 60, 128, 400]),
    st.sampled_from([1, 1e3, 1e6, 1e9]),
    st.sampled_from([0, 86_000, 1.7e9]),
    st.sampled_from([1, 9.80665, 0.00980665]),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (" ", ".")]),
    st.permutations(range(4)),
)
def test_any_way_of_writing_gives_the_same(folder, rate, ticks, start, size, marks, order):
    t = np.arange(300) / rate
    names, columns = ["time", "ax", "ay", "az"], [(start + t) * ticks, *(acc(t) / size).T]
    rows = lines([names[i] for i in order], *(columns[i] for i in order), delimiter=marks[0])
    path = write(folder / "same.csv", [row.replace(".", marks[1]) for row in rows])
    assert_true(load(path), samples=300, rate_hz=rate)
