"""Files → Recording."""

from data_loaders.errors import LoadError, MissingOptionError
from data_loaders.pted import FoundRecording, find_recordings, load

__all__ = ["FoundRecording", "LoadError", "MissingOptionError", "find_recordings", "load"]
