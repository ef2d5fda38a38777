"""The progress page: one of a patient's exercises over time, and their visits."""

from collections.abc import Sequence

from app.dashboard import markup, navigation, tab
from app.dashboard.actions import button, does
from app.dashboard.markup import Content, Html, tag
from app.dashboard.views import details, exports, parts, progress_cards
from physio_motif.presentation import phrases, wording
from physio_motif.review import Course, SessionSummary

NO_COURSE = (
    "Progress follows an exercise by its name. Open a visit below and name its exercises: "
    "later visits are then recognised."
)


def show() -> None:
    if not (visits := navigation.patients_visits("progress")):
        return
    workspace, name = tab.current().workspace, visits[0].patient
    courses = [one for one in workspace.progress(name) if one.visits]
    detail = [
        wording.counted(len(visits), "visit"),
        phrases.identity(workspace.patient(name)),
    ]
    heading = parts.heading(
        name,
        wording.joined(detail),
        button("Patient's details", does(details.edit_patient, name), "quiet"),
        exports.button("this patient", kind="xlsx", patient=name),
        exports.button(
            "the progress report", "Progress report", "primary", "progress", patient=name
        ),
    )
    body = tag("p.notice", NO_COURSE)
    if courses:
        chosen = courses[min(max((navigation.number("exercise") or 1), 1), len(courses)) - 1]
        rows = (_course(one, number, one is chosen) for number, one in enumerate(courses, 1))
        opened = tag("section.opened", progress_cards.markup(workspace, chosen, courses, visits))
        body = tag("div.listed", tag("div.list", rows), opened)
    markup.show(
        "progress", tag("div.stack", heading, body, _unnamed(visits, courses), _visits(visits))
    )


def _course(course: Course, number: int, is_open: bool) -> Html:
    # The figures are those of a reviewed visit, since a review may still change a later one's.
    last = ([one for one in course.visits if not one.waiting] or course.visits)[-1]
    concern = "Losing range" if course.losing_range else "Behind" if course.behind else None
    name = tag("b", phrases.course_title(course))
    figures = [phrases.count_of(last), phrases.measured(course.measure, last.range_deg)]
    return navigation.link(
        "progress",
        [
            tag("div", name, concern and tag("span.chip.concern", concern)),
            tag("span.soft", wording.joined(figures), data_reveal=is_open),
        ],
        "row.here" if is_open else "row",
        session=navigation.number("session"),
        exercise=number,
    )


def _unnamed(visits: Sequence[SessionSummary], courses: Sequence[Course]) -> Content:
    followed = {
        one.session_id for course in courses if not course.exercise for one in course.visits
    }
    unnamed = sum(
        one.count > 0 and not one.name and one.session_id not in followed
        for visit in visits
        for one in visit.exercises
    )
    words = f"Left out until named: {wording.counted(unnamed, 'exercise')} in the visits below."
    return bool(unnamed and courses) and tag("p.soft", words)


def _visits(visits: Sequence[SessionSummary]) -> Content:
    rows = [
        parts.entry(
            phrases.visit_title(one, "No date"),
            wording.joined(
                [
                    phrases.headline(one),
                    None if one.pain is None else f"pain {one.pain}",
                    one.name,
                ]
            ),
            parts.status(one),
            navigation.link(
                "review",
                "Review" if one.waiting else "Open",
                "primary" if one.waiting else "button",
                session=one.id,
            ),
        )
        for one in reversed(visits)
    ]
    return [tag("h2", "Visits"), parts.entries(rows, "visits")]
