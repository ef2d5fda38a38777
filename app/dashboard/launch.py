"""What the command line gave the dashboard. One process serves one launch, to all its tabs."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from app.dashboard.demo import Demo
from app.dashboard.jobs import Compiler, Job, Jobs, end
from app.opening import open_workspace
from physio_motif.review import Workspace, WorkspaceError


@dataclass
class Launch:
    """The two workspaces and the work on them. Neither file is made before it is first used."""

    path: Path | None
    starts_in_demo: bool
    jobs: Jobs = field(default_factory=Jobs)
    compiler: Compiler = field(default_factory=Compiler)
    stop: Callable[[], None] = lambda: None
    has_quit: bool = False
    made_notice: str | None = None
    """If opening `workspace` made it, the sentences that say so and name similar files."""

    def __post_init__(self) -> None:
        self.demo = Demo(self.compiler)
        self._restore_mark: str | None = None
        self._restored_at = float("-inf")

    @cached_property
    def workspace(self) -> Workspace:
        workspace = open_workspace(self.path, partial(setattr, self, "made_notice"))
        self._restore_mark = workspace.last_restore
        return workspace

    def notice_restore(self) -> float:
        """When a restore, by any process, was last noticed. Results from before it are dropped."""
        with suppress(WorkspaceError):  # The page itself says what is wrong with the file.
            if "workspace" in vars(self) and (
                (mark := self.workspace.last_restore) != self._restore_mark
            ):
                self._restore_mark, self._restored_at = mark, time.monotonic()
                self.made_notice = None
                self.jobs.dismiss_finished()
        for job in self.jobs.listed():
            if job.download and job.began < self._restored_at:
                self.jobs.dismiss(job)
        return self._restored_at

    def running(self) -> list[Job]:
        return [job for job in (*self.jobs.listed(), *self.demo.jobs.listed()) if job.running]

    def pending(self) -> list[str]:
        """The names of all that the listed jobs have not added."""
        return [name for job in self.jobs.listed() for name in job.pending]

    def quit(self) -> None:
        """End the work first, so that the page can still say exactly what was left out."""
        end(self.running())
        self.has_quit = True
        self.stop()


_current = Launch(None, starts_in_demo=False)


def begin(path: Path | None, *, demo: bool) -> Launch:
    global _current
    _current = Launch(path, demo)
    return _current


def current() -> Launch:
    return _current
