"""What the automatic search and the paper's protocol hand on to be grouped and measured."""

from dataclasses import dataclass

from physio_motif._runtime.types import Span
from physio_motif.measures.sets import Group
from physio_motif.results import Bout
from physio_motif.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Detected:
    chosen: Settings
    rests: tuple[Span, ...]
    notes: tuple[str, ...]
    bouts: tuple[Bout, ...] = ()
    """From the automatic search, which leaves the grouping to the next step."""
    groups: tuple[Group, ...] = ()
    """From the paper's protocol, whose motif sets are its groups."""

    @property
    def executions(self) -> tuple[Span, ...]:
        """The executions of all bouts of exercise, in order."""
        return tuple(span for bout in self.bouts if bout.is_exercise for span in bout.spans)
