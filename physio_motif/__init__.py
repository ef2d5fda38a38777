"""Find, group and measure exercise executions in motion-sensor recordings."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from physio_motif._version import __version__
from physio_motif.errors import PhysioMotifError

if TYPE_CHECKING:
    from physio_motif.analysis import analyze
    from physio_motif.locomotif import find_motif_sets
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
    "analyze",
    "find_motif_sets",
]

# Loaded on first use, so that `--help` waits for neither NumPy nor Numba.
_HOMES = {
    "Analysis": "results",
    "Execution": "results",
    "ExecutionSet": "results",
    "Recording": "recording",
    "Sensor": "recording",
    "Settings": "settings",
    "analyze": "analysis",
    "find_motif_sets": "locomotif",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
