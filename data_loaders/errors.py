"""The ways in which reading is refused."""

from typing import Literal

from physio_motif.errors import PhysioMotifError

Option = Literal["rate_hz", "unit", "columns"]


class LoadError(PhysioMotifError):
    """A source cannot be read as a recording."""


class MissingOptionError(LoadError):
    """The source does not say something that one of `load`'s options supplies."""

    def __init__(self, message: str, option: Option, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        """The keyword of `load` to ask the user for."""
        self.choices = choices
        """What to offer: the units, or the file's columns. Empty for the rate."""

    def __reduce__(self) -> tuple[type, tuple[str, Option, tuple[str, ...]]]:
        return type(self), (str(self), self.option, self.choices)
