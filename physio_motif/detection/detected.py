"""What the automatic search and the paper's protocol hand on to be measured."""

from dataclasses import dataclass

from physio_motif._runtime.types import Span
from physio_motif.measures.sets import Group
from physio_motif.settings import Settings


@dataclass(frozen=True)
class Detected:
    groups: tuple[Group, ...]
    chosen: Settings
    rests: tuple[Span, ...]
    notes: tuple[str, ...]
