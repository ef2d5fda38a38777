"""The panel above the cards: correct the selected executions, or add the marked stretch."""

from app.dashboard import selecting, steps
from app.dashboard.actions import button, menu
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit
from app.dashboard.views.review.cards import figures, label_buttons, label_chip
from app.dashboard.views.review.pictures import set_pictures
from physio_motif._runtime.types import Span
from physio_motif.palette import set_colours
from physio_motif.presentation import wording
from physio_motif.review import ReviewedExecution
from physio_motif.review.spans import free_parts

NUDGE_S = 0.2
NUDGES = {
    "Start earlier": (-NUDGE_S, 0),
    "Start later": (NUDGE_S, 0),
    "End earlier": (0, -NUDGE_S),
    "End later": (0, NUDGE_S),
}
ORIGINS = {"added": "added in review", "trimmed": "trimmed in review"}
LABEL_SOURCES = {"execution": "its own label", "set": "label of its set", None: None}
SHOWN_MEASURES = ("up_s", "hold_s", "down_s", "range_deg", "peak_speed_deg_s")


def markup(visit: OpenVisit) -> Html | None:
    if picked := visit.picked:
        colour = set_colours(visit.session.sets)[picked[-1].set_name]
        content = _one(visit, picked[0]) if len(picked) == 1 else _several(visit, picked)
        return tag("div.card.inspector", content, style=f"--set:{colour}", data_key="inspector")
    if span := visit.marked:
        return tag("div.card.adder", tag("div.bar", _offer(visit, span)), data_key="adder")
    return None


def _one(visit: OpenVisit, one: ReviewedExecution) -> Content:
    session, execution = visit.session, one.execution
    exercise = session.exercise_numbered(one.exercise_number)
    group = next(group for group in exercise.sets if group.name == one.set_name)
    counted = [other for other in exercise.executions if other.counted]
    title = (
        f"Execution {counted.index(one) + 1} of {len(counted)}" if one.counted else "Not counted"
    )
    detail = [
        f"at {wording.clock(execution.start_s, session.recording.started_at)}",
        LABEL_SOURCES[one.label_from],
        ORIGINS.get(one.origin),
        "resembles no other" if execution.unusual else None,
    ]
    numbers = [
        ("Duration", wording.seconds(execution.duration_s)),
        ("Up", wording.seconds(execution.up_s)),
        ("Hold", wording.seconds(execution.hold_s)),
        ("Down", wording.seconds(execution.down_s)),
        ("Peak speed", wording.number(execution.peak_speed_deg_s, 0, "°/s")),
    ]
    reasons = dict.fromkeys(filter(None, map(execution.missing.get, SHOWN_MEASURES)))
    moves = (
        button(words, visit.does(selecting.step, by), "quiet", enabled=not last, data_repeats=True)
        for words, by, last in (
            ("‹ Previous", -1, one is exercise.executions[0]),
            ("Next ›", 1, one is exercise.executions[-1]),
        )
    )
    nudges = (
        button(words, visit.does(steps.nudge, *by_s), data_repeats=True)
        for words, by_s in NUDGES.items()
    )
    return [
        tag(
            "div.bar",
            tag("span.badge", one.set_name),
            tag("h2", title),
            label_chip(one.label),
            tag("span.soft", wording.joined(detail)),
            tag("div.controls", moves, _close(visit)),
        ),
        tag(
            "div.beside",
            set_pictures(session.recording, exercise, group, group.executions.index(execution)),
            tag(
                "div.stack",
                figures(numbers),
                _corrections(
                    visit,
                    [one],
                    tag("details.menu", tag("summary", "Trim"), tag("div", nudges)),
                    button("Find more like this", visit.does(steps.find_more)),
                ),
                bool(reasons) and tag("p.soft", f"Not measured: {'; '.join(reasons)}."),
            ),
        ),
    ]


def _several(visit: OpenVisit, picked: list[ReviewedExecution]) -> Content:
    title = tag("h2", f"{len(picked)} executions selected")
    return [tag("div.bar", title, tag("div.controls", _close(visit))), _corrections(visit, picked)]


def _close(visit: OpenVisit) -> Html:
    return button("Close", visit.does(selecting.let_go), "quiet")


def _corrections(visit: OpenVisit, picked: list[ReviewedExecution], *more: Html) -> Content:
    labels, sets = {one.label for one in picked}, {one.set_name for one in picked}
    moves = [
        (words, visit.does(steps.move_picked, name))
        for words, name in _targets(visit)
        if {name} != sets
    ]
    own = any(one.label_from == "execution" for one in picked)
    return [
        label_buttons(
            visit,
            next(iter(labels)) if len(labels) == 1 else None,
            lambda label: visit.does(steps.label_picked, label),
        ),
        tag(
            "div.bar",
            more,
            menu("Move to", moves, look=""),
            button("Remove", visit.does(steps.remove_picked)),
            own and button("Use the set's label", visit.does(steps.label_picked, None)),
        ),
    ]


def _offer(visit: OpenVisit, span: Span) -> Content:
    session = visit.session
    taken = [one.span for one in session.executions]
    cancel = button("Cancel", visit.does(selecting.let_go), "quiet")
    if not (parts := free_parts(span, [*taken, *session.recording.gaps])):
        words = "There is no room for another execution here. Click the one that is there."
        return [tag("span", words), cancel]
    start_s, end_s = max(parts, key=lambda part: part[1] - part[0])
    time = wording.clock(start_s, session.recording.started_at)
    return [
        tag("h2", f"Add {wording.seconds(end_s - start_s)} at {time} to"),
        (
            button(to, visit.does_here(steps.add, start_s, end_s, name))
            for to, name in _targets(visit)
        ),
        cancel,
    ]


def _targets(visit: OpenVisit) -> list[tuple[str, str | None]]:
    """The open exercise's sets and a new one, with the words that offer them."""
    labels, sets = visit.session.set_labels, visit.exercise.sets if visit.exercise else ()
    offers = [(wording.joined([f"Set {one.name}", labels.get(one.name)]), one.name) for one in sets]
    return [*offers, ("A new set", None)]
