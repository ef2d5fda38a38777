"""Sessions, their corrections, and the workspace that keeps them."""

from physio_motif.review.records import AlreadyAddedError
from physio_motif.review.session import HistoryEntry, ReviewedExecution, Session, SessionSummary
from physio_motif.review.storage.database import WorkspaceError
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
