"""A visit's exercises in order of time, with its other movement in grey between them."""

from app.dashboard import selecting
from app.dashboard.actions import button
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit
from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout
from physio_motif.labelling.labels import CORRECT
from physio_motif.presentation import phrases, wording
from physio_motif.review import ReviewedExercise


def markup(visit: OpenVisit) -> Html:
    session, present, other = visit.session, visit.exercise, visit.other_movement
    rows = [(one.start_s, _exercise(visit, one, one is present)) for one in session.exercises]
    rows += [
        (bout.span[0], _other_movement(visit, bout, bout is other))
        for bout in session.bouts
        if not bout.is_exercise
    ]
    return tag("div.list", (row for _, row in sorted(rows)), aria_label="Exercises", role="group")


def _exercise(visit: OpenVisit, exercise: ReviewedExercise, is_open: bool) -> Html:
    summary = exercise.summary
    is_short = summary.count_that_day < (summary.prescribed or 0)
    measured = phrases.measured(summary.measure, summary.range_deg)
    figures = [
        tag("span.short" if is_short else "span", phrases.count_of(summary)),
        measured and f" · {measured}",
    ]
    return _row(
        visit,
        (exercise.start_s, visit.moment_in(exercise)),
        is_open,
        "exercise" if summary.count else "exercise.other",
        tag("b", phrases.short_title(exercise)),
        _attention(visit, exercise),
        figures if summary.count else "Not counted",
    )


def _other_movement(visit: OpenVisit, bout: Bout, is_open: bool) -> Html:
    start_s, end_s = bout.span
    words = tag("span", f"Other movement, {wording.length(end_s - start_s)}")
    unsure = tag("span.chip.waiting", "Unsure") if bout.other_reading else None
    return _row(visit, (start_s, (start_s + end_s) / 2), is_open, "other", words, unsure)


def _row(
    visit: OpenVisit,
    start_and_middle_s: Span,
    is_open: bool,
    look: str,
    name: Html,
    chip: Html | None,
    detail: Content = None,
) -> Html:
    start_s, middle_s = start_and_middle_s
    time = tag("time", wording.clock(start_s, visit.session.recording.started_at))
    return button(
        [tag("div", name, chip, time), bool(detail) and tag("span.soft", detail)],
        visit.does(selecting.open_at, middle_s),
        f"row.{look}",
        aria_current="true" if is_open else None,
        data_reveal=is_open,
    )


def _attention(visit: OpenVisit, exercise: ReviewedExercise) -> Html:
    """The most pressing thing about an exercise."""
    session = visit.session
    unlabelled = [group for group in exercise.sets if visit.lacks_label(group)]
    if any(bout.other_reading for bout in visit.bouts_of(exercise)):
        return tag("span.chip.waiting", "Unsure")
    if not unlabelled:
        if exercise.summary.count and not exercise.name:
            return tag("span.chip", "✓ No name")
        return tag("span.chip.done", "✓", title="Reviewed")
    suggested = [session.open_suggestions.get(group.name) for group in unlabelled]
    if faults := [label for label in suggested if label and label != CORRECT]:
        return tag("span.chip.waiting", tag("bdi", faults[0]), "?", title=faults[0])
    if any(group.unusual for group in unlabelled):
        return tag("span.chip.waiting", "Unusual")
    if any(one.flagged for one in phrases.sides_of(session.sides, exercise.number)):
        return tag("span.chip.waiting", "Sides differ")
    return (
        tag("span.chip.suggested", "Correct?") if all(suggested) else tag("span.chip", "To label")
    )
