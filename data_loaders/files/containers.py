"""A source → its table. The container is told by content, never by the file's suffix."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from data_loaders import limits
from data_loaders.binary.book import Request
from data_loaders.dialects import rewriter_for
from data_loaders.errors import LoadError
from data_loaders.files.delimited import read_delimited
from data_loaders.files.json_records import (
    is_json_document,
    is_json_lines,
    read_json_document,
    read_json_lines,
)
from data_loaders.files.side_files import with_side_files
from data_loaders.files.sources import Shelf, Source
from data_loaders.files.text import find_encoding, read_blocks
from data_loaders.options import Options
from data_loaders.tables.table import Table

HEAD_SIZE = 2**17
_BLOCK_SIZE = 2**19  # A bad cell sends its whole block, of this size, to the slow parser.


def open_table(
    shelf: Shelf, source: Source, options: Options | None = None, *, head_size: int | None = None
) -> Table:
    """With a `head_size`, read only about so many bytes, where the container allows it."""
    options = options or Options()
    request = Request(options.stretch, options.columns, head_only=bool(head_size))
    table = _open(shelf, source, request, head_size)
    return with_side_files(shelf, source, table, partial(_open, shelf, request=Request()))


def _open(shelf: Shelf, source: Source, request: Request, head_size: int | None = None) -> Table:
    if book := shelf.book(source):
        return book.table(source.sheet, str(source), request)
    if shelf.contents(source) != [source]:
        raise LoadError(f"{source} holds no files that can be read. Unpack it, or export it again.")
    return _open_text(shelf, source, head_size)


def _open_text(shelf: Shelf, source: Source, head_size: int | None) -> Table:
    name = str(source)
    with shelf.open(source) as stream:
        start = stream.read(HEAD_SIZE)
    encoding, notes = find_encoding(start, name, source.suffix)
    head = start.decode(encoding, "replace").lstrip("\ufeff")
    characters_a_byte = len(head) / len(start)

    def blocks(n_bytes: int = _BLOCK_SIZE) -> Iterator[str]:
        with shelf.open(source) as stream:
            yield from read_blocks(stream, encoding, name, int(n_bytes * characters_a_byte) + 1)

    if is_json_document(head):
        text = shelf.whole(source, limits.MAX_JSON_BYTES).decode(encoding, "replace")
        table = read_json_document(name, text.removeprefix("\ufeff"))
        table.notes.extend(notes)
        return table
    head = next(blocks(HEAD_SIZE), "")  # This time the head ends with a whole line.
    if is_json_lines(head):
        shelf.check_size(source, limits.MAX_JSON_BYTES)
        table = read_json_lines(name, islice(blocks(head_size), 1) if head_size else blocks())
    else:
        rewrite = rewriter_for(head)

        def beginning(n_bytes: int) -> list[str]:
            return ["".join(islice(rewrite(blocks(n_bytes // 2)), 2))]

        if not (head := beginning(HEAD_SIZE)[0]):  # Nothing is left, so the text is read as it is.
            rewrite = iter
            head = beginning(HEAD_SIZE)[0]
        body = partial(beginning, head_size) if head_size else lambda: rewrite(blocks())
        table = read_delimited(name, head, body)
    table.notes.extend(notes)
    if head_size:
        return replace(table, share=head_size / max(head_size, shelf.size(source)))
    return table
