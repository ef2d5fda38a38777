"""The Empatica E4's ACC.csv: a row with the start, a row with the rate, then counts of 1/64 g."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import pairwise

from data_loaders.clock.stamps import parse_moment
from data_loaders.tables.cells import to_number

_FIRST_LINES = 12
_EPOCH_S = (1e9, 4e9)


def is_export(head: str) -> bool:
    return _rewritten(head) is not None


def with_header(blocks: Iterable[str]) -> Iterator[str]:
    for number, block in enumerate(blocks):
        yield block if number else _rewritten(block) or block


def _rewritten(text: str) -> str | None:
    lines = text.split("\n", _FIRST_LINES)
    for delimiter in ",;\t":
        filled = [row for row, line in enumerate(lines[:-1]) if line.strip(f'{delimiter} "')]
        for first, second in pairwise(filled):
            start, rate = (_thrice(lines[row], delimiter) for row in (first, second))
            if start and rate and (began := _moment(start)) and 1 <= (to_number(rate) or 0) < 1000:
                titles = f"Start time: {began:%Y-%m-%d %H:%M:%S} UTC\nSample rate: {rate}"
                names = delimiter.join(["acc x", "acc y", "acc z"])
                return "\n".join(["Device type: Empatica E4", titles, names, *lines[second + 1 :]])
    return None


def _thrice(line: str, delimiter: str) -> str | None:
    """The text that each of the line's three cells holds."""
    cells = [text for cell in line[:200].split(delimiter) if (text := cell.strip(' "'))]
    return cells[0] if len(cells) == 3 and len({to_number(c) or c for c in cells}) == 1 else None


def _moment(text: str) -> datetime | None:
    if (seconds := to_number(text)) is None:
        return parse_moment(text)
    return datetime.fromtimestamp(seconds, UTC) if _EPOCH_S[0] < seconds < _EPOCH_S[1] else None
