"""What all detectors have in common: what they are given, and what they hand on."""

from dataclasses import dataclass
from typing import Protocol

from physio_motif._runtime.types import Progress, Span
from physio_motif.bouts import Bout
from physio_motif.measures.sets import Group
from physio_motif.motion import Motion
from physio_motif.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Detection:
    chosen: Settings
    """The settings, with what the detector took from the signal filled in."""
    bouts: tuple[Bout, ...] = ()
    """In order of time. Their executions are still to be grouped."""
    groups: tuple[Group, ...] = ()
    """Sets that are to stay as they are, like the paper's motif sets, which may overlap."""
    rests: tuple[Span, ...] = ()
    notes: tuple[str, ...] = ()


class Detector(Protocol):
    """A frozen value whose fields are its parameters. A user's choices come in `settings`."""

    def detect(self, motion: Motion, settings: Settings, progress: Progress) -> Detection: ...
