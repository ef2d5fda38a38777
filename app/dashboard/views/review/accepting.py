"""“Accept all” first says what it will do, and then does exactly that."""

from collections import Counter
from functools import partial

from app.dashboard import formatting, markup, selecting
from app.dashboard.actions import button
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Dialog
from physio_motif.review import ReviewedExercise


def on_offer(visit: OpenVisit) -> bool:
    return bool(visit.session.acceptable(visit.seen))


@on_visit
def ask(visit: OpenVisit) -> None:
    if on_offer(visit):
        visit.offer = visit.session.acceptable(visit.seen)
        body = partial(markup.show, "accepting", _statement(visit))
        visit.tab.dialog = Dialog("Accept these suggestions?", body)


@on_visit
def accept(visit: OpenVisit) -> None:
    offer, visit.offer = visit.offer, None
    if offer:
        visit.take(visit.tab.workspace.accept_suggestions, offer)
        if visit.session.summary.waiting:
            selecting.next_set(visit.tab, visit.id)


@on_visit
def decline(visit: OpenVisit) -> None:
    visit.offer = None


def _statement(visit: OpenVisit) -> Html:
    session, offer = visit.session, visit.offer
    assert offer
    open_sets = [one for one in session.sets if visit.lacks_label(one)]
    left = sum(one.name not in (*offer.labels, *offer.withheld) for one in open_sets)
    unsure = sum(bout.other_reading is not None for bout in session.bouts)
    remarks = [
        offer.n_discarded
        and f"{formatting.counted(offer.n_discarded, 'movement')} will no longer be counted.",
        offer.withheld
        and f"Left for you to look at: {formatting.counted(len(offer.withheld), 'set')} "
        "that may be no exercise.",
        left and f"Left for you to label: {formatting.counted(left, 'set')} with no suggestion.",
        unsure and f"Still marked as unsure: {formatting.counted(unsure, 'bout')}.",
    ]
    lines = (_line(visit, one) for one in session.exercises)
    return tag(
        "div.stack",
        tag("div.accepting", tag("table", tag("tbody", lines))),
        (tag("p.notice", remark) for remark in remarks if remark),
        tag(
            "div.bar",
            button("Accept", visit.does(accept), "primary", autofocus=True),
            button("Cancel", visit.does(decline), "quiet"),
        ),
    )


def _line(visit: OpenVisit, exercise: ReviewedExercise) -> Content:
    assert visit.offer
    name, labels = visit.offer.names.get(exercise.number), visit.offer.labels
    counts = Counter(
        labels[one.set_name]
        for one in exercise.executions
        if one.set_name in labels and one.label is None
    )
    if not (name or counts):
        return None
    given = (f"{count} {formatting.isolated(label)}" for label, count in counts.items())
    return tag(
        "tr",
        tag("th", formatting.exercise_title(exercise, accepted=True)),
        tag("td", ", ".join(given) or tag("span.soft", "only the name")),
    )
