"""A source → its table. The container is told by content, never by the file's suffix."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from data_loaders.errors import LoadError
from data_loaders.files.delimited import read_delimited
from data_loaders.files.records import (
    is_json_document,
    is_json_lines,
    read_json_document,
    read_json_lines,
)
from data_loaders.files.sources import Shelf, Source
from data_loaders.files.text import find_encoding, read_blocks
from data_loaders.tables.table import Table

HEAD_SIZE = 2**17
_BLOCK_SIZE = 2**19  # one bad cell sends this much the slow way


def open_table(shelf: Shelf, source: Source, *, head_size: int | None = None) -> Table:
    """With a `head_size`, read only about so many bytes, where the container allows it."""
    name = str(source)
    if source.sheet is not None:
        return shelf.workbook(source).table(source.sheet, name)
    if shelf.contents(source) != [source]:
        raise LoadError(f"{name} holds no files that can be read. Unpack it, or export it again.")
    with shelf.open(source) as stream:
        start = stream.read(HEAD_SIZE)
    encoding, notes = find_encoding(start, name)
    head = start.decode(encoding, "replace").lstrip("\ufeff")

    def blocks(size: int = _BLOCK_SIZE) -> Iterator[str]:
        with shelf.open(source) as stream:
            yield from read_blocks(stream, encoding, name, size)

    if is_json_document(head):
        text = shelf.whole(source).decode(encoding, "replace")
        table = read_json_document(name, text.lstrip("\ufeff"))
    else:
        head = next(blocks(len(head)), "")  # now in whole lines
        body = (lambda: islice(blocks(head_size), 1)) if head_size else blocks
        if is_json_lines(head):
            shelf.check_fits_memory(source)
            table = read_json_lines(name, body())
        else:
            table = read_delimited(name, head, body)
        if head_size:
            table = replace(table, share=head_size / max(head_size, shelf.size(source)))
    table.notes.extend(notes)
    return table
