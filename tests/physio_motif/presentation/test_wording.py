"""Numbers, times and phrases, for any value."""

import datetime as dt
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.bouts import Bout, Reading
from physio_motif.presentation import phrases, wording
from physio_motif.review import Prescription


@pytest.mark.parametrize(
    ("began", "shown"),
    [
        (None, "1:05"),
        (dt.datetime(2026, 3, 2), "1:05"),
        (dt.datetime(2026, 3, 2, 9, 3, 0), "9:04:05"),
        (dt.datetime(2026, 3, 2, 23, 59, 30), "0:00:35"),
    ],
)
def test_a_moment_is_the_time_of_day_only_where_the_recording_tells_it(began, shown):
    assert wording.clock(65.4, began) == wording.clock(65.9, began) == shown


@given(st.floats(0, 1e6))
def test_a_time_is_never_later_than_its_moment(time_s):
    minutes, seconds = re.fullmatch(r"(\d+):([0-5]\d)", wording.clock(time_s)).groups()
    assert 0 <= time_s - (60 * int(minutes) + int(seconds)) < 1


@given(st.floats(-1e4, 1e4) | st.floats(-1, 0))
def test_an_angle_is_whole_and_never_minus_zero(value):
    text = wording.degrees(value)
    assert abs(int(text.removesuffix("°")) - value) <= 0.5 and text != "-0°"


def test_zero_is_a_value_and_none_is_not():
    for write in (wording.degrees, wording.seconds, wording.percent):
        assert write(None) == wording.NO_VALUE and write(0).startswith("0")


@given(st.dates(dt.date(1900, 1, 1)))
def test_a_date_reads_back(date):
    assert dt.datetime.strptime(wording.day(date), "%d %b %Y").date() == date


@given(st.integers(0, 10**6))
def test_only_one_is_singular(count):
    number, noun = wording.counted(count, "set").split()
    assert (int(number.replace(",", "")), noun) == (count, "set" if count == 1 else "sets")


@given(st.text(), st.integers(10, 40), st.integers(0, 8))
def test_a_shortened_text_fits_and_keeps_both_ends(text, most, keep_end):
    line, short = " ".join(text.split()), wording.shortened(text, most, keep_end=keep_end)
    assert len(short) == min(len(line), most)
    assert short[:1] == line[:1] and short[::-1][:keep_end] == line[::-1][:keep_end]


@given(st.text("ab 1مריض", min_size=1), st.sampled_from([None, "left", "both"]))
def test_a_name_is_whole_in_its_title_and_fenced_in_if_it_runs_from_the_right(name, side):
    fenced = f"\u2068{name}\u2069" if set(name) & set("مריض") else name
    ending = {None: "", "left": ", left", "both": ", both sides"}[side]
    assert phrases.exercise_title(2, name, side) == f"2. {fenced}{ending}"


@given(
    st.fixed_dictionaries(
        {},
        optional=dict.fromkeys(
            ("sets", "repetitions", "least_range_deg", "hold_s", "tempo_s"), st.integers(1, 100)
        ),
    )
)
def test_a_prescription_tells_each_target_and_nothing_else(targets):
    text = phrases.prescribed(Prescription(**targets))
    assert sorted(map(int, re.findall(r"\d+", text))) == sorted(targets.values())


@pytest.mark.parametrize(
    ("kind", "ending"),
    [
        ("other_end", "but they may start at the other end of the movement."),
        ("each_is_two", "but each may be two, which would make 3."),
        ("two_are_one", "but two may be one, which would make 3."),
        ("other_movement", "but they may be no exercise."),
        ("exercise", "may be an exercise of 3 executions."),
    ],
)
def test_a_doubt_tells_when_and_what_else(kind, ending):
    bout = Bout(((1.9, 30), (30, 65.9)), other_reading=Reading(kind, ((1, 2), (2, 3), (3, 4))))
    assert "from 0:01 to 1:05" in phrases.doubt(bout) and phrases.doubt(bout).endswith(ending)
