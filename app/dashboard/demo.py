"""The demo: a small simulated clinic, in a workspace file of its own."""

import threading
from contextlib import suppress
from functools import partial

from platformdirs import user_cache_path

from app.dashboard.demo_clinic import PATIENTS, DemoVisit
from app.dashboard.jobs import Compiler, Job, Jobs
from physio_motif import Analysis, Settings, __version__
from physio_motif.bouts import Bout
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.review import AlreadyAddedError, Workspace
from physio_motif.simulation.visit import SimulatedVisit

EARLIER_NOTE = "In this demo visit the executions are the simulator's own, not the analysis's."


class Demo:
    """Fills its workspace in the background, so that the dashboard opens at once.

    Earlier visits take the simulator's bounds and labels. Those that wait for review go through
    the real analysis.
    """

    def __init__(self, compiler: Compiler) -> None:
        self.jobs = Jobs()
        self._compiler = compiler
        self._workspace: Workspace | None = None
        self._lock = threading.Lock()

    @property
    def workspace(self) -> Workspace:
        with self._lock:
            if self._workspace is None:
                folder = user_cache_path("physio-motif", appauthor=False)
                path = folder / f"demo-clinic-{__version__}.sqlite"
                self._workspace = Workspace(path, author="Demo")
                self._start(self._workspace)
            return self._workspace

    def reset(self) -> None:
        """Drop all that was done in the demo."""
        workspace = self.workspace
        with self._lock:
            if not any(job.running for job in self.jobs.listed()):
                for patient in workspace.patients():
                    workspace.delete_patient(patient)
                self.jobs.dismiss_finished()
                self._start(workspace)

    def _start(self, workspace: Workspace) -> None:
        had = {one.name for one in workspace.sessions()}
        visits = [one for patient in PATIENTS for one in patient.visits() if one.name not in had]
        if visits:
            visits.sort(key=lambda visit: visit.is_waiting)
            self.jobs.start("Simulating the clinic", partial(self._fill, workspace, visits))

    def _fill(self, workspace: Workspace, visits: list[DemoVisit], job: Job) -> None:
        for done, visit in enumerate(visits):

            def report(share: float, _: str = "", done: int = done) -> None:
                job.report((done + share) / len(visits), visits[done].name)

            if visit.is_waiting:
                self._compiler.wait(job)
            report(0.0)
            simulated, patient = visit.simulate(), visit.patient
            with suppress(AlreadyAddedError):  # Another dashboard has just added it.
                session = workspace.add(
                    simulated.recording,
                    None if visit.is_waiting else _true_analysis(visit, simulated),
                    patient=patient.name,
                    record_number=patient.record_number,
                    date=visit.date,
                    progress=report,
                )
                assert session.id is not None
                if not visit.is_waiting:
                    _review(workspace, session.id, visit)
                job.sessions.append(session.id)
        self.jobs.dismiss(job)


def _true_analysis(visit: DemoVisit, simulated: SimulatedVisit) -> Analysis:
    groups = [
        Group(spans, exercise_number=number)
        for spans, (number, _) in zip(simulated.sets, visit.blocks, strict=True)
    ]
    return Analysis(
        suggest(
            Motion.of(simulated.recording), describe_sets(Motion.of(simulated.recording), groups)
        ),
        settings=Settings(),
        chosen=Settings(),
        rests=simulated.rests,
        notes=(EARLIER_NOTE,),
        bouts=tuple(map(Bout, simulated.sets)),
    )


def _review(workspace: Workspace, session_id: int, visit: DemoVisit) -> None:
    patient = visit.patient
    for number, exercise in enumerate(patient.exercises, 1):
        session = workspace.name_exercise(session_id, number, exercise.name, side=exercise.side)
        for from_visit, target in filter(None, [(1, exercise.target), exercise.raised]):
            if from_visit == visit.number:
                side = None if exercise.side == "both" else exercise.side
                workspace.prescribe(
                    patient.name, exercise.name, target, since=visit.date, side=side
                )
    blocks = iter(block for _, block in visit.blocks)
    for group in sorted(session.sets, key=lambda group: group.executions[0].start_s):
        workspace.label_set(session_id, group.name, next(blocks).plan.label)
    workspace.annotate(session_id, pain=visit.between(patient.pain))
