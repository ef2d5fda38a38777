"""What the command line gave the dashboard. One process serves one launch, to all its tabs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from app.dashboard.demo import Demo
from app.dashboard.jobs import Compiler, Job, Jobs
from physio_motif.review import Workspace


@dataclass
class Launch:
    """The two workspaces and the work on them. Neither file is made before it is first used."""

    path: Path | None
    starts_in_demo: bool
    jobs: Jobs = field(default_factory=Jobs)
    compiler: Compiler = field(default_factory=Compiler)
    stop: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        self.demo = Demo(self.compiler)

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace(self.path)

    def running(self) -> list[Job]:
        return [job for job in (*self.jobs.listed(), *self.demo.jobs.listed()) if job.running]


_current = Launch(None, starts_in_demo=False)


def begin(path: Path | None, *, demo: bool) -> Launch:
    global _current
    _current = Launch(path, demo)
    return _current


def current() -> Launch:
    return _current
