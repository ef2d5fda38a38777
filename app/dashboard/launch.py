"""What the command line gave the dashboard. One process serves one launch, to all its tabs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from app.dashboard.demo import Demo
from physio_motif.review import Workspace


@dataclass
class Launch:
    """The two workspaces. Neither file is made before it is first used."""

    path: Path | None
    starts_in_demo: bool
    demo: Demo = field(default_factory=Demo)
    stop: Callable[[], None] = lambda: None

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace(self.path)


_current = Launch(None, starts_in_demo=False)


def begin(path: Path | None, *, demo: bool) -> Launch:
    global _current
    _current = Launch(path, demo)
    return _current


def current() -> Launch:
    return _current
