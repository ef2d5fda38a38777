"""Long work, done in threads of its own so that no click, reload or closed tab can end it."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING

from physio_motif import PhysioMotifError
from physio_motif._runtime.kernels import Kernel
from physio_motif._runtime.preparing import COMPILING, helped
from physio_motif.presentation import wording

if TYPE_CHECKING:
    from physio_motif.export.writing import Download

LAST_WORK_S = 30  # A stop waits this long for a job to reach a point where it can end.
UNEXPECTED = "This failed unexpectedly. Report the text in the window that started the dashboard."

_numbers = count(1)


class CancelledError(Exception):
    """Raised inside a job, at its next report after it was cancelled."""


@dataclass(eq=False)
class Job:
    """One piece of work and its state. The work writes here, and every tab reads."""

    title: str
    number: int = field(default_factory=lambda: next(_numbers))
    share: float = 0.0
    step: str = "Starting"
    outcome: str = ""
    """What has been achieved so far, which still holds if the job is cancelled."""
    problems: list[str] = field(default_factory=list)
    pending: list[str] = field(default_factory=list)
    """The names of what is still to add. Any that are left at the end are among the problems."""
    sessions: list[int] = field(default_factory=list)
    """The visits that it added or changed."""
    download: "Download | None" = None
    way_out: "tuple[str, Work] | None" = None
    """After a refusal, the words for what can be done instead, and that work."""
    cancelled: bool = False
    began: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def running(self) -> bool:
        return not self.ended.is_set()

    def report(self, share: float, step: str) -> None:
        """The `progress` callback of the library."""
        if self.cancelled:
            raise CancelledError
        self.share, self.step = min(max(share, 0.0), 1.0), step

    def start(self, work: "Work") -> "Job":
        threading.Thread(target=self._run, args=(work,), daemon=True).start()
        return self

    def _run(self, work: "Work") -> None:
        try:
            with suppress(CancelledError):
                work(self)
        except PhysioMotifError as error:
            self.problems.append(str(error))
        except Exception:
            logging.getLogger(__name__).exception("A job failed")
            self.problems.append(UNEXPECTED)
        finally:
            if self.pending:
                self.problems.append(not_added(self.pending))
            self.ended.set()


Work = Callable[[Job], None]


def not_added(names: Sequence[str], most: int = wording.MOST_LISTED) -> str:
    return f"Not added: {wording.listed(names, most)}."


class Jobs:
    """The jobs of one workspace. A finished one stays listed until somebody has seen it."""

    def __init__(self) -> None:
        self._jobs: dict[int, Job] = {}

    def start(self, title: str, work: Work) -> Job:
        job = Job(title)
        self._jobs[job.number] = job
        return job.start(work)

    def listed(self) -> list[Job]:
        return list(self._jobs.values())

    def dismiss(self, job: Job) -> None:
        self._jobs.pop(job.number, None)

    def dismiss_finished(self) -> None:
        for job in self.listed():
            if not job.running:
                self.dismiss(job)


class Compiler:
    """Compiles the analysis from the dashboard's start, so that it is ready for the first file."""

    def __init__(self) -> None:
        self.job = Job(COMPILING)
        self._first = threading.Lock()

    def start(self) -> None:
        if self._first.acquire(blocking=False):
            self.job.start(self._compile)

    def wait(self, waiting: Job) -> None:
        """Hold up another job until the analysis is ready, and show it how far that is."""
        self.start()
        while not self.job.ended.wait(0.2):
            waiting.report(self.job.share, COMPILING)

    @staticmethod
    def _compile(job: Job) -> None:
        with helped():
            for done, kernel in enumerate(Kernel.known):
                job.report(done / len(Kernel.known), f"Part {done + 1} of {len(Kernel.known)}")
                kernel.compile()


def end(jobs: list[Job]) -> None:
    """Cancel and await jobs. Compiled code that runs on while Python exits could crash it."""
    deadline = time.monotonic() + LAST_WORK_S
    for job in jobs:
        job.cancelled = True
    for job in jobs:
        job.ended.wait(max(0.0, deadline - time.monotonic()))
