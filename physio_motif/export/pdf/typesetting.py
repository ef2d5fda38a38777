"""Blocks → PDF. Typst shapes the text, sets it in its own direction and breaks the pages."""

import io
import json
import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass, replace
from functools import partial
from importlib.resources import files
from typing import Any, BinaryIO, NamedTuple

import typst

from physio_motif._version import __version__
from physio_motif.export import fonts
from physio_motif.export.pdf.blocks import Part, Text
from physio_motif.presentation.wording import is_right_to_left

FOOTER = f"physio-motif {__version__} supports a clinician's judgement. It is not a medical device."
LONGEST_WORD = 24  # A word of more letters may be broken anywhere, or it would leave its column.
DEEPEST_ISOLATE = 4
BREAK_EVERY = 5  # Such a word may be broken after every so many letters.

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]")
_DIRECTION = re.compile("[\u202a-\u202e\u2066-\u2069]")
# A line can always break before a word, and within East Asian text.
_LONG_WORD = re.compile(rf"(?:(?!(?<= )\w)[^\n\u3040-\ud7ff]){{{LONGEST_WORD + 1},}}")


class Pages(NamedTuple):
    """A part once it is set. Each is set alone, since Typst takes some megabytes for every page."""

    pdf: bytes
    missing: frozenset[str]
    """The letters that no font has."""

    @property
    def length(self) -> int:
        from pypdf import PdfReader

        return len(PdfReader(io.BytesIO(self.pdf)).pages)


def write_pdf(title: str, parts: Sequence[Pages], stream: BinaryIO) -> None:
    """Join the parts. Letters that do not print are warned of before anything is written."""
    if warning := fonts.font_warning(letter for part in parts for letter in part.missing):
        warnings.warn(warning, fonts.MissingFontWarning, stacklevel=1)
    documents = [part.pdf for part in parts]
    stream.write(documents[0] if len(documents) == 1 else _joined(title, documents))


def typeset(title: str, part: Part) -> Pages:
    texts: list[str] = []
    _plain(part, texts.append)
    choice = fonts.choose_fonts(texts)
    if choice.missing:  # With the letters' codes listed, a name can still be traced.
        letters = dict.fromkeys(unicodedata.normalize("NFC", "".join(texts)))
        codes = " ".join(f"U+{ord(one):04X}" for one in letters if one in choice.missing)
        remark = f"� stands for a letter that no font on the exporting computer has: {codes}."
        part = replace(part, blocks=[*part.blocks, Text(remark, "small")])
    marks = dict.fromkeys(map(ord, choice.missing), "�")

    def compiled(*, plainly: bool) -> bytes:
        report = _plain(part, partial(_printable, marks=marks, plainly=plainly))
        report |= {"title": title, "footer": FOOTER, "fonts": choice.families}
        return typst.compile(
            files(__package__).joinpath("layout.typ").read_bytes(),
            font_paths=fonts.installed(of_system=len(choice.families) > 1),
            sys_inputs={"report": json.dumps(report)},
            pdf_tags=False,
        )

    try:
        return Pages(compiled(plainly=False), choice.missing)
    except BaseException as error:
        # Typst panics on a few right-to-left mixtures of accents and fonts. The error's class
        # cannot be imported, and is no `Exception`.
        if type(error).__name__ != "PanicException":
            raise
    return Pages(compiled(plainly=True), choice.missing)


def _joined(title: str, documents: Sequence[bytes]) -> bytes:
    from pypdf import PdfReader, PdfWriter

    writer, content = PdfWriter(), io.BytesIO()
    for document in documents:
        writer.append_pages_from_reader(PdfReader(io.BytesIO(document)))
    writer.add_metadata({"/Title": title})
    writer.write(content)
    return content.getvalue()


def _plain(value: Any, on_text: Callable[[str], object]) -> Any:
    """Blocks as values for JSON, each with its kind, and each text put through `on_text`."""
    if isinstance(value, str):
        return on_text(value)
    if is_dataclass(value):
        fields = vars(value).items()
        plain = {name: inner if name == "svg" else _plain(inner, on_text) for name, inner in fields}
        return plain | {"kind": type(value).__name__}
    return [_plain(inner, on_text) for inner in value] if isinstance(value, Sequence) else value


def _printable(text: str, marks: dict[int, str], plainly: bool) -> str:
    text = unicodedata.normalize("NFC", text.encode(errors="replace").decode())
    text = _shallow(_CONTROL.sub(" ", text).translate(marks))
    if plainly and is_right_to_left(text):
        text = "".join(map(_by_code_unless_plain, text))
    return _LONG_WORD.sub(_breakable, text)


def _by_code_unless_plain(letter: str) -> str:
    is_plain = unicodedata.category(letter)[0] != "M" and not fonts.needs_another_font(letter)
    return letter if is_plain else f"[U+{ord(letter):04X}]"


def _shallow(text: str) -> str:
    """Of the marks of direction, keep those of `isolated`. Typst fails where they nest deeply."""
    depth = 0

    def kept(mark: re.Match[str]) -> str:
        nonlocal depth
        if mark[0] == "\N{POP DIRECTIONAL ISOLATE}":
            depth = max(0, depth - 1)
        elif mark[0] != "\N{FIRST STRONG ISOLATE}" or depth >= DEEPEST_ISOLATE:
            return ""
        else:
            depth += 1
        return mark[0]

    return _DIRECTION.sub(kept, text)


def _breakable(word: re.Match[str]) -> str:
    """Offer a break after every few letters, but never between a letter and its marks."""
    parts = []
    for place, letter in enumerate(word[0]):
        if place and not place % BREAK_EVERY and unicodedata.category(letter)[0] not in "MC":
            parts.append("\N{ZERO WIDTH SPACE}")
        parts.append(letter)
    return "".join(parts)
