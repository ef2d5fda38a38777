"""Text that is no plain table, rewritten as one while it is read."""

from collections.abc import Callable, Iterable, Iterator

from data_loaders.dialects import empatica, serial_logs, vicon

Rewriter = Callable[[Iterable[str]], Iterator[str]]
"""From blocks of whole lines to blocks of whole lines."""


def rewriter_for(head: str) -> Rewriter:
    """What turns a text that begins with `head` into a delimited table."""
    if vicon.is_export(head):
        return vicon.devices_section
    if empatica.is_export(head):
        return empatica.with_header
    return serial_logs.rewriter_for(head) or iter
