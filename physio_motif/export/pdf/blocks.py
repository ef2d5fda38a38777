"""What a report is made of. `layout.typ` sets each kind of block."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from physio_motif.presentation.svg import Label

WIDTH = 511.0
"""Of an A4 page within its margins. All lengths in a report are in points."""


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
class Picture:
    """Shapes as SVG, which holds no text, and the labels on them."""

    svg: str
    width: float
    height: float
    labels: Sequence[Label]


@dataclass(frozen=True)
class Columns:
    """Blocks side by side. A picture takes its own width, and the others share what is left."""

    cells: Sequence["Block"]


@dataclass(frozen=True)
class Section:
    """Blocks that stay on one page, unless they would fill much of it."""

    blocks: Sequence["Block"]


Block: TypeAlias = Text | Table | Picture | Columns | Section


@dataclass(frozen=True)
class Part:
    """One visit's or patient's pages, numbered from 1."""

    running_head: str
    """Whose pages they are. It stands above each but the first."""
    blocks: Sequence[Block]
