"""Bytes → text with plain line ends, whatever program saved them."""

import codecs
import io
from collections.abc import Iterator
from typing import IO

from data_loaders.errors import EmptyFileError, LoadError
from data_loaders.files.unread_formats import RECORDING_SUFFIXES, refuse_by_content, unread_binary
from data_loaders.limits import MAX_LINE_CHARS
from data_loaders.naming.vocabulary import FOREIGN_WORDS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Statistics cannot tell these apart from a few header words; a word that we know can.
_CODE_PAGES = ("gb18030", "cp932", "cp950", "cp949", "cp1251")
_USUAL_CODE_PAGE = "cp1252"
_CONTROL_CHARACTERS = dict.fromkeys([*range(1, 9), *range(14, 26), *range(27, 32)])


def find_encoding(head: bytes, name: str, suffix: str = "") -> tuple[str, list[str]]:
    """The encoding of a file that begins with `head`, and notes on it. Refuses what is no text."""
    refuse_by_content(head, name, suffix)
    encoding = _guess_encoding(head)
    text = head.decode(encoding, "replace")
    if len(text.translate(_CONTROL_CHARACTERS)) < 0.98 * len(text):
        raise unread_binary(name, suffix)
    if suffix in RECORDING_SUFFIXES and "\0" in text:
        raise unread_binary(name, suffix)
    if not text.strip("\0\ufeff \t\r\n"):
        raise EmptyFileError(f"{name} is empty. Export it again.")
    legacy = not encoding.startswith("utf")
    return encoding, [f"The text is not Unicode; it was read as {encoding}."] if legacy else []


def _guess_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2], head[1:2000:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.3 * len(low):
            return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    broken = text.count("\ufffd") - head.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    if sound >= broken or head.startswith(codecs.BOM_UTF8):  # A stray byte does not rule it out.
        return "utf-8"
    known = (page for page in _CODE_PAGES if FOREIGN_WORDS.search(head.decode(page, "replace")))
    return next(known, _USUAL_CODE_PAGE)


def read_blocks(stream: IO[bytes], encoding: str, name: str, size: int) -> Iterator[str]:
    """The text in blocks of about `size` characters. Only the last may lack a final line end."""
    with io.TextIOWrapper(stream, encoding, errors="replace", newline=None) as text:
        while block := text.read(size):
            rest = text.readline(MAX_LINE_CHARS)
            if len(rest) == MAX_LINE_CHARS:
                raise LoadError(
                    f"{name} has a line longer than the limit of {MAX_LINE_CHARS:,} characters, "
                    "so it is damaged or no table. Export it again as CSV."
                )
            yield (block + rest).replace("\0", "").replace("\ufeff", "").replace("\x1a", "")
