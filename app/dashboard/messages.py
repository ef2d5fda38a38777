"""Text made fit for Streamlit's own labels and messages."""

import re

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


def without_flags(message: str) -> str:
    """A loader's message without its advice for the command line, which the page replaces."""
    return _COMMAND_LINE_ADVICE.sub("", message)
