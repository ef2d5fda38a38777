"""The patients page: who is waiting for review, who needs attention, and everyone else."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from app.dashboard import launch, markup, navigation, search, tab, widgets
from app.dashboard.actions import action, button, does
from app.dashboard.markup import Content, Html, tag
from app.dashboard.tab import Tab
from app.dashboard.views import exports, parts
from physio_motif.presentation import phrases, wording
from physio_motif.review import Patient, SessionSummary

MOST_CONCERNS = 4


def show() -> None:
    here = tab.current()
    sessions, records = here.workspace.sessions(), here.workspace.patient_records()
    if not records:
        _welcome(here)
        return
    visits = defaultdict(list)
    for summary in sessions:
        visits[summary.patient].append(summary)
    counts = [
        wording.counted(len(records), "patient"),
        wording.counted(len(sessions), "visit"),
    ]
    with widgets.row():
        export = exports.button("the whole workspace", kind="xlsx")
        markup.show("heading", parts.heading("Patients", wording.joined(counts), export))
        wanted = widgets.search_input("Search", "Name, record number or birth date", key="search")
    found = sorted(
        (one for one in records if search.matches(wanted, search.searchable(one))),
        key=lambda one: search.plain(one.name),
    )
    if not found:
        markup.show("lists", tag("p", f"No patient matches “{wording.isolated(wanted)}”."))
        return
    names, concerns = {one.name for one in found}, _concerns(here, records)
    waiting = [_waiting(one) for one in sessions if one.waiting and one.patient in names]
    rows = [
        _patient(one, visits[one.name], concerns.get(one.name, []))
        for one in sorted(found, key=lambda one: one.name not in concerns)
    ]
    lists: list[Content] = []
    if waiting:
        lists += [
            tag("h2", f"Waiting for review ({len(waiting)})"),
            parts.entries(waiting, "waiting"),
        ]
    elif not wanted:
        lists.append(tag("p.soft", "No visit is waiting for review."))
    lists += [tag("h2", "Found" if wanted else "All patients"), parts.entries(rows, "everyone")]
    markup.show("lists", tag("div.stack", lists))


def _concerns(here: Tab, records: Sequence[Patient]) -> dict[str, list[str]]:
    found = {
        name: [f"{one.title}: {words}" for one in courses for words in phrases.concerns(one)]
        for name, courses in here.workspace.courses_of_concern().items()
    }
    # An earlier release let two patients have one number.
    numbers = Counter(one.record_number.casefold() for one in records if one.record_number)
    for one in records:
        if one.record_number and numbers[one.record_number.casefold()] > 1:
            found.setdefault(one.name, []).insert(0, "Another patient has this record number too.")
    return found


def _waiting(visit: SessionSummary) -> Html:
    return parts.entry(
        visit.patient,
        wording.joined([phrases.visit_title(visit, visit.name), phrases.headline(visit)]),
        parts.status(visit),
        navigation.link("review", "Review", "primary", session=visit.id),
    )


def _patient(patient: Patient, visits: Sequence[SessionSummary], concerns: Sequence[str]) -> Html:
    last = visits[-1].date if visits else None
    detail = [
        phrases.identity(patient),
        wording.counted(len(visits), "visit"),
        f"last on {wording.day(last)}" if last else None,
    ]
    said = list(concerns)
    if len(said) > MOST_CONCERNS:
        said[MOST_CONCERNS - 1 :] = [f"And {len(said) - MOST_CONCERNS + 1} more, under Progress."]
    return parts.entry(
        patient.name,
        [wording.joined(detail), (tag("p.concern", sentence) for sentence in said)],
        bool(concerns) and tag("span.chip.concern", "Needs attention"),
        navigation.link("programme", "Programme", "quiet", patient=patient.id),
        navigation.link("progress", "Progress", patient=patient.id),
    )


def _welcome(here: Tab) -> None:
    if here.in_demo and any(job.running for job in here.jobs.listed()):
        markup.show("welcome", tag("div.welcome", tag("h1", "The demo is being simulated")))
        return
    demo, made = (
        navigation.link("patients", "Open the demo", demo=True),
        launch.current().made_notice,
    )
    markup.show(
        "welcome",
        tag(
            "div.welcome",
            tag("h1", "Review a visit in a minute"),
            tag("p.notice", made) if made and not here.in_demo else None,
            tag(
                "p",
                "Add a recording from a patient's motion sensors. Every exercise is found and "
                "counted, executions done alike are grouped, and you label each group with one "
                "click. Nothing leaves this computer.",
            ),
            tag(
                "div.bar",
                navigation.link("add", "Add a recording", "primary", demo=False),
                button("Start the demo afresh", does(reset_demo)) if here.in_demo else demo,
            ),
        ),
    )


@action
def reset_demo(_: Tab) -> None:
    launch.current().demo.reset()
