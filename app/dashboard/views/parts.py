"""Pieces of markup that several pages share."""

from collections.abc import Sequence

from app.dashboard.markup import Content, Html, html, tag
from physio_motif.presentation import wording
from physio_motif.review import SessionSummary

ROWS_UNFOLDED = 12


def heading(title: str, detail: Content, *controls: Content) -> Html:
    words = tag("div", tag("h1", title, dir="auto"), tag("p", detail))
    return tag("header", words, tag("div.controls", controls))


def status(summary: SessionSummary) -> Html:
    """How far a visit's review is. It counts exercises, since nobody labels single executions."""
    if waiting := sum(one.waiting for one in summary.exercises):
        return tag("span.chip.waiting", f"{wording.counted(waiting, 'exercise')} to review")
    if summary.waiting:
        return tag("span.chip.waiting", f"{wording.counted(summary.n_unsure, 'bout')} unsure")
    if not summary.n_executions:
        return tag("span.chip", "No executions")
    return tag("span.chip.done", "✓ Reviewed")


def entry(title: str, detail: Content, *controls: Content) -> Html:
    """One line of a list."""
    words = tag("div", tag("b", tag("bdi", title)), tag("span.soft", detail))
    return tag("div.entry", words, controls)


def entries(rows: Sequence[Html], name: str) -> Html:
    """A list whose end is folded away if it is long."""
    rest = rows[ROWS_UNFOLDED:]
    more = bool(rest) and tag("details", tag("summary", f"{len(rest)} more"), rest)
    return tag(f"div.entries.{name}", rows[:ROWS_UNFOLDED], more)


def warnings(sentences: Sequence[str]) -> Html:
    """What needs attention, in one line that unfolds."""
    if not sentences:
        return html()
    count = f"Check ({len(sentences)}): " if len(sentences) > 1 else "Check: "
    first = tag("summary", tag("b", count), sentences[0])
    return tag("details.notice", first, (tag("p", sentence) for sentence in sentences[1:]))
