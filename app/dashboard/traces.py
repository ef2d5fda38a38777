"""A visit's curves, computed once: a label click must not touch the signal."""

import threading
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from physio_motif import ExecutionSet, Recording
from physio_motif.curves import Curve
from physio_motif.presentation.visit_charts import aligned_curves
from physio_motif.results import spans_in
from physio_motif.review import Session

Value = TypeVar("Value")

MOST_KEPT = 200  # This many results are kept for each recording. Every correction adds a few.

# Streamlit's caches would hash the signal at every call, and outlive a deleted patient.
_kept: WeakKeyDictionary[Recording, dict[Hashable, Any]] = WeakKeyDictionary()
_lock = threading.Lock()


def remembered(recording: Recording, key: Hashable, compute: Callable[[], Value]) -> Value:
    """The result of `compute`, kept for as long as the workspace keeps the recording in memory."""
    with _lock:
        kept = _kept.setdefault(recording, {})
        value = kept.pop(key, None)
    if value is None:
        value = compute()
    with _lock:
        kept[key] = value
        if len(kept) > MOST_KEPT:
            del kept[next(iter(kept))]
    return value


def shape(group: ExecutionSet) -> Hashable:
    """All of a set that its curves depend on."""
    return (group.name, group.sensor, group.leading_measure, tuple(spans_in(group)))


def layout(session: Session) -> Hashable:
    """All that the names of sets and the numbers of exercises stand for."""
    return tuple((group.exercise_number, shape(group)) for group in session.sets)


def curves(recording: Recording, group: ExecutionSet, measure: str) -> list[Curve]:
    compute = partial(aligned_curves, recording, group, measure)
    return remembered(recording, ("curves", shape(group), measure), compute)
