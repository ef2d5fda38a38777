"""The ways in which reading is refused."""

from collections.abc import Iterable
from typing import Literal

from physio_motif.errors import PhysioMotifError
from physio_motif.presentation.wording import counted as counted
from physio_motif.recording import WARNING_MARK

Option = Literal["rate_hz", "unit", "columns", "counts_per_g", "start"]


class LoadError(PhysioMotifError):
    """A source cannot be read as a recording."""


class MissingOptionError(LoadError):
    """The source does not say something that one of `load`'s options supplies."""

    def __init__(self, message: str, option: Option, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        """The keyword of `load` to ask the user for."""
        self.choices = choices
        """What to offer: the units, the file's columns, or likely counts. It may be empty."""

    def __reduce__(self) -> tuple[type, tuple[str, Option, tuple[str, ...]]]:
        return type(self), (str(self), self.option, self.choices)


class NoAccelerometerError(LoadError):
    """The source is sound, but holds something else."""


class UnreadFormatError(LoadError):
    """The source may be sound, but its format is not read."""


class EmptyFileError(LoadError):
    """Apps save an empty file for each sensor that was switched off."""


def warning(note: str) -> str:
    """Mark a note as one that needs attention: results may be wrong, or data is left out."""
    return WARNING_MARK + note


def listed(names: Iterable[str], most: int = 6) -> str:
    """'a, b and c', cut short after `most` names."""
    shown = [name if len(name) <= 80 else f"{name[:77]}..." for name in dict.fromkeys(names)]
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
