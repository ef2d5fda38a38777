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
    if not (patient := navigation.patient("progress")):
        return
    workspace = tab.current().workspace
    visits, courses = workspace.sessions(patient), workspace.progress(patient)
    heading = parts.heading(
        patient.name,
        wording.joined([wording.counted(len(visits), "visit"), phrases.identity(patient)]),
        button("Patient's details", does(details.edit_patient, patient.id), "quiet"),
        bool(visits)
        and [
            exports.button("this patient", kind="xlsx", patient=patient.id),
            exports.button(
                "the progress report", "Progress report", "primary", "progress", patient=patient.id
            ),
        ],
    )
    body = tag("p.notice", NO_COURSE if visits else "This patient has no visit.")
    if courses:
        chosen = courses[min(max((navigation.number("exercise") or 1), 1), len(courses)) - 1]
        rows = (_course(one, number, one is chosen) for number, one in enumerate(courses, 1))
        opened = tag("section.opened", progress_cards.markup(workspace, chosen, courses, visits))
        body = tag("div.listed", tag("div.list", rows), opened)
    markup.show(
        "progress", tag("div.stack", heading, body, _unnamed(visits, courses), _visits(visits))
    )


def _course(course: Course, number: int, is_open: bool) -> Html:
    concern = "Losing range" if course.losing_range else "Behind" if course.behind else None
    name = tag("b", phrases.course_title(course))
    figures = "Not done yet"
    if course.visits:
        last = course.standing[-1]
        ranged = next((x for x in course.standing[::-1] if x.range_deg is not None), last)
        known = [phrases.count_of_the_day(last), phrases.measured(ranged.measure, ranged.range_deg)]
        figures = phrases.provisional(course, wording.joined(known))
    return navigation.link(
        "progress",
        [
            tag("div", name, concern and tag("span.chip.concern", concern)),
            tag("span.soft", figures, data_reveal=is_open),
        ],
        "row.here" if is_open else "row",
        **navigation.whose(tab.current()),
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
    return bool(rows) and [tag("h2", "Visits"), parts.entries(rows, "visits")]
