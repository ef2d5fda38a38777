"""Motif sets → executions."""

from collections.abc import Sequence

import numpy as np

from physio_motif._types import Span
from physio_motif.preprocessing import movement
from physio_motif.recording import Recording


def find_similar(recording: Recording, span: Span, *, taken: Sequence[Span] = ()) -> list[Span]:
    """More executions like `span` that overlap none of `taken`."""
    signal = movement(recording)
    start, stop = (round(time * signal.rate_hz) for time in span)
    model = signal.values[start:stop]
    if len(model) < 2:
        return []
    windows = np.lib.stride_tricks.sliding_window_view(signal.values, model.shape)[:, 0]
    costs = np.array([np.square(window - model).sum() for window in windows])
    used, found = [span, *taken], []
    for at in np.argsort(costs)[
        : np.count_nonzero(costs < model.var(axis=0).sum() * len(model) / 2)
    ]:
        new = (float(at / signal.rate_hz), float((at + len(model)) / signal.rate_hz))
        if all(new[1] <= old[0] or old[1] <= new[0] for old in used):
            used.append(new)
            found.append(new)
    return sorted(found)
