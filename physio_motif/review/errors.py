"""What a workspace raises."""

from physio_motif.errors import PhysioMotifError


class WorkspaceError(PhysioMotifError):
    """A workspace cannot be used, or does not hold what was asked for."""


class _SessionError(WorkspaceError):
    def __init__(self, message: str, session_id: int) -> None:
        super().__init__(message, session_id)
        self.session_id = session_id

    def __str__(self) -> str:
        return str(self.args[0])


class AlreadyAddedError(_SessionError):
    """The workspace already holds this signal, as session `session_id`."""


class DamagedSignalError(_SessionError):
    """The signal of session `session_id` is not what was stored. Other sessions may be sound."""
