"""Workspace: the file of a clinic, and all that can be done with it.

Each module here adds one kind of method, in a class that builds on the one before:
`clinic`, `patients`, `programme`, `records`, `steps`, and on those `adding`, `receiving`,
`labelling`, `executions` and `exercises`.
"""

from physio_motif.review.workspace.adding import Adding
from physio_motif.review.workspace.executions import ExecutionSteps
from physio_motif.review.workspace.labelling import LabellingSteps
from physio_motif.review.workspace.receiving import Receiving


class Workspace(Adding, Receiving, LabellingSteps, ExecutionSteps):
    """One SQLite file of patients and their sessions, in the user's data folder by default.

    Any number of threads and processes may use one file at once, and there is nothing to close.
    Each step of a review returns the session as it then stands. An execution is named by
    itself or by its `(start_s, end_s)`, and a patient by their name or their `Patient`.
    """
