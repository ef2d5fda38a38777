"""Find, group and measure exercise executions in motion-sensor recordings."""

from physio_motif._version import __version__
from physio_motif.errors import PhysioMotifError
from physio_motif.recording import Recording, Sensor
from physio_motif.results import Analysis, Execution, ExecutionSet
from physio_motif.settings import Settings

__all__ = [
    "Analysis",
    "Execution",
    "ExecutionSet",
    "PhysioMotifError",
    "Recording",
    "Sensor",
    "Settings",
    "__version__",
]
