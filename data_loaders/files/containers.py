"""A source → its table. The container is told by content, never by the file's suffix."""

from collections.abc import Iterator
from dataclasses import replace

from data_loaders.errors import LoadError
from data_loaders.files.delimited import read_delimited
from data_loaders.files.records import is_json, is_json_lines, read_json_document, read_json_lines
from data_loaders.files.sources import Shelf, Source
from data_loaders.files.text import find_encoding, read_blocks
from data_loaders.tables.table import Table

_HEAD_SIZE = 2**17
_BLOCK_SIZE = 2**19  # one bad cell sends this much the slow way


def open_table(shelf: Shelf, source: Source, *, head_only: bool = False) -> Table:
    """With `head_only`, read just the beginning where the container allows it."""
    name = str(source)
    if source.sheet is not None:
        return shelf.workbook(source).table(source.sheet, name)
    if shelf.contents(source) != [source]:
        raise LoadError(f"{name} holds no files that can be read. Unpack it, or export it again.")
    with shelf.open(source) as stream:
        start = stream.read(_HEAD_SIZE)
    encoding, notes = find_encoding(start, name)
    share = min(1.0, len(start) / max(1, shelf.size(source)))
    head = start.decode(encoding, "replace").lstrip("\ufeff")
    is_document = is_json(head) and not is_json_lines(head.replace("\r", "\n"))

    def blocks(size: int = _BLOCK_SIZE) -> Iterator[str]:
        with shelf.open(source) as stream:
            yield from read_blocks(stream, encoding, name, size)

    if is_document:
        table = read_json_document(
            name, shelf.whole(source).decode(encoding, "replace").lstrip("\ufeff")
        )
    else:
        head = next(blocks(len(head)), "")
        text = (lambda: [head]) if head_only else blocks
        table = read_json_lines(name, text()) if is_json(head) else read_delimited(name, head, text)
    table.notes.extend(notes)
    return replace(table, share=share) if head_only and not is_document else table
