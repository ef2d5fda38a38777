"""Adding a recording, and analysing it again."""

import datetime as dt
from dataclasses import replace
from functools import partial
from typing import Any

from physio_motif._runtime.types import Progress
from physio_motif.analysis import analyze
from physio_motif.errors import InvalidValueError
from physio_motif.placement import side_and_part
from physio_motif.recording import Recording
from physio_motif.results import Analysis
from physio_motif.review.corrections import exercises
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.corrections.reanalysis import carry_over
from physio_motif.review.marks import Marks
from physio_motif.review.patient import Patient
from physio_motif.review.session import Session, details_of
from physio_motif.review.storage import patients, places, store, targets
from physio_motif.review.storage.document import document_of, fingerprint
from physio_motif.review.workspace.earlier_sessions import follow_earlier, with_draft
from physio_motif.review.workspace.patients import Whom
from physio_motif.review.workspace.records import refuse_known
from physio_motif.review.workspace.steps import Step, Steps
from physio_motif.settings import Settings

PLACED = "Placed the sensors where they were last worn"


class Adding(Steps):
    """See `Workspace`."""

    def add(
        self,
        recording: Recording,
        analysis: Analysis | None = None,
        *,
        patient: Whom | None = None,
        exercise: str | None = None,
        side: str | None = None,
        date: dt.date | None = None,
        prescribed: int | None = None,
        settings: Settings | None = None,
        progress: Progress | None = None,
        record_number: str | None = None,
        birth_date: dt.date | None = None,
    ) -> Session:
        """Store a recording with its analysis, which is made here unless given.

        Details left open come from the recording. A signal that is there already raises
        `AlreadyAddedError`. With a record number or a birth date it goes to the patient of that
        name who has the same, else to a new one. Where sensors were worn and how exercises were
        cut, grouped and measured follows the earlier sessions, in steps that can be undone.
        """
        if analysis is not None and settings is not None:
            raise InvalidValueError("Give an analysis or the settings to make one, not both.")
        name = patient.name if isinstance(patient, Patient) else patient
        details = details_of(recording, name, exercise, side, date)
        marks = Marks(prescribed=prescribed)
        whose = Patient(details["patient"], record_number, birth_date)
        is_new = isinstance(patient, Patient) and not patient.id
        if isinstance(patient, Patient):
            whose = patient if is_new else replace(whose, id=patient.id)
        # The patient is settled before the analysis, during which they may be renamed.
        with self._database.reading() as db:
            if analysis is None:
                refuse_known(db, recording, fingerprint(recording))
            row = None if is_new else self._known_row(db, whose)
            patients.refuse_taken(db, whose.record_number, row)
        whose = replace(whose, id=row["uid"]) if row else whose
        analysis = analysis or analyze(recording, settings, progress=progress)
        session = replace(Session.of(recording, analysis, **details), marks=marks)
        session_id = self.restore(
            *document_of(session, author=self.author),
            partial(self._row_for, patient=whose, new=is_new),
        )
        session = self._placed_as_before(self._session(session_id, keep=True))
        after, done = follow_earlier(session, self._memory)
        if not done:
            with self._database.writing() as db:
                targets.settle(db, store.head(db, session_id)["patient_id"])
            return self._session(session_id, keep=True)
        step = Step("follow", f"Followed earlier sessions in {' and '.join(done)}")
        return self._change(
            session_id,
            step,
            lambda draft, now: after if now.revision == session.revision else draft,
        )

    def reanalyze(
        self, session_id: int, settings: Settings | None = None, *, progress: Progress | None = None
    ) -> Session:
        """Analyse again and keep labels and corrections. See `Session.unplaced` for the rest."""
        analysis = analyze(self.session(session_id).recording, settings, progress=progress)

        def carry(draft: Draft, session: Session) -> Draft:
            carried = carry_over(draft, Draft.of(analysis.sets, draft.marks))
            fresh = replace(session, analysis=analysis, sets=analysis.sets)
            return follow_earlier(with_draft(fresh, carried), self._memory)[0]

        return self._change(session_id, Step("analyze", "Analysed again"), carry, analysis)

    def _placed_as_before(self, session: Session) -> Session:
        """Give each sensor whose place nothing tells the one where this patient last wore it.

        A name that tells a place is believed, even if it was wrong on another day.
        """
        with self._database.reading() as db:
            worn = places.as_before(db, store.head(db, session.id or 0))
        alike = self._memory.places_by_signal(session)
        sides = {side_and_part(place)[0] for place in alike.values()} - {None}
        # One limb can move as the other did, so the signal decides only where there is no other.
        if len(alike) == len(session.recording.sensors) and len(sides) < 2:
            worn = {} if session.recording.placements else alike
        if not worn:
            return session
        return self._change(
            session.id or 0,
            Step("follow", PLACED),
            lambda draft, session: exercises.place(draft, session.recording, worn),
        )


class Intake:
    """Adds a batch of recordings. A name in it stays one patient, even if they are renamed."""

    def __init__(self, workspace: Adding) -> None:
        self._workspace = workspace
        self._patients: dict[Whom, Patient] = {x.name: x for x in workspace.patient_records()}

    def add(
        self,
        recording: Recording,
        analysis: Analysis | None = None,
        *,
        patient: Whom | None = None,
        **options: Any,
    ) -> Session:
        """As `Workspace.add`. A `Patient` with no id is made once, by their first recording."""
        whom = patient or details_of(recording, None, None, None, None)["patient"]
        known = whom if isinstance(whom, Patient) and whom.id else self._patients.get(whom, whom)
        session = self._workspace.add(recording, analysis, patient=known, **options)
        self._patients[whom] = Patient(session.patient, id=session.patient_id)
        return session
