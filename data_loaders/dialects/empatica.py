"""The Empatica E4's ACC.csv: a row with the start, a row with the rate, then counts of 1/64 g."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

_START = r"\d{10}(?:\.\d+)?|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?"
_HEADER = re.compile(
    rf'\s*"?({_START})"? *([,;\t])(?: *"?\1"? *\2?){{2}}\s+'
    r'"?(\d{1,3}(?:[.,]\d+)?)"? *\2(?: *"?\3"? *\2?){2}\n'
)


def is_export(head: str) -> bool:
    return bool(_HEADER.match(head))


def with_header(blocks: Iterable[str]) -> Iterator[str]:
    for number, block in enumerate(blocks):
        if not number and (header := _HEADER.match(block)):
            start, delimiter, rate = header.groups()
            if ":" not in start:
                start = f"{datetime.fromtimestamp(float(start), UTC):%Y-%m-%d %H:%M:%S}"
            titles = f"Device type: Empatica E4\nStart time: {start} UTC\nSample rate: {rate}\n\n"
            names = delimiter.join(["acc x", "acc y", "acc z"])
            block = f"{titles}{names}\n{block[header.end() :]}"
        yield block
