"""Text made fit for Streamlit's own labels and messages."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from physio_motif.errors import InvalidValueError

# Streamlit makes arrows, dashes, emoji and links of these even when they are escaped.
_REWRITTEN = re.compile(
    r"(?<=[-<>~])(?=[-=>])|(?<=:)(?=[\w+-]+:|material/|//)|(?<=www)(?=\.)|(?<=\w)(?=@)", re.I
)
_COMMAND_LINE_ADVICE = re.compile(r"(?<=\.) [^.]*(?<!\S)--[a-z][a-z-]+\b.*$", re.S)
_WORD_JOINER = "\u2060"


def literal(text: str) -> str:
    """Markdown that shows as `text`, for the labels and messages that Streamlit renders."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _REWRITTEN.sub(_WORD_JOINER, text))
    return escaped.replace("\n", "  \n")


@contextmanager
def titled(titles: Mapping[str, str]) -> Iterator[None]:
    """Let an error call each argument what its box on the page is called."""
    try:
        yield
    except InvalidValueError as error:
        names = re.compile(rf"\b({'|'.join(titles)})\b")
        raise InvalidValueError(names.sub(lambda x: f"“{titles[x[0]]}”", str(error))) from error


def without_flags(message: str) -> str:
    """A loader's message without its advice for the command line, which the page replaces."""
    return _COMMAND_LINE_ADVICE.sub("", message)
