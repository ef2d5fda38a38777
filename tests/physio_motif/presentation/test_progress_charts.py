"""Where the visits stand in a trend, and what it leaves out."""

import datetime as dt
from dataclasses import replace

import pytest

from physio_motif.presentation.progress_charts import LEGEND, CourseCharts, legend
from physio_motif.review.progress import courses
from tests.physio_motif.export.clinic import loose_session


@pytest.fixture(scope="module")
def charts_on():
    """Gives the charts of one exercise that was done on these days of March."""
    one = loose_session()

    def charts(*days):
        sessions = {
            number: replace(one, id=number, date=day and dt.date(2031, 3, day))
            for number, day in enumerate(days, 1)
        }
        summaries = [session.summary for session in sessions.values()]
        (course,) = courses(summaries)
        return CourseCharts(course, [course], summaries, sessions.__getitem__)

    return charts


@pytest.mark.parametrize(
    ("days", "ticks"),
    [
        ((1, 2, 9), {0: "1 Mar", 1: "2 Mar", 8: "9 Mar"}),
        ((1, 1, 9), {0: "1 Mar", 8: "9 Mar"}),
        ((None, 2, 9), {0: "Visit 1", 1: "2 Mar", 2: "9 Mar"}),
    ],
)
def test_visits_stand_by_their_dates_if_each_has_one(charts_on, days, ticks):
    found = charts_on(*days).repetitions.chart().x.ticks
    assert {place - min(found): text for place, text in found.items()} == ticks


def test_what_was_never_measured_makes_no_trend_and_no_legend(charts_on):
    charts = charts_on(1, 2)
    assert charts.range and not (charts.correct or charts.pain or charts.left_and_right())
    assert legend([charts.repetitions.chart()]) == LEGEND["hollow"]
    assert legend([charts.range.chart()]) == f"{LEGEND['error']} {LEGEND['hollow']}"
