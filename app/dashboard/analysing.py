"""The jobs that add, import and analyse visits."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from app.dashboard import launch
from app.dashboard.jobs import Job
from physio_motif import PhysioMotifError, Recording, Settings
from physio_motif.export.bundle import Bundle, Imported, ImportStoppedError
from physio_motif.presentation import phrases, wording
from physio_motif.review import Patient, Workspace
from physio_motif.review.workspace.adding import Intake
from physio_motif.review.workspace.receiving import Visitor


def add_all(
    workspace: Workspace, recordings: Sequence[Recording], details: dict[str, Any], job: Job
) -> None:
    """A recording that fails is named, and the others are still added."""
    total = len(recordings)
    job.outcome = "Nothing was added."
    intake = Intake(workspace)
    job.pending = names = [recording.name for recording in recordings]
    launch.current().compiler.wait(job)
    for done, recording in enumerate(recordings):
        job.pending = names[done:]

        def report(share: float, step: str, done: int = done) -> None:
            job.report((done + share) / total, f"{done + 1} of {total}: " * (total > 1) + step)

        report(0.0, "Starting")
        try:
            session = intake.add(recording, progress=report, **details)
        except PhysioMotifError as error:
            job.problems.append(f"{recording.name}: {error}")
            continue
        assert session.id is not None
        job.sessions.append(session.id)
        if total == 1:
            job.outcome = f"Added visit {session.visit} of {wording.isolated(session.patient)}."
        else:
            job.outcome = f"Added {len(job.sessions)} of {total} recordings."
            if not session.sets:  # It will not be among the visits that wait for review.
                job.problems.append(f"{recording.name} was added, but has no executions.")
    job.pending = []


def import_all(
    workspace: Workspace,
    bundles: Sequence[Bundle],
    said: Mapping[Visitor, Patient | None],
    job: Job,
) -> None:
    """`said` has the patients of whom a person said who they are."""
    total, had = sum(len(one.titles) for one in bundles), 0
    for at, bundle in enumerate(bundles):
        later = [title for one in bundles[at + 1 :] for title in one.titles.values()]
        report = partial(_imported, job, total, (list(job.sessions), had, later))
        arrivals = [
            workspace.arrival_as(one, said[one]) if one in said else workspace.arrival(one)
            for one in bundle.visitors
        ]
        try:
            had += len(bundle.add_to(workspace, arrivals, report).known)
        except ImportStoppedError:
            job.pending = later  # The error names what is left of this bundle.
            raise


def _imported(
    job: Job,
    total: int,
    others: tuple[list[int], int, list[str]],
    done: Imported,
    pending: Sequence[str],
) -> None:
    """`others` has what the earlier bundles added and had, and what the later ones hold."""
    added, had, later = others
    job.sessions, job.pending = [*added, *done.added], [*pending, *later]
    had += len(done.known)
    left = f" Left as they are: {wording.counted(had, 'visit')} that you had."
    job.outcome = f"Imported {wording.counted(len(job.sessions), 'visit')}.{left * bool(had)}"
    if job.pending:
        job.report(1 - len(job.pending) / total, job.pending[0])


def analyse_again(workspace: Workspace, session_id: int, settings: Settings, job: Job) -> None:
    launch.current().compiler.wait(job)
    after = workspace.reanalyze(session_id, settings, progress=job.report)
    job.sessions.append(session_id)
    job.outcome = f"Analysed again: {phrases.headline(after.summary)}."
    job.outcome = " ".join([job.outcome, *phrases.losses(after)])


def place_all(workspace: Workspace, places: Mapping[int, Mapping[str, str]], job: Job) -> None:
    """Each visit is measured anew, in a step of its own that can be undone there."""
    titles = {one.id: phrases.visit_title(one) for one in workspace.sessions()}
    job.pending = [f"the places in {titles[session_id]}" for session_id in places]
    launch.current().compiler.wait(job)
    for done, (session_id, own) in enumerate(places.items()):
        job.report(done / len(places), titles[session_id])
        workspace.place_sensors(session_id, own)
        job.pending = job.pending[1:]
        job.outcome = f"Placed the sensors in {wording.counted(done + 1, 'visit')}."
