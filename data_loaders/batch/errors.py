"""The way in which a whole batch is refused or stopped."""

from physio_motif.errors import PhysioMotifError


class BatchError(PhysioMotifError):
    """The run cannot start or go on. One bad recording never raises this."""
