"""Keeps what is worked out from a whole recording, so that a correction need not repeat it."""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from physio_motif.recording import Recording

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


def per_recording(function: Callable[[Recording, Key], Value]) -> Callable[[Recording, Key], Value]:
    """Remember the function's results for as long as their recording lives."""
    known: WeakKeyDictionary[Recording, dict[Key, Value]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(recording: Recording, key: Key) -> Value:
        results = known.setdefault(recording, {})
        if key not in results:
            results[key] = function(recording, key)
        return results[key]

    return remembering


def each_per_recording(
    function: Callable[[Recording, Sequence[Key]], Sequence[Value]],
) -> Callable[[Recording, Sequence[Key]], list[Value]]:
    """The same for a function that is quicker on many keys at once. It gets only the new ones."""
    known: WeakKeyDictionary[Recording, dict[Key, Value]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(recording: Recording, keys: Sequence[Key]) -> list[Value]:
        results = known.setdefault(recording, {})
        if new := [key for key in dict.fromkeys(keys) if key not in results]:
            results.update(zip(new, function(recording, new), strict=True))
        return [results[key] for key in keys]

    return remembering
