"""The jobs that add, import and analyse visits."""

from collections.abc import Sequence
from typing import Any

from app.dashboard import launch
from app.dashboard.jobs import Job
from physio_motif import PhysioMotifError, Recording, Settings
from physio_motif.export import import_bundle
from physio_motif.presentation import phrases, wording
from physio_motif.review import Workspace


def add_all(
    workspace: Workspace, recordings: Sequence[Recording], details: dict[str, Any], job: Job
) -> None:
    """A recording that fails is named, and the others are still added."""
    total = len(recordings)
    job.outcome = "Nothing was added."
    launch.current().compiler.wait(job)
    for done, recording in enumerate(recordings):

        def report(share: float, step: str, done: int = done) -> None:
            job.report((done + share) / total, f"{done + 1} of {total}: " * (total > 1) + step)

        report(0.0, "Starting")
        try:
            session = workspace.add(recording, progress=report, **details)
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


def import_all(workspace: Workspace, bundles: Sequence[bytes], job: Job) -> None:
    had = 0
    for done, bundle in enumerate(bundles):
        job.report(done / len(bundles), f"Bundle {done + 1} of {len(bundles)}")
        added, known = import_bundle(workspace, bundle)
        job.sessions += added
        had += len(known)
        left = f" Left as they are: {wording.counted(had, 'visit')} that you had."
        job.outcome = f"Imported {wording.counted(len(job.sessions), 'visit')}.{left * bool(had)}"


def analyse_again(workspace: Workspace, session_id: int, settings: Settings, job: Job) -> None:
    launch.current().compiler.wait(job)
    after = workspace.reanalyze(session_id, settings, progress=job.report)
    job.sessions.append(session_id)
    job.outcome = f"Analysed again: {phrases.headline(after.summary)}."
