"""Executions → groups of those done alike."""

from collections.abc import Sequence

from physio_motif._types import Span
from physio_motif.recording import Recording


def split_spans(recording: Recording, spans: Sequence[Span]) -> tuple[list[Span], list[Span]]:
    """The best split in two of at least two spans."""
    ordered = sorted(spans, key=lambda span: span[1] - span[0])
    return sorted(ordered[: len(spans) // 2]), sorted(ordered[len(spans) // 2 :])
