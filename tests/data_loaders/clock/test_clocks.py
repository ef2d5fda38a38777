"""Every kind of clock gives the same movement."""

from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_loaders import LoadError, MissingOptionError
from data_loaders.clock.stamps import parse_stamps
from tests.data_loaders.written import (
    ACC,
    EPOCH_S,
    TIMES,
    acc,
    assert_true,
    first,
    lines,
    noted,
    plain,
    stamps,
)

ROWS = np.arange(500)
LATE = datetime(2024, 3, 14, 23, 59, 55)
CLOCKS = {
    "seconds": ("time", TIMES + 1234.5),
    "milliseconds": ("time", ROWS * 20),
    "microseconds": ("timestamp", ROWS * 20_000 + 77),
    "nanoseconds": ("timestamp", ROWS * 20_000_000),
    "minutes": ("time (min)", [repr(t / 60) for t in TIMES.tolist()]),
    "epoch seconds": ("time", EPOCH_S + TIMES),
    "epoch milliseconds": ("time", EPOCH_S * 1000 + ROWS * 20),
    "epoch nanoseconds": ("time", EPOCH_S * 10**9 + ROWS * 20_000_000),
    "epoch seconds named ms": ("epoch (ms)", EPOCH_S + TIMES),
    "spreadsheet days": ("time", [repr(45365.5 + t / 86400) for t in TIMES.tolist()]),
    "ISO with a zone": ("time", stamps(form="%Y-%m-%dT%H:%M:%S.%f+01:00")),
    "ISO in UTC": ("any name", stamps(form="%Y-%m-%dT%H:%M:%S.%fZ")),
    "day first, past midnight": ("time", stamps(form="%d/%m/%Y %H:%M:%S.%f", start=LATE)),
    "into a new month": ("time", stamps(form="%m/%d/%Y %H:%M:%S.%f", start=LATE.replace(day=31))),
    "twelve hours": ("time", stamps(form="%m/%d/%y %I:%M:%S.%f %p", start=LATE)),
    "month by name": ("time", stamps(form="%d %b %Y %H:%M:%S.%f")),
    "colon before milliseconds": ("time", [s[:-3] for s in stamps(form="%H:%M:%S:%f")]),
    "trailing zeros dropped": ("time", [s.rstrip("0").rstrip(".") for s in stamps()]),
    "leading zeros dropped": ("time", [f"11:6:{n // 50}.{n % 50 * 20}" for n in ROWS]),
    "time of day past midnight": ("time", stamps(form="%H:%M:%S.%f", start=LATE)),
    "minutes and seconds past the hour": ("time", stamps(form="%M:%S.%f", start=LATE)),
    "whole seconds": ("time", stamps(TIMES + 0.3, form="%Y-%m-%d %H:%M:%S")),
    "daylight saving ends": ("time", stamps(TIMES - 3600 * (TIMES >= 5))),
    "daylight saving begins": ("time", stamps(TIMES + 3600 * (TIMES >= 5))),
    "16 bits": ("time (ms)", (60_000 + ROWS * 20) % 2**16),
    "12 bits, often": ("time (ms)", ROWS * 20 % 2**12),
    "32 bits": ("time", (2**32 - 5_000_000 + ROWS * 20_000) % 2**32),
    "32 bits, signed": ("time", (2**32 - 5_000_000 + ROWS * 20_000) % 2**32 - 2**31),
    "seconds of a minute": ("seconds", (55 + TIMES) % 60),
    "packets": ("time (ms)", ROWS // 10 * 200),
    "bursts": ("time (ms)", ROWS // 5 * 100 + ROWS % 5),
}


@pytest.mark.parametrize("kind", CLOCKS)
def test_clocks(read, kind):
    name, clock = CLOCKS[kind]
    recording = read(plain(clock=clock, name=name))
    assert_true(recording)
    assert recording.gaps == ()


@pytest.mark.parametrize("kind", ["seconds", "32 bits", "time of day past midnight", "packets"])
def test_descending(read, kind):
    name, clock = CLOCKS[kind]
    header, *rows = plain(clock=clock, name=name)
    recording = read([header, *rows[::-1]])
    assert_true(recording)
    assert noted(recording, "descending")


def test_the_start(read):
    def start(clock, order=1):
        header, *rows = plain(clock=clock, name="time")
        return read([header, *rows[::order]]).started_at

    assert start(stamps()) == start(stamps(), -1) == datetime(2024, 3, 14, 11, 30)
    assert start(EPOCH_S + TIMES) == datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)
    assert start(CLOCKS["ISO with a zone"][1]) == datetime(2024, 3, 14, 10, 30, tzinfo=UTC)
    assert start(stamps(form="03/04/2024 %H:%M:%S.%f")) is None
    assert start(stamps(form="03.04.2024 %H:%M:%S.%f")) == datetime(2024, 4, 3, 11, 30)


def test_the_steadiest_of_several_clocks(read):
    arrivals = stamps(np.sort(TIMES + np.random.default_rng(0).uniform(0, 0.1, 500)))
    recording = read(lines(["phone time", "sensor time (ms)", *ACC], arrivals, ROWS * 20, acc()))
    assert_true(recording)
    assert recording.started_at.date() == LATE.date()


@pytest.mark.parametrize(
    "title",
    ["// Update Rate: 50.0Hz", "Sample Rate:,50,Hz", "fs = 50", "Sampling frequency (Hz): 50"],
)
def test_a_rate_only_in_the_header(read, title):
    assert_true(read([title, *lines(ACC, acc())]))


def test_a_counter_shows_lost_samples_across_its_wrap(read):
    rows = lines(["PacketCounter", *ACC], (65_400 + ROWS) % 2**16, acc())
    recording = read([*rows[:101], *rows[201:]], rate_hz=50)
    assert_true(recording)
    assert recording.gaps == ((2.0, 4.0),)


def test_a_counter_tells_repeated_rows_from_packets(read):
    header, *rows = lines(["PacketCounter", *ACC], ROWS, acc())
    assert_true(read([header, *(row for row in rows for _ in "12")], rate_hz=50))
    assert_true(read(lines(["Packet", *ACC], ROWS // 4, acc()), rate_hz=50))


def test_a_few_tied_times_do_not_smear_a_dropout(read):
    clock = TIMES.copy()
    clock[[50, 60, 70]] -= 0.02
    rows = plain(clock=clock)
    assert_true(read([*rows[:200], *rows[210:]]), within=0.3)
    assert noted(read([*rows[:200], *rows[210:]]), "the longest 0.2 s")


@pytest.mark.parametrize(
    "rows",
    [
        lines(ACC, acc()),
        plain(clock=ROWS, name="time"),
        plain(clock=0 * ROWS, name="time"),
        plain(clock=ROWS * 655, name="time"),
        plain(clock=["1.70000E+12"] * 500, name="epoch (ms)"),
        plain(clock=stamps(TIMES + 55, form="%d.%m.%Y %H:%M"), name="time"),
    ],
)
def test_an_unknown_rate_is_asked_for(read, rows):
    with pytest.raises(MissingOptionError, match=r"knee.csv .*--rate 100 \(rate_hz") as caught:
        read(rows)
    assert caught.value.option == "rate_hz"
    assert_true(read(rows, rate_hz=50))


CLEAN = plain()


def test_short_dropouts_are_bridged_and_long_ones_are_gaps(read):
    recording = read([*CLEAN[:51], *CLEAN[56:201], *CLEAN[301:]])
    assert_true(recording, within=0.1)
    assert recording.gaps == ((4.0, 6.0),)
    assert noted(recording, "Bridged 1 short dropout")


def test_a_gap_among_bursts(read):
    rows = plain(clock=ROWS // 5 * 100, name="time (ms)")
    recording = read([*rows[:201], *rows[301:]])
    assert_true(recording)
    assert recording.gaps == ((4.0, 6.0),)


def test_sets_with_long_pauses_are_not_bursts(read):
    t = TIMES + 30 * (ROWS // 100)
    recording = read(plain(t))
    assert_true(recording, samples=6500)
    assert len(recording.gaps) == 4


def test_uneven_sampling_is_resampled(read):
    t = TIMES + np.r_[0, np.random.default_rng(0).uniform(-0.004, 0.004, 498), 0]
    assert_true(read(plain(t)), within=0.06)


def test_a_change_of_rate_keeps_true_time(read):
    t = np.r_[np.arange(0, 5, 0.01), np.arange(5, 10, 0.04)]
    recording = read(plain(t))
    assert_true(recording, rate_hz=recording.rate_hz, samples=9.97 * recording.rate_hz, within=0.1)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([row for row in CLEAN[1:] for _ in "12"], "500 duplicate rows"),
        ([*CLEAN[1:301], *CLEAN[101:]], "200 duplicate rows"),
        ([*CLEAN[1:], *CLEAN[1:]], "500 duplicate rows"),
        ([*CLEAN[1:50], CLEAN[51], CLEAN[50], *CLEAN[52:]], "Sorted"),
        ([*CLEAN[1:101], *CLEAN[301:401], *CLEAN[101:301], *CLEAN[401:]], "Sorted"),
        (np.random.default_rng(0).permutation(CLEAN[1:]).tolist(), "Sorted"),
    ],
)
def test_repeated_and_disordered_rows(read, rows, note):
    recording = read([CLEAN[0], *rows])
    assert_true(recording)
    assert noted(recording, note)


def test_a_clock_that_starts_again(read):
    recording = read(plain(clock=np.r_[TIMES[:330], TIMES[:170]]))
    [(start, end)] = recording.gaps
    assert start == pytest.approx(6.6)
    assert np.allclose(first(recording).acc[round(end * 50) :], acc()[330:], atol=1e-3)


@pytest.mark.parametrize("row", [0, 1, 250, 498, 499])
@pytest.mark.parametrize("wild", [0, EPOCH_S * 1000, 1e300, np.nan])
def test_one_wild_time_costs_one_sample(read, row, wild):
    clock = EPOCH_S + TIMES
    clock[row] = wild
    recording = read(plain(clock=clock))
    assert_true(recording, samples=500 - (row in (0, 499)), start_s=0.02 * (row == 0), within=0.02)
    assert recording.gaps == ()


def test_a_jump_of_years_is_refused(read):
    with pytest.raises(LoadError, match="jumps by 1,700,000,000 s after sample 250"):
        read(plain(clock=TIMES + EPOCH_S * (ROWS >= 250)))


@given(st.lists(st.datetimes(datetime(1971, 1, 1), datetime(2200, 1, 1)), min_size=1, max_size=8))
def test_stamps_agree_with_the_standard_library(moments):
    cells = np.array([moment.isoformat().encode() for moment in moments])
    expected = [moment.replace(tzinfo=UTC).timestamp() for moment in moments]
    assert parse_stamps(cells).seconds == pytest.approx(expected, abs=1e-5, rel=0)


def test_a_clock_that_starts_again_every_second_is_not_sorted(read):
    recording = read(plain(clock=TIMES % 1.2))
    assert len(recording.gaps) == 8
    assert np.allclose(first(recording).acc[:60], acc()[:60], atol=1e-5)


@pytest.mark.parametrize("step", [0.02, 20])
def test_a_clock_that_starts_again_for_each_repetition_keeps_its_rate(read, step):
    rows = np.concatenate([np.arange(length) for length in range(70, 130, 2)])
    recording = read(plain(np.arange(len(rows)) / 50, rows * step, "time"), rate_hz=50)
    assert recording.rate_hz == pytest.approx(50)
    assert len(recording.gaps) == 29
    assert not noted(recording, "was not used")
