"""What a report is made of. `layout.typ` sets each kind of block."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

WIDTH = 511.0
"""Of an A4 page within its margins. All lengths in a report are in points."""

_RIGHT_TO_LEFT = ("R", "AL", "AN", "RLE", "RLO", "RLI", "LRO")


@dataclass(frozen=True)
class Text:
    """A paragraph. It shows as typed, with no markup."""

    text: str
    style: Literal["title", "subtitle", "heading", "body", "caution", "small"] = "body"


@dataclass(frozen=True)
class Table:
    """A table as wide as the page. A row that is taller than a page goes on overleaf."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    shares: Sequence[float]
    """The columns' widths, in proportion."""
    text_columns: int
    """So many columns hold words. The others hold numbers, and are set to the right."""
    colours: Sequence[str] = ()
    """If given, each row begins with a mark in its colour."""


@dataclass(frozen=True)
class Label:
    """A few words on a drawing, centred on the height `y` from its top."""

    text: str
    x: float
    y: float
    anchor: Literal["left", "center", "right"]
    colour: str


@dataclass(frozen=True)
class Drawing:
    """Shapes as SVG, which holds no text, and the labels on them."""

    svg: str
    width: float
    height: float
    labels: Sequence[Label]


@dataclass(frozen=True)
class Columns:
    """Blocks side by side. A drawing takes its own width, and the others share what is left."""

    cells: Sequence["Block"]


@dataclass(frozen=True)
class Section:
    """Blocks that stay on one page, unless they would fill much of it."""

    blocks: Sequence["Block"]


Block: TypeAlias = Text | Table | Drawing | Columns | Section


@dataclass(frozen=True)
class Part:
    """One visit's or patient's pages, numbered from 1."""

    running_head: str
    """Whose pages they are. It stands above each but the first."""
    blocks: Sequence[Block]


def is_right_to_left(text: str) -> bool:
    """Whether any of it is."""
    return any(unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT for letter in text)


def isolated(text: str) -> str:
    """A user's text, marked so that a right-to-left name cannot reorder the date beside it."""
    if is_right_to_left(text):
        return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}"
    return text
