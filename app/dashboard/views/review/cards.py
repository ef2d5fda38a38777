"""One card for each set of the open exercise: its pictures, figures, labels and suggestion."""

from collections.abc import Callable, Sequence

from app.dashboard import selecting, steps
from app.dashboard.actions import button, menu
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit
from app.dashboard.views import prescribing
from app.dashboard.views.review.pictures import set_pictures
from physio_motif import Execution, ExecutionSet
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, NOT_AN_EXERCISE, TOO_FAST
from physio_motif.measures.sets import typical
from physio_motif.palette import set_colours
from physio_motif.presentation import phrases, wording
from physio_motif.review import ReviewedExercise

SIGNS = {CORRECT: "✓", TOO_FAST: "»", LOW_RANGE: "↓", NOT_AN_EXERCISE: "✕"}
OTHER_SIGN = "◆"
LONGEST_UNCUT = 11  # A figure's name of at most this many letters always has room.
MOST_IN_A_ROW = 4  # More cards than this do not fit side by side on a laptop.


def markup(visit: OpenVisit, exercise: ReviewedExercise) -> Html:
    colours, current = set_colours(exercise.sets), None if visit.picked else visit.current_set
    cards = (
        tag(
            "div.card.current" if group is current and len(exercise.sets) > 1 else "div.card",
            _card(visit, exercise, group),
            style=f"--set:{colours[group.name]}",
            data_set=group.name,
            data_reveal=group is current and len(exercise.sets) > MOST_IN_A_ROW,
            data_do=visit.does_here(selecting.choose_set, group.name),
        )
        for group in exercise.sets
    )
    return tag("div.cards", cards, data_key="cards", data_count=len(exercise.sets))


def sign(label: str) -> str:
    """What stands for a label where there is no room for its name."""
    return SIGNS.get(label, OTHER_SIGN)


def label_chip(label: str | None) -> Html:
    if label is None:
        return tag("span.chip.waiting", "No label yet")
    return tag("span.chip.done", f"{sign(label)} ", tag("bdi", label))


def figures(pairs: Sequence[tuple[str, str]]) -> Html:
    """Those that were measured."""
    known = (pair for pair in pairs if pair[1] != wording.NO_VALUE)
    cells = (
        # A long name may be cut short, and is then read by pointing at it.
        tag("div", tag("dt", name, title=len(name) > LONGEST_UNCUT and name), tag("dd", value))
        for name, value in known
    )
    return tag("dl.figures", cells)


def label_buttons(
    visit: OpenVisit, present: str | None, doing: Callable[[str], str], suggested: str | None = None
) -> Html:
    """A button for each label. The present one is filled, and a suggested one is dashed."""
    buttons = (
        button(
            label,
            doing(label),
            "suggested" if label == suggested and not present else "",
            aria_pressed="true" if label == present else "false",
            dir="auto",
            data_repeats=True,
        )
        for label in dict.fromkeys([*visit.labels, present, suggested])
        if label is not None
    )
    return tag("div.labels", buttons)


def _card(visit: OpenVisit, exercise: ReviewedExercise, group: ExecutionSet) -> Content:
    session = visit.session
    label, name = visit.label_of(group.name), group.name
    members = visit.members(name)
    counted = sum(one.counted for one in members)
    tempo_s = typical([_tempo_s(one) for one in group.executions])
    numbers = [
        ("Count", str(counted)) if counted else ("Not counted", str(len(members))),
        (phrases.what_moves(group.leading_measure), wording.degrees(group.leading_range_deg)),
        ("Up and down", wording.seconds(tempo_s))
        if tempo_s
        else ("Duration", wording.seconds(group.summary.get("duration_s"))),
        ("Hold", wording.seconds(group.summary.get("hold_s"))),
    ]
    remarks = _remarks(group, label)
    if own := sum(one.label_from == "execution" and one.label != label for one in members):
        remarks.append(f"{wording.counted(own, 'execution')} labelled separately.")
    return [
        tag(
            "div.bar",
            tag("span.badge", name),
            tag("h2", f"Set {name}"),
            label and label_chip(label),
            tag("div.controls", menu("Edit", _edits(visit, exercise, group, label))),
        ),
        set_pictures(session.recording, exercise, group, large=len(exercise.sets) == 1),
        figures(numbers),
        label_buttons(
            visit,
            label,
            lambda chosen: visit.does_here(steps.label_set, name, chosen),
            session.open_suggestions.get(name),
        ),
        tag("div.remarks", (tag("p", remark) for remark in remarks)),
    ]


def _tempo_s(one: Execution) -> float | None:
    return None if one.up_s is None or one.down_s is None else one.up_s + one.down_s


def _remarks(group: ExecutionSet, label: str | None) -> list[Content]:
    remarks: list[Content] = []
    if suggestion := group.suggestion:
        remarks.append(
            ["Suggested: ", tag("b", tag("bdi", suggestion.label)), f" ({suggestion.reason})"]
        )
    elif label is None:
        remarks.append("No suggestion: this one is for you to judge.")
    if difference := group.difference:
        remarks.append(wording.sentence(difference))
    if group.unusual:
        remarks.append([tag("b", "Unusual:"), " it resembles no other execution."])
    if why := phrases.why_no_range(group):
        remarks.append(why)
    return remarks


def _edits(
    visit: OpenVisit, exercise: ReviewedExercise, group: ExecutionSet, label: str | None
) -> list[tuple[str, str]]:
    name, typical_s = group.name, sum(group.representative.span) / 2
    items = [
        ("Inspect the typical execution", visit.does_here(selecting.click_at, typical_s)),
        ("Prescribe it like this…", visit.does_here(prescribing.like_set, name)),
        ("Find more like these", visit.does_here(steps.find_more, typical_s)),
    ]
    if label or visit.is_labelled_singly(name):
        items.append(("Clear the label", visit.does_here(steps.label_set, name, None)))
    if len(group.executions) > 1:
        items.append(("Split in two", visit.does_here(steps.split_set, name)))
    if len(exercise.sets) > 1:
        apart = visit.does_here(steps.split_exercise, exercise.number, [name])
        items.append(("This is another exercise", apart))
    return items + [
        (f"Merge into set {other.name}", visit.does_here(steps.merge_sets, other.name, name))
        for other in exercise.sets
        if other is not group
    ]
