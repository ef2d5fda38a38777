"""Sessions, their corrections, and the workspace that keeps them."""

from physio_motif.labelling.prescription import Prescription
from physio_motif.review.errors import AlreadyAddedError, DamagedSignalError, WorkspaceError
from physio_motif.review.exercises import ReviewedExecution, ReviewedExercise
from physio_motif.review.patient import Patient
from physio_motif.review.progress import Course
from physio_motif.review.session import HistoryEntry, Session
from physio_motif.review.summaries import ExerciseSummary, SessionSummary
from physio_motif.review.workspace import Workspace

__all__ = [
    "AlreadyAddedError",
    "Course",
    "DamagedSignalError",
    "ExerciseSummary",
    "HistoryEntry",
    "Patient",
    "Prescription",
    "ReviewedExecution",
    "ReviewedExercise",
    "Session",
    "SessionSummary",
    "Workspace",
    "WorkspaceError",
]
