"""A visit's curves, computed once: a label click must not touch the signal."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from physio_motif import ExecutionSet, Recording
from physio_motif.curves import Curve, set_curves
from physio_motif.review import Session

Value = TypeVar("Value")

RISEN = 0.1  # At this share of its range, the limb has left its rest pose.
LEAD_S = 0.4  # This much of a curve is shown before that.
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
    spans = tuple((one.start_s, one.end_s) for one in group.executions)
    return (group.name, group.sensor, group.leading_measure, spans)


def layout(session: Session) -> Hashable:
    """All that the names of sets and the numbers of exercises stand for."""
    return tuple((group.exercise_number, shape(group)) for group in session.sets)


def curves(recording: Recording, group: ExecutionSet) -> list[Curve]:
    """Each execution's curve on the leading measure."""

    def compute() -> list[Curve]:
        return list(map(_from_its_rise, set_curves(recording, group, group.leading_measure)))

    return remembered(recording, ("curves", shape(group)), compute)


def typical_curve(recording: Recording, group: ExecutionSet) -> Curve:
    return curves(recording, group)[group.executions.index(group.representative)]


def _from_its_rise(curve: Curve) -> Curve:
    """Drop the pause before the movement, so that curves done alike lie on each other."""
    if not curve.is_angle:
        return curve
    rise_s = curve.times_s[np.argmax(curve.values > RISEN * curve.values.max())]
    times_s = curve.times_s - max(0.0, rise_s - LEAD_S)
    return replace(curve, times_s=times_s[times_s >= 0], values=curve.values[times_s >= 0])
