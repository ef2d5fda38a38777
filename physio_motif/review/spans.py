"""Stretches of time: how they overlap, and what they leave free."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeAlias

from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout, overlap
from physio_motif.errors import InvalidValueError
from physio_motif.results import Execution
from physio_motif.review.exercises import ReviewedExecution

SHORTEST_S = 0.2  # Anything briefer is a slip of the mouse.

Named: TypeAlias = ReviewedExecution | Execution | Bout | Span
"""The ways to name an execution or a bout."""


def span_of(named: Named) -> Span:
    if isinstance(named, ReviewedExecution | Execution | Bout):
        return named.span
    try:
        start, end = map(float, named)
    except (TypeError, ValueError):
        start = end = math.nan
    if not -math.inf < start < end < math.inf:
        raise InvalidValueError(f"Give (start_s, end_s) with the start first, not {named!r}.")
    return (start, end)


def spans_of(named: Named | Iterable[Named]) -> list[Span]:
    """The spans of one or of several, each once and in order of time."""
    items: Any = list(named) if isinstance(named, Iterable) else [named]
    if not items:
        raise InvalidValueError("Nothing was selected. Give at least one.")
    if isinstance(items[0], Real | str):
        items = [tuple(items)]
    return sorted(set(map(span_of, items)))


def is_same(first: Span, second: Span) -> bool:
    """Two spans are one execution when they share over half of the shorter."""
    return overlap(first, second) > min(first[1] - first[0], second[1] - second[0]) / 2


def free_parts(span: Span, taken: Iterable[Span]) -> list[Span]:
    """The stretches of `span` that nothing in `taken` covers, if long enough for an execution."""
    parts, (start, end) = [], span
    for low, high in sorted(taken):
        parts.append((start, min(low, end)))
        start = max(start, high)
    return [(low, high) for low, high in [*parts, (start, end)] if high - low >= SHORTEST_S]


def main_parts(span: Span, taken: Iterable[Span]) -> list[Span]:
    """The one free stretch that has over half of `span`, or none."""
    half = (span[1] - span[0]) / 2
    return [part for part in free_parts(span, taken) if part[1] - part[0] > half]
