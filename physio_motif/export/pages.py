"""Typesetting for the report: fonts, text that stays text, tables, pictures and pages."""

import io
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from matplotlib.figure import Figure
from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import getFont, registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, Image, KeepInFrame, Paragraph, Table

MARGIN = 42.0  # points, as are all lengths here
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN - 10
SMALLEST_SCALE = 0.8  # a page may shrink this far to stay one page: 9-point text is then 7
PICTURE_DPI = 170

# PDF's own fonts have Latin letters only. These come with Matplotlib, so every computer has them.
FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
GREY = colors.HexColor("#555555")

BODY = ParagraphStyle("body", fontName=FONT, fontSize=9, leading=12)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=15, leading=19)
SUBTITLE = ParagraphStyle("subtitle", BODY, fontSize=10.5, leading=14, spaceAfter=4)
HEADING = ParagraphStyle("heading", BODY, fontName=BOLD, fontSize=10, spaceBefore=10, spaceAfter=3)
SMALL = ParagraphStyle("small", BODY, fontSize=7.5, leading=9.5, textColor=GREY, spaceBefore=3)
_CELL = ParagraphStyle("cell", BODY, fontSize=8, leading=10)
_HEAD = ParagraphStyle("head", _CELL, fontSize=7.5, leading=9, textColor=GREY)


@cache
def load_fonts() -> None:
    for name in (FONT, BOLD):
        file = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
        registerFont(TTFont(name, str(file)))


def printable(words: str) -> str:
    """Characters that the font lacks show as a replacement mark, rather than vanish."""
    known = getFont(FONT).face.charToGlyph
    composed = unicodedata.normalize("NFC", words)
    return "".join(
        " " if c.isspace() else c if c >= " " and ord(c) in known else "�" for c in composed
    )


def text(words: str, style: ParagraphStyle = BODY) -> Paragraph:
    """A paragraph that shows as typed: ReportLab would read markup in it."""
    return Paragraph("<br/>".join(escape(printable(line)) for line in words.splitlines()), style)


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float], *, words: int
) -> Table:
    """A table as wide as the page. The first `words` columns are text, and the others numbers."""

    def cells(row: Sequence[str], style: ParagraphStyle) -> list[Paragraph]:
        right = ParagraphStyle("right", style, alignment=TA_RIGHT)
        return [text(cell, style if index < words else right) for index, cell in enumerate(row)]

    rules = [
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, GREY),
        ("LINEBELOW", (0, 1), (-1, -1), 0.3, colors.lightgrey),
        ("VALIGN", (0, 1), (-1, -1), "TOP"),
        ("FONTNAME", (0, 0), (-1, -1), FONT),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
    ]
    return Table(
        [cells(header, _HEAD), *(cells(row, _CELL) for row in rows)],
        [f"{100 * share / sum(shares)}%" for share in shares],
        style=rules,
        repeatRows=1,
        hAlign="LEFT",
    )


def picture(figure: Figure) -> Image:
    """A figure as wide as the page."""
    content = io.BytesIO()
    width, height = figure.get_size_inches()
    figure.savefig(content, format="png", dpi=PICTURE_DPI * WIDTH / 72 / width, facecolor="white")
    return Image(content, WIDTH, WIDTH * height / width, mask=None, hAlign="LEFT")


def draw_page(canvas: Canvas, content: list[Flowable], *, footer: str, continued: str) -> None:
    """One page, shrunk a little if need be. More than that goes on overleaf: nothing is cut."""
    needed = sum(_height(part, canvas) for part in content)
    if needed <= HEIGHT / SMALLEST_SCALE:
        content = [KeepInFrame(WIDTH, HEIGHT, content, mode="shrink")]
    while True:
        frame = Frame(MARGIN, A4[1] - MARGIN - HEIGHT, WIDTH, HEIGHT, 0, 0, 0, 0)
        while content:
            if not frame.add(content[0], canvas):
                if len(parts := frame.split(content[0], canvas)) < 2:
                    break
                content[:1] = parts
                if not frame.add(content[0], canvas):
                    break
            del content[0]
        _draw_footer(canvas, footer)
        canvas.showPage()
        if not content:
            return
        content.insert(0, text(continued, HEADING))


def _height(part: Any, canvas: Canvas) -> float:
    return float(
        part.wrapOn(canvas, WIDTH, HEIGHT)[1] + part.getSpaceBefore() + part.getSpaceAfter()
    )


def _draw_footer(canvas: Canvas, footer: str) -> None:
    canvas.setFont(FONT, 7)
    canvas.setFillColor(GREY)
    canvas.drawString(MARGIN, MARGIN - 12, footer)
    canvas.drawRightString(MARGIN + WIDTH, MARGIN - 12, f"Page {canvas.getPageNumber()}")
