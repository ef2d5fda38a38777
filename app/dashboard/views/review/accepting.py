"""The steps that label many sets at once. Each first says what it will do, and then does that."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from app.dashboard import markup, selecting
from app.dashboard.actions import button
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit, on_visit
from app.dashboard.tab import Dialog
from physio_motif.labelling.labels import CORRECT
from physio_motif.presentation import phrases, wording
from physio_motif.review import ReviewedExercise
from physio_motif.review.acceptance import Acceptance


def unsuggested(visit: OpenVisit) -> list[str]:
    """The sets that wait for a label and have no suggestion, if there are several.

    An unusual set is not among them: it needs a look of its own.
    """
    waiting = filter(visit.lacks_label, visit.session.sets)
    names = [group.name for group in waiting if not (group.suggestion or group.unusual)]
    return names if len(names) > 1 else []


@on_visit
def ask(visit: OpenVisit) -> None:
    """Offer to accept the suggestions. With none left, offer to label the rest as correct."""
    if offer := visit.session.acceptable(visit.seen):
        visit.offer = offer
        title, statement = "Accept these suggestions?", _acceptance(visit, offer)
    elif names := unsuggested(visit):
        title, statement = "Were all of these done correctly?", _rest(visit, names)
    else:
        return
    visit.tab.dialog = Dialog(title, partial(markup.show, "accepting", statement))


@on_visit
def accept(visit: OpenVisit) -> None:
    offer, visit.offer = visit.offer, None
    if offer:
        visit.take(visit.tab.workspace.accept_suggestions, offer)
        _open_what_is_left(visit)


@on_visit
def label_rest(visit: OpenVisit, listed: list[str]) -> None:
    """A set that another tab has labelled meanwhile keeps that label."""
    labelled = visit.tab.workspace.session(visit.id).set_labels
    if names := [name for name in listed if name not in labelled]:
        visit.take(visit.tab.workspace.label_set, names, CORRECT)
        _open_what_is_left(visit)


@on_visit
def decline(visit: OpenVisit) -> None:
    visit.offer = None


def _open_what_is_left(visit: OpenVisit) -> None:
    if visit.session.summary.waiting:
        selecting.next_set(visit.tab, visit.id, True)


def _acceptance(visit: OpenVisit, offer: Acceptance) -> Html:
    waiting = filter(visit.lacks_label, visit.session.sets)
    left = sum(one.name not in (*offer.labels, *offer.withheld) for one in waiting)
    gives = [
        offer.names and f"names {wording.counted(len(offer.names), 'exercise')}",
        offer.n_labelled and f"labels {wording.counted(offer.n_labelled, 'execution')}",
    ]
    remarks = [
        offer.n_discarded
        and f"{wording.counted(offer.n_discarded, 'movement')} will no longer be counted.",
        offer.withheld
        and f"Left for you to look at: {wording.counted(len(offer.withheld), 'set')} "
        "that may be no exercise.",
        left and f"Left for you to label: {wording.counted(left, 'set')} with no suggestion.",
    ]
    return _statement(
        visit,
        f"This {' and '.join(part for part in gives if part)}.",
        [_line(one, offer.labels, one.number in offer.names) for one in visit.session.exercises],
        [remark for remark in remarks if remark],
        button("Accept", visit.does(accept), "primary", autofocus=True),
    )


def _rest(visit: OpenVisit, names: list[str]) -> Html:
    left = sum(one.name not in names for one in filter(visit.lacks_label, visit.session.sets))
    return _statement(
        visit,
        f"This labels {wording.counted(len(names), 'set')} on your word alone: "
        "nothing was suggested for them.",
        [_line(one, dict.fromkeys(names, CORRECT)) for one in visit.session.exercises],
        [f"Left for you to look at: {wording.counted(left, 'set')}."] if left else [],
        button("Label them Correct", visit.does(label_rest, names), "primary", autofocus=True),
    )


def _statement(
    visit: OpenVisit, total: str, lines: Content, remarks: Sequence[str], confirm: Html
) -> Html:
    if unsure := len(visit.unsure):
        remarks = [*remarks, f"Still marked as unsure: {wording.counted(unsure, 'bout')}."]
    return tag(
        "div.stack",
        tag("p", total),
        tag("div.accepting", tag("ul", lines)),
        bool(remarks) and tag("div.notice", (tag("p", remark) for remark in remarks)),
        tag("div.bar", confirm, button("Cancel", visit.does(decline), "quiet")),
    )


def _line(exercise: ReviewedExercise, labels: Mapping[str, str], is_named: bool = False) -> Content:
    counts = Counter(
        labels[one.set_name]
        for one in exercise.executions
        if one.set_name in labels and one.label is None
    )
    if not (is_named or counts):
        return None
    given = (f"{count} {wording.isolated(label)}" for label, count in counts.items())
    return tag(
        "li",
        tag("b", phrases.short_title(exercise, accepted=True)),
        tag("span", ", ".join(given)) if counts else tag("span.soft", "only the name"),
    )
