"""A visit's notes and pain score."""

from threading import Lock

from app.dashboard.actions import action, button, does
from app.dashboard.markup import Html, tag
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Tab
from physio_motif.review.marks import LONGEST_NOTES, WORST_PAIN

_merging = Lock()  # Each tab is a thread, and none may save between another's reading and saving.


def markup(visit: OpenVisit) -> Html:
    session = visit.session
    box = tag(
        "textarea",
        "\n" + session.notes,  # HTML drops the first line break.
        maxlength=LONGEST_NOTES,
        rows=2,
        dir="auto",
        placeholder="Saved as you type",
        id="notes",
        data_key=visit.scope,
        data_save=does(save, visit.id),
    )
    scores = (
        button(
            str(score),
            visit.does(score_pain, None if score == session.pain else score),
            aria_pressed="true" if score == session.pain else "false",
        )
        for score in range(WORST_PAIN + 1)
    )
    return tag(
        "div.notes",
        tag("div", tag("label", "Notes", **{"for": "notes"}), box),
        tag("div", tag("span", "Pain (0 none, 10 worst)"), tag("div.scores", scores)),
    )


@action
def save(tab: Tab, session_id: int, notes: str, begun_from: str) -> None:
    """Notes name their visit themselves, so that they are kept even if the page has moved on."""
    with _merging:
        theirs = tab.workspace.session(session_id).notes
        if theirs.strip() != begun_from.strip() and theirs not in notes:
            notes = f"{theirs}\n{notes.removeprefix(begun_from).strip()}".strip()
            tab.tell("The notes were also changed in another tab. Both are kept.")
        after = tab.workspace.annotate(session_id, notes=notes)
    if tab.visit and (tab.visit.id, tab.visit.session.revision + 1) == (after.id, after.revision):
        tab.visit.session = after


@on_visit
def score_pain(visit: OpenVisit, score: int | None) -> None:
    visit.take(visit.tab.workspace.annotate, pain=score)
