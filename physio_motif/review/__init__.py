"""Labels, corrections and the workspace that keeps them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from physio_motif.review.database import WorkspaceError
    from physio_motif.review.records import AlreadyAddedError
    from physio_motif.review.session import HistoryEntry, ReviewedExecution, Session, SessionSummary
    from physio_motif.review.workspace import Workspace

__all__ = [
    "AlreadyAddedError",
    "HistoryEntry",
    "ReviewedExecution",
    "Session",
    "SessionSummary",
    "Workspace",
    "WorkspaceError",
]


def __getattr__(name: str) -> Any:
    # The analysis imports this package for its suggestions, and the workspace runs the analysis.
    if name in __all__:
        for module in ("session", "database", "records", "workspace"):
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
