"""Files → Recording."""

from data_loaders.errors import LoadError, MissingOptionError
from data_loaders.loading import find_recordings, load
from data_loaders.search.finding import FoundRecording

__all__ = [
    "FoundRecording",
    "LoadError",
    "MissingOptionError",
    "find_recordings",
    "load",
]
