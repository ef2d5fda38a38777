"""Annotation files: rows of start, end and type.

The general table reader passes over rows that it cannot read. Here one lost row changes a score,
so each must fit.
"""

import csv
import math
from collections import defaultdict
from pathlib import Path

from data_loaders.batch.errors import BatchError
from data_loaders.batch.result import Result
from data_loaders.files.sources import Shelf, Source
from data_loaders.files.text import find_encoding
from data_loaders.tables.layout import HEAD_ROWS
from physio_motif._runtime.types import Span

HEADER = ("start", "end", "type")
MOST_BYTES = 2**24  # That is room for a million annotations.


def read_annotations(file: Path, result: Result) -> list[list[Span]]:
    """The annotated spans by type, in seconds. A column `exercise_number` parts them further."""
    with Shelf() as shelf, shelf.open(Source(file)) as stream:
        content = stream.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise BatchError(f"{file} is too large for an annotation file. Keep it in another folder.")
    text = content.decode(find_encoding(content, str(file))[0], "replace")
    lines = text.lstrip("\ufeff").splitlines()
    header_line, separator, columns = _find_header(lines, file)

    n_samples = round(result.length_s * result.rate_hz)
    by_type = defaultdict(list)
    for number, line in enumerate(lines[header_line:], header_line + 1):
        cells = _cells(line, separator)
        if not any(cells):
            continue
        try:
            first, last, kind, *exercise = (cells[column] for column in columns)
            start, end = float(first), float(last)
        except (ValueError, IndexError):
            start, end, kind, exercise = math.nan, math.nan, "", []
        # A second's grace: annotators round, and a half-written last row is dropped in loading.
        fits = kind and 0 <= start < end <= n_samples + result.rate_hz
        if not (fits and start.is_integer() and end.is_integer()):  # Fractions suggest seconds.
            raise BatchError(
                f"Line {number} of {file} does not fit {result.recording}. Give start, end and "
                f"type, with start before end, in samples: whole numbers from 0 to {n_samples}."
            )
        by_type[kind, *exercise].append((start / result.rate_hz, end / result.rate_hz))
    return list(by_type.values())


def _find_header(lines: list[str], file: Path) -> tuple[int, str, list[int]]:
    """Its line's number from 1, the separator, and the places of the columns that count."""
    for number, line in enumerate(lines[:HEAD_ROWS], 1):
        separator = max(",;\t", key=line.count)
        names = _cells(line, separator)
        if set(HEADER) <= set(names):
            wanted = (*HEADER, "exercise_number")
            return number, separator, [names.index(name) for name in wanted if name in names]
    raise BatchError(f"{file} is no annotation file. It needs the header: {','.join(HEADER)}")


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip().casefold() for cell in cells]
