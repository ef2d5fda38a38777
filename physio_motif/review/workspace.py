"""Workspace: every step of a review, each committed at once with who took it and when."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from sqlite3 import Connection
from types import EllipsisType

from physio_motif._runtime.types import Progress, Span
from physio_motif._version import __version__
from physio_motif.analysis import analyze
from physio_motif.errors import InvalidValueError
from physio_motif.grouping.sets import split_spans
from physio_motif.grouping.similar import find_similar
from physio_motif.results import Analysis
from physio_motif.review import corrections
from physio_motif.review.carrying import carry_over
from physio_motif.review.corrections import Draft, Named, span_of
from physio_motif.review.marks import checked_name
from physio_motif.review.records import Records
from physio_motif.review.session import Session, checked_details
from physio_motif.review.storage import store
from physio_motif.review.storage.document import details_from_plain, now, sets_to_plain, to_json
from physio_motif.settings import Settings


@dataclass(frozen=True)
class _Step:
    """What the history says of a change. The text holds no name, note, date or path."""

    action: str
    text: str


class Workspace(Records):
    """One SQLite file of patients and their sessions, in the user's data folder by default.

    Any number of threads and processes may use one file at once, and there is nothing to close.
    Each step of a review returns the session as it then stands. An execution is named by
    itself or by its `(start_s, end_s)`.
    """

    def label_set(self, session_id: int, set_name: str, label: str | None) -> Session:
        """Label a set, or with None clear its label."""
        label, step = self._labelling(label, f"set {set_name}")
        return self._change(
            session_id, step, lambda draft, _: corrections.label_set(draft, set_name, label)
        )

    def label_execution(self, session_id: int, execution: Named, label: str | None) -> Session:
        """Give one execution a label that outranks its set's, or with None take that away."""
        span = span_of(execution)
        label, step = self._labelling(label, _named(span))
        return self._change(
            session_id, step, lambda draft, _: corrections.label_execution(draft, span, label)
        )

    def accept_suggestions(self, session_id: int) -> Session:
        """Give each set that has a suggestion, and no label yet, the suggested label."""
        offered = self.session(session_id).open_suggestions
        listed = ", ".join(f"set {name} “{label}”" for name, label in offered.items())

        def accept(draft: Draft, _: Session) -> Draft:
            for name, label in offered.items():
                if name in draft.groups and name not in draft.marks.set_labels:
                    draft = corrections.label_set(draft, name, label)
            return draft

        return self._change(session_id, _Step("label", f"Accepted suggestions: {listed}"), accept)

    def annotate(
        self,
        session_id: int,
        *,
        notes: str | EllipsisType = ...,
        pain: int | EllipsisType | None = ...,
        prescribed: int | EllipsisType | None = ...,
    ) -> Session:
        """Set the notes, the pain from 0 to 10, or the prescribed repetitions."""
        given = {"notes": notes, "pain": pain, "prescribed": prescribed}
        changes = {name: value for name, value in given.items() if value is not ...}
        words = {"notes": "notes", "pain": "pain score", "prescribed": "prescribed repetitions"}
        step = _Step("annotate", "Changed the " + " and ".join(words[name] for name in changes))
        return self._change(session_id, step, lambda draft, _: draft.marked(**changes))

    def add_execution(self, session_id: int, span: Span, set_name: str | None = None) -> Session:
        """Add a missed execution to a set, or as a new set. It stops at its neighbours."""
        span = span_of(span)
        return self._change(
            session_id,
            _Step("add_execution", f"Added {_named(span)}"),
            lambda draft, session: corrections.add(draft, session.recording, span, set_name),
        )

    def trim_execution(self, session_id: int, execution: Named, span: Span) -> Session:
        """Give an execution new bounds, shorter or longer. It stops at its neighbours."""
        old, new = span_of(execution), span_of(span)
        return self._change(
            session_id,
            _Step("trim", f"Trimmed {_named(old)}"),
            lambda draft, session: corrections.trim(draft, session.recording, old, new),
        )

    def remove_execution(self, session_id: int, execution: Named) -> Session:
        span = span_of(execution)
        step = _Step("remove", f"Removed {_named(span)}")
        return self._change(session_id, step, lambda draft, _: corrections.remove(draft, span))

    def move_execution(self, session_id: int, execution: Named, set_name: str | None) -> Session:
        """Put an execution into another set, or with None into a new one."""
        span = span_of(execution)
        target = "a new set" if set_name is None else f"set {set_name}"
        return self._change(
            session_id,
            _Step("move", f"Moved {_named(span)} to {target}"),
            lambda draft, _: corrections.move(draft, span, set_name),
        )

    def find_more(self, session_id: int, execution: Named) -> Session:
        """Add to an execution's set all that are like it and in no set, removed ones too."""
        span = span_of(execution)

        def extend(draft: Draft, session: Session) -> Draft:
            name, recording = draft.set_of(span), session.recording
            for found in find_similar(recording, span, taken=draft.spans):
                if corrections.free_parts(found, [*draft.spans, *recording.gaps]):
                    draft = corrections.add(draft, recording, found, name)
            return draft

        step = _Step("find_more", f"Found more like {_named(span)}")
        return self._change(session_id, step, extend)

    def merge_sets(self, session_id: int, set_name: str, other: str) -> Session:
        """Take set `other` into set `set_name`. No labelled execution changes its label."""
        return self._change(
            session_id,
            _Step("merge", f"Merged set {other} into set {set_name}"),
            lambda draft, _: corrections.merge(draft, set_name, other),
        )

    def split_set(self, session_id: int, set_name: str) -> Session:
        """Split a set into the two that differ most. Both keep its label."""

        def split(draft: Draft, session: Session) -> Draft:
            if len(members := draft.members(set_name)) < 2:
                raise InvalidValueError(f"Set {set_name} has one execution, so it cannot be split.")
            return corrections.split(draft, set_name, split_spans(session.recording, members))

        return self._change(session_id, _Step("split", f"Split set {set_name}"), split)

    def reanalyze(
        self, session_id: int, settings: Settings | None = None, *, progress: Progress | None = None
    ) -> Session:
        """Analyse again and keep labels and corrections. See `Session.unplaced` for the rest."""
        analysis = analyze(self.session(session_id).recording, settings, progress=progress)
        return self._change(
            session_id,
            _Step("analyze", "Analysed again"),
            lambda draft, _: carry_over(draft, Draft.of(analysis.sets, draft.marks)),
            analysis,
        )

    def undo(self, session_id: int) -> Session:
        """Take back the last step that still stands. The history keeps both."""
        author = self.author
        with self._database.writing() as db:
            session_id = store.head(db, session_id)["id"]
            state = store.present(db, session_id)
            if state.parent is None:
                raise InvalidValueError("There is nothing to undo in this session.")
            steps = store.rows(db, "history", session_id)
            text = next(step["text"] for step in steps if step["state"] == state.number)
            _log(db, session_id, author, _Step("undo", f"Undid: {text}"), state.parent)
        return self.session(session_id)

    def describe(
        self,
        session_id: int,
        *,
        patient: str | EllipsisType = ...,
        exercise: str | EllipsisType = ...,
        side: str | EllipsisType | None = ...,
        date: dt.date | EllipsisType | None = ...,
    ) -> Session:
        """Change whose session it is, of which exercise and side, or its date."""
        given = {"patient": patient, "exercise": exercise, "side": side, "date": date}
        author = self.author
        with self._database.writing() as db:
            head = store.head(db, session_id)
            session_id, old = head["id"], details_from_plain(head)
            new = checked_details(**old | {key: v for key, v in given.items() if v is not ...})
            if changed := [key for key in new if new[key] != old[key]]:
                store.set_details(db, session_id, new)
                step = _Step("describe", "Changed the " + " and ".join(changed))
                _log(db, session_id, author, step, store.present(db, session_id).number)
        return self.session(session_id)

    def _labelling(self, label: str | None, target: str) -> tuple[str | None, _Step]:
        """The label as the workspace spells it, so that "correct" counts as "Correct"."""
        if label is None:
            return None, _Step("label", f"Cleared the label of {target}")
        label = checked_name(label, "A label")
        label = next((one for one in self.labels() if one.casefold() == label.casefold()), label)
        return label, _Step("label", f"Labelled {target} “{label}”")

    def _change(
        self,
        session_id: int,
        step: _Step,
        edit: Callable[[Draft, Session], Draft],
        analysis: Analysis | None = None,
    ) -> Session:
        """Apply `edit` to the session as it stands, and store the outcome unless it is the same.

        The work is done outside the write lock. If another writer came first, it is done again
        on what they left, so that neither step is lost.
        """
        author = self.author
        while True:
            session = self.session(session_id)
            with self._reading() as db:
                session_id = store.head(db, session_id)["id"]
                state = store.present(db, session_id)
            before = Draft.of(state.sets, state.marks)
            draft = edit(before, session)
            if draft == before and analysis is None:
                return session
            sets = corrections.measured(
                draft,
                session.recording,
                known=state.sets if analysis is None else analysis.sets,
                sensors=(analysis or session.analysis).chosen.sensors,
            )
            with self._database.writing() as db:
                store.head(db, session_id)
                if len(store.rows(db, "history", session_id)) != session.revision:
                    continue
                new = replace(state, sets=sets, marks=draft.marks)
                _log(db, session_id, author, step, _stored(db, session_id, state, new, analysis))
            return self.session(session_id)


def _stored(
    db: Connection, session_id: int, old: store.State, new: store.State, analysis: Analysis | None
) -> int:
    """Append the new state and return its number. It shares unchanged rows with the old one."""
    links = {"parent": old.number, "analysis": old.analysis, "layout": old.layout}
    if analysis is not None:
        text = to_json(analysis.to_dict())
        links["analysis"] = store.append(
            db, "analyses", session_id, version=__version__, analysis=text
        )
    if new.sets != old.sets:
        text = to_json(sets_to_plain(new.sets))
        links["layout"] = store.append(db, "layouts", session_id, sets=text)
    return store.append_state(db, session_id, new.sets, new.marks, **links)


def _log(db: Connection, session_id: int, author: str, step: _Step, state: int) -> None:
    store.append(
        db,
        "history",
        session_id,
        at=now(),
        author=author,
        action=step.action,
        text=step.text,
        state=state,
    )


def _named(span: Span) -> str:
    minutes, seconds = divmod(int(span[0]), 60)
    return f"the execution at {minutes}:{seconds:02d}"
