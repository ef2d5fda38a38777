"""The root of every error that the product raises on purpose."""


class PhysioMotifError(Exception):
    """Something the user can mend. The message names the cause and the way out."""


class InvalidValueError(PhysioMotifError, ValueError):
    """An argument or a setting has a value that cannot be used."""
