"""Telling wrong usage, with exit status 2, from input that failed."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer

from physio_motif import PhysioMotifError


@contextmanager
def wrong_usage() -> Iterator[None]:
    """Whatever the library refuses in this block is a fault of the command as typed."""
    try:
        yield
    except PhysioMotifError as error:
        raise typer.BadParameter(str(error)) from None
