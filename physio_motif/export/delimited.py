"""CSV that Excel opens properly and that never runs as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

# Where Excel's separator is the semicolon, a cell also begins after each of those.
_FORMULA = re.compile(r"^(?=\s*[=+\-@＝＋－＠]|[\t\r])|(?<=;)(?=[=+\-@])")


def as_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would take for a formula."""
    return _FORMULA.sub("'", text)


def csv_line(cells: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return line.getvalue()


def csv_file(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    """A table line by line, in UTF-8 with the mark by which Excel knows that encoding."""
    yield codecs.BOM_UTF8 + encoded(csv_line(columns))
    for row in rows:
        yield encoded(csv_line(row[column] for column in columns))


def encoded(text: str) -> bytes:
    # A file name in a foreign encoding brings surrogates, which UTF-8 cannot hold.
    return text.encode(errors="replace")
