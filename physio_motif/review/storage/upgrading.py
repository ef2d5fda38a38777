"""Bring the sessions of an earlier release up to date, in a workspace or from a bundle."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from sqlite3 import Connection
from typing import Any

from physio_motif._runtime.types import Span
from physio_motif.errors import PhysioMotifError
from physio_motif.grouping.sets import number_exercises
from physio_motif.motion import Motion
from physio_motif.recording import Recording
from physio_motif.review.storage import names, present, store, targets
from physio_motif.review.storage.document import (
    FORMAT,
    MALFORMED,
    Document,
    present_state,
    programme_in,
    to_json,
    with_names,
)


def upgraded(document: Mapping[str, Any], recording: Recording) -> Mapping[str, Any]:
    """A document of any earlier format in the present one."""
    layouts = (
        _with_exercises(document, recording) if document["format"] < 2 else document["layouts"]
    )
    return {**document, "format": FORMAT, "layouts": layouts, "programme": programme_in(document)}


def upgrade_rows(db: Connection, version: int) -> None:
    """Finish a migration from `version`. A damaged session does not keep the others closed."""
    for session_id, name in db.execute("SELECT id, exercise FROM sessions").fetchall():
        if version < 2 and not name:
            with suppress(*MALFORMED, PhysioMotifError):
                document = store.document(db, session_id)
                layouts = _with_exercises(document, store.recording(db, session_id))
                if layouts != document["layouts"]:
                    _rewrite_layouts(db, session_id, layouts)
        with suppress(*MALFORMED, PhysioMotifError):
            if version < 3:
                _link_names(db, session_id, name)
            present.refresh(db, session_id)
    for (patient_id,) in db.execute("SELECT id FROM patients").fetchall():
        with suppress(*MALFORMED, PhysioMotifError):
            targets.settle(db, patient_id)


def _link_names(db: Connection, session_id: int, name: str) -> None:
    """Make an exercise of the programme of every name that a session has ever had."""
    link = names.writer(db, session_id)
    for state in reversed(store.rows(db, "states", session_id)):
        with_names(json.loads(state["marks"]), link)
    if name:
        link(name)


def _with_exercises(document: Mapping[str, Any], recording: Recording) -> list[list[Document]]:
    """The layouts of format 1, which knew no exercises, with each set's exercise number.

    Sets, bounds and measures stay as they are. A session with a name is that one exercise, so
    that its figures and its trend stay too. In any other the present layout is parted into
    movements, and the other layouts follow it, so that undoing a step changes no exercise.
    """
    layouts: list[list[Document]] = document["layouts"]
    now = layouts[present_state(document)["layout"]]
    sets = [_spans(group) for group in now]
    if document["exercise"] or len(sets) < 2:
        return layouts
    if len(set(numbers := number_exercises(Motion.of(recording), sets))) < 2:
        return layouts
    number_of = {
        span: number for number, spans in zip(numbers, sets, strict=True) for span in spans
    }
    return [_numbered(layout, number_of) for layout in layouts]


def _numbered(layout: Sequence[Document], number_of: Mapping[Span, int]) -> list[Document]:
    def nearest(span: Span) -> Span:
        return span if span in number_of else min(number_of, key=lambda s: abs(sum(s) - sum(span)))

    kinds = {
        spans[0]: Counter(number_of[nearest(span)] for span in spans).most_common(1)[0][0]
        for spans in map(_spans, layout)
    }
    order = list(dict.fromkeys(kind for _, kind in sorted(kinds.items())))
    return [one | {"exercise_number": order.index(kinds[_spans(one)[0]]) + 1} for one in layout]


def _spans(group: Document) -> list[Span]:
    return [(one["start_s"], one["end_s"]) for one in group["executions"]]


def _rewrite_layouts(
    db: Connection, session_id: int, layouts: Sequence[Sequence[Document]]
) -> None:
    """The only change that is ever made to a stored layout, past the trigger that forbids it."""
    query = "SELECT sql FROM sqlite_master WHERE name = 'layouts_no_update'"
    trigger = db.execute(query).fetchone()[0]
    db.execute("DROP TRIGGER layouts_no_update")
    db.executemany(
        "UPDATE layouts SET sets = ? WHERE session = ? AND number = ?",
        [(to_json(layout), session_id, number) for number, layout in enumerate(layouts)],
    )
    db.execute(trigger)
