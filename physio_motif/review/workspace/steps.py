"""How a step of a review is committed, with who took it and when, and how it is taken back."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from sqlite3 import Connection
from types import EllipsisType

from physio_motif._runtime.types import Span
from physio_motif._version import __version__
from physio_motif.errors import InvalidValueError
from physio_motif.measures.checks import with_sensor_warnings
from physio_motif.motion import Motion
from physio_motif.recording import Recording
from physio_motif.results import Analysis
from physio_motif.review.corrections.draft import Draft, measured
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.patient import Patient
from physio_motif.review.session import Session, checked_details
from physio_motif.review.storage import present, programmes, store, targets
from physio_motif.review.storage.document import details_from_plain, now, sets_to_plain, to_json
from physio_motif.review.workspace.patients import Whom
from physio_motif.review.workspace.records import Records, text_of, undone_states


@dataclass(frozen=True)
class Step:
    """What the history says of a change. The text holds no person's name, note, date or path."""

    action: str
    text: str


class Steps(Records):
    """See `Workspace`."""

    def describe(
        self,
        session_id: int,
        *,
        patient: Whom | EllipsisType = ...,
        exercise: str | EllipsisType = ...,
        side: str | EllipsisType | None = ...,
        date: dt.date | EllipsisType | None = ...,
    ) -> Session:
        """Change whose session it is, of which exercise and side, or its date.

        The patient whom it leaves keeps their record number, birth date and prescriptions.
        """
        given = {"exercise": exercise, "side": side, "date": date}
        author = self.author
        with self._database.writing() as db:
            head = store.head(db, session_id)
            session_id, old, patient_id = head["id"], details_from_plain(head), head["patient_id"]
            if patient is not ...:
                row = self._row_for(
                    db, patient if isinstance(patient, Patient) else Patient(patient)
                )
                given["patient"], patient_id = row["name"], row["id"]
            new = checked_details(**old | {key: v for key, v in given.items() if v is not ...})
            if changed := [key for key in new if new[key] != old[key]]:
                store.set_details(db, head, patient_id, new)
                step = Step("describe", "Changed the " + " and ".join(changed))
                _log(db, session_id, author, step, store.present_number(db, session_id))
                targets.settle(db, patient_id)
        return self._session(session_id, keep=True)

    def undo(self, session_id: int, *, revision: int | None = None) -> Session:
        """Take back the last step that still stands. The history keeps both.

        Given the `Session.revision` that the caller has seen, it refuses if there is a newer one.
        """
        return self._step_back_or_forth(session_id, "undo", revision)

    def redo(self, session_id: int, *, revision: int | None = None) -> Session:
        """Take again the step that was last undone. `revision` is as in `undo`."""
        return self._step_back_or_forth(session_id, "redo", revision)

    def _step_back_or_forth(self, session_id: int, action: str, revision: int | None) -> Session:
        """Undo or redo, unless the history has grown since `revision`."""
        author, recording = self.author, self.session(session_id).recording
        with self._database.writing() as db:
            head = store.head(db, session_id)
            session_id = head["id"]
            steps, state = store.rows(db, "history", session_id), store.present(db, session_id)
            if revision is not None and revision != len(steps):
                raise WorkspaceError(
                    f"This session was changed in another window ({steps[-1]['text']}). "
                    f"Look at it as it is now, and {action} again if you still want to."
                )
            if action == "undo":
                target, text = state.parent, f"Undid: {text_of(steps, state.number)}"
            else:
                target = next(reversed(undone_states(steps)), None)
                text = "" if target is None else f"Redid: {text_of(steps, target)}"
            if target is None:
                raise InvalidValueError(f"There is nothing to {action} in this session.")
            _log(db, session_id, author, Step(action, text), target, recording)
            undoing = action == "undo"
            programmes.set_undone(db, session_id, state.number if undoing else target, undoing)
            targets.settle(db, head["patient_id"])
        return self._session(session_id, keep=True)

    def _change(
        self,
        session_id: int,
        step: Step,
        edit: Callable[[Draft, Session], Draft],
        analysis: Analysis | None = None,
        *,
        also: Callable[[Connection, int, int], None] | None = None,
    ) -> Session:
        """Apply `edit` to the session as it stands, and store the outcome unless it is the same.

        The work is done outside the write lock. If another writer came first, it is done again
        on what they left, so that neither step is lost. `also` joins the step's transaction, and
        gets the numbers of the session and of its new state.
        """
        author = self.author
        while True:
            session, state = self._opened(session_id)
            session_id = session.id or 0
            before = Draft.of(state.sets, state.marks)
            draft = edit(before, session).renumbered()
            if draft == before.renumbered() and analysis is None:
                return session
            recording, found = session.recording, analysis
            if draft.marks.placements != state.marks.placements:
                recording = recording.with_placements(draft.marks.placements)
                notes = with_sensor_warnings(session.analysis.notes, Motion.of(recording))
                if notes != session.analysis.notes:
                    found = replace(session.analysis, notes=notes)
            sets = measured(
                draft,
                recording,
                known=state.sets if analysis is None else analysis.sets,
                sensors=(analysis or session.analysis).chosen.sensors,
            )
            with self._database.writing() as db:
                head = store.head(db, session_id)
                if store.revision(db, session_id) != session.revision:
                    continue
                new = replace(state, sets=sets, marks=draft.marks)
                # A choice of measure is stored in full, even if the programme had it already.
                old = store.present(db, session_id) if also else state
                number = _stored(db, session_id, old, new, found)
                _log(db, session_id, author, step, number, recording)
                if also:
                    also(db, session_id, number)
                targets.settle(db, head["patient_id"])
            return self._session(session_id, keep=True)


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
    return store.append_state(db, session_id, new.marks, **links)


def _log(
    db: Connection,
    session_id: int,
    author: str,
    step: Step,
    state: int,
    recording: Recording | None = None,
) -> None:
    store.append(db, "history", session_id, at=now(), author=author, state=state, **asdict(step))
    present.refresh(db, session_id, recording)


def in_words(spans: Sequence[Span], noun: str = "execution") -> str:
    """How the history names some executions or bouts."""
    minutes, seconds = divmod(int(spans[0][0]), 60)
    what = f"the {noun} at" if len(spans) == 1 else f"{len(spans)} {noun}s from"
    return f"{what} {minutes}:{seconds:02d}"
