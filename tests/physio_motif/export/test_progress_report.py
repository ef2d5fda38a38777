import datetime as dt
import re
from dataclasses import replace

import pytest

from physio_motif.export import export_bytes
from physio_motif.review import Workspace
from physio_motif.simulation import SetPlan
from tests.physio_motif.export.clinic import CYRILLIC, GREEK, LATIN, loose_session, pdf_pages


def pages(source, **options):
    return pdf_pages(export_bytes(source, "progress", **options).data)


def test_each_exercise_has_its_row_and_its_charts(course, tmp_path):
    reviewed = Workspace(course.backup(tmp_path / "copy.sqlite"))
    for session_id in (1, 2):
        reviewed.label_set(session_id, "B", "Low range")
    (text,) = pages(reviewed, patient=LATIN)
    assert text.startswith(f"{LATIN} No. KX-4711")
    assert "3 visits · 1 Mar 2031 to 15 Mar 2031" in text
    row = re.search(r"Squat, both sides Right knee 3 (\d+)° (\d+)° \+(\d+)° 70° 6 of 8 67%", text)
    assert list(map(int, row.groups())) == pytest.approx([50, 80, 30], abs=5)
    assert re.search(r"Extension, right, not reviewed Right knee 3 \d+° \d+° within error", text)
    assert "Behind the prescription: Squat, both sides (6 of 8 repetitions)." in text
    assert "15 Mar 2031 · Knee: left" in text and "The left moves" in text
    assert "1 Mar 8 Mar 15 Mar" in text
    for title in ("Range: Right knee", "First and latest", "Repetitions", "Time 0 s"):
        assert text.count(title) == 2
    assert text.count("Share correct 0%") == 1  # the extensions have no labels
    assert text.count("Right knee: Checked against motion capture") == 2


def test_a_report_as_of_an_earlier_visit_knows_nothing_later(course):
    (text,) = pages(course, session=1)
    assert "1 visit · 1 Mar 2031" in text
    assert "Prescribed:" not in text and "15 Mar" not in text


def test_every_patient_has_pages_of_their_own(clinic):
    found = pages(clinic)
    for text, name in zip(found, (LATIN, GREEK, CYRILLIC), strict=True):
        assert text.startswith(name) and "Page 1 of 1" in text


def test_exercises_with_no_name_make_no_trend():
    first = loose_session(exercise="")
    (text,) = pages([replace(first, date=dt.date(2031, 1, day)) for day in (1, 2)])
    assert "Not shown: 12 repetitions of exercises that have no name yet" in text
    assert "Range:" not in text


def test_a_loss_of_range_is_told_and_a_long_course_has_years():
    visits = [
        replace(loose_session(plan=[SetPlan(3, range_deg=range_deg)]), date=dt.date(year, 1, 1))
        for year, range_deg in ((2031, 80), (2032, 50))
    ]
    (text,) = pages(visits)
    assert "Losing range: Knee (range down from" in text and "Behind" not in text
    assert "1 Jan 2031 1 Jan 2032" in text


def test_what_was_never_measured_gets_no_chart():
    one = loose_session(gyroscope=False, gravity=False)
    (text,) = pages([replace(one, date=dt.date(2031, 1, day)) for day in (1, 2)])
    assert "Repetitions" in text and "Time 0 s" in text and "First" in text
    assert "Range:" not in text and "Share correct 0%" not in text and "Checked" not in text


def test_fifteen_exercises_over_a_long_time_fit_two_pages():
    one = loose_session()
    visits = [
        replace(one, exercise=f"Move{day % 15}x", date=dt.date(2031, 1, 1) + dt.timedelta(day))
        for day in range(60)
    ]
    found = pages(visits)
    assert len(found) == 2
    assert all(f"Move{number}x" in found[0] for number in range(15))
    assert re.search(r"charts of [5-9] of the 15 exercises", found[0])
