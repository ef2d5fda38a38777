"""The page and the PDF show the same charts, in the same words."""

import datetime as dt
from dataclasses import replace
from html import unescape

import pytest

from app.dashboard.markup import html
from app.dashboard.open_visit import OpenVisit
from app.dashboard.tab import Tab
from app.dashboard.views import progress_cards
from app.dashboard.views.review import exercise_list, open_exercise
from app.dashboard.views.review.pictures import set_pictures
from physio_motif.export import export_bytes
from physio_motif.presentation import svg
from physio_motif.presentation.chart import Line
from physio_motif.review import Workspace
from tests.physio_motif.export.clinic import LATIN, build_course, pdf_pages


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return build_course(tmp_path_factory.mktemp("course") / "course.sqlite")


@pytest.fixture
def drawn(monkeypatch):
    """Gives the charts that have reached the SVG writer since it was last asked."""
    charts, draw = [], svg.draw
    monkeypatch.setattr(
        svg, "draw", lambda chart, *size: charts.append(chart) or draw(chart, *size)
    )
    return lambda: [charts.pop(0) for _ in list(charts)]


def content(chart):
    """Its axes and marks, in a form that can be compared."""
    marks = [
        (list(mark.x), list(mark.y), *mark[2:]) if isinstance(mark, Line) else mark
        for mark in chart.marks
    ]
    return chart.x, chart.y, marks, chart.keys


def words(markup):
    return " ".join(unescape(html(markup)).split())


def test_the_progress_report_has_the_charts_of_the_page(course, drawn, tmp_path):
    course = Workspace(course.backup(tmp_path / "copy.sqlite"))
    course.label_set(1, "B", "Low range")  # With two reviewed visits there is a first and a latest.
    courses, sessions = course.progress(LATIN), course.sessions(LATIN)
    page = words([progress_cards.markup(course, one, courses, sessions) for one in courses])
    on_page = drawn()
    export_bytes(course, "progress")
    on_paper = drawn()
    titles = {"Range: Right knee", "First and latest", "Repetitions", "Share correct", "Time"}
    assert {chart.title for chart in on_paper} == titles
    for chart in on_paper:
        if chart.title == "Time":  # It joins the page's charts of the tempo and the hold.
            tooltips = {getattr(mark, "tooltip", "") for mark in chart.marks}
            assert len(tooltips) > 3 and all(f">{one}<" in page for one in tooltips)
        else:
            assert f"<h2>{chart.title}</h2>" in page
            assert content(chart) in map(content, on_page)


def test_the_visit_report_has_the_curves_of_the_card(course, drawn):
    session = course.session(3)
    extension = session.exercises[1]
    set_pictures(session.recording, extension, extension.sets[0])
    (on_card,) = drawn()
    export_bytes(course, "pdf", session=3)
    assert content(drawn()[-1]) == content(on_card)


@pytest.mark.parametrize("began", [None, dt.datetime(2031, 3, 15, 14, 30)])
def test_the_visit_report_has_the_words_and_times_of_the_page(course, began):
    session = course.session(3)
    session = replace(session, recording=replace(session.recording, started_at=began))
    visit = OpenVisit(Tab(), 3, session)
    page = words(exercise_list.markup(visit))
    for exercise in session.exercises:
        visit.open(exercise)
        page += words(open_exercise.markup(visit))
    paper = " ".join(pdf_pages(export_bytes(session, "pdf").data))
    times = [part.partition("<")[0] for part in page.split("<time>")[1:]]
    doubt = page.partition("Unsure: </b>")[2].partition("<")[0]
    assert len(times) == 3 and all(one.startswith("14:3") == bool(began) for one in times)
    assert all(f" {one} " in paper for one in times) and f"Unsure: {doubt} " in paper
    ranged = f"Right knee {session.exercises[0].summary.range_deg:.0f}°"
    for phrase in ("2. Extension, right", "6 of 8 prescribed", ranged, "2 sets of 4 repetitions"):
        assert phrase in page and phrase in paper
