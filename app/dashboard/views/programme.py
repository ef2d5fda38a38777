"""The programme page: a patient's exercises with their prescriptions, and their sensors' places."""

import datetime as dt
from functools import partial

from app.dashboard import markup, navigation, tab, widgets
from app.dashboard.actions import button, does
from app.dashboard.markup import Html, tag
from app.dashboard.views import details, parts, placing, prescribing
from physio_motif.presentation import phrases, wording
from physio_motif.review import Course, Patient, SessionSummary
from physio_motif.review.programme import Entry

ADVICE = (
    "A prescription gives the targets on the curves, the suggested labels and the warnings in "
    "the patient list. “Fill” proposes what the set labelled Correct achieved. To take another "
    "set, open its visit and choose Edit, “Prescribe it like this”."
)


def show() -> None:
    if not (patient := navigation.patient("programme")):
        return
    workspace = tab.current().workspace
    courses = [one for one in workspace.progress(patient) if one.exercise]
    # An entry that has ended and was never done has no course, but can still be deleted.
    for key, exercise in workspace.programme(patient).items():
        shown = {x for one in courses if one.exercise.casefold() == key for x in one.entries}
        if rest := tuple(one for one in exercise.entries if one not in shown):
            courses.append(
                Course(exercise=exercise.name, side=None, measure=None, visits=(), entries=rest)
            )
    markup.show(
        "programme",
        tag(
            "div.stack",
            parts.heading(
                patient.name,
                wording.joined(["Programme", phrases.identity(patient)]),
                button("Patient's details", does(details.edit_patient, patient.id), "quiet"),
                button(
                    "Add an exercise", does(prescribing.edit, patient.id, None, None), "primary"
                ),
            ),
            tag("div.entries.programme", map(partial(_exercise, patient), courses)),
            not courses and tag("p", "No exercise has a name yet. Name them in a visit."),
            tag("p.soft", ADVICE),
        ),
    )
    for latest in workspace.sessions(patient)[-1:]:
        with widgets.explained():
            _sensors(latest)


def _exercise(patient: Patient, course: Course) -> Html:
    def line(entry: Entry) -> Html:
        doing = does(prescribing.delete, patient.id, course.exercise, str(entry.since), entry.side)
        later = entry.since > dt.date.today() and tag("span.chip", "Not begun")
        return tag(
            "div.bar", tag("span", phrases.entry(entry)), later, button("Delete", doing, "quiet")
        )

    # The one in force comes first, then those to come. The earlier ones are folded.
    now = max(sum(one.since <= dt.date.today() for one in course.entries) - 1, 0)
    earlier = [line(one) for one in reversed(course.entries[:now])]
    correct = [one for one in reversed(course.standing) if one.share_correct]
    good = min(correct, key=lambda one: one.range_deg is None, default=None)
    fill = good and button(
        f"Fill from visit {good.visit}",
        does(prescribing.like_visit, good.session_id, good.number),
        "quiet",
    )
    return parts.entry(
        course.title,
        [
            [line(one) for one in course.entries[now:]] or "No prescription",
            bool(earlier) and tag("details", tag("summary", "Earlier"), earlier),
        ],
        fill or None,
        button("Rename", does(details.rename_exercise, patient.id, course.exercise), "quiet"),
        button(
            "Change" if course.prescription else "Prescribe",
            does(prescribing.edit, patient.id, course.exercise, course.side),
        ),
    )


def _sensors(latest: SessionSummary) -> None:
    here = tab.current()
    assert latest.id is not None
    title = tag("h2", "Sensors ", tag("span.soft", f"as worn at visit {latest.visit}"))
    markup.show("sensors", title, placing.markup(here, here.workspace.session(latest.id)))
