"""Adding a recording, and analysing it again."""

import datetime as dt
import re
from dataclasses import replace

from physio_motif._runtime.types import Progress
from physio_motif.analysis import analyze
from physio_motif.errors import InvalidValueError
from physio_motif.placement import place_from_name
from physio_motif.recording import Recording
from physio_motif.results import Analysis
from physio_motif.review.corrections import exercises
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.corrections.reanalysis import carry_over
from physio_motif.review.marks import Marks
from physio_motif.review.patient import Patient
from physio_motif.review.session import Session, details_of
from physio_motif.review.storage import present, store
from physio_motif.review.storage.document import document_of, fingerprint
from physio_motif.review.workspace.earlier_sessions import follow_earlier, with_draft
from physio_motif.review.workspace.records import refuse_known
from physio_motif.review.workspace.steps import Step, Steps
from physio_motif.settings import Settings

# The loaders call sensors this when they have no name, so it says nothing of the device.
NAMELESS_SENSOR = re.compile(r"sensor( \d+)?")


class Adding(Steps):
    """See `Workspace`."""

    def add(
        self,
        recording: Recording,
        analysis: Analysis | None = None,
        *,
        patient: str | None = None,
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
        details = details_of(recording, patient, exercise, side, date)
        marks = Marks(prescribed=prescribed)
        whose = Patient(details["patient"], record_number, birth_date)
        if analysis is None:
            with self._database.reading() as db:
                refuse_known(db, recording, fingerprint(recording))
            analysis = analyze(recording, settings, progress=progress)
        session = replace(
            Session.of(recording, analysis, **details),
            marks=marks,
            record_number=whose.record_number,
            birth_date=whose.birth_date,
        )
        session_id = self.restore(*document_of(session, author=self.author))
        session = self._placed_as_before(self._session(session_id, keep=True))
        after, done = follow_earlier(session, self._memory)
        if not done:
            return session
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
        """Give each sensor whose place nothing tells the one that its name had last.

        A name that tells a place is believed, even if it was wrong on another day.
        """
        with self._database.reading() as db:
            head = store.head(db, session.id or 0)
            places = {
                name: place
                for name, sensor in session.recording.sensors.items()
                if not (sensor.placement or place_from_name(name))
                and (place := present.last_place(db, head, name, of_anyone=_is_device(name)))
            }
        if not places:
            return session
        return self._change(
            head["id"],
            Step("follow", "Placed the sensors where they were last worn"),
            lambda draft, session: exercises.place(draft, session.recording, places),
        )


def _is_device(name: str) -> bool:
    return not NAMELESS_SENSOR.fullmatch(name)
