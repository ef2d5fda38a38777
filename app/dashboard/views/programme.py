"""The programme page: a patient's exercises with their prescriptions, and their sensors' places."""

from functools import partial

from app.dashboard import markup, navigation, tab, widgets
from app.dashboard.actions import button, does
from app.dashboard.markup import Html, tag
from app.dashboard.views import details, parts, placing, prescribing
from physio_motif.presentation import phrases, wording
from physio_motif.review import Course, SessionSummary

ADVICE = (
    "A prescription gives the targets on the curves, the suggested labels and the warnings in "
    "the patient list. “Fill” proposes what the set labelled Correct achieved. To take another "
    "set, open its visit and choose Edit, “Prescribe it like this”."
)


def show() -> None:
    if not (visits := navigation.patients_visits("programme")):
        return
    here, name = tab.current(), visits[0].patient
    by_name = {
        one.exercise.casefold(): one for one in here.workspace.progress(name) if one.exercise
    }
    markup.show(
        "programme",
        tag(
            "div.stack",
            parts.heading(
                name,
                wording.joined(["Programme", phrases.identity(here.workspace.patient(name))]),
                button("Patient's details", does(details.edit_patient, name), "quiet"),
                button("Add an exercise", does(prescribing.edit, name, None), "primary"),
            ),
            tag("div.entries.programme", map(partial(_exercise, name), by_name.values())),
            not by_name and tag("p", "No exercise has a name yet. Name them in a visit."),
            tag("p.soft", ADVICE),
        ),
    )
    with widgets.explained():
        _sensors(visits[-1])


def _exercise(patient: str, course: Course) -> Html:
    changes = [
        f"From {wording.day(since)}: {phrases.prescribed(one).lower()}"
        for since, one in reversed(course.prescriptions)
    ]
    earlier = tag("details", tag("summary", "Earlier"), (tag("p", one) for one in changes[1:]))
    good = next((one for one in reversed(course.visits) if one.share_correct), None)
    fill = good and button(
        f"Fill from visit {good.visit}",
        does(prescribing.like_latest, patient, course.exercise, good.session_id, good.number),
        "quiet",
    )
    return parts.entry(
        course.exercise,
        [changes[0] if changes else "No prescription", len(changes) > 1 and earlier],
        fill or None,
        button("Rename", does(details.rename_exercise, patient, course.exercise), "quiet"),
        button(
            "Change" if course.prescription else "Prescribe",
            does(prescribing.edit, patient, course.exercise),
        ),
    )


def _sensors(latest: SessionSummary) -> None:
    here = tab.current()
    assert latest.id is not None
    title = tag("h2", "Sensors ", tag("span.soft", f"as worn at visit {latest.visit}"))
    markup.show("sensors", title, placing.markup(here, here.workspace.session(latest.id)))
